"""Rows whose position is missing or far astray, and positions logged only at each GPS fix."""

import numpy as np

from geocore.core.columns import is_label, usual_role
from geocore.core.position_checks import rows_without_fix, stray_rows
from geocore.core.table import Table
from geocore.formats.tables.source import TableSource

_PAIRS = (("longitude", "latitude"), ("x", "y"))


def with_checked_positions(table: Table, source: TableSource) -> Table:
    """The table with 0, 0 made null and the rows between GPS fixes filled. Strays are named."""
    strays_named = False
    for roles in _PAIRS:
        names = [name for role in roles if (name := table.find(role)) and name in table.numeric]
        if len(names) < 2:
            continue
        x, y = (table.columns[name].astype(float, copy=False) for name in names)
        in_degrees = roles[0] == "longitude" or not ((abs(x) > 360) | (abs(y) > 360)).any()
        unfixed = rows_without_fix(x, y, in_degrees and (roles[0] != "x" or bool((x % 1).any())))
        table = _without_zeros(table, names, unfixed) if len(unfixed) else table
        if np.array_equal(*(np.isnan(table.columns[name]) for name in names)):
            for name in names:
                table = _filled(table, name, source, 360 * (name == table.find("longitude")))
        x, y = (table.columns[name].astype(float, copy=False) for name in names)
        if len(unfixed := unfixed[np.isnan(x[unfixed])]):
            source.warn(
                f"{names[0]!r} and {names[1]!r} are both 0 in {source.lines_of(unfixed)}, far "
                "from the survey. That is taken as no position."
            )
        if not strays_named and len(strays := stray_rows(x, y, roles[0] == "longitude")):
            strays_named = True
            source.warn(
                f"the position in {source.lines_of(strays)} lies far from the rest of the survey, "
                f"at {x[strays[0]]:.10g}, {y[strays[0]]:.10g}. Check it."
            )
    height = table.find("height")
    return _filled(table, height, source) if height and height in table.numeric else table


def _without_zeros(table: Table, names: list[str], rows: np.ndarray) -> Table:
    """Make the position null in these rows, and the height too if it is 0 in all of them."""
    height = table.find("height")
    if height and height in table.numeric and not table.columns[height][rows].any():
        names = [*names, height] if table.columns[height].any() else names
    columns = {name: table.columns[name].astype(float) for name in names}
    for column in columns.values():
        column[rows] = np.nan
    return table.with_columns(columns)


def _filled(table: Table, name: str, source: TableSource, period: float = 0) -> Table:
    """Interpolate along the track a column that a logger fills only at regular fixes."""
    values = table.columns[name]
    empty = np.isnan(values)
    if not len(values) / 2 <= empty.sum() + 1 <= len(values) or not _is_logged(table):
        return table
    fixes = np.flatnonzero(~empty)
    gaps = np.diff(fixes)
    usual = float(np.median(gaps)) if len(gaps) else len(values)
    regular = np.count_nonzero(abs(gaps - usual) <= 0.3 * usual) >= 0.7 * len(gaps)
    if usual < 2 or not regular or (not len(gaps) and not _is_one_place(table, name)):
        return table
    filled = values.copy()
    line = table.columns.get(table.find("line") or "", np.zeros(len(values)))
    changes = np.flatnonzero((line[1:] != line[:-1]) & (line[1:] == line[1:])) + 1
    for rows in np.split(np.arange(len(values)), changes):
        known = rows[~empty[rows]]
        # A lost signal is not bridged.
        for run in np.split(known, np.flatnonzero(np.diff(known) > 3 * usual) + 1):
            if len(run) > 1 or (len(run) and name == table.find("height")):
                near = np.arange(
                    max(rows[0], run[0] - int(usual) + 1), min(rows[-1] + 1, run[-1] + int(usual))
                )
                near = near[empty[near]]
                filled[near] = _along_track(near, run, values[run], period)
    if count := int(empty.sum() - np.isnan(filled).sum()):
        source.inform(
            f"{name!r} is given only at each GPS fix, so {count:,} rows are filled along the track."
        )
    return table.with_columns({name: filled})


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


def _is_logged(table: Table) -> bool:
    """Whether the rows are a logger's samples. Stations and a grid's nodes are never filled."""
    named = any(is_label(name) and usual_role(name) is None for name in table.columns)
    return len(table.columns) > 3 and not table.find("gravity") and not named


def _is_one_place(table: Table, name: str) -> bool:
    """Whether a log is so short that its one height holds for every row."""
    degrees = [table.find(role) or "" for role in _PAIRS[0]]
    if name != table.find("height") or not {*degrees} <= {*table.numeric}:
        return False
    return all(np.ptp(table.columns[axis]) < 2e-4 for axis in degrees)
