"""The units of a table's columns, wherever the file states them."""

import re
from dataclasses import replace

from geocore.core.columns import UNITS_OF_ROLE, parsed_name, usual_role, usual_unit, words
from geocore.core.table import Table
from geocore.core.units import SIZES, Unit, known_unit
from geocore.formats.tables.source import TableSource

# The roles whose numbers are converted, and the unit that is assumed where none is understood.
_ASSUMED = {"x": "m", "y": "m", "height": "m", "gravity": "mGal"}
_UNIT_WORDS = {"unit", "units", "uom"}
_SUBJECTS: dict[str, tuple[str, ...]] = {
    "coordinate": ("x", "y"),
    "xy": ("x", "y"),
    "horizontal": ("x", "y"),
}
_SUBJECTS |= {"vertical": ("height",)}


def declared_unit(written: str) -> str:
    """A declared unit, in Isogam's spelling if it is known, and else as it is written."""
    text = written.strip("()[]-#/ ")
    if Unit.parsed(text).order or not text:
        return known_unit(text) or text
    # It may be followed by a datum or a side, as in "ft NAVD88" and "deg W".
    first = re.split(r"[ _,]|(?<=°)", text)[0]
    return known_unit(text) or known_unit(first) or text


def with_stated_units(table: Table, source: TableSource) -> Table:
    """The table with the units that its remarks and its columns of units state.

    A warning names a unit that is not understood, or that another statement contradicts.
    """
    units = dict(table.units)
    for name, unit, place in (*_in_columns(table, source), *_in_remarks(table, source)):
        if name not in units:
            units[name] = unit
            if unit not in ("m", "mGal", "nT"):
                source.inform(f"{name!r} is taken to be in {unit}, as {place} says.")
    for role, assumed in _ASSUMED.items():
        if name := table.find(role) or "":
            _check_understood(name, units.get(name, ""), role, assumed, source)
    return replace(table, units=units)


def _check_understood(name: str, unit: str, role: str, assumed: str, source: TableSource) -> None:
    heading = usual_unit(name)
    if unit and heading and unit != heading and known_unit(unit):
        source.warn(f"{name!r} is declared to be in {unit}, which is taken, and not in {heading}.")
    # A column that was chosen by hand may have anything in its heading.
    bracket = None if parsed_name(role, name) else re.search(r"[(\[]([^()\[\]]+)[)\]]", name)
    if (unknown := unit or (bracket and bracket[1])) and not known_unit(unknown):
        source.warn(
            f"{unknown!r}, stated for {name!r}, is no unit that Isogam knows. The column is "
            f"taken to be in {assumed}: convert it if it is not."
        )


def _in_columns(table: Table, source: TableSource) -> list[tuple[str, str, str]]:
    """The units that columns such as `elev_unit` give, each with its column and its place."""
    names, found = list(table.columns), []
    for place, name in enumerate(names):
        if name in table.numeric or not _UNIT_WORDS & {*words(name)}:
            continue
        stated = {declared_unit(text) for text in set(table.columns[name])} - {""}
        subject = [word for word in words(name) if word not in _UNIT_WORDS]
        targets = _columns_meant(table, subject) if subject else []
        if not stated or not (targets or all(map(known_unit, stated))):
            continue
        targets = targets or [names[place - 1]] * (names[place - 1] in table.numeric)
        if len(stated) > 1 and targets:
            source.warn(
                f"{name!r} states several units, {' and '.join(sorted(stated)[:3])}, which are "
                f"not applied. Convert {targets[0]!r} to one of them."
            )
        elif len(stated) == 1:
            unit = next(iter(stated))
            if not subject and known_unit(unit) and not _suits(table, names[place - 1], unit):
                targets = [n for r in ("height", "gravity") if (n := table.find(r))]
                targets = [n for n in targets if _suits(table, n, unit)]
            found += [(target, unit, repr(name)) for target in targets]
    return found


def _in_remarks(table: Table, source: TableSource) -> list[tuple[str, str, str]]:
    """The units that remarks such as "Elevations in feet" give."""
    found = []
    for note in source.notes:
        for clause in re.split(r"[;,]|\. ", note[:300]):
            parts = re.findall(r"[^\W_]+(?:/s[²2]?)?|\bm\b", clause)
            for place, word in enumerate(parts):
                unit = known_unit(word) or ""
                # A unit after a number belongs to that number, as in "flown at 300 ft".
                measured = any(part.isdigit() for part in parts[max(0, place - 1) : place])
                if measured or not any(unit in sizes for sizes in SIZES.values()):
                    continue
                if re.search(r"instrument|sensor|tripod|clearance|antenna", clause, re.IGNORECASE):
                    continue
                start = max((n + 1 for n in range(place) if known_unit(parts[n])), default=0)
                if word.lower() != "meter" or parts[place - 1].lower() in ("in", *_UNIT_WORDS):
                    meant = _columns_meant(table, parts[start:place])
                    where = f"the remark {clause.strip()[:60]!r}"
                    found += [(name, unit, where) for name in meant if _suits(table, name, unit)]
    return found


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
        return unit not in SIZES["length"]
    return role is None or unit in UNITS_OF_ROLE[role]
