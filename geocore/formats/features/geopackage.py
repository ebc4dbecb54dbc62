"""Features in a GeoPackage, with a layer for each shape and coordinate system."""

import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from geocore.core.errors import FileError
from geocore.core.feature import Feature, FeatureSet
from geocore.formats.features.gdal_layers import read_layers, write_layer
from geocore.formats.features.records import GEOMETRIES, common_crs, features_of, fields_of
from geocore.formats.format import Format, Hints
from geocore.formats.unicode_paths import unicode_path

_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree\(', re.IGNORECASE)


def _database(path: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(path.absolute().as_uri() + "?immutable=1", uri=True))


def _read(path: Path, _: Hints) -> FeatureSet:
    try:
        _check_self_contained(path)
    except sqlite3.Error as error:
        raise FileError(path, f"is damaged or incomplete: {error}") from error
    return FeatureSet(features_of(path, read_layers(path)))


def _check_self_contained(path: Path) -> None:
    """Refuse tables and views that only GDAL's extensions can read, as those open other files."""
    with _database(path) as database:
        query = "SELECT name, sql FROM sqlite_master WHERE lower(type) IN ('table', 'view')"
        for name, sql in database.execute(query).fetchall():
            try:
                if not _SPATIAL_INDEX.match(str(sql)):
                    database.execute('SELECT * FROM "{}" LIMIT 0'.format(name.replace('"', '""')))
            except sqlite3.OperationalError as error:
                problem = (
                    f"has a virtual table or a view, {name[:40]!r}, that could read other files. "
                    "Export its layers to a new GeoPackage."
                )
                raise FileError(path, problem) from error


def _write(data: FeatureSet, path: Path) -> None:
    common_crs(path, data.features)
    layers = dict(_layers(data.features)) or {"lines": []}
    with unicode_path(path) as link:
        for name, features in layers.items():
            crs = features[0].crs if features else data.crs
            # These two names are the layer's own.
            fields = {
                field + "_" * (field.lower() in ("fid", "geom")): values
                for field, values in fields_of(features).items()
            }
            write_layer(link, features, fields, driver="GPKG", layer=name, crs=crs)
    # GDAL only logs some failed writes.
    try:
        with _database(path) as database:
            for name, features in layers.items():
                for table in (name, f"rtree_{name}_geom_rowid"):
                    (rows,) = database.execute(f"SELECT count(*) FROM {table}").fetchone()
                    if rows != len(features):
                        raise OSError(f"its layer {name} is incomplete")
    except sqlite3.Error as error:
        raise OSError(str(error)[:200]) from error


def _layers(features: Sequence[Feature]) -> Iterator[tuple[str, list[Feature]]]:
    for number, crs in enumerate(dict.fromkeys(feature.crs for feature in features), 1):
        for shape in GEOMETRIES:
            if alike := [each for each in features if (each.shape, each.crs) == (shape, crs)]:
                yield f"{shape}s" + f"_{number}" * (number > 1), alike


GEOPACKAGE = Format(
    "geopackage",
    "GeoPackage",
    FeatureSet,
    (".gpkg",),
    lambda _, head: head.startswith(b"SQLite format 3\x00"),
    _read,
    _write,
)
