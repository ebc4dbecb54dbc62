"""Interpolating a grid onto the nodes of another, in any coordinate system."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import IsogamError
from geocore.core.executors import strips, thread_map
from geocore.core.grid import Grid
from geocore.core.precision import is_high_level
from geocore.gridding.extrapolation import extrapolated
from geocore.gridding.smoothing import for_wider_cells

Method = Literal["cubic", "linear", "nearest"]

# A cubic spline feels a node eight cells away by only 3 parts in 100,000.
FRINGE = 8


def onto(grid: Grid, template: Grid, method: Method = "cubic") -> Grid:
    """The grid on the template's nodes, which are null unless they lie in a cell with a value.

    Where the two share their nodes the values are copied. Otherwise "cubic" draws a spline,
    first removing what wider cells would alias.
    """
    offset = shared_offset(grid, template)
    if offset:
        values = _shifted(grid.values, template.values.shape, *offset)
    else:
        values = _interpolated(grid, template, method)
    place = {name: getattr(template, name) for name in ("x0", "y0", "dx", "dy", "rotation")}
    return grid.with_values(values, **place, crs=template.crs or grid.crs)


def alongside(other: Grid, grid: Grid, method: Method = "cubic") -> Grid:
    """As `onto`, for two grids that the interpreter chose, which must overlap."""
    warn_if_unplaced(other, grid)
    moved = onto(other, grid, method)
    if moved.is_empty:
        raise IsogamError(
            f"{other.name or 'The other grid'} does not overlap {grid.name or 'this one'}. "
            "Choose another, or check that both have the right coordinate system."
        )
    return moved


def warn_if_unplaced(first: Grid, second: Grid) -> None:
    """Say so where only one of two grids has a coordinate system."""
    if bool(first.crs) != bool(second.crs):
        bare = second if first.crs else first
        progress.warn(
            f"{bare.name or 'One grid'} has no coordinate system, and was taken to be in "
            f"{systems.title(first.crs or second.crs)} like the other. Assign one if it is not."
        )


def index_in(
    grid: Grid, template: Grid, column: ArrayLike, row: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """The grid's fractional column and row at a column and row of the template."""
    x, y = systems.convert(*template.position(column, row), template.crs, grid.crs)
    with np.errstate(invalid="ignore"):  # Places that a projection cannot reach are infinite.
        if systems.is_geographic(grid.crs):
            x = x - 360 * np.round((x - grid.centre[0]) / 360)
        return grid.index(x, y)


def shared_offset(grid: Grid, template: Grid) -> tuple[int, int] | None:
    """The grid's column and row at the template's first node, if all their nodes coincide."""
    if grid.crs and template.crs and grid.crs != template.crs:
        return None
    columns, rows = np.array([0, template.nx, 0]), np.array([0, 0, template.ny])
    offsets = np.subtract(index_in(grid, template, columns, rows), (columns, rows))
    whole = np.rint(offsets[:, :1])
    round_the_world = systems.is_geographic(grid.crs) and (grid.nx + template.nx) * grid.dx > 360
    if abs(offsets - whole).max() > 1e-4 or (round_the_world and whole[0, 0]):
        return None
    return int(whole[0, 0]), int(whole[1, 0])


def _shifted(values: np.ndarray, shape: tuple[int, ...], column: int, row: int) -> np.ndarray:
    if (shape, column, row) == (values.shape, 0, 0):
        return values
    result = np.full(shape, np.nan, values.dtype)
    part = values[max(row, 0) : max(row + shape[0], 0), max(column, 0) : max(column + shape[1], 0)]
    result[max(-row, 0) :, max(-column, 0) :][: part.shape[0], : part.shape[1]] = part
    return result


def _interpolated(grid: Grid, template: Grid, method: Method) -> np.ndarray:
    value_at = _interpolator(grid, template, method)
    # On finer cells the values bend less from node to node, while their rounding stays as it was.
    finer = method == "cubic" and min(_widening(grid, template)) < 0.6
    double = finer and is_high_level(grid.statistics.mean)
    values = np.full(template.values.shape, np.nan, float if double else grid.values.dtype)

    def fill(rows: slice) -> None:
        lattice = np.arange(template.nx), np.arange(rows.start, rows.stop)[:, None]
        column, row = index_in(grid, template, *lattice)
        known = (abs(column - (grid.nx - 1) / 2) <= grid.nx / 2 + 1e-6) & (
            abs(row - (grid.ny - 1) / 2) <= grid.ny / 2 + 1e-6
        )
        known[known] = ~np.isnan(_nearest(grid, column[known], row[known]))
        values[rows][known] = value_at(column[known], row[known])

    thread_map(fill, strips(template.ny, template.nx, 2**16), "Interpolating")
    return values


def _nearest(grid: Grid, column: np.ndarray, row: np.ndarray) -> np.ndarray:
    # Halves all round one way, also when they are a hair off.
    columns = np.clip(column + 0.500001, 0, grid.nx - 1).astype(int)
    return grid.values[np.clip(row + 0.500001, 0, grid.ny - 1).astype(int), columns]


def _interpolator(
    grid: Grid, template: Grid, method: Method
) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    if method == "nearest":
        return lambda column, row: _nearest(grid, column, row)
    if method == "linear":
        return lambda column, row: grid.sample(*grid.position(column, row))
    from scipy.ndimage import map_coordinates, spline_filter

    smooth = for_wider_cells(grid, *_widening(grid, template))
    level = grid.statistics.mean
    spline = np.nan_to_num(extrapolated(smooth.values - level, FRINGE), copy=False)
    spline = spline_filter(spline, output=spline.dtype)

    def value_at(column: np.ndarray, row: np.ndarray) -> np.ndarray:
        column, row = smooth.index(*grid.position(column, row))
        places = [row + FRINGE, column + FRINGE]
        return level + map_coordinates(spline, places, float, prefilter=False)

    return value_at


def _widening(grid: Grid, template: Grid) -> tuple[float, float]:
    """How many of the grid's columns, and how many of its rows, a template's cell spans."""
    column, row = index_in(
        template, grid, grid.nx // 2 + np.array([0, 1, 0]), grid.ny // 2 + np.array([0, 0, 1])
    )
    if not np.isfinite([column, row]).all():
        return 1.0, 1.0
    along, across = (math.hypot(column[i] - column[0], row[i] - row[0]) for i in (1, 2))
    return min(1 / max(along, 1e-9), grid.nx), min(1 / max(across, 1e-9), grid.ny)
