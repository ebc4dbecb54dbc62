"""Features as a GIS holds them: each a geometry with named fields."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.feature import CLASSES, CONFIDENCES, Feature, Shape, Vertices

GEOMETRIES: dict[Shape, str] = {"point": "Point", "line": "LineString", "outline": "Polygon"}
# The field in a file for each of a feature's own texts.
_FIELDS = {
    "name": "name",
    "class": "category",
    "confidence": "confidence",
    "remark": "remark",
    "set": "set_name",
    "survey": "survey",
}


class Record(NamedTuple):
    """A shapely geometry, or None if it is damaged, with its fields and coordinate system."""

    geometry: Any
    fields: Mapping[str, Any]
    crs: str | None


def features_of(path: Path, records: Iterable[Record]) -> tuple[Feature, ...]:
    """A feature for each part of each record, with a warning of the records that have none."""
    parts = [_features(record) for record in records]
    features = tuple(feature for each in parts for feature in each)
    if lost := parts.count([]):
        if not features:
            raise FileError(path, "holds no points, lines or outlines that can be read.")
        progress.warn(
            f"{path.name}: left out {lost:,} of {len(parts):,} features for a missing or damaged "
            f"geometry. The first is number {parts.index([]) + 1:,}."
        )
    return features


def _features(record: Record) -> list[Feature]:
    import shapely

    progress.checkpoint()
    if not np.isfinite(shapely.get_coordinates(record.geometry)).all():
        return []
    texts: dict[str, Any] = {}
    attributes = {}
    for field, stored in record.fields.items():
        if (value := _plain(stored)) is None:
            continue
        if (own := _FIELDS.get(field.lower())) and own not in texts:
            texts[own] = str(value)
        else:
            attributes[field] = value
    for own, usual in (("category", CLASSES), ("confidence", CONFIDENCES)):
        if (spelt := texts.get(own, "").strip().lower()) in usual:
            texts[own] = spelt
    return [
        Feature(shape, rings[0], crs=record.crs, holes=rings[1:], attributes=attributes, **texts)
        for shape, rings in _parts(record.geometry)
    ]


def _plain(value: Any) -> str | float | None:
    """A field's value as text or a number, or None for null."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, int) or value is None else str(value) or None


def _parts(geometry: Any) -> Iterator[tuple[Shape, tuple[Vertices, ...]]]:
    if geometry is None or geometry.is_empty:
        return
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from _parts(part)
    elif geometry.geom_type == "Polygon":
        rings = geometry.exterior, *geometry.interiors
        yield "outline", tuple(tuple(ring.coords)[:-1] for ring in rings)
    else:
        yield "point" if geometry.geom_type == "Point" else "line", (tuple(geometry.coords),)


def geometry_of(feature: Feature) -> Any:
    """The feature's shapely geometry."""
    import shapely

    if feature.shape == "outline":
        return shapely.orient_polygons(shapely.Polygon(feature.vertices, feature.holes))
    return getattr(shapely, GEOMETRIES[feature.shape])(feature.vertices)


def fields_of(features: Sequence[Feature]) -> dict[str, list[Any]]:
    """Each field that any feature has, with every feature's value or None. `name` always comes."""
    fields = {field: [getattr(f, own) for f in features] for field, own in _FIELDS.items()}
    fields = {field: texts for field, texts in fields.items() if field == "name" or any(texts)}
    for key in dict.fromkeys(key for feature in features for key in feature.attributes):
        field = key
        while field.lower() in map(str.lower, fields):
            field += "_"
        fields[field] = [feature.attributes.get(key) for feature in features]
    return fields


def common_crs(path: Path, features: Sequence[Feature]) -> str | None:
    """The first coordinate system among features that can all be placed in it."""
    crs = next((feature.crs for feature in features if feature.crs), None)
    if crs and (unplaced := next((feature for feature in features if not feature.crs), None)):
        raise FileError(
            path,
            f"cannot hold “{unplaced.name}”, which was drawn on a grid with no coordinate system, "
            "beside features that have one. Assign one to that grid.",
        )
    return crs
