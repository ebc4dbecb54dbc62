"""Recognising a coordinate system from what a file says of it."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import ParameterError
from geocore.formats.placement import Footprint

UNKNOWN_DATUM = "degrees"
"""A reader's CRS for longitude and latitude on a datum that the file does not name."""

_SHIFT_FILE = re.compile(r'\+(nad|geoid)grids=(?!@?null\b)[^\s"]+')


def with_crs(place: Footprint, path: Path, *spellings: str | None) -> Footprint:
    """The nodes in the first of the file's spellings of a CRS that is understood."""
    crs = first_known_crs(path, *spellings)
    return replace(place, crs=crs) if crs else place


def first_known_crs(path: Path, *spellings: str | None) -> str | None:
    """The first of a file's spellings of a CRS that is understood, with a warning if none is."""
    given = [spelling for spelling in spellings if spelling]
    for spelling in given:
        if crs := spelling if spelling == UNKNOWN_DATUM else parse_crs(spelling):
            if _SHIFT_FILE.search(spelling) and not crs.startswith("EPSG:"):
                progress.warn(
                    f"{path.name}: its coordinate system names a file of datum shifts, which is "
                    "not opened. Give the system's EPSG code to have the shift applied."
                )
            return crs
    if given:
        progress.warn(f"{path.name}: its coordinate system, {given[0][:60]!r}, is not understood.")
    return None


def parse_crs(spelling: str) -> str | None:
    """Our spelling of a code, of WKT, of a PROJ string or of an exact name.

    It is for what a file states, so no file or address that the definition names is opened.
    """
    import pyproj

    try:
        spelling = _SHIFT_FILE.sub("", spelling)
        if systems.names_a_file(spelling):
            if not (system := _unshifted(spelling)):
                return None
            spelling = system.to_wkt()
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


def _unshifted(spelling: str) -> Any:
    """The system that WKT binds to a file of datum shifts, without that file."""
    if systems.has_file_option(spelling):
        return None
    source = systems.definition(spelling).to_2d().source_crs
    return None if source is None or systems.names_a_file(source.to_wkt()) else source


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
