"""Automatic gain control, which evens out the amplitudes of anomalies."""

from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING, Preset
from geocore.core.effects import sets
from geocore.core.grid import Grid
from geocore.core.operation import operation
from geocore.core.parameter_info import Metres, Number, cells
from geocore.filters.moving_window import window_shape


@operation(
    "Filters/Derivatives",
    "Automatic gain",
    suits=ANYTHING,
    effect=sets(attribute="gain-controlled map"),
    source="Rajagopalan and Milligan (1994)",
    presets=(Preset("gallery", "Automatic gain", rank=9),),
    synonyms=("AGC", "equalise amplitudes"),
)
def automatic_gain(
    grid: Grid,
    *,
    window: Annotated[
        float,
        Metres(
            "The window's width: a few times that of the anomalies.", above=0, suggest=cells(20)
        ),
    ],
    limit: Annotated[
        float,
        Number("The largest gain for quiet ground, relative to the whole grid's.", at_least=1),
    ] = 100,
) -> Grid:
    """Give weak and strong anomalies one amplitude, so that trends can be followed through both.

    Divides the departure from the grid's mean by its RMS in a moving window. It works best on a
    derivative or a residual. The result has no unit.
    """
    from scipy.ndimage import uniform_filter

    shape = window_shape(grid, window)
    known = ~np.isnan(grid.values)
    anomaly = grid.values.astype(float) - grid.statistics.mean
    power = np.where(known, anomaly * anomaly, 0)
    floor = power.sum() / known.sum() / limit / limit or 1.0
    power = uniform_filter(power, shape, mode="constant")
    progress.report(0.5, "Measuring amplitudes")
    power /= np.where(known, uniform_filter(known.astype(float), shape, mode="constant"), 1)
    gained = anomaly / np.sqrt(np.maximum(power, floor))
    return grid.with_values(gained.astype(grid.values.dtype), unit="")
