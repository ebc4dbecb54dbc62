"""Recognising a coordinate system from what a file says of it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import ParameterError
from geocore.core.units import METRES_IN, known_unit
from geocore.formats.placement import Footprint
from geocore.formats.vertical_crs import vertical_facts

UNKNOWN_DATUM = "degrees"
"""A reader's CRS for longitude and latitude on a datum that the file does not name."""
US_SURVEY_FOOT = 1200 / 3937

_SHIFT_FILE = re.compile(r'\+(nad|geoid)grids=(?!@?null\b)[^\s"]+')


def with_crs(place: Footprint, path: Path, *spellings: str | None) -> Footprint:
    """The nodes in the first of the file's spellings of a CRS that is understood."""
    crs = first_known_crs(path, *spellings)
    return replace(place, crs=crs, vertical=vertical_facts(*spellings)) if crs else place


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


@lru_cache(maxsize=64)
def parse_crs(spelling: str) -> str | None:
    """Our spelling of a code, of WKT, of a PROJ string or of an exact name.

    It is for what a file states, so no file or address that the definition names is opened.
    """
    import pyproj

    try:
        spelling = _SHIFT_FILE.sub("", spelling)
        if systems.names_a_file(spelling):
            if not (system := _without_shift_file(spelling)):
                return None
            spelling = system.to_wkt()
        system = systems.definition(spelling)
        # PROJ answers any name with the nearest that it knows.
        if not set(spelling) & set(":[{=") and _letters(spelling) != _letters(system.name):
            return None
        crs = systems.normalised(spelling)
        datum = systems.unshifted(system).datum
        if crs.startswith("EPSG:") or not datum or "unknown" in datum.name.lower():
            return crs
        code = systems.unshifted(system).to_epsg(70)  # The same definition under another name.
        if not code:
            return crs
        shift = systems.datum_shift(crs)
        return systems.with_datum_shift(f"EPSG:{code}", shift if any(shift) else ())
    except (ParameterError, ValueError, pyproj.exceptions.CRSError):
        return None


def _without_shift_file(spelling: str) -> Any:
    """The system that WKT binds to a file of datum shifts, without that file."""
    if systems.has_file_option(spelling):
        return None
    source = systems.definition(spelling).to_2d().source_crs
    return None if source is None or systems.names_a_file(source.to_wkt()) else source


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def local_crs(unit: str, metres: float) -> str | None:
    """The CRS of a grid that names only its unit, so that its feet are not taken as metres."""
    if unit.lower().startswith("deg"):
        return UNKNOWN_DATUM
    name = re.sub(r"\W", "", unit) or "unit"
    return (
        None if metres == 1 else parse_crs(f'LOCAL_CS["Local, in {name}",UNIT["{name}",{metres}]]')
    )


def with_length_unit(place: Footprint, path: Path, unit: str) -> Footprint:
    """The nodes, given that the file names this unit for their coordinates."""
    known = known_unit(unit)
    if place.crs == UNKNOWN_DATUM or systems.is_geographic(place.crs) or known == "m":
        return place
    if known == "°" and not place.crs:
        return replace(place, crs=UNKNOWN_DATUM)
    if known not in METRES_IN:
        progress.warn(f"{path.name}: the unit of its coordinates, {unit[:30]!r}, is not applied.")
        return place
    is_survey_foot = known == "ft" and re.search(r"(?i)u\.?s|survey|sft", unit)
    metres = US_SURVEY_FOOT if is_survey_foot else METRES_IN[known]
    if not place.crs:
        return replace(place, crs=local_crs(known, metres))
    factor = metres / systems.metres_per_unit(place.crs, 0)[0]
    return place if abs(factor - 1) < 1e-5 else place.scaled(factor)


def with_stated_shift(place: Footprint, path: Path, shift: Sequence[float]) -> Footprint:
    """The nodes with a file's shift to WGS 84: three or seven numbers, as in `+towgs84`."""
    if place.crs == UNKNOWN_DATUM or not (place.crs and any(shift)):
        return place
    if len(shift) not in (3, 7) or not all(abs(number) < 1e4 for number in shift):
        progress.warn(f"{path.name}: its shift to WGS 84 is not understood, and is not applied.")
        return place
    return replace(place, crs=systems.with_datum_shift(place.crs, shift))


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
