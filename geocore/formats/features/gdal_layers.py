"""Reading and writing layers of features through GDAL, once a file's format is known."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core.errors import FileError
from geocore.core.feature import Feature
from geocore.formats.features.records import GEOMETRIES, Record, geometry_of
from geocore.formats.projections import first_known_crs
from geocore.formats.unicode_paths import unicode_path


def read_layers(path: Path, encoding: str | None = None) -> list[Record]:
    """The records of every layer that has geometries."""
    import pyogrio
    import shapely
    from pyogrio.errors import CRSError, DataLayerError, DataSourceError
    from pyogrio.raw import read
    from shapely.errors import ShapelyError

    records = []
    options = {"force_2d": True, "datetime_as_string": True, "encoding": encoding}
    try:
        with unicode_path(path) as name, warnings.catch_warnings(action="ignore"):
            shaped = [at for at, (_, shape) in enumerate(pyogrio.list_layers(name)) if shape]
            layers = [read(name, layer=at, **options) for at in shaped]
        for meta, _, shapes, columns in layers:
            crs = first_known_crs(path, meta["crs"])
            for geometry, *row in zip(shapely.from_wkb(shapes), *columns, strict=True):
                records.append(Record(geometry, dict(zip(meta["fields"], row, strict=True)), crs))
    except (DataSourceError, DataLayerError, CRSError, ShapelyError, UnicodeError) as error:
        raise FileError(path, f"is damaged or incomplete: {error}") from error
    if not layers:
        raise FileError(path, "holds no layer of points, lines or outlines.")
    return records


def write_layer(
    path: Path, features: Sequence[Feature], fields: Mapping[str, list[Any]], **options: Any
) -> None:
    """Add one layer, of features that share their shape and coordinate system."""
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError
    from pyogrio.raw import write

    geometries = shapely.to_wkb(np.array([*map(geometry_of, features)], object))
    columns = [_column(values) for values in fields.values()]
    kind = GEOMETRIES[features[0].shape if features else "line"]
    try:
        with warnings.catch_warnings(action="ignore"):
            write(str(path), geometries, columns, list(fields), geometry_type=kind, **options)
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)[:200]) from error


def _column(values: list[Any]) -> np.ndarray:
    if any(isinstance(value, str) for value in values) or not values:
        return np.array([None if value is None else str(value) for value in values], object)
    whole = all(isinstance(value, int) and abs(value) < 2**63 for value in values)
    return np.array(values, np.int64 if whole else float)
