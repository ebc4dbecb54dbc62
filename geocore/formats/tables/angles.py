"""Longitudes and latitudes that are not written as signed degrees in one column."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geocore.core.columns import parsed_name, usual_role, words
from geocore.core.table import Table
from geocore.formats.tables.source import TableSource

_PARTS = {
    "degrees": ("d", "deg", "degree", "degrees", "도"),
    "minutes": ("m", "min", "minute", "minutes", "분"),
    "seconds": ("s", "sec", "second", "seconds", "초"),
}
# For each angle, the words for its positive side and for its negative one.
_SIDES = {
    "longitude": ({"E", "EAST", "동경"}, {"W", "WEST", "서경"}),
    "latitude": ({"N", "NORTH", "북위"}, {"S", "SOUTH", "남위"}),
}
_SIDE_NAME = re.compile(r"hem|^(n ?s|e ?w)\b|^(gps ?)?(lat|lon)")
_HEADING_NAME = re.compile(r"dir|head|hdg|course|bearing|line|track|variation")


def with_signed_degrees(table: Table, source: TableSource, units: Mapping[str, str]) -> Table:
    """The table with longitude and latitude in signed degrees. `units` are as they were written."""
    for role in _SIDES:
        table = _joined(table, role, source)
    table = _unpacked(table, source)
    for role in _SIDES:
        if (name := table.find(role)) and name in table.numeric:
            table = _signed(table, role, name, units.get(name, ""), source)
    return table


def part_columns(role: str, table: Table) -> dict[str, str]:
    """The columns of an angle's degrees, minutes and seconds, if it is written in several."""
    parts = {}
    for name in table.numeric:
        spelled = " ".join(words(name))
        for part, endings in _PARTS.items():
            stems = (spelled.removesuffix(end) for end in endings if spelled.endswith(end))
            if role in map(usual_role, stems):
                parts[part] = name
    return parts if {"degrees", "minutes"} <= parts.keys() else {}


def _joined(table: Table, role: str, source: TableSource) -> Table:
    """Add a longitude or a latitude made from columns such as `lat_deg` and `lat_min`."""
    parts = part_columns(role, table)
    if not parts or role in table.roles or role in table.columns:
        return table
    degrees = table.columns[parts["degrees"]]
    negative, size = np.signbit(degrees), abs(degrees).astype(float)
    for part, share in (("minutes", 60), ("seconds", 3600)):
        if part in parts:
            size += abs(table.columns[parts[part]]) / share
            negative |= table.columns[parts[part]] < 0
    source.inform(f"the {role} is made from {', '.join(parts.values())}.")
    return table.with_columns({role: np.where(negative, -size, size).round(10)})


def _unpacked(table: Table, source: TableSource) -> Table:
    """Read 4630.374 as 46° 30.374′, as GPS receivers write it, and 463022 as 46° 30′ 22″."""
    names = [name for role in _SIDES if (name := table.find(role)) and name in table.numeric]
    if len(names) < 2:
        return table
    largest = [float(np.fmax.reduce(abs(table.columns[name]), initial=0)) for name in names]
    if max(largest) <= 360:
        return table
    packed = abs(np.array([table.columns[name] for name in names], float))
    placed = packed[:, (packed > 0).all(axis=0)]
    if 2 * (placed > 360).any(axis=0).sum() <= placed.shape[1]:
        return table
    for scale, parts in ((100, "degrees and minutes"), (10_000, "degrees, minutes and seconds")):
        degrees, minutes = np.divmod(packed, scale)
        seconds = np.zeros_like(minutes)
        if scale > 100:
            minutes, seconds = np.divmod(minutes, 100)
        if not ((degrees > [[360], [90]]) | (minutes >= 60) | (seconds >= 60)).any():
            angles = (degrees + minutes / 60 + seconds / 3600).round(10)
            signed = {n: np.copysign(angles[i], table.columns[n]) for i, n in enumerate(names)}
            row = int((packed[1] > 0).argmax())
            source.warn(
                f"{names[0]!r} and {names[1]!r} are taken as {parts} run together, so "
                f"{packed[1, row]:.12g} is {angles[1, row]:.6f}°."
            )
            return table.with_columns(signed, "°")
    return table


def _signed(table: Table, role: str, name: str, unit: str, source: TableSource) -> Table:
    """Apply a hemisphere that stands in another column, in the heading or in the row of units."""
    angle, side = table.columns[name], "south" if role == "latitude" else "west"
    if found := _side_column(table, role, name):
        column, negative = found
        if (changed := negative & (angle > 0)).any():
            source.inform(f"{name!r} is made negative where {column!r} says {side}.")
            return table.with_columns({name: np.where(changed, -angle, angle)})
        return table
    parsed = parsed_name(role, name)
    stated = parsed and "negative" in parsed.marks
    if not (stated or _SIDES[role][1] & {*map(str.upper, words(unit))}) or not (angle > 0).any():
        return table
    source.inform(f"{name!r} is counted {side}, so its sign is changed.")
    if not (stated and (angle < 0).any()):
        return table.with_columns({name: -angle})
    # With both signs, a heading that still says west would turn them again on the next reading.
    turned = table.free_name(role)
    return replace(table.with_columns({turned: -angle}, "°"), roles={**table.roles, role: turned})


def _side_column(table: Table, role: str, angle: str) -> tuple[str, np.ndarray] | None:
    """The column of N and S, or of E and W, that belongs to an angle, and its negative rows."""
    from pandas import factorize

    names = list(table.columns)
    places = [names.index(name) for name in (angle, *part_columns(role, table).values())]
    positive, negative = _SIDES[role]
    letters = {*"NSEW"}

    def distance(name: str) -> int:
        return min(abs(names.index(name) - place) for place in places)

    for name in sorted(set(names) - {*table.numeric}, key=lambda n: (distance(n), n)):
        spelled = " ".join(words(name))
        if not _SIDE_NAME.search(spelled) and (distance(name) > 1 or _HEADING_NAME.search(spelled)):
            continue
        codes, distinct = factorize(table.columns[name])
        # One column may hold both sides, as NW does.
        sides = [{*t} if {*t} <= letters else {t} for t in (t.strip().upper() for t in distinct)]
        if any(sides) and all(each & (positive | negative) for each in sides if each):
            return name, np.array([bool(each & negative) for each in sides])[codes]
    return None
