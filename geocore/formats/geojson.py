"""Reading GeoJSON. GDAL is not used: it guesses a driver, and some drivers open other files."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core.crs import WGS84
from geocore.core.errors import FileError
from geocore.formats.text import glimpse, read_text


def is_geojson(head: bytes) -> bool:
    """Whether a file that begins with these bytes is GeoJSON."""
    text = glimpse(head).lstrip()
    return text.startswith("{") and ('"Feature' in text or '"coordinates"' in text)


def read_geojson(path: Path) -> tuple[str, list[tuple[Any, object]]]:
    """The coordinate system as stated, and each feature's geometry (None if damaged) and name."""
    try:
        root = json.loads(read_text(path), strict=False)
        return _stated_crs(path, root.get("crs")), list(_records(root))
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise FileError(path, f"is damaged or incomplete: {error}.") from error


def _stated_crs(path: Path, member: Any) -> str:
    if not isinstance(member, dict):
        return WGS84
    said = {key.lower(): value for key, value in member.get("properties", {}).items()}
    if said.keys() & {"href", "url"}:
        raise FileError(path, "links to its coordinate system elsewhere. Save it in WGS 84.")
    name = (
        f"EPSG:{said['code']}" if "code" in said else str(said.get("name", said.get("urn", WGS84)))
    )
    return WGS84 if name.upper().endswith("CRS84") else name


def _records(root: dict[str, Any]) -> Iterator[tuple[Any, object]]:
    if "features" not in root and "geometry" not in root:
        root = {"geometry": root}
    for feature in root.get("features", [root]):
        parts = feature if isinstance(feature, dict) else {}
        fields = {key.lower(): value for key, value in (parts.get("properties") or {}).items()}
        yield _geometry(parts.get("geometry")), fields.get("name")


def _geometry(member: Any) -> Any:
    import shapely
    from shapely.errors import ShapelyError

    try:
        with np.errstate(invalid="ignore"):
            return shapely.force_2d(shapely.geometry.shape(_without_measures(member)))
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
        return None


def _without_measures(member: Any) -> Any:
    """The geometry with x and y alone in each position, where GPS tracks add height and time."""
    if isinstance(member, dict):
        return {key: _without_measures(value) for key, value in member.items()}
    if isinstance(member, list) and member:
        nested = isinstance(member[0], list | dict)
        return [_without_measures(item) for item in member] if nested else member[:2]
    return member
