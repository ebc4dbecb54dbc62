"""Filling the holes in a grid."""

from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import (
    ANYTHING,
)
from geocore.core.effects import unchanged
from geocore.core.grid import Grid
from geocore.core.operation import operation
from geocore.core.parameter_info import ParameterInfo
from geocore.filters.transform import filled


def without_holes(grid: Grid) -> Grid:
    """The grid with predicted values in the nulls that have no path to its edge."""
    from scipy.ndimage import label

    if not grid.statistics.nulls:
        return grid
    patches, _ = label(np.pad(np.isnan(grid.values), 1, constant_values=True))
    outside = patches[1:-1, 1:-1] == patches[0, 0]
    if np.count_nonzero(outside) == grid.statistics.nulls:
        return grid
    return grid.with_values(np.where(outside, np.nan, filled(grid).values))


@operation(
    "Filters/Cleaning",
    "Fill holes",
    suits=ANYTHING,
    effect=unchanged,
    synonyms=("gaps", "voids", "inpaint", "dummies"),
    caption=lambda _: "Filled",
)
def fill_holes(
    grid: Grid,
    *,
    outside: Annotated[
        bool, ParameterInfo("Also fill from a ragged outline out to the grid's rectangle.")
    ] = False,
) -> Grid:
    """Give the nulls inside the outline the values that a potential field would likely have.

    It is the prediction that every Fourier filter uses. The known nodes stay exactly as they are.
    """
    result = filled(grid) if outside else without_holes(grid)
    if grid.statistics.nulls and result is grid:
        progress.warn("No null lies inside the outline. To fill the rest, ask for the outside too.")
    else:
        progress.inform(f"{grid.statistics.nulls - result.statistics.nulls:,} nodes were filled.")
    return result
