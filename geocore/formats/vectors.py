"""Points, lines and outlines in GeoJSON, GeoPackage and shapefiles."""

import io
import re
import sqlite3
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.atomic_write import replacing
from geocore.core.errors import FileError
from geocore.core.feature import Feature, Shape
from geocore.formats.companions import PRJ, companion_text
from geocore.formats.geojson import is_geojson, read_geojson
from geocore.formats.projections import first_known_crs
from geocore.formats.unicode_paths import unicode_path

Records = list[tuple[Any, object]]
"""Shapely geometries, each with its name."""

DRIVERS = {".geojson": "GeoJSON", ".json": "GeoJSON", ".gpkg": "GPKG"}
_GEOMETRIES = {"point": "Point", "line": "LineString", "outline": "Polygon"}
_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree\(', re.IGNORECASE)
_SHAPEFILE, _SQLITE = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(8192)


def is_vector_file(path: Path) -> bool:
    """Whether the content is that of one of the three formats."""
    head = _head(path) if path.is_file() else b""
    is_shapefile = head.startswith(_SHAPEFILE) and head[4:6] != b"\xff\xff"  # Else Arc/Info's grid.
    return is_shapefile or head.startswith(_SQLITE) or is_geojson(head)


def read_features(path: Path) -> tuple[Feature, ...]:
    """Every part of every geometry in the file, named by its `name` field if there is one."""
    if not is_vector_file(path):
        raise FileError(path, "is not a shapefile, a GeoPackage or GeoJSON.")
    layers = [read_geojson(path)] if is_geojson(_head(path)) else _gdal_layers(path)
    records = [parts for stated, shapes in layers for parts in _features(path, stated, shapes)]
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


def _gdal_layers(path: Path) -> list[tuple[str, Records]]:
    """The stated coordinate system and the records of each layer of a shapefile or GeoPackage."""
    import pyogrio
    import shapely
    from pyogrio.errors import CRSError, DataLayerError, DataSourceError
    from pyogrio.raw import read
    from shapely.errors import ShapelyError

    layers = []
    damage = (DataSourceError, DataLayerError, CRSError, ShapelyError, UnicodeError, sqlite3.Error)
    try:
        if _head(path).startswith(_SQLITE):
            _check_self_contained(path)
        elif systems.has_file_option(companion_text(path, PRJ) or ""):
            problem = "has a .prj that names another file, which is not opened. Replace that .prj."
            raise FileError(path, problem)
        with unicode_path(path) as name, warnings.catch_warnings(action="ignore"):
            for index, (_, shape) in enumerate(pyogrio.list_layers(name)):
                if shape:
                    meta, _, shapes, columns = read(name, layer=index, force_2d=True)
                    fields = dict(zip(map(str.lower, meta["fields"]), columns, strict=True))
                    names = fields.get("name", [None] * len(shapes))
                    records = list(zip(shapely.from_wkb(shapes), names, strict=True))
                    layers.append((meta["crs"], records))
    except damage as error:
        raise FileError(path, f"is damaged or incomplete: {error}") from error
    return layers


def _database(path: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(path.absolute().as_uri() + "?immutable=1", uri=True))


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


def _features(path: Path, stated: str | None, records: Records) -> Iterator[list[Feature]]:
    """The parts of each record: none where its geometry is missing or damaged."""
    import shapely

    crs = first_known_crs(path, stated)
    for geometry, title in records:
        progress.checkpoint()
        name = "" if title is None else str(title)
        parts = _parts(geometry) if np.isfinite(shapely.get_coordinates(geometry)).all() else ()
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

    Features of several coordinate systems keep them, in layers of their own.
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
    own = [feature.crs if driver == "GPKG" else crs for feature in features]
    geometries = shapely.to_wkb(
        [_geometry(f.placed(to)) for f, to in zip(features, own, strict=True)]
    )
    fields = {"name": np.array([feature.name for feature in features], dtype=object)}
    fields |= {name: np.asarray(values, dtype=float) for name, values in (numbers or {}).items()}
    if any(feature.survey for feature in features):
        fields["survey"] = np.array([feature.survey for feature in features], dtype=object)
    layers = {(path.stem, "Unknown", crs): np.ones(len(features), bool)}
    if driver == "GPKG":
        layers = _layers_by_shape_and_system(features)
    with (
        replacing(path) as draft,
        unicode_path(draft) as link,
        warnings.catch_warnings(action="ignore"),
    ):
        # GDAL only logs some failed writes, so Python writes GeoJSON and checks a GeoPackage.
        text = io.BytesIO()
        try:
            for (name, kind, crs), rows in layers.items():
                columns = [column[rows] for column in fields.values()]
                options = {"layer": name, "driver": driver, "geometry_type": kind, "crs": crs}
                into = str(link) if driver == "GPKG" else text
                write(into, geometries[rows], columns, list(fields), **options)
            if driver == "GPKG":
                _check_written(draft, {name: rows.sum() for (name, *_), rows in layers.items()})
            else:
                draft.write_bytes(text.getvalue())
        except (DataSourceError, DataLayerError, sqlite3.Error) as error:
            raise OSError(str(error)[:200]) from error


def _layers_by_shape_and_system(
    features: Sequence[Feature],
) -> dict[tuple[str, str, str | None], np.ndarray]:
    layers = {}
    for number, crs in enumerate(dict.fromkeys(feature.crs for feature in features), 1):
        for shape, kind in _GEOMETRIES.items():
            rows = np.array([(each.shape, each.crs) == (shape, crs) for each in features])
            if rows.any():
                layers[f"{shape}s" + f"_{number}" * (number > 1), kind, crs] = rows
    return layers


def _check_written(path: Path, counts: Mapping[str, int]) -> None:
    """Check that each layer of a new GeoPackage has all its rows and its spatial index."""
    with _database(path) as database:
        for name, count in counts.items():
            for table in (name, f"rtree_{name}_geom_rowid"):
                if database.execute(f"SELECT count(*) FROM {table}").fetchone()[0] != count:
                    raise OSError(f"its layer {name} is incomplete")


def _geometry(feature: Feature) -> Any:
    import shapely

    if feature.shape == "outline":
        return shapely.orient_polygons(shapely.Polygon(feature.vertices))
    return getattr(shapely, _GEOMETRIES[feature.shape])(feature.vertices)
