"""Coarser copies of a grid, so that a view costs the same whatever the grid's size."""

import math
from dataclasses import replace

import numpy as np

from geocore.core import progress
from geocore.core.executors import strips
from geocore.core.grid import Grid, frozen
from geocore.render.cache import cached

# More than one node a pixel would alias, and slow the frame. The excess allows for rounding.
_MOST_NODES_PER_PIXEL = 1.001


def coarsened(grid: Grid, columns: float, rows: float) -> Grid:
    """The grid as means over blocks of about so many nodes, as a power of two.

    The copies are kept with the grid's values, and together take about a third of their memory.
    """
    across, up = _halvings(columns, grid.nx), _halvings(rows, grid.ny)
    if across == up == 0:
        return grid
    x0, y0 = grid.position((2**across - 1) / 2, (2**up - 1) / 2)
    values = _level(grid.values, across, up)
    dx, dy = grid.dx * 2**across, grid.dy * 2**up
    return replace(grid, values=values, x0=float(x0), y0=float(y0), dx=dx, dy=dy)


def _halvings(factor: float, nodes: int) -> int:
    return math.ceil(math.log2(min(factor, nodes) / _MOST_NODES_PER_PIXEL)) if factor > 1 else 0


def _level(values: np.ndarray, across: int, up: int) -> np.ndarray:
    if across == up == 0:
        return values
    wide, tall = across >= up, up >= across

    def halved() -> np.ndarray:
        return _halved(_level(values, across - wide, up - tall), 1 + wide, 1 + tall)

    return cached(values, "overviews", (across, up), halved)


def _halved(values: np.ndarray, wide: int, tall: int) -> np.ndarray:
    """Means of the known nodes in blocks one or two nodes `wide` and `tall`."""
    ny, nx = -(-values.shape[0] // tall), -(-values.shape[1] // wide)
    means = np.empty((ny, nx), values.dtype)
    for rows in strips(ny, nx, 2**16):
        progress.checkpoint()
        block = values[rows.start * tall : rows.stop * tall]
        if tall == 2:
            block = _paired(block)
        means[rows] = _paired(block.T).T if wide == 2 else block
    return frozen(means)


def _paired(block: np.ndarray) -> np.ndarray:
    """The mean of each two rows, or the one of them that is known."""
    means, second = block[::2] * 0.5, block[1::2] * 0.5
    first = means[: len(second)]
    with np.errstate(invalid="ignore"):
        np.add(np.fmin(first, second), np.fmax(first, second), out=first)
    means[len(second) :] *= 2
    return means
