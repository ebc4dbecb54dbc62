"""What a table's heights and gravity are counted from, where the file says that it is unusual."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geocore.core.columns import is_ellipsoidal, parsed_name, usual_role, words
from geocore.core.table import Table
from geocore.core.units import METRES_IN, MGAL_IN
from geocore.formats.tables.source import TableSource

_CONSTANT = r"(?<![\d.])(9[78]\d[, ]?\d00)(?:\.0*)?(?![\d.]\d|\d)"
_LESS = re.compile(
    rf"(?:[-−–+]|minus|less|plus|add|subtract(?:ed|ing)?|offset|relative to|constant)[\W_]*"
    rf"(?:of )?{_CONSTANT}|{_CONSTANT} ?(?:mgals? )?(?:\w+ ){{0,2}}(?:subtracted|removed|added|\+)",
    re.IGNORECASE,
)
_GEOID = re.compile(
    r"(n|(egm\d*)?geoid(al)?(egm)?\d*(height|ht|hgt|sep|separation|undulation|n)?|undulation)m?"
)
_HIGHEST_GEOID = 110
_ABOVE_ELLIPSOID = re.compile(
    r"(?:above|over|to|on) (?:the )?(?:\w+[ -]?\d* )?ellipsoid|ellipsoid(?:al| height)|\bHAE\b",
    re.IGNORECASE,
)


def with_absolute_gravity(table: Table, source: TableSource, units: Mapping[str, str]) -> Table:
    """Add absolute gravity, if a heading, a unit or a remark says what constant was taken off."""
    found = table.find("gravity")
    for name in [found] if found else table.numeric:
        if not found and usual_role(_LESS.sub("", name).strip("_ ()")) != "gravity":
            continue
        notes = (
            note[:300] for note in source.notes if re.search(r"(?i)grav|gobs|\bg\b|mgal", note)
        )
        stated = filter(None, map(_LESS.search, (name, units.get(name, ""), *notes)))
        if name not in table.numeric or not (less := next(stated, None)):
            continue
        constant = float(re.sub(r"\D", "", less[1] or less[2]))
        values = table.columns[name] * MGAL_IN.get(table.units.get(name, ""), 1)
        if 2 * np.count_nonzero(abs(values) < 10_000) > np.count_nonzero(values == values):
            whole = table.free_name("absolute_gravity" if name.lower() == "gravity" else "gravity")
            source.inform(f"{name!r} is gravity less {constant:,.0f} mGal, so {whole!r} is added.")
            table = table.with_columns({whole: (values + constant).round(6)}, "mGal")
            return replace(table, roles={**table.roles, "gravity": whole})
    return table


def with_sea_level_heights(table: Table, source: TableSource, units: Mapping[str, str]) -> Table:
    """Take the geoid off gravity stations' ellipsoidal heights, or say that it is still in them."""
    name = table.find("height") or ""
    parsed = parsed_name("height", name)
    if name not in table.numeric or not table.find("gravity") or (parsed and "sea" in parsed.marks):
        return table
    notes = [note[:300] for note in source.notes if re.search("(?i)height|elev|alt", note)]
    # Remarks that speak of sea level as well may describe a conversion.
    notes = [note for note in notes if not re.search("(?i)sea level|msl|geoid|ortho", note)]
    stated = next(filter(_ABOVE_ELLIPSOID.search, (units.get(name, ""), *notes)), None)
    geoid = next((each for each in table.numeric if _is_geoid(table, each)), None)
    if geoid and (stated or is_ellipsoidal(name)):
        levelled = table.free_name("height_above_sea_level")
        source.inform(f"{name!r} is above the ellipsoid, so {levelled!r} is it less {geoid!r}.")
        height, separation = (
            table.columns[each] * METRES_IN.get(table.units.get(each, ""), 1)
            for each in (name, geoid)
        )
        table = table.with_columns({levelled: (height - separation).round(6)}, "m")
        return replace(table, roles={**table.roles, "height": levelled})
    if stated and not is_ellipsoidal(name):
        source.warn(
            f"{stated[:60]!r} says that {name!r} is above the ellipsoid, but it is taken as above "
            "sea level. Subtract the geoid's height: each metre is 0.2 mGal."
        )
    elif geoid and "height" not in table.roles and not name.lower().startswith("elev"):
        source.warn(
            f"{name!r} is taken as above sea level. If it is above the ellipsoid, subtract "
            f"{geoid!r} from it."
        )
    return table


def _is_geoid(table: Table, name: str) -> bool:
    is_named = _GEOID.fullmatch("".join(words(name))) and name != table.find("y")
    # A lone N is as often a count.
    if not is_named or (len(name) == 1 and not (table.columns[name] % 1).any()):
        return False
    return not (abs(table.columns[name]) > _HIGHEST_GEOID).any()
