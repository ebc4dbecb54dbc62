"""The units of a table's columns, wherever the file states them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from operator import itemgetter

import numpy as np

from geocore.core.columns import UNITS_OF_ROLE, strange_unit, usual_role, usual_unit, words
from geocore.core.dates import DATE_FORMATS, date_column, stated_order
from geocore.core.errors import ParameterError
from geocore.core.table import Table
from geocore.core.units import METRES_IN, SIZES, Unit, known_unit, looks_like_unit
from geocore.formats.tables.source import TableSource

# The roles whose numbers are converted.
_CONVERTED = ("x", "y", "height", "gravity")
_UNIT_WORDS = {"unit", "units", "uom"}
_SUBJECTS: dict[str, tuple[str, ...]] = {"vertical": ("height",)}
_SUBJECTS |= dict.fromkeys(("coordinate", "xy", "horizontal"), ("x", "y"))
# A remark with one of these gives the unit of something else than a column's values.
_OTHER_SUBJECT = re.compile(
    r"instrument|sensor|tripod|clearance|antenna|radar|accura|error|precis|uncertain|contour"
    r"|interval|spacing|resolution|toleran|nearest|original|depth",
    re.IGNORECASE,
)
_DATUM = re.compile(r"[a-z]{3,6}[ _]?\d{2,4}", re.IGNORECASE)


def unit_within(text: str) -> str | None:
    """The unit in a cell that may also hold a datum or a side, as "NAVD88 ft" and "deg W" do."""
    if whole := known_unit(text):
        return whole
    parts = re.split(r"[ _,]|(?<=°)", text.strip("()[]-#/ "))
    beside_datum = [known_unit(part) for part in parts if not _DATUM.fullmatch(part)]
    return next(iter(beside_datum), None)


def declared_unit(written: str) -> str:
    """A declared unit, in Isogam's spelling if it is known, and else as it is written."""
    text = written.strip('()[]-#/" ')
    if Unit.parsed(text).order or not text:
        return known_unit(text) or text
    return "" if _DATUM.fullmatch(text) else unit_within(text) or text


def with_stated_units(table: Table, source: TableSource) -> Table:
    """The table with the units that its remarks and its columns of units state.

    A warning names a unit that is not understood, or that another statement contradicts.
    """
    table = _with_unit_columns(table, source)
    units, remarked = dict(table.units), dict[str, str]()
    for is_general, name, unit, clause in sorted(_in_remarks(table, source), key=itemgetter(0)):
        if name not in units:
            units[name] = unit
            remarked |= {} if is_general else {name: clause}
            # Beside x and y, "Units: feet" may speak only of those.
            tell = source.warn if is_general and table.find("x") else source.inform
            if unit not in ("m", "mGal", "nT"):
                tell(f"{name!r} is taken to be in {unit}, as the remark {clause!r} says.")
        elif name in remarked and not is_general and unit != units[name]:
            source.warn(
                f"the remarks {remarked.pop(name)!r} and {clause!r} give two units for {name!r}, "
                f"and all of it is taken to be in {units[name]}. If it changes, split the file."
            )
    for role in _CONVERTED:
        if name := table.find(role) or "":
            _check_understood(name, units.get(name, ""), role, source)
    return replace(table, units=units)


def with_date_order(table: Table, source: TableSource, order: str | None) -> Table:
    """The table with the order of its dates as their column's unit, if it is given or stated."""
    if order is not None and order.lower() not in DATE_FORMATS:
        raise ParameterError("date_order", f"must be dmy, mdy or ymd, not {order!r}.")
    stated = (stated_order(note) for note in source.notes if "date" in note.lower())
    order = order or next(filter(None, stated), None)
    if not order or not (name := date_column(table)):
        return table
    return replace(table, units={**table.units, name: DATE_FORMATS[order.lower()]})


def _check_understood(name: str, unit: str, role: str, source: TableSource) -> None:
    heading = usual_unit(name)
    if unit and heading and unit != heading and known_unit(unit):
        source.warn(f"{name!r} is declared to be in {unit}, which is taken, and not in {heading}.")
    # The reductions name a strange unit of height or gravity, since only they convert those.
    unknown = unit or strange_unit(name)
    if role in ("x", "y") and unknown and not known_unit(unknown):
        source.warn(
            f"{unknown!r}, stated for {name!r}, is no unit that Isogam knows. The column is "
            "taken to be in m: convert it if it is not."
        )


