"""Splitting a log with no line numbers into lines, by its heading."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING
from geocore.core.errors import IsogamError
from geocore.core.numerals import significant
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Degrees, Metres, ParameterInfo
from geocore.core.table import Table
from geocore.gridding.tie_lines import main_direction
from geocore.lines.channels import MENU, Value, channel, same_quantity, with_channels
from geocore.lines.ground_plane import metres_of

# The heading is taken over this share of the survey's width, which rides out a GPS's jitter.
_BASELINE = 0.02


@operation(
    MENU,
    "Split into lines",
    suits=ANYTHING,
    effect=same_quantity,
    synonyms=("line numbers", "turns", "heading", "drone", "cut"),
    caption=lambda _: "Lines",
)
def split_lines(
    table: Table,
    *,
    direction: Annotated[
        float | None,
        Degrees("The lines' bearing. If empty, the one that most of the path runs along."),
    ] = None,
    tolerance: Annotated[
        float, Degrees("How far the heading may stray from that.", at_least=1, at_most=44)
    ] = 20,
    min_length: Annotated[
        float | None,
        Metres("The shortest line. If empty, a quarter of the usual length.", above=0),
    ] = None,
    ties: Annotated[
        bool, ParameterInfo("Also keep the long runs at right angles, as ties.")
    ] = True,
    value: Value = None,
) -> Table:
    """Number the straight runs of a log, in the order flown, and drop the turns between them.

    Lines are named L1, L2… and ties T1, T2… in the new column `line`. The column `on_lines` has
    the values, with null in the turns.
    """
    name, values = channel(table, value)
    east, north = metres_of(table)
    rows = np.flatnonzero(np.isfinite(east))
    path = east[rows] + 1j * north[rows]
    if len(rows) < 3 or not (width := max(np.ptp(path.real), np.ptp(path.imag))):
        raise IsogamError(f"{table.name or 'The table'} does not move, so it has no lines.")
    fixes = _fixes(path, _BASELINE * width / 2)
    legs = np.diff(path[fixes])
    # A leap is the way to another flight's start.
    is_flown = abs(legs) < 20 * np.median(abs(legs))
    bearings = np.degrees(np.arctan2(legs.real, legs.imag))
    if direction is None:
        direction = round(main_direction(bearings % 180, abs(legs) * is_flown), 1)
    off = (bearings - direction + 45) % 360
    ways = np.where((abs(off % 90 - 45) <= tolerance) & is_flown, off // 90, -1).astype(int)
    runs = _runs(ways, path[fixes], 2 * _BASELINE * width)
    lengths = np.array([abs(path[fixes[stop]] - path[fixes[start]]) for start, stop, _ in runs])
    along = np.sort(lengths[[way % 2 == 0 for *_, way in runs]])
    if not len(along):
        raise IsogamError(f"No part of the path runs towards {direction:g}°. Give its direction.")
    usual = along[np.searchsorted(along.cumsum(), along.sum() / 2)]
    min_length = min_length or significant(float(usual) / 4, 2)
    record_chosen(direction=direction, min_length=min_length)
    labels, counts = np.full(len(table), "", object), {"L": 0, "T": 0}
    for (start, stop, way), length in zip(runs, lengths, strict=True):
        if length >= min_length and (ties or way % 2 == 0):
            counts[kind := "LT"[way % 2]] += 1
            labels[rows[fixes[start] : fixes[stop] + 1]] = f"{kind}{counts[kind]}"
    if not counts["L"]:
        raise IsogamError("No straight run is as long as the shortest line. Give a shorter one.")
    progress.inform(
        f"{counts['L']:,} lines run along {direction % 180:03.0f}°, with {counts['T']:,} ties. "
        f"{np.count_nonzero(labels == ''):,} readings in the turns are left out."
    )
    column = table.free_name("line")
    table = replace(table.with_columns({column: labels}), roles={**table.roles, "line": column})
    return with_channels(table, name, {"on_lines": np.where(labels != "", values, np.nan)})


def _fixes(path: np.ndarray, apart: float) -> np.ndarray:
    """Readings that each lie at least so far from the one before, however long it hovered."""
    fixes, reach = [0], 16
    while fixes[-1] < len(path) - 1:
        ahead = path[fixes[-1] + 1 : fixes[-1] + 1 + reach]
        far = np.flatnonzero(abs(ahead - path[fixes[-1]]) >= apart)
        if len(far) or len(ahead) < reach:
            fixes.append(fixes[-1] + 1 + (int(far[0]) if len(far) else len(ahead) - 1))
            reach = 16 + 2 * (fixes[-1] - fixes[-2])
        else:
            reach *= 4
    return np.array(fixes)


def _runs(ways: np.ndarray, places: np.ndarray, swerve: float) -> list[tuple[int, int, int]]:
    """The first and last fix of each run in one of the four ways. A short swerve ends none."""
    runs: list[tuple[int, int, int]] = []
    starts = np.flatnonzero(np.diff(ways, prepend=-2)).tolist()
    for start, stop in zip(starts, [*starts[1:], len(ways)], strict=True):
        if (way := int(ways[start])) < 0:
            continue
        for back in range(1, min(len(runs), 3) + 1):
            first, last, before = runs[-back]
            if before == way and abs(np.diff(places[last : start + 1])).sum() <= swerve:
                del runs[-back:]
                start = first
                break
        runs.append((start, stop, way))
    return runs
