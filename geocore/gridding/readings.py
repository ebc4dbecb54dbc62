"""A table's readings placed on a map, ready to be gridded."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.columns import usual_columns
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.executors import strips, thread_map
from geocore.core.ground import ground_metres
from geocore.core.position_checks import numbered_list, rows_without_fix, stray_rows
from geocore.core.table import Table
from geocore.gridding.projection import suitable_crs
from geocore.gridding.reading_spacing import Gaps, gaps
from geocore.gridding.tie_lines import on_tie_lines

_FURTHEST = 1e9


@dataclass(frozen=True)
class Readings:
    """Values that all have a place, with x and y in the units of `crs`."""

    x: np.ndarray
    y: np.ndarray
    values: np.ndarray
    crs: str | None

    @cached_property
    def metres_per_unit(self) -> tuple[float, float]:
        """The metres on the ground in a unit of x and of y, in the middle of the readings."""
        x, y = (float(axis.min() + axis.max()) / 2 for axis in (self.x, self.y))
        return ground_metres(self.crs, x, y)

    @cached_property
    def gaps(self) -> Gaps:
        """How far apart they are, in metres."""
        east, north = self.metres_per_unit
        return gaps(self.x * east, self.y * north)


def readings_of(
    table: Table, values: np.ndarray, crs: str | None, skip_ties: bool = False
) -> Readings:
    """The rows that have a value and a position: in `crs`, or else in a system that suits them."""
    x, y, source = _positions(table, crs)
    if systems.is_geographic(source):
        x, y = _possible(x, y, table)
    x, y = _without_strays(x, y, systems.is_geographic(source))
    if systems.is_geographic(source):
        crs = crs or _projection(table, x, y)
    crs = crs or source
    x, y = _converted(x, y, source, crs)
    usable = np.isfinite(values) & (abs(x) < _FURTHEST) & (abs(y) < _FURTHEST)
    if not usable.all():
        x, y, values = x[usable], y[usable], values[usable]
    if not len(x) or np.ptp(x) + np.ptp(y) < 1e-9:
        problem = "has values at fewer than two places. Check the columns chosen."
        raise IsogamError(f"{table.name or 'The table'} {problem}")
    if left_out := len(usable) - len(x):
        progress.inform(f"{left_out:,} of {len(usable):,} rows lack a value or a position.")
    if systems.is_geographic(crs) and np.ptp(x % 360) < np.ptp(x) - 1:
        x = x % 360  # Across the date line.
    if crs is None and abs(x).max() <= 360 and abs(y).max() <= 90:
        progress.warn(
            "x and y are taken as metres, though they could be degrees. "
            "If they are, give the CRS, such as EPSG:4326."
        )
    readings = Readings(x, y, values, crs)
    return _without_ties(readings, table["line"][usable]) if skip_ties else readings


def _without_ties(readings: Readings, lines: np.ndarray) -> Readings:
    east, north = readings.metres_per_unit
    kept = ~on_tie_lines(readings.x * east, readings.y * north, lines)
    if 2 * kept.sum() <= len(kept):
        problem = "most lines do not run one way, so ties cannot be told. Grid each block apart."
        raise ParameterError("skip_ties", problem)
    count = len(set(lines[~kept].tolist()))
    progress.inform(f"Tie lines left out: {count:,}, with {(~kept).sum():,} readings.")
    return Readings(readings.x[kept], readings.y[kept], readings.values[kept], readings.crs)


def _positions(table: Table, crs: str | None) -> tuple[np.ndarray, np.ndarray, str | None]:
    """x and y of no known system are in `crs`, unless the table's own degrees say otherwise."""
    if not any(table.find(r) or usual_columns(r, table.columns) for r in ("x", "longitude")):
        problem = f"{table.name or 'the table'} has neither x and y nor longitude and latitude."
        names = list(table.columns)
        raise ParameterError("x", f"{problem} Choose them among: {', '.join(names)}.", names)
    x, y, source = table.positions()
    if table.crs or not (crs and table.find("x") and table.find("y")):
        return x, y, source
    if replace(table, crs=crs).positions()[2] != crs:
        return x, y, source
    checked = table.labelled(crs, None)
    return checked.positions() if checked.find("x") else (x, y, source)


def _possible(x: np.ndarray, y: np.ndarray, table: Table) -> tuple[np.ndarray, np.ndarray]:
    impossible = (abs(x) > 360) | (abs(y) > 90)
    if not impossible.any():
        return x, y
    row = int(impossible.argmax())
    problem = (
        f"longitude {x[row]:g} and latitude {y[row]:g}, in row {row + 1}, are not on the Earth"
    )
    if 2 * impossible.sum() > len(x):
        raise IsogamError(
            f"{table.name or 'The table'}: {problem}. Are the two swapped, or not in degrees?"
        )
    progress.warn(f"{impossible.sum():,} rows are left out: {problem}.")
    return np.where(impossible, np.nan, x), np.where(impossible, np.nan, y)


def _without_strays(
    x: np.ndarray, y: np.ndarray, in_degrees: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Make null the few positions far from the rest, which would stretch the grid to reach them."""
    rows = np.union1d(rows_without_fix(x, y, in_degrees), stray_rows(x, y, in_degrees))
    if not len(rows):
        return x, y
    progress.warn(
        f"The grid leaves out {numbered_list('row', rows + 1)}, far from the rest of the survey at "
        f"{x[rows[0]]:.10g}, {y[rows[0]]:.10g}."
    )
    x, y = x.copy(), y.copy()
    x[rows] = y[rows] = np.nan
    return x, y


def _projection(table: Table, longitude: np.ndarray, latitude: np.ndarray) -> str:
    if table.crs and not systems.is_geographic(table.crs):
        return table.crs
    crs = suitable_crs(longitude, latitude)
    progress.inform(f"Longitude and latitude are projected to {systems.title(crs)}.")
    return crs


def _converted(
    x: np.ndarray, y: np.ndarray, source: str | None, target: str | None
) -> tuple[np.ndarray, np.ndarray]:
    if source == target or not len(x):
        return x, y
    if not systems.is_on_earth(target):
        raise ParameterError("crs", f"{systems.title(target)} has no place on the Earth.")
    pieces = thread_map(
        lambda rows: systems.convert(x[rows], y[rows], source, target), strips(len(x), 1, 2**17)
    )
    east, north = np.concatenate(pieces, axis=1)
    return east, north
