"""The `.prj` beside a grid: WKT, or Arc/Info's keywords, which also give the values' unit."""

import math
import re
from dataclasses import replace
from pathlib import Path

from geocore.core import progress
from geocore.core.units import METRES_IN, known_unit
from geocore.formats.companions import PRJ, companion_text, numbers_in
from geocore.formats.grids import gdal
from geocore.formats.placement import Footprint
from geocore.formats.projections import UNKNOWN_DATUM, with_crs

_KEYWORD = re.compile(r"^[ \t]*([a-z]+)[ \t]+([^\s/]+)", re.IGNORECASE | re.MULTILINE)
_DEGREES_IN = {"dd": 1.0, "dm": 1 / 60, "ds": 1 / 3600, "radians": math.degrees(1)}
_LONGEST = 8192


def with_prj(place: Footprint, path: Path, text: str | None = None) -> tuple[Footprint, str]:
    """The nodes in the system of the file's `.prj`, or of `text`, and any unit of the values."""
    text = (companion_text(path, PRJ) if text is None else text) or ""
    said = {key.lower(): word.lower() for key, word in _KEYWORD.findall(text[:_LONGEST])}
    if "projection" not in said or "[" in text:
        return with_crs(place, path, text), ""
    unit = _value_unit(said.get("zunits", "no"), path)
    x_shift, y_shift = (numbers_in(said.get(key, "0"), 1) for key in ("xshift", "yshift"))
    is_utm = said["projection"] == "utm"
    if x_shift != (0,) or y_shift not in ((0,), (1e7 * is_utm,)):
        progress.warn(f"{path.name}: the Xshift and Yshift of its .prj are not applied.")
    if is_utm:  # GDAL knows a southern zone only by its false northing.
        is_south = y_shift == (1e7,) or said.get("zone", "").startswith("-")
        text = re.sub(r"(?im)^[ \t]*yshift.*|(?<=zone)([ \t]+)-", r"\1", text)
        text = re.sub(r"(?i)utm", f"UTM\nYshift {1e7 * is_south}", text, count=1)
    if said["projection"] == "unknown":
        return place, unit
    if said["projection"] == "geographic":
        size = _DEGREES_IN.get(said.get("units", "dd"))
        if size is None:
            return with_crs(place, path, text), unit
        place = place.scaled(size)
        if not said.keys() & {"datum", "spheroid"}:
            return replace(place, crs=UNKNOWN_DATUM), unit
    elif not said.keys() & {"datum", "spheroid"}:
        progress.warn(f"{path.name}: its .prj names no datum. Assign the system if you know it.")
    if said.get("datum", "wgs84") not in gdal.ARC_INFO_DATUMS:
        progress.warn(
            f"{path.name}: the datum in its .prj, {said['datum'].upper()[:30]}, is not understood. "
            "Assign the system by its EPSG code."
        )
    return with_crs(place, path, gdal.arc_info_wkt(text[:_LONGEST]) or text), unit


def _value_unit(word: str, path: Path) -> str:
    """Zunits is a name, or the number of units in a metre."""
    if word == "no":
        return ""
    if re.fullmatch(r"\d+\.?\d*", word):
        sizes = METRES_IN.items()
        unit = next((name for name, size in sizes if abs(size * float(word) - 1) < 1e-3), None)
    else:
        unit = known_unit(word)
    if unit is None:
        progress.warn(
            f"{path.name}: Zunits {word[:30]} in its .prj is not understood. Give a unit."
        )
    return unit or ""
