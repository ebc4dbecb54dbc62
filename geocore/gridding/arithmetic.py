"""Arithmetic between grids."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Annotated, Any, Literal

import numpy as np

from geocore.core import progress
from geocore.core.data import typical_value
from geocore.core.declarations import (
    ABOUT_ZERO,
    ANYTHING,
    Preset,
)
from geocore.core.effects import (
    RESIDUAL_BAND,
    TREND,
    Change,
    narrowed,
)
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import format_number
from geocore.core.operation import operation, record_inputs
from geocore.core.parameter_info import Number, ParameterInfo, Source
from geocore.core.precision import is_high_level
from geocore.core.survey import (
    MAGNETIC,
    Survey,
    differences,
    with_unit_heeded,
)
from geocore.core.units import rescaled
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
# Clipping no more than this share of the nodes only takes off spikes.
_SPIKES = 0.01


def _caption(parameters: Mapping[str, Any]) -> str:
    other = parameters["other"]
    operand = format_number(parameters["constant"]) if other is None else PurePath(other).name
    return f"{_OPERATORS[parameters['operator']][0]} {operand}".strip()


def _effect(survey: Survey, change: Change) -> Survey:
    operator, other = change["operator"], change["other"]
    if operator in ("add", "subtract"):
        if isinstance(other, Grid):
            survey = _summed(survey, other.survey, operator)
        if change.after is not None and survey.quantity in MAGNETIC:
            # A level may have been put on or taken off.
            level, unit = typical_value(change.after.values), change.after.unit or "nT"
            survey = with_unit_heeded(replace(survey, quantity=None), unit, level)
        return survey
    if other is not None and survey.quantity != "elevation":
        made = {"multiply": "product", "divide": "ratio"}.get(operator, operator)
        return replace(survey, attribute=f"{made} of two grids")
    if change.parameters.get("clipped", 0) > _SPIKES and survey.quantity != "elevation":
        return replace(survey, attribute="clipped field")
    return survey


def _summed(survey: Survey, other: Survey, operator: str) -> Survey:
    """The record of a sum or difference. A field less a smoother copy of itself is a residual."""
    unlike = differences(survey, other)
    if survey.attribute or other.attribute == TREND or not unlike:
        return survey
    same_kind = {survey.quantity, other.quantity} <= {None, *MAGNETIC} and not other.attribute
    if set(unlike) - {"height", "band of wavelengths", "quantity" if same_kind else ""}:
        return replace(survey, attribute="mixture of unlike grids")
    cuts = other.shortest or 0, RESIDUAL_BAND * (other.continued - survey.continued)
    if operator == "subtract" and max(cuts) > 0 and not (other.longest or other.filtered_by):
        return narrowed(survey, longest=max(cuts))
    if unlike == ["quantity"]:
        return survey
    return replace(survey, filtered_by="a sum or difference with another grid")


@operation(
    "Grid",
    "Arithmetic",
    suits=ANYTHING,
    effect=_effect,
    presets=(Preset("comparison", "Difference", {"operator": "subtract"}, colours=ABOUT_ZERO),),
    synonyms=("grid math", "difference", "subtract", "add", "ratio", "scale", "calculator"),
    caption=_caption,
)
def arithmetic(
    grid: Grid,
    *,
    operator: Annotated[
        Literal["add", "subtract", "multiply", "divide", "minimum", "maximum"],
        ParameterInfo("The operation between this grid and the other grid or the constant."),
    ] = "subtract",
    other: Annotated[
        Source | None,
        ParameterInfo("The other grid, which may have any nodes and coordinate system."),
    ] = None,
    constant: Annotated[float | None, Number("A number, in place of another grid.")] = None,
) -> Grid:
    """Combine this grid with another, or with a number, node by node.

    The other grid is first interpolated to this one's nodes. The result is null where either is,
    and after a division by zero. A factor changes the unit, as 1,000 turns nT/m into nT/km.
    """
    operand: np.ndarray | float
    if other is not None and constant is None:
        second = alongside(as_grid(other), grid)
        record_inputs(other=second)
        operand, unit = second.values, _unit(operator, grid, second)
    elif other is None and constant is not None:
        if operator == "divide" and constant == 0:
            raise ParameterError("constant", "cannot be zero in a division. Give another.")
        operand, unit = constant, _scaled_unit(operator, grid.unit, constant)
    else:
        raise ParameterError("other", "give either another grid or a constant, and not both.")
    with np.errstate(all="ignore"):
        function, level = _OPERATORS[operator][1], grid.statistics.mean
        lifted = operator in ("add", "subtract") and not is_high_level(level)
        double = lifted and is_high_level(function(level, typical_value(np.atleast_1d(operand))))
        dtype = np.float64 if double else grid.values.dtype
        values = function(grid.values.astype(dtype, copy=False), operand).astype(dtype, copy=False)
    if operator in ("minimum", "maximum"):
        record_inputs(clipped=np.mean(abs(values - grid.values) > 0))
    lost = ~np.isfinite(values) & ~np.isnan(grid.values) & ~np.isnan(operand)
    values[lost] = np.nan
    result = grid.with_values(values, unit=unit)
    if result.is_empty:
        raise IsogamError("No node has a finite result. Check that the grids' values overlap.")
    if lost.any():
        progress.warn(f"{lost.sum():,} nodes were divided by zero or overflowed, and are now null.")
    return result


def _scaled_unit(operator: str, unit: str, constant: float) -> str:
    if operator not in ("multiply", "divide") or not unit:
        return unit
    scaled = rescaled(unit, constant if operator == "multiply" else 1 / constant)
    if scaled != unit:
        now = f"in {scaled}" if scaled else "in no usual unit. Assign one if you know it"
        progress.inform(f"The values were in {unit}, and are now {now}.")
    return scaled


def _unit(operator: str, grid: Grid, other: Grid) -> str:
    first, second = grid.unit, other.unit
    alike = first.casefold() == second.casefold()
    if operator == "multiply":
        return "·".join(unit for unit in (first, second) if unit)
    if operator == "divide":
        under = f"({second})" if "/" in second or "·" in second else second
        return "" if alike else f"{first or 1}/{under}" if second else first
    if first and second and not alike:
        progress.warn(f"One grid is in {first} and the other in {second}. Scale one of them first.")
    elif {"gravity"} < {grid.survey.quantity, other.survey.quantity} - {None} or (
        grid.survey.order != other.survey.order
    ):
        held = (each.survey.title or "the field itself" for each in (grid, other))
        progress.warn("One grid holds {} and the other {}. Choose two alike.".format(*held))
    return first or second
