"""Laying out the nodes of a new grid."""

import math

import numpy as np

from geocore.core import crs as systems
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid

MOST_NODES = 2**29


def footprint(grid: Grid, crs: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Points over the whole grid, out to its cells' edges, in another coordinate system."""
    share = np.linspace(0, 1, 65)
    x, y = grid.position(share * grid.nx - 0.5, share[:, None] * grid.ny - 0.5)
    if systems.is_geographic(grid.crs):
        y = np.clip(y, -90, 90)
    x, y = systems.convert(x, y, grid.crs, crs)
    placed = np.isfinite(x) & np.isfinite(y)
    if not placed[32, 32]:
        raise IsogamError(
            f"{grid.name or 'The grid'} cannot be placed in {systems.title(crs)}. "
            "Check its own coordinate system, or choose one that suits its part of the world."
        )
    if systems.is_geographic(crs):
        x[placed] -= 360 * np.round((x[placed] - x[32, 32]) / 360)
    return x[placed], y[placed]


def covering(seed: Grid, x: np.ndarray, y: np.ndarray) -> Grid:
    """The nodes of the seed's endless lattice that lie within the span of these points."""
    (west, nx), (south, ny) = (_span(index) for index in seed.index(x, y))
    if nx * ny > MOST_NODES:
        raise ParameterError(
            "cell",
            f"would give {nx:,} × {ny:,} nodes, which is too many. Give a larger one, in metres, "
            "or take a smaller area.",
        )
    x0, y0 = seed.position(west, south)
    # Zeros that are never written to take no memory.
    return seed.with_values(np.zeros((ny, nx), np.float32), x0=x0, y0=y0)


def _span(index: np.ndarray) -> tuple[int, int]:
    first, last = math.ceil(index.min() + 1e-6), math.floor(index.max() - 1e-6)
    return first, max(0, last - first) + 1


def with_cell(grid: Grid, cell: float) -> Grid:
    """A seed for `covering`: the grid's first node, with square cells `cell` metres wide."""
    along, across = grid.cell_metres
    return grid.with_values(
        np.zeros((1, 1)), dx=cell / (along / grid.dx), dy=cell / (across / grid.dy)
    )
