"""The size in nodes of a window that moves over a grid."""

from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit


def window_shape(grid: Grid, window: float) -> tuple[int, int]:
    """The odd counts of rows and of columns nearest to a square window."""
    dx, dy = grid.cell_metres
    if window < 2 * min(dx, dy) * (1 - 1e-3):
        least = with_unit(3 * min(dx, dy), "m", 4)
        raise ParameterError("window", f"holds only one node. Give at least {least}: three cells.")
    rows, columns = (
        2 * int(min(max(window / cell / 2 + 1e-3, 1), count)) + 1
        for cell, count in ((dy, grid.ny), (dx, grid.nx))
    )
    return rows, columns
