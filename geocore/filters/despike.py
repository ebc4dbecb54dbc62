"""Removing spikes with a median filter."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from geocore.core import progress
from geocore.core.declarations import (
    ANYTHING,
)
from geocore.core.effects import Change, narrowed
from geocore.core.errors import ParameterError
from geocore.core.executors import strips, thread_map
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Metres, Number
from geocore.core.survey import Survey
from geocore.filters.moving_window import window_shape

WIDEST_MEDIAN = 31
QUARTILES_APART = 1.349  # In standard deviations of a normal distribution.


def _effect(survey: Survey, change: Change) -> Survey:
    """A plain median smooths the field, and a wide one leaves steps that no field has."""
    if change["threshold"] >= 1:
        return survey
    if change.before is not None and max(window_shape(change.before, change["window"])) > 5:
        return replace(survey, attribute=survey.attribute or "wide moving median")
    return narrowed(survey, shortest=change["window"])


@operation(
    "Filters/Cleaning",
    "Despike",
    suits=ANYTHING,
    effect=_effect,
    synonyms=("median filter", "outliers", "spikes"),
    caption=lambda p: "Despiked" if p["threshold"] else "Median",
)
def despike(
    grid: Grid,
    *,
    window: Annotated[
        float | None,
        Metres("The window's width, over twice that of a spike. If empty, three cells.", above=0),
    ] = None,
    threshold: Annotated[
        float,
        Number(
            "The least height of a spike, in local standard deviations. 0 gives a plain median.",
            at_least=0,
        ),
    ] = 4,
) -> Grid:
    """Replace the nodes that stand far out from their neighbours by the local median.

    The standard deviation is taken from the quartiles in the window, so steep ground is allowed
    more, and is never less than the grid's typical one. All other nodes stay exactly as they are.
    """
    window = window or significant(3 * min(grid.cell_metres))
    record_chosen(window=window)
    shape = window_shape(grid, window)
    if max(shape) > WIDEST_MEDIAN:
        most = with_unit(WIDEST_MEDIAN * min(grid.cell_metres), "m", 3)
        raise ParameterError("window", f"is too wide for spikes. Give at most {most}, or low-pass.")
    median, deviation = _medians_and_deviations(grid.values, shape)
    deviation = np.maximum(deviation, np.median(deviation[~np.isnan(grid.values)]))
    spikes = abs(grid.values - median) > threshold * deviation
    progress.inform(f"{np.count_nonzero(spikes):,} nodes were replaced by the local median.")
    return grid.with_values(np.where(spikes, median, grid.values))


def _medians_and_deviations(
    values: np.ndarray, shape: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    wide = np.pad(values, [(count // 2, count // 2) for count in shape], constant_values=np.nan)
    windows = sliding_window_view(wide, shape)
    median, deviation = np.empty_like(values), np.empty_like(values)

    def measure(rows: slice) -> None:
        ranked = np.sort(windows[rows].reshape(*values[rows].shape, -1))  # Nulls come last.
        last = np.maximum((~np.isnan(ranked)).sum(axis=-1, keepdims=True) - 1, 0)
        ranks = np.concatenate([last // 2, (last + 1) // 2, (last + 1) // 4], axis=-1)
        lower = np.take_along_axis(ranked, ranks, -1)
        upper = np.take_along_axis(ranked, last - ranks[..., 2:], -1)
        median[rows] = (lower[..., 0] + lower[..., 1]) / 2
        deviation[rows] = (upper[..., 0] - lower[..., 2]) / QUARTILES_APART

    pieces = strips(values.shape[0], values.shape[1] * shape[0] * shape[1], 2**20)
    thread_map(measure, pieces, "Taking medians")
    return median, deviation
