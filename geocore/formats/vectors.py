"""Points, lines and outlines in GeoJSON, GeoPackage and shapefiles."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.atomic_write import replacing
from geocore.core.errors import FileError
from geocore.core.feature import Feature, Shape
from geocore.formats.text import glimpse, read_text

DRIVERS = {".geojson": "GeoJSON", ".json": "GeoJSON", ".gpkg": "GPKG"}
_GEOMETRIES = {"point": "Point", "line": "LineString", "outline": "Polygon"}
# GDAL would fetch such a definition from the network.
_LINKED_CRS = re.compile(rb'"crs"\s*:\s*\{[^}]*"(href|url)"', re.IGNORECASE)
_SHAPEFILE, _SQLITE = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"


def _is_geojson(head: bytes) -> bool:
    text = glimpse(head).lstrip()
    return text.startswith("{") and ('"Feature' in text or '"coordinates"' in text)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(8192)


def is_vector_file(path: Path) -> bool:
    """Whether the content is that of one of the three formats."""
    head = _head(path) if path.is_file() else b""
    return head.startswith((_SHAPEFILE, _SQLITE)) or _is_geojson(head)


def read_features(path: Path) -> tuple[Feature, ...]:
    """Every part of every geometry in the file, named by its `name` field if there is one."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError
    from shapely.errors import ShapelyError

    if not is_vector_file(path):
        raise FileError(path, "is not a shapefile, a GeoPackage or GeoJSON.")
    source: Path | bytes = path
    if _is_geojson(_head(path)):
        source = read_text(path).encode()
        if _LINKED_CRS.search(source):
            raise FileError(path, "links to its coordinate system elsewhere. Save it in WGS 84.")
    try:
        with warnings.catch_warnings(action="ignore"):
            layers = [at for at, (_, shape) in enumerate(pyogrio.list_layers(source)) if shape]
            records = [parts for at in layers for parts in _layer(source, at)]
    except (DataSourceError, DataLayerError, ShapelyError, UnicodeError) as error:
        raise FileError(path, f"is damaged or incomplete: {error}") from error
    features = [feature for parts in records for feature in parts]
    if not features:
        raise FileError(path, "holds no points, lines or outlines that can be read.")
    if lost := records.count([]):
        progress.warn(
            f"{path.name}: left out {lost:,} of {len(records):,} features for a missing or damaged "
            f"geometry. The first is number {records.index([]) + 1:,}."
        )
    if features[0].crs is None:
        progress.warn(f"{path} names no coordinate system, so it is taken to be in the map's.")
    return tuple(features)


def _layer(source: Path | bytes, index: int) -> Iterator[list[Feature]]:
    """The parts of each record: none where its geometry is missing or damaged."""
    import shapely
    from pyogrio.raw import read

    meta, _, geometries, columns = read(source, layer=index, force_2d=True)
    crs = systems.normalised(meta["crs"]) if meta["crs"] else None
    fields = {field.lower(): column for field, column in zip(meta["fields"], columns, strict=True)}
    names = fields.get("name", [None] * len(geometries))
    for geometry, title in zip(geometries, names, strict=True):
        progress.checkpoint()
        whole, name = shapely.from_wkb(geometry), "" if title is None else str(title)
        parts = _parts(whole) if np.isfinite(shapely.get_coordinates(whole)).all() else ()
        yield [Feature(shape, tuple(vertices), name, crs) for shape, vertices in parts]


def _parts(geometry: Any) -> Iterator[tuple[Shape, list[tuple[float, float]]]]:
    if geometry is None or geometry.is_empty:
        return
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from _parts(part)
    elif geometry.geom_type == "Polygon":
        for ring in (geometry.exterior, *geometry.interiors):
            yield "outline", list(ring.coords)[:-1]
    else:
        yield "point" if geometry.geom_type == "Point" else "line", list(geometry.coords)


def write_features(
    features: Sequence[Feature], path: Path, numbers: Mapping[str, Sequence[float]] | None = None
) -> None:
    """Write GeoJSON, in WGS 84 as its standard asks, or a GeoPackage with a layer for each shape.

    `numbers` adds fields, with one value a feature.
    """
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError
    from pyogrio.raw import write

    driver = DRIVERS.get(path.suffix.lower())
    if driver is None:
        raise FileError(path, "must end in .geojson or .gpkg.")
    if not features:
        raise FileError(path, "would be empty: there is nothing to export.")
    crs = next((feature.crs for feature in features if feature.crs), None)
    if crs and (unplaced := next((feature for feature in features if not feature.crs), None)):
        raise FileError(
            path,
            f"cannot hold “{unplaced.name}”, which was drawn on a grid with no coordinate system, "
            "beside features that have one. Assign one to that grid.",
        )
    if driver == "GeoJSON" and systems.is_on_earth(crs):
        crs = systems.WGS84
    elif not systems.is_on_earth(crs):
        progress.warn(f"{path} has the map's own coordinates, which have no place on the Earth.")
    geometries = shapely.to_wkb([_geometry(feature.placed(crs)) for feature in features])
    fields = {"name": np.array([feature.name for feature in features], dtype=object)}
    fields |= {name: np.asarray(values, dtype=float) for name, values in (numbers or {}).items()}
    shapes = np.array([feature.shape for feature in features])
    layers = {(path.stem, "Unknown"): np.ones(len(shapes), bool)}
    if driver == "GPKG":
        layers = {(f"{s}s", kind): shapes == s for s, kind in _GEOMETRIES.items() if s in shapes}
    with replacing(path) as draft, warnings.catch_warnings(action="ignore"):
        for (name, kind), rows in layers.items():
            columns = [column[rows] for column in fields.values()]
            options = {"layer": name, "driver": driver, "geometry_type": kind, "crs": crs}
            try:
                write(str(draft), geometries[rows], columns, list(fields), **options)
            except (DataSourceError, DataLayerError) as error:
                raise FileError(path, f"cannot be written: {error}") from error


def _geometry(feature: Feature) -> Any:
    import shapely

    if feature.shape == "outline":
        return shapely.orient_polygons(shapely.Polygon(feature.vertices))
    return getattr(shapely, _GEOMETRIES[feature.shape])(feature.vertices)
