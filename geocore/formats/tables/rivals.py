"""Choosing among columns that could fill one role, and saying which were passed over."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geocore.core.columns import (
    USUAL_NAMES,
    candidate_columns,
    parsed_name,
    usual_columns,
    usual_role,
    words,
)
from geocore.core.table import Table
from geocore.core.units import METRES_IN, MGAL_IN
from geocore.formats.tables.angles import part_columns
from geocore.formats.tables.source import TableSource

_GROUPS = (("x", "y"), ("longitude", "latitude"), ("height",), ("gravity",), ("line",))
# A towed sensor lies this near its ship, in metres or degrees. A geomagnetic latitude does not.
_LONGEST_TOW = {"x": 2000, "y": 2000, "longitude": 0.1, "latitude": 0.1}
# With one of these in its name, a height is not the reading's above sea level.
_OTHER_HEIGHT = re.compile(
    r"agl|rad|laser|clear|drape|inst|meter |tripod|antenna|mast|rod|tx|rx|sensor|bird|base|ref"
    r"|geoid|undul|dem|dtm|srtm|topo|terrain|water|ice|snow|tide|depth|err|std|sd|sig|acc|prec|unc"
    r"|dif|delta|corr|resid|rel|min|max|rate|angle|flag|qual|code|type|method|source|unit|mgal|nt$"
)


class _Choice(NamedTuple):
    """A role's column, those that differ from it, and whether their names settle the choice."""

    chosen: str
    others: list[str]
    is_sure: bool


def with_rivals_settled(table: Table, source: TableSource) -> Table:
    """The table with the best column in each role that was not chosen by hand."""
    roles = dict(table.roles)
    for group in _GROUPS:
        choices = {r: found for r in group if r not in roles and (found := _choice(table, r))}
        roles |= {r: each.chosen for r, each in choices.items() if table.find(r) != each.chosen}
        if not (disputed := [choice for choice in choices.values() if choice.others]):
            continue
        taken = " and ".join(repr(choice.chosen) for choice in choices.values())
        what = " and ".join(choices) + " above sea level" * ("height" in choices)
        others = " or ".join(repr(name) for choice in disputed for name in choice.others)
        (source.inform if all(choice.is_sure for choice in disputed) else source.warn)(
            f"{taken} {'are' if len(choices) > 1 else 'is'} taken as the {what}, rather than "
            f"{others}. Choose the columns to change that."
        )
    if "height" not in roles:
        roles |= _unusual_height(table, source)
    return replace(table, roles=roles)


def _unusual_height(table: Table, source: TableSource) -> dict[str, str]:
    """The role of height where no name is a usual one, or where the usual one misleads."""
    found = table.find("height") or ""
    has_depth = any(name.lower().startswith("depth") for name in table.numeric)
    is_towed = has_depth and not table.find("gravity")
    is_altitude = found.lower().startswith("alt") and found in table.numeric
    if is_towed and is_altitude and not (table.columns[found] > 200).any():
        source.inform(f"beside a depth, {found!r} is taken as a height above the sea floor.")
        return {"height": ""}
    if is_towed or usual_columns("height", table.columns):
        return {}
    stems = {*USUAL_NAMES["height"][0].split()}
    named = [name for name in table.numeric if stems & {*words(re.sub(r"\d", " ", name))}]
    named = [name for name in named if not _OTHER_HEIGHT.search(" ".join(words(name)))]
    if len(named) != 1 or named[0] in table.roles.values() or usual_role(named[0]):
        return {}
    source.inform(f"{named[0]!r} is taken as the height above sea level.")
    return {"height": named[0]}


