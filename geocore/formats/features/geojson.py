"""Features in GeoJSON. GDAL is not used: it guesses a driver, and some drivers open other files."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.crs import WGS84, is_on_earth
from geocore.core.errors import FileError
from geocore.core.feature import FeatureSet
from geocore.formats.features.records import Record, common_crs, features_of, fields_of, geometry_of
from geocore.formats.format import Format, Hints
from geocore.formats.projections import first_known_crs
from geocore.formats.text import glimpse, read_text


def _recognise(_: Path, head: bytes) -> bool:
    # Finding the code page of a binary file takes longer than reading a small one.
    if b"{" not in head[:8192].translate(None, b"\0 \t\r\n")[:4]:
        return False
    text = glimpse(head[:8192]).lstrip()
    return text.startswith("{") and ('"Feature' in text or '"coordinates"' in text)


def _read(path: Path, hints: Hints) -> FeatureSet:
    try:
        root = json.loads(read_text(path, hints.encoding), strict=False)
        # By the standard's forerunner, a null system means that none may be assumed.
        stated = root.get("crs", {})
        crs = None if stated is None else first_known_crs(path, _stated_crs(path, stated))
        records = list(_records(root, crs))
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise FileError(path, f"is damaged or incomplete: {error}.") from error
    found = FeatureSet(features_of(path, records), crs=crs)
    if stated == {} and any(
        abs(x) > 360 or abs(y) > 90 for f in found.features for x, y in f.vertices
    ):
        progress.inform(f"{path.name} is not in longitude and latitude, as GeoJSON should be.")
        return FeatureSet(tuple(replace(feature, crs=None) for feature in found.features))
    return found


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


def _records(root: dict[str, Any], crs: str | None) -> Iterator[Record]:
    if "features" not in root and "geometry" not in root:
        root = {"geometry": root}
    for feature in root.get("features", [root]):
        parts = feature if isinstance(feature, dict) else {}
        yield Record(_geometry(parts.get("geometry")), dict(parts.get("properties") or {}), crs)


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


def _write(data: FeatureSet, path: Path) -> None:
    """Write in WGS 84, as the standard asks, with a feature on each line."""
    from shapely.geometry import mapping

    on_earth = is_on_earth(common_crs(path, data.features) or data.crs)
    if not on_earth:
        progress.warn(f"{path.name} has the map's own coordinates, with no place on the Earth.")
    fields = fields_of(data.features)
    rows = (
        {
            "type": "Feature",
            "properties": {field: values[row] for field, values in fields.items()},
            "geometry": mapping(geometry_of(feature.placed(WGS84) if on_earth else feature)),
        }
        for row, feature in enumerate(data.features)
    )
    try:
        lines = [json.dumps(row, ensure_ascii=False, allow_nan=False) for row in rows]
    except ValueError as error:
        problem = "would hold positions off the Earth. Check the features' coordinate system."
        raise FileError(path, problem) from error
    head = '{"type": "FeatureCollection", ' + '"crs": null, ' * (not on_earth) + '"features": [\n'
    path.write_text(head + ",\n".join(lines) + "\n]}\n", "utf-8", errors="replace")


GEOJSON = Format("geojson", "GeoJSON", FeatureSet, (".geojson", ".json"), _recognise, _read, _write)
