"""Local averages that pass over nulls."""

import numpy as np

from geocore.core import progress
from geocore.core.grid import Grid
from geocore.gridding.extrapolation import extrapolated


def local_mean(values: np.ndarray, sigma: tuple[float, float]) -> np.ndarray:
    """The Gaussian mean of the known values round each node; NaN if none is within 4 sigma.

    `sigma` counts rows, then columns.
    """
    from scipy.ndimage import gaussian_filter

    progress.checkpoint()
    known = ~np.isnan(values)
    weight = gaussian_filter(known.astype(values.dtype), sigma, mode="constant")
    total = gaussian_filter(np.where(known, values, 0), sigma, mode="constant")
    return total / np.where(weight > 0, weight, np.nan)


def for_wider_cells(grid: Grid, along: float, across: float) -> Grid:
    """The grid without the wavelengths that cells so many times wider would alias.

    With G a Gaussian mean, the response is 1 − (1 − G)⁴: 97% at four of the new cells, 40% at two.
    """
    if max(along, across) < 1.2:
        return grid
    columns, rows = max(1, int(along / 4)), max(1, int(across / 4))
    grid = _in_blocks(grid, columns, rows)
    sigma = (0.66 * across / rows * (across >= 1.2), 0.66 * along / columns * (along >= 1.2))
    # Without a fringe the mean at an edge would be drawn towards the inside of a slope.
    rest = extrapolated(grid.values - grid.statistics.mean, 2)
    for _ in range(4):
        rest -= local_mean(rest, sigma)
    return grid.with_values(grid.values - rest[2:-2, 2:-2])


def _in_blocks(grid: Grid, columns: int, rows: int) -> Grid:
    """Means of blocks of nodes, which keep the cost of a wide average down."""
    if columns == rows == 1:
        return grid
    spare = ((0, -grid.ny % rows), (0, -grid.nx % columns))
    blocks = np.pad(grid.values, spare, constant_values=np.nan)
    blocks = blocks.reshape(blocks.shape[0] // rows, rows, -1, columns)
    count = (~np.isnan(blocks)).sum(axis=(1, 3))
    means = np.nansum(blocks, axis=(1, 3), dtype=float) / np.where(count, count, np.nan)
    x0, y0 = grid.position((columns - 1) / 2, (rows - 1) / 2)
    return grid.with_values(means, x0=x0, y0=y0, dx=grid.dx * columns, dy=grid.dy * rows)
