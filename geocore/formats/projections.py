"""Recognising a coordinate system from what a file says of it."""

from dataclasses import replace
from pathlib import Path

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import ParameterError
from geocore.formats.placement import Footprint

UNKNOWN_DATUM = "degrees"
"""A reader's CRS for longitude and latitude on a datum that the file does not name."""


def with_crs(place: Footprint, path: Path, *spellings: str | None) -> Footprint:
    """The nodes in the first of the file's spellings of a CRS that is understood."""
    given = [spelling for spelling in spellings if spelling]
    for spelling in given:
        if crs := spelling if spelling == UNKNOWN_DATUM else parse_crs(spelling):
            return replace(place, crs=crs)
    if given:
        progress.warn(f"{path.name}: its coordinate system, {given[0][:60]!r}, is not understood.")
    return place


def parse_crs(spelling: str) -> str | None:
    """Our spelling of a code, of WKT, of a PROJ string or of an exact name."""
    import pyproj

    try:
        system = systems.definition(spelling)
        # PROJ answers any name with the nearest that it knows.
        if not set(spelling) & set(":[{=") and _letters(spelling) != _letters(system.name):
            return None
        crs = systems.normalised(spelling)
        if crs.startswith("EPSG:") or not system.datum or "unknown" in system.datum.name.lower():
            return crs
        code = system.to_epsg(70)  # The same definition under another name.
    except (ParameterError, ValueError, pyproj.exceptions.CRSError):
        return None
    return f"EPSG:{code}" if code else crs


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def esri_wkt(crs: str) -> str | None:
    """The spelling of a `.prj` file, where there is one."""
    import pyproj

    try:
        return systems.definition(crs).to_wkt("WKT1_ESRI")
    except pyproj.exceptions.CRSError:
        return None


def is_same_crs(crs: str, spelling: str | None) -> bool:
    """Whether what a file will say of a CRS is read back as that CRS."""
    found = parse_crs(spelling) if spelling else None
    return found is not None and (
        found == crs
        or systems.definition(crs).equals(systems.definition(found), ignore_axis_order=True)
    )