def _with_unit_columns(table: Table, source: TableSource) -> Table:
    """Apply the units that columns such as `elev_unit` give."""
    names = list(table.columns)
    for place, name in enumerate(names):
        parts = words(re.sub(r"(?i)(?<=\w{3})units?$", " unit", name))
        if not _UNIT_WORDS & {*parts} or name in table.numeric:
            continue
        spelled = {text: declared_unit(text) for text in set(table.columns[name])}
        stated = sorted(set(spelled.values()) - {""})
        subject = [word for word in parts if word not in _UNIT_WORDS]
        targets = _columns_meant(table, subject)
        if not stated or not (targets or all(map(known_unit, stated))):
            continue
        beside = [n for n in (names[place - 1], *map(table.find, _CONVERTED)) if n in table.numeric]
        targets = targets or [n for n in beside if n and _suits(table, n, stated[0])][:1]
        for target in (target for target in targets if target not in table.units):
            if len(stated) > 1:
                units = [spelled[text] for text in table.columns[name]]
                table = _in_one_unit(table, target, name, units, source)
                continue
            table = replace(table, units={**table.units, target: stated[0]})
            if stated[0] not in ("m", "mGal", "nT"):
                source.inform(f"{target!r} is taken to be in {stated[0]}, as {name!r} says.")
    return table


def _in_one_unit(
    table: Table, target: str, column: str, units: list[str], source: TableSource
) -> Table:
    """Add a column in one unit, which takes the role of one whose rows each have their own."""
    stated = " and ".join(sorted({*units} - {""})[:3])
    sizes = next((sizes for sizes in SIZES.values() if {*units} - {""} <= sizes.keys()), None)
    if sizes is None:
        source.warn(f"{column!r} states {stated}, which are not applied. Convert {target!r}.")
        return table
    unit = next(iter(sizes))
    name = table.free_name(f"{target}_{unit}")
    source.inform(f"{column!r} states {stated}, so {target!r} is converted to {name!r}.")
    values = table.columns[target] * np.array([sizes.get(each, np.nan) for each in units])
    roles = {role: name for role in UNITS_OF_ROLE if table.find(role) == target}
    return replace(table.with_columns({name: values}, unit), roles={**table.roles, **roles})


def _in_remarks(table: Table, source: TableSource) -> Iterator[tuple[bool, str, str, str]]:
    """The units that remarks such as "Elevations in feet" give.

    Each comes as whether the remark is general and names no column, the column, the unit and the
    remark's words.
    """
    for note in source.notes:
        subject: list[str] = []
        for clause in map(str.strip, re.split(r"[;,]|\. ", note[:300])):
            parts = re.findall(r"[^\W_]+(?:/s[²2]?)?", clause)
            if _OTHER_SUBJECT.search(clause):
                subject = []
                continue
            start = 0
            for place, unit in _units_among(parts):
                before, start = parts[start:place], place + 1
                # A unit that stands alone belongs to what came before it.
                if {*map(str.lower, before)} - {"in", "to", "into", "converted", "us", "survey"}:
                    subject = before
                meant = _columns_meant(table, subject)
                if is_general := not meant and bool(_UNIT_WORDS & {*words(" ".join(subject))}):
                    meant = _all_lengths(table) if unit in METRES_IN else []
                for name in meant if parts[place - 1].lower() != "from" else ():
                    if _suits(table, name, unit):
                        yield is_general, name, unit, (clause if before else note)[:60]
            subject = subject if start else parts


def _units_among(parts: list[str]) -> Iterator[tuple[int, str]]:
    """The units among a remark's words, with their places."""
    for place, word in enumerate(parts):
        before = parts[place - 1].lower() if place else ""
        unit, is_announced = known_unit(word) or "", before in ("in", *_UNIT_WORDS)
        # A unit after a number belongs to that number, as in "flown at 300 ft".
        if before.isdigit() or (word.lower() in ("meter", "t", "gauss") and not is_announced):
            continue
        # Ft Sill is a place, and J. M. Smith a person.
        if word.istitle() and "".join(parts[place + 1 : place + 2]).istitle() and not is_announced:
            continue
        if any(unit in sizes for sizes in SIZES.values()):
            yield place, unit
        elif is_announced and looks_like_unit(word):
            yield place, word


def _all_lengths(table: Table) -> list[str]:
    """The columns that a bare "Units: feet" speaks of."""
    return [name for role in ("x", "y", "height") if (name := table.find(role))]


def _columns_meant(table: Table, parts: list[str]) -> list[str]:
    """The columns that some words name, by their own names or by their roles."""
    said = {word.casefold() for word in parts}
    said |= {word.removesuffix("s") for word in said}
    meant = [name for name in table.numeric if words(name) and {*words(name)} <= said]
    roles = {usual_role(word) for word in said if len(word) > 1} if not meant else set()
    roles |= {role for word in said for role in _SUBJECTS.get(word, ())}
    meant += [name for role in UNITS_OF_ROLE if role in roles and (name := table.find(role))]
    return [name for name in meant if name in table.numeric]


def _suits(table: Table, name: str, unit: str) -> bool:
    role = next((role for role in UNITS_OF_ROLE if table.find(role) == name), None)
    if role == "value":
        return unit not in METRES_IN
    return role is None or unit in UNITS_OF_ROLE[role] or not known_unit(unit)