def _choice(table: Table, role: str) -> _Choice | None:
    """The best column for a role, or None if there is none or several tie."""
    parts = part_columns(role, table).values() if role in ("longitude", "latitude") else ()
    names = [n for n in (table.columns if role == "line" else table.numeric) if n not in parts]
    if len(rivals := _rivals(table, role, names)) < 2:
        return None
    # A meter's readings may stand beside absolute gravity.
    absolute = [n for n in rivals if role == "gravity" and (table.columns[n] > 9e5).any()]
    if len(absolute) == 1:
        return _Choice(
            absolute[0], [n for n in rivals if not _is_same(table, n, absolute[0])], True
        )
    has_gravity = bool(usual_columns("gravity", table.columns))
    near = [n for n in rivals if "sensor" not in _marks(role, n) or n == rivals[0]]
    # Which height is best depends on whether the table has gravity.
    best = usual_columns(role, near + ["gravity"] * (has_gravity and role == "height"))
    spellings = {name.casefold(): name for name in best}
    altitude = spellings.get("altitude") or spellings.get("alt")
    chosen, is_sure = best[0] if len(best) == 1 else spellings.get(role), False
    # Beside an aircraft's altitude, a column of heights is its clearance above the ground.
    if altitude and "height" in spellings and not has_gravity:
        chosen, is_sure = altitude, True
    # Geodesists write H above sea level and h above the ellipsoid.
    elif sorted(words(name)[0] for name in best) == ["h", "h"] and min(best)[0] != max(best)[0]:
        chosen, is_sure = min(best), True
    elif chosen is None and all(_is_same(table, name, best[0]) for name in best):
        chosen = min(best, key=lambda name: _size(table, name) != 1)
    elif chosen is None:  # A column may stand beside its own conversion.
        chosen = next((name for name in best if name.removesuffix("_m") in {*best} - {name}), None)
    if chosen is None:
        return None
    others = [name for name in rivals if not _is_same(table, name, chosen)]
    lesser = {"ellipsoid", "platform", "sensor", *["ground"] * (not has_gravity)}
    is_sure |= role in ("gravity", "line") or bool(_marks(role, chosen) & {"sea", "sensor"})
    is_sure |= all(
        _marks(role, name) & lesser or len(name) == 1 or "raw" in words(name) for name in others
    )
    is_sure |= role in ("x", "y") and all(parsed_name(role, name) for name in others)
    return _Choice(chosen, others, is_sure)


def _rivals(table: Table, role: str, names: list[str]) -> list[str]:
    """The columns that could fill a role, the best first."""
    rivals = candidate_columns(role, names)
    # A lone letter is no rival to a whole name, unless it may be a second height.
    if rivals and len(rivals[0]) > 1 and role != "height":
        rivals = [name for name in rivals if len(name) > 1]
    if not rivals or role not in _LONGEST_TOW:
        return rivals
    plain = next((name for name in rivals if "sensor" not in _marks(role, name)), rivals[0])
    stems = {*USUAL_NAMES[role][0].split()}
    unusual = [
        n for n in names if n not in rivals and stems & {*words(n)} and "base" not in words(n)
    ]
    near = [n for n in (*rivals, *unusual) if n == plain or _is_near(table, n, plain, role)]
    return near + [name for name in rivals if name not in near]


def _is_near(table: Table, name: str, other: str, role: str) -> bool:
    first, second = table.columns[name], table.columns[other]
    # On a local grid, any small number lies near the position.
    reach = min(_LONGEST_TOW[role], 0.01 * np.fmax.reduce(abs(second), initial=0))
    reach = reach if role in ("x", "y") and not parsed_name(role, name) else _LONGEST_TOW[role]
    return bool((abs(first - second) > reach).mean() <= 0.5)


def _marks(role: str, name: str) -> frozenset[str]:
    parsed = parsed_name(role, name)
    return parsed.marks if parsed else frozenset()


def _size(table: Table, name: str) -> float:
    return (METRES_IN | MGAL_IN).get(table.units.get(name, ""), 1)


def _is_same(table: Table, name: str, other: str) -> bool:
    """Whether two columns hold the same, but for their units and the rounding between those."""
    first, second = table.columns[name], table.columns[other]
    if name == other or object in (first.dtype, second.dtype):
        return name == other or np.array_equal(first, second)
    sizes = _size(table, name), _size(table, other)
    rounding = 0 if sizes[0] == sizes[1] else 0.6 if table.units.get(name) in METRES_IN else 0.02
    return np.allclose(first * sizes[0], second * sizes[1], 0, rounding, equal_nan=True)
