"""A table's readings placed on a map, ready to be gridded."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.columns import usual_columns
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.executors import strips, thread_map
from geocore.core.table import Table
from geocore.gridding.projection import suitable_crs
from geocore.gridding.reading_spacing import Gaps, gaps
from geocore.gridding.tie_lines import on_tie_lines

# No change of datum moves a place further than this, in metres.
_DATUM_SHIFT = 1000.0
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
        """The lengths of one unit of x and one of y, in the middle of the readings."""
        return systems.metres_per_unit(self.crs, (self.y.min() + self.y.max()) / 2)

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
    east, north, system = replace(table, crs=crs).positions()
    if system != crs:
        return x, y, source
    if source is None or not systems.is_on_earth(crs):
        return east, north, crs
    some = slice(None, None, 1 + len(x) // 100)
    true_east, true_north = systems.convert(x[some], y[some], source, crs)
    miss = np.hypot(true_east - east[some], true_north - north[some])
    miss = miss[~np.isnan(miss)] * systems.metres_per_unit(crs, 0)[1]
    if not len(miss) or np.median(miss) < _DATUM_SHIFT:
        return east, north, crs
    progress.warn(
        f"{table.find('x')} and {table.find('y')} are not in {systems.title(crs)}, "
        "so longitude and latitude are used instead."
    )
    return x, y, source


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
