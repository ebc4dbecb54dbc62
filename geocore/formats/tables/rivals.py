"""Choosing among columns that could fill one role, and saying which were passed over."""

from dataclasses import replace

import numpy as np

from geocore.core.columns import candidate_columns, parsed_name, usual_columns, words
from geocore.core.table import Table
from geocore.formats.tables.angles import part_columns
from geocore.formats.tables.source import TableSource

_ANGLE_WORDS = {"longitude": {"longitude", "long", "lon"}, "latitude": {"latitude", "lat"}}
# A towed sensor lies within this many degrees of its ship. A geomagnetic latitude does not.
_LONGEST_TOW = 0.1


def with_rivals_settled(table: Table, source: TableSource) -> Table:
    """The table with the best column in each role that was not chosen by hand."""
    roles = dict(table.roles)
    for role in ("x", "y", "longitude", "latitude", "height", "gravity", "line"):
        parts = part_columns(role, table).values() if role in _ANGLE_WORDS else ()
        names = [n for n in (table.columns if role == "line" else table.numeric) if n not in parts]
        rivals = [] if role in roles else _rivals(table, role, names)
        if len(rivals) < 2 or not (choice := _choice(table, role, rivals)):
            continue
        chosen, is_sure = choice
        if table.find(role) != chosen:
            roles[role] = chosen
        if others := [name for name in rivals if not _is_same(table, name, chosen)]:
            (source.inform if is_sure else source.warn)(
                f"{chosen!r} is taken as the {role}{' above sea level' * (role == 'height')}, "
                f"rather than {' or '.join(map(repr, others))}. Choose the columns to change that."
            )
    return replace(table, roles=roles)


def _rivals(table: Table, role: str, names: list[str]) -> list[str]:
    """The columns that could fill a role, the best first."""
    rivals = candidate_columns(role, names)
    if not rivals or role not in _ANGLE_WORDS:
        # A lone letter is no rival to a whole name.
        return [name for name in rivals if len(name) > 1 or name == rivals[0]]
    plain = next((name for name in rivals if "sensor" not in _marks(role, name)), rivals[0])
    unusual = [n for n in names if n not in rivals and _ANGLE_WORDS[role] & {*words(n)}]
    far = [name for name in (*rivals, *unusual) if _is_far(table, name, plain)]
    near = [name for name in (*rivals, *unusual) if name not in far]
    return near + [name for name in far if name in rivals]


def _is_far(table: Table, name: str, other: str) -> bool:
    return bool((abs(table.columns[name] - table.columns[other]) > _LONGEST_TOW).mean() > 0.5)


def _choice(table: Table, role: str, rivals: list[str]) -> tuple[str, bool] | None:
    """The best of the rivals and whether their names settle that, or None if they tie."""
    near = [n for n in rivals if "sensor" not in _marks(role, n) or n == rivals[0]]
    best = usual_columns(role, near)
    spellings = {name.casefold(): name for name in best}
    # Beside an aircraft's altitude, a column of heights is its clearance above the ground.
    altitude = spellings.get("altitude") or spellings.get("alt")
    if altitude and "height" in spellings and not usual_columns("gravity", table.columns):
        return altitude, True
    chosen = best[0] if len(best) == 1 else spellings.get(role)
    if chosen is None:
        return None
    if role not in ("height", *_ANGLE_WORDS) or _marks(role, chosen) & {"sea", "sensor"}:
        return chosen, True
    lesser = {"ellipsoid", "platform", "sensor"}
    lesser |= set() if usual_columns("gravity", table.columns) else {"ground"}
    return chosen, all(_marks(role, name) & lesser for name in rivals if name != chosen)


def _marks(role: str, name: str) -> frozenset[str]:
    parsed = parsed_name(role, name)
    return parsed.marks if parsed else frozenset()


def _is_same(table: Table, name: str, other: str) -> bool:
    first, second = table.columns[name], table.columns[other]
    return np.array_equal(first, second, equal_nan=object not in (first.dtype, second.dtype))
