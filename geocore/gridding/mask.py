"""Masking nodes by their values or by another grid's outline."""

from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import (
    ANYTHING,
)
from geocore.core.effects import unchanged
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import format_number
from geocore.core.operation import operation
from geocore.core.parameter_info import Number, ParameterInfo, Source
from geocore.formats.files import as_grid
from geocore.gridding.interpolation import alongside


@operation(
    "Grid",
    "Mask",
    suits=ANYTHING,
    effect=unchanged,
    synonyms=("blank", "null", "dummy", "nodata", "threshold"),
    caption=lambda p: "Masked" if p["value"] is None else f"Without {format_number(p['value'])}",
)
def mask(
    grid: Grid,
    *,
    value: Annotated[float | None, Number("A value that stands for null, such as -9999.")] = None,
    below: Annotated[float | None, Number("Lower values become null.")] = None,
    above: Annotated[float | None, Number("Higher values become null.")] = None,
    outside: Annotated[
        Source | None,
        ParameterInfo("A grid: nodes outside its outline, or in its holes, become null."),
    ] = None,
) -> Grid:
    """Make null the nodes that meet any of the conditions. The others stay as they are."""
    if all(condition is None for condition in (value, below, above, outside)):
        raise ParameterError(
            "value", "is needed, or else say what to mask: below, above or outside."
        )
    values, chosen = grid.values, np.zeros(grid.values.shape, bool)
    with np.errstate(over="ignore"):  # Limits are rounded to the grid's own precision.
        for limit, meets in ((value, np.equal), (below, np.less), (above, np.greater)):
            if limit is not None:
                chosen |= meets(values, limit)
    if outside is not None:
        chosen |= np.isnan(alongside(as_grid(outside), grid, "nearest").values) & ~np.isnan(values)
    result = grid.with_values(np.where(chosen, np.nan, values))
    span = (
        f"from {format_number(grid.statistics.min, 9)} to {format_number(grid.statistics.max, 9)}"
    )
    if result.is_empty:
        raise IsogamError(f"That would mask every node. Keep some of the values, which run {span}.")
    if not chosen.any():
        progress.warn(f"No node meets the conditions, so none was masked. The values run {span}.")
    return result
