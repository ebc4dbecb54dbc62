"""Longitudes and latitudes that are not written as signed degrees in one column."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geocore.core.columns import parsed_name, usual_columns, usual_role, words
from geocore.core.table import Table
from geocore.formats.tables.source import TableSource

_PARTS = {
    "degrees": ("d", "deg", "degree", "degrees", "도"),
    "minutes": ("m", "min", "minute", "minutes", "분"),
    "seconds": ("s", "sec", "second", "seconds", "초"),
}
# For each angle, the words for its positive side and for its negative one.
_SIDES = {
    "longitude": ({"E", "EAST", "ESTE", "OST", "동경"}, {"W", "WEST", "OESTE", "OUEST", "서경"}),
    "latitude": (
        {"N", "NORTH", "NORTE", "NORD", "북위"},
        {"S", "SOUTH", "SUR", "SUL", "SUD", "남위"},
    ),
}
_SIDE_NAME = re.compile(r"hem|^(n ?s|e ?w)\b|^(gps ?)?(lat|lon)")
_FORMAT = re.compile(
    r"(?<![a-z])(?:(?P<radians>rad(?:ian)?s?)|(?P<grads>gons?)|(?P<e7>1?e7)"
    r"|(?P<packed>d{2,3}(?P<point>\.)?mm\.?(?P<seconds>ss)?[.ms]*))(?![a-z])",
    re.IGNORECASE,
)
_DEGREES_IN = {"radians": 180 / np.pi, "grads": 0.9, "e7": 1e-7}
_COUNTED = r"positive (?:to the )?{0}|{0}(?:ward)?s? (?:is |are )?positive|deg(?:rees)? {0}"
_HEADING_NAME = re.compile(r"dir|head|hdg|course|bearing|line|track|variation")


def with_signed_degrees(table: Table, source: TableSource, units: Mapping[str, str]) -> Table:
    """The table with longitude and latitude in signed degrees. `units` are as they were written."""
    for role in _SIDES:
        table = _in_stated_format(_joined(table, role, source), role, units, source)
    table = _in_degrees(table, source)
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
    return parts if {"degrees", "minutes"} <= parts.keys() else _following_parts(role, table)


def _following_parts(role: str, table: Table) -> dict[str, str]:
    """Whole degrees and the columns after them, if those are headed Min and Sec or not at all."""
    names = list(table.columns)
    for degrees in usual_columns(role, table.numeric):
        parts = {"degrees": degrees}
        for part, name in zip(
            ("minutes", "seconds"), names[names.index(degrees) + 1 :], strict=False
        ):
            said = re.sub(r"_\d+$", "", name).strip(" .").lower()
            if name not in table.numeric or said not in (*_PARTS[part], "column"):
                break
            if (table.columns[list(parts.values())[-1]] % 1 > 0).any():
                break
            parts |= {} if (abs(table.columns[name]) > 60).any() else {part: name}
        if "minutes" in parts:
            return parts
    return {}


def _joined(table: Table, role: str, source: TableSource) -> Table:
    """Add a longitude or a latitude made from columns such as `lat_deg` and `lat_min`."""
    parts = part_columns(role, table)
    others = [name for name in usual_columns(role, table.columns) if name not in parts.values()]
    if not parts or role in table.roles or (others and role in table.columns):
        return table
    degrees = table.columns[parts["degrees"]]
    negative, size = np.signbit(degrees), abs(degrees).astype(float)
    for part, share in (("minutes", 60), ("seconds", 3600)):
        if part in parts:
            size += abs(table.columns[parts[part]]) / share
            negative |= table.columns[parts[part]] < 0
    source.inform(f"the {role} is made from {', '.join(parts.values())}.")
    name = role if role not in table.columns else table.free_name(f"{role}_decimal")
    table = table.with_columns({name: np.where(negative, -size, size).round(10)})
    return replace(table, roles={**table.roles, role: name})


def _in_stated_format(
    table: Table, role: str, units: Mapping[str, str], source: TableSource
) -> Table:
    """Turn into degrees an angle whose heading or unit states radians, or such as DDMM.MM."""
    found = table.find(role)
    for name in table.numeric:
        stated = _FORMAT.search(f"{name} {units.get(name, '')}")
        if not stated or not (name == found or usual_role(_FORMAT.sub("", name)) == role):
            continue
        values = table.columns[name]
        if stated["packed"]:
            places = 2 if stated["seconds"] else 1
            angles = _unpacked(values * 100 ** (places * bool(stated["point"])), places)
        else:
            angles = (values * _DEGREES_IN[stated.lastgroup or ""]).round(10)
        if angles is None or (found and name != found):
            continue
        source.inform(f"{name!r} is turned from {stated[0]} into degrees.")
        # A heading that states the format would have the degrees converted again.
        target = table.free_name(role) if _FORMAT.search(name) else name
        return replace(
            table.with_columns({target: angles}, "°"), roles={**table.roles, role: target}
        )
    return table


def _unpacked(packed: np.ndarray, places: int) -> np.ndarray | None:
    """Degrees from 4630.374 with one place of sixtieths, or from 463022 with two, or None."""
    rest, fraction = abs(packed).round(8), np.zeros(len(packed))
    for _ in range(places):
        rest, sixtieths = np.divmod(rest, 100)
        if (sixtieths >= 60).any():
            return None
        fraction = (fraction + sixtieths) / 60
    return np.copysign(rest + fraction, packed).round(10)


def _in_degrees(table: Table, source: TableSource) -> Table:
    """Mend longitudes and latitudes that cannot be degrees as they stand, or say that they are not.

    GPS receivers write 46° 30.374′ as 4630.374.
    """
    names = [name for role in _SIDES if (name := table.find(role)) and name in table.numeric]
    if len(names) < 2:
        return table
    east, north = (table.columns[name] for name in names)
    some = slice(None, None, 1 + len(east) // 2000)
    sizes = abs(np.array([east[some], north[some]]))
    sizes = sizes[:, (sizes > 0).all(axis=0)]
    if 2 * (sizes > [[360], [90]]).any(axis=0).sum() <= sizes.shape[1]:
        return table
    both = f"{names[0]!r} and {names[1]!r}"
    if (sizes <= [[90], [360]]).all() and not {*_SIDES} & table.roles.keys():
        source.warn(f"{names[1]!r} goes beyond 90°, so {both} are taken to be swapped.")
        return replace(table, roles={**table.roles, "longitude": names[1], "latitude": names[0]})
    for places, parts in ((1, "degrees and minutes"), (2, "degrees, minutes and seconds")):
        x, y = _unpacked(east, places), _unpacked(north, places)
        if x is not None and y is not None and not ((abs(x) > 360) | (abs(y) > 90)).any():
            row = int((abs(north) > 0).argmax())
            source.warn(
                f"{both} are taken as {parts} run together, so {north[row]:.12g} is {y[row]:.6f}°."
            )
            return table.with_columns({names[0]: x, names[1]: y}, "°")
    source.warn(
        f"{both} hold numbers such as {sizes[0, 0]:.12g} and {sizes[1, 0]:.12g}, which are not "
        "degrees. If they are projected, choose them as x and y."
    )
    return table


def _signed(table: Table, role: str, name: str, unit: str, source: TableSource) -> Table:
    """Apply a hemisphere that stands in another column, the heading, the unit or a remark."""
    angle, side = table.columns[name], "south" if role == "latitude" else "west"
    if found := _side_column(table, role, name, source):
        column, signs = found
        if len(unknown := np.flatnonzero(np.isnan(signs) & (angle > 0))):
            source.warn(f"{column!r} gives no side in {source.lines_of(unknown)}: no position.")
        if (signs[angle > 0] != 1).any():
            source.inform(f"{name!r} is made negative where {column!r} says {side}.")
            return table.with_columns({name: np.where(angle > 0, angle * signs, angle)})
        return table
    parsed = parsed_name(role, name)
    in_heading = parsed and "negative" in parsed.marks
    in_unit = _SIDES[role][1] & {*map(str.upper, words(unit))}
    # A remark with a number in it gives some one place.
    clauses = (part for note in source.notes for part in re.split(r"[;,]", note[:300].lower()))
    in_remark = any(
        role[:3] in clause
        and re.search(_COUNTED.format(side), clause)
        and not re.search(r"\d ?°? ?deg|negative", clause)
        for clause in clauses
    )
    if not (in_heading or in_unit or in_remark) or not (angle > 0).any():
        return table
    source.inform(f"{name!r} is counted {side}, so its sign is changed.")
    if not (in_heading and (angle < 0).any()):
        return table.with_columns({name: -angle})
    # With both signs, a heading that still says west would turn them again on the next reading.
    turned = table.free_name(role)
    return replace(table.with_columns({turned: -angle}, "°"), roles={**table.roles, role: turned})


def _side_column(
    table: Table, role: str, angle: str, source: TableSource
) -> tuple[str, np.ndarray] | None:
    """The column of N and S, or of E and W, that belongs to an angle, and each row's sign."""
    from pandas import factorize

    names = list(table.columns)
    places = [names.index(name) for name in (angle, *part_columns(role, table).values())]

    def distance(name: str) -> int:
        return min(abs(names.index(name) - place) for place in places)

    numeric = {*table.numeric}
    for name in sorted(names, key=distance):
        spelled = " ".join(words(name))
        is_own = role[:3] in spelled and re.search("hem|sign|side|dir|ref", spelled)
        is_beside = distance(name) == 1 and not _HEADING_NAME.search(spelled)
        if not (is_own or (name not in numeric and (is_beside or _SIDE_NAME.search(spelled)))):
            continue
        codes, distinct = factorize(table.columns[name], use_na_sentinel=False)
        texts = [str(text).strip(" .").upper().removesuffix(".0") for text in distinct[:20]]
        if len(texts) < len(distinct):
            continue
        known = _signs(role, texts, bool(is_own))
        signs = np.array([known.get(text, np.nan) for text in texts])[codes]
        is_filled = np.array([text not in ("", "NAN") for text in texts])[codes]
        if np.isfinite(signs).sum() > 0.7 * is_filled.sum():
            sides = {known[text] for text in texts if text in known}
            # An empty cell is on the others' side, unless only the negative one is ever marked.
            if len(sides) == 1 and 2 * is_filled.sum() > len(signs):
                signs[np.isnan(signs)] = sides.pop()
            return name, np.where(is_filled | np.isfinite(signs), signs, 1)
        if is_own and name not in numeric and any(texts):
            source.warn(
                f"{name!r} holds {max(texts)!r}, which is not understood as a side of {angle!r} "
                "and is not applied. Write N, S, E or W."
            )
    return None


def _signs(role: str, texts: list[str], takes_signs: bool) -> dict[str, float]:
    """The sign that each way of writing a side stands for."""
    positive, negative = _SIDES[role]
    signs = dict.fromkeys(positive, 1.0) | dict.fromkeys(negative, -1.0)
    # One column may hold both sides, as NW does.
    signs |= {n + e: signs.get(n) or signs[e] for n in "NS" for e in "EW"}
    # O is Ost beside W, and Oeste or Ouest beside E.
    if role == "longitude" and ("W" in texts) != ("E" in texts):
        signs["O"] = 1.0 if "W" in texts else -1.0
    return signs | ({"+": 1.0, "1": 1.0, "-": -1.0, "-1": -1.0} if takes_signs else {})
