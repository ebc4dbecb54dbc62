"""Rows whose position is missing or far astray, and positions logged only at each GPS fix."""

from collections.abc import Iterator

import numpy as np

from geocore.core.columns import words
from geocore.core.position_checks import rows_without_fix, stray_rows
from geocore.core.table import Table
from geocore.formats.tables.source import TableSource
from geocore.formats.tables.validity import without_flagged_readings

_PAIRS = (("longitude", "latitude"), ("x", "y"))
_CLOCK_WORDS = {"time", "utc", "timestamp", "datetime", "fid", "fiducial", "counter"}


def with_checked_rows(table: Table, source: TableSource) -> Table:
    """The table with 0, 0 and flagged readings made null, and the rows between GPS fixes filled.

    Warnings name the rows that are left without a position, and the strays.
    """
    unfixed = {}
    for names, in_degrees in _pairs(table):
        x, y = (table.columns[name] for name in names)
        if len(rows := rows_without_fix(x, y, in_degrees)):
            table, unfixed[names] = _without_zeros(table, names, rows), rows
    table = _filled_between_fixes(without_flagged_readings(table, source), source)
    for names, rows in unfixed.items():
        if len(rows := rows[np.isnan(table.columns[names[0]][rows])]):
            source.warn(
                f"{names[0]!r} and {names[1]!r} are both 0 in {source.lines_of(rows)}, far from "
                "the survey. That is taken as no position."
            )
    for names, in_degrees in _pairs(table):
        x, y = (table.columns[name] for name in names)
        if len(strays := stray_rows(x, y, in_degrees)):
            source.warn(
                f"the position in {source.lines_of(strays)} lies far from the rest of the survey, "
                f"at {x[strays[0]]:.10g}, {y[strays[0]]:.10g}. Check it."
            )
            break
    return table


def _pairs(table: Table) -> Iterator[tuple[tuple[str, str], bool]]:
    """The names of each pair of coordinates, and whether they are in degrees."""
    for roles in _PAIRS:
        x, y = (table.find(role) or "" for role in roles)
        if {x, y} <= {*table.numeric}:
            yield (
                (x, y),
                roles == _PAIRS[0] or _could_be_degrees(table.columns[x], table.columns[y]),
            )


def _could_be_degrees(x: np.ndarray, y: np.ndarray) -> bool:
    """Whether x and y are small, and lie close together far from 0, 0, as no local grid does."""
    if (abs(x) > 360).any() or (abs(y) > 360).any():
        return False
    distance = np.hypot(x, y)
    distance = distance[distance > 0]
    return bool(len(distance) > 1 and distance.min() > 0.8 * distance.max() and (x % 1).any())


def _without_zeros(table: Table, names: tuple[str, ...], rows: np.ndarray) -> Table:
    """Make the position null in these rows, and the height too if it is 0 in all of them."""
    height = table.find("height")
    if height and height in table.numeric and not table.columns[height][rows].any():
        names = (*names, height) if table.columns[height].any() else names
    columns = {name: table.columns[name].astype(float) for name in names}
    for column in columns.values():
        column[rows] = np.nan
    return table.with_columns(columns)


def _filled_between_fixes(table: Table, source: TableSource) -> Table:
    """Interpolate along the track the positions and heights that a logger gives only at fixes."""
    parts = {word for name in table.columns for word in words(name)}
    # Stations and a grid's nodes are never filled.
    if len(table.columns) < 4 or table.find("gravity") or parts & {"station", "stn", "site"}:
        return table
    groups: list[tuple[str, ...]] = [names for names, _ in _pairs(table)]
    if (height := table.find("height")) and height in table.numeric:
        groups.append((height,))
    filled, count = {}, 0
    for names in groups:
        values = table.columns[names[0]]
        # Most logs show in their first rows that they have no gaps.
        if (abs(values[:20]) > 0).all():
            continue
        empty = np.isnan(values)
        is_zero_between = names == (height,) and not empty.any()
        empty = values == 0 if is_zero_between else empty
        if not len(values) / 2 <= empty.sum() + 1 <= len(values):
            continue
        fixes = np.flatnonzero(~empty)
        usual = _usual_gap(table, fixes, bool(parts & _CLOCK_WORDS) and not is_zero_between)
        if usual and np.array_equal(np.isnan(table.columns[names[-1]]), np.isnan(values)):
            for name in names if len(fixes) > 1 or names == (height,) else ():
                filled[name] = _filled(table, name, empty, usual)
                count = max(count, int(empty.sum() - np.isnan(filled[name]).sum()))
    if count:
        source.inform(
            f"only the GPS fixes have {' and '.join(map(repr, filled))}, so {count:,} rows are "
            "filled along the track."
        )
    return table.with_columns(filled) if count else table


def _usual_gap(table: Table, fixes: np.ndarray, is_timed: bool) -> int:
    """The rows from one fix to the next, or 0 if these are no logger's fixes."""
    gaps = np.diff(fixes)
    if not len(gaps):
        # In a log that is short enough, one height holds for every row.
        degrees = [table.columns[n] for names, _ in _pairs(table) for n in names if is_timed]
        return len(table) * (bool(degrees) and all(np.ptp(axis) < 2e-4 for axis in degrees))
    usual = int(np.median(gaps))
    is_regular = np.count_nonzero(abs(gaps - usual) <= 0.3 * usual) >= 0.7 * len(gaps)
    return usual * bool(usual > 1 and (is_regular or is_timed))


def _filled(table: Table, name: str, empty: np.ndarray, usual: int) -> np.ndarray:
    filled = np.where(empty, np.nan, table.columns[name])
    line = table.columns.get(table.find("line") or "", np.zeros(len(filled)))
    changes = np.flatnonzero((line[1:] != line[:-1]) & (line[1:] == line[1:])) + 1
    period = 360 * (name == table.find("longitude"))
    for rows in np.split(np.arange(len(filled)), changes):
        known = rows[~empty[rows]]
        # A lost signal is not bridged.
        for run in np.split(known, np.flatnonzero(np.diff(known) > 3 * usual) + 1):
            if len(run) > 1 or (len(run) and name == table.find("height")):
                ends = max(rows[0], run[0] - usual + 1), min(rows[-1] + 1, run[-1] + usual)
                near = np.arange(*ends)[empty[slice(*ends)]]
                filled[near] = _along_track(near, run, filled[run], period)
    return filled


def _along_track(
    rows: np.ndarray, fixes: np.ndarray, values: np.ndarray, period: float
) -> np.ndarray:
    """The values at these rows, on straight lines between the fixes and beyond the outer ones."""
    if len(fixes) == 1:
        return np.full(len(rows), values[0])
    values = np.unwrap(values, period=period) if period else values
    before = np.clip(np.searchsorted(fixes, rows) - 1, 0, len(fixes) - 2)
    slopes = np.diff(values) / np.diff(fixes)
    return np.asarray(values[before] + slopes[before] * (rows - fixes[before]))
