"""Arithmetic between grids."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Annotated, Any, Literal

import numpy as np

from geocore.core import progress
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import format_number
from geocore.core.operation import operation
from geocore.core.parameter_info import Number, ParameterInfo, Source
from geocore.formats.files import as_grid
from geocore.gridding.interpolation import alongside

_OPERATORS: dict[str, tuple[str, np.ufunc]] = {
    "add": ("Plus", np.add),
    "subtract": ("Less", np.subtract),
    "multiply": ("Times", np.multiply),
    "divide": ("Divided by", np.divide),
    "minimum": ("At most", np.minimum),
    "maximum": ("At least", np.maximum),
}


def _caption(parameters: Mapping[str, Any]) -> str:
    other = parameters["other"]
    operand = format_number(parameters["constant"]) if other is None else PurePath(other).name
    return f"{_OPERATORS[parameters['operator']][0]} {operand}".strip()


@operation(
    "Grid",
    "Arithmetic",
    synonyms=("grid math", "difference", "subtract", "add", "ratio", "scale", "calculator"),
    caption=_caption,
)
def arithmetic(
    grid: Grid,
    *,
    operator: Annotated[
        Literal["add", "subtract", "multiply", "divide", "minimum", "maximum"],
        ParameterInfo("What is done to this grid with the other, or with the constant."),
    ] = "subtract",
    other: Annotated[
        Source | None, ParameterInfo("A grid, on any nodes and in any system.")
    ] = None,
    constant: Annotated[float | None, Number("A number, in place of another grid.")] = None,
) -> Grid:
    """Combine this grid with another, or with a number, node by node.

    The other grid is first interpolated to this one's nodes. The result is null where either is,
    and after a division by zero.
    """
    operand: np.ndarray | float
    if other is not None and constant is None:
        second = alongside(as_grid(other), grid)
        operand, unit = second.values, _unit(operator, grid.unit, second.unit)
    elif other is None and constant is not None:
        if operator == "divide" and constant == 0:
            raise ParameterError("constant", "cannot be zero in a division. Give another.")
        operand, unit = constant, grid.unit
    else:
        raise ParameterError("other", "give either another grid or a constant, and not both.")
    with np.errstate(all="ignore"):
        values = _OPERATORS[operator][1](grid.values, operand).astype(grid.values.dtype, copy=False)
    lost = ~np.isfinite(values) & ~np.isnan(grid.values) & ~np.isnan(operand)
    values[lost] = np.nan
    result = grid.with_values(values, unit=unit)
    if result.is_empty:
        raise IsogamError("No node has a finite result. Check that the grids' values overlap.")
    if lost.any():
        progress.warn(f"{lost.sum():,} nodes were divided by zero or overflowed, and are now null.")
    return result


def _unit(operator: str, first: str, second: str) -> str:
    alike = first.casefold() == second.casefold()
    if operator == "multiply":
        return "·".join(unit for unit in (first, second) if unit)
    if operator == "divide":
        under = f"({second})" if "/" in second or "·" in second else second
        return "" if alike else f"{first or 1}/{under}" if second else first
    if first and second and not alike:
        progress.warn(f"One grid is in {first} and the other in {second}. Scale one of them first.")
    return first or second
