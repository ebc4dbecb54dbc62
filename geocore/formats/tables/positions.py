"""What a table's headings say of position: angles in several columns, and coordinate systems."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.columns import usual_role, words

_PARTS = {
    "degrees": ("d", "deg", "degree", "degrees", "도"),
    "minutes": ("m", "min", "minute", "minutes", "분"),
    "seconds": ("s", "sec", "second", "seconds", "초"),
    "side": ("h", "hem", "hemi", "hemisphere", "dir", "ns", "ew"),
}
_ZONE = re.compile(
    r"(WGS|GDA|NAD|AGD|ETRS)\W?(\d+)[\W_]*"
    r"(?:UTM|MGA|AMG|MAP GRID OF AUSTRALIA|AUSTRALIAN MAP GRID)?[\W_]*(?:ZONE|Z)?[\W_]*"
    r"(?<!\d)(\d\d?)([NS]?)(?![A-Z0-9])"
)
# The EPSG code of zone 0, and the zones that follow from it.
_ZONE_CODES = {
    ("WGS84", "N"): (32600, range(1, 61)),
    ("WGS84", "S"): (32700, range(1, 61)),
    ("NAD83", "N"): (26900, range(1, 24)),
    ("NAD27", "N"): (26700, range(1, 23)),
    ("ETRS89", "N"): (25800, range(28, 38)),
    ("AGD66", "S"): (20200, range(49, 59)),
    ("AGD84", "S"): (20300, range(49, 57)),
    ("GDA94", "S"): (28300, range(48, 59)),
    ("GDA2020", "S"): (7800, range(46, 60)),
}


def stated_crs(text: str) -> str | None:
    """The system that text such as `xWGS84_UTM10N` or `GDA94 / MGA zone 55` names in full."""
    if not (found := _ZONE.search(text.upper())):
        return None
    datum, zone = found[1] + found[2], int(found[3])
    sides = [side for name, side in _ZONE_CODES if name == datum and found[4] in ("", side)]
    if len(sides) != 1:
        return None
    base, zones = _ZONE_CODES[datum, sides[0]]
    return f"EPSG:{base + zone}" if zone in zones else None


def joined_angles(
    arrays: Mapping[str, np.ndarray], roles: Mapping[str, str], path: Path
) -> dict[str, np.ndarray]:
    """A longitude and a latitude, from columns such as `lat_deg`, `lat_min` and `lat_sec`."""
    joined = {}
    for role in ("longitude", "latitude"):
        parts = _parts(role, arrays)
        if role in roles or not {"degrees", "minutes"} <= parts.keys():
            continue
        degrees = arrays[parts["degrees"]]
        south_or_west = np.signbit(degrees)
        size = abs(degrees).astype(float)
        for part, share in (("minutes", 60), ("seconds", 3600)):
            if part in parts:
                size += abs(arrays[parts[part]]) / share
                south_or_west |= arrays[parts[part]] < 0
        if "side" in parts:
            south_or_west |= [side[:1].upper() in ("S", "W") for side in arrays[parts["side"]]]
        joined[role] = np.where(south_or_west, -size, size).round(10)
        progress.inform(f"{path.name}: the {role} is made from {', '.join(parts.values())}.")
    return {role: angle for role, angle in joined.items() if role not in arrays}


def _parts(role: str, arrays: Mapping[str, np.ndarray]) -> dict[str, str]:
    parts = {}
    for name, array in arrays.items():
        spelled = " ".join(words(name))
        for part, endings in _PARTS.items():
            stems = (spelled.removesuffix(end) for end in endings if spelled.endswith(end))
            if (array.dtype == object) == (part == "side") and role in map(usual_role, stems):
                parts[part] = name
    return parts
