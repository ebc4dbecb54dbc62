"""The coordinate system that a table names in its headings or in the remarks above them."""

import re
from contextlib import suppress
from dataclasses import replace

from geocore.core import crs as systems
from geocore.core.columns import words
from geocore.core.errors import IsogamError
from geocore.core.table import Table
from geocore.formats.tables.source import TableSource

# Datums that lie 100 m or more from WGS 84.
_OLD_DATUMS = {"NAD27": 4267, "AGD66": 4202, "AGD84": 4203, "OSGB36": 4277, "SAD69": 4618}
_OLD_DATUMS |= {"ED50": 4230, "TOKYODATUM": 4301}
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


def with_stated_crs(table: Table, source: TableSource, given: str | None) -> Table:
    """The table in the system that a heading, a column or a remark names, unless one is `given`."""
    x, longitude = table.find("x"), table.find("longitude")
    if x and not longitude:
        _check_zones(table, source, given)
    in_heading = stated_crs(x or "")
    notes = [*source.notes, *_in_columns(table)] if x or longitude else []
    named = {in_heading} if in_heading else {crs for note in notes if (crs := _in_remark(note))}
    named = {crs for crs in named if systems.is_geographic(crs) != bool(x)}
    if not (x or named) and longitude:
        named = _old_datums(longitude) or _old_datums(" ".join(notes))
    if len(named) != 1 or (crs := named.pop()) == systems.WGS84:
        return table
    if given not in (None, crs):
        source.warn(
            f"it names {systems.title(crs)}, but {systems.title(given)} is taken, as given."
        )
    elif not (in_heading or given):
        source.inform(f"the positions are taken to be in {systems.title(crs)}, which it names.")
    return replace(table, crs=crs)


def _in_columns(table: Table) -> list[str]:
    """What columns such as `datum` and `epsg` say, where that is the same in every row."""
    names = [name for name in table.columns if {*words(name)} & {"datum", "epsg", "crs", "srid"}]
    alike = [name for name in names if (table.columns[name] == table.columns[name][0]).all()]
    return [f"{'EPSG ' * (name in table.numeric)}{table.columns[name][0]}" for name in alike]


def _old_datums(text: str) -> set[str]:
    """The old datums that a text names. Beside a modern one, they have been converted from."""
    text = re.sub(r"(?<![A-Z])(NAD|AGD|OSGB|SAD|ED|WGS|GDA|TOKYO)[ _-]", r"\1", text.upper())
    if re.search("WGS84|NAD83|GDA94|GDA2020|ETRS|ITRF|SIRGAS", text):
        return set()
    return {
        f"EPSG:{code}"
        for datum, code in _OLD_DATUMS.items()
        if re.search(rf"(?<![A-Z]{{4}}){datum}(?!\d)", text)
    }


def _in_remark(note: str) -> str | None:
    if code := re.search(r"\bEPSG\W{0,3}(\d{4,5})\b", note, re.IGNORECASE):
        with suppress(IsogamError):
            return systems.normalised(f"EPSG:{code[1]}")
    return stated_crs(note) if re.search("UTM|MGA|AMG|ZONE", note.upper()) else None


def _check_zones(table: Table, source: TableSource, given: str | None) -> None:
    """Warn of a column of map zones or hemispheres that x and y are not taken to follow."""
    taken = (systems.definition(given).utm_zone if given else None) or ""
    for name, column in table.columns.items():
        spelled = "".join(words(name))
        if not re.fullmatch("(utm|mga)?(zone|hem(i|isphere)?)", spelled):
            continue
        texts = {str(cell).strip().upper() for cell in set(column[column == column])}
        if "zone" in spelled:
            stated, expected = {re.sub(r"\D.*", "", text) for text in texts} - {""}, taken[:-1]
        else:
            stated, expected = {text[:1] for text in texts} & {"N", "S"}, taken[-1:]
        if len(stated) > 1:
            source.warn(
                f"{name!r} names {' and '.join(sorted(stated)[:4])}, but x and y are taken to be "
                "in one system. If those are map zones, split the file by zone."
            )
        elif expected and stated - {expected.zfill(2), expected}:
            source.warn(f"{name!r} says {stated.pop()}, but x and y are taken in zone {taken}.")
