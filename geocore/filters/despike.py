"""Filters that judge each node by those in a window round it."""

from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from geocore.core import progress
from geocore.core.errors import ParameterError
from geocore.core.executors import strips, thread_map
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Metres, Number, cells

WIDEST_MEDIAN = 31
QUARTILES_APART = 1.349  # In standard deviations of a normal distribution.


def _window_nodes(grid: Grid, window: float) -> tuple[int, int]:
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


@operation(
    "Filters/Cleaning",
    "Despike",
    synonyms=("median filter", "outliers", "spikes"),
    caption=lambda p: "Despiked" if p["threshold"] else "Median",
)
def despike(
    grid: Grid,
    *,
    window: Annotated[
        float | None, Metres("Over twice as wide as a spike. If empty, three cells.", above=0)
    ] = None,
    threshold: Annotated[
        float, Number("In local standard deviations. 0 gives a plain median filter.", at_least=0)
    ] = 4,
) -> Grid:
    """Replace the nodes that stand far out from their neighbours by the local median.

    The standard deviation is taken from the quartiles in the window, so steep ground is allowed
    more, and is never less than the sheet's typical one. All other nodes stay exactly as they are.
    """
    window = window or significant(3 * min(grid.cell_metres))
    record_chosen(window=window)
    shape = _window_nodes(grid, window)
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


@operation("Filters/Derivatives", "Automatic gain", synonyms=("AGC", "equalise amplitudes"))
def automatic_gain(
    grid: Grid,
    *,
    window: Annotated[
        float, Metres("A few times the anomalies' width.", above=0, suggest=cells(20))
    ],
    limit: Annotated[
        float, Number("The most that quiet ground is raised, against the whole sheet.", at_least=1)
    ] = 100,
) -> Grid:
    """Give weak and strong anomalies one amplitude, so that trends can be followed through both.

    Divides the departure from the sheet's mean by its RMS in a moving window. It works best on a
    derivative or a residual. The result has no unit.
    """
    from scipy.ndimage import uniform_filter

    shape = _window_nodes(grid, window)
    known = ~np.isnan(grid.values)
    anomaly = grid.values.astype(float) - grid.statistics.mean
    power = np.where(known, anomaly * anomaly, 0)
    floor = power.sum() / known.sum() / limit / limit or 1.0
    power = uniform_filter(power, shape, mode="constant")
    progress.report(0.5, "Measuring amplitudes")
    power /= np.where(known, uniform_filter(known.astype(float), shape, mode="constant"), 1)
    gained = anomaly / np.sqrt(np.maximum(power, floor))
    return grid.with_values(gained.astype(grid.values.dtype), unit="")
