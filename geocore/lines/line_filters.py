"""Filters along flight lines: despiking, and a low-pass."""

from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING
from geocore.core.errors import ParameterError
from geocore.core.numerals import round_number, with_unit
from geocore.core.operation import operation
from geocore.core.parameter_info import Metres, Number
from geocore.core.table import Table
from geocore.lines.channels import MENU, Value, channel, same_quantity, with_channels
from geocore.lines.line_index import line_index, rows_of_lines
from geocore.lines.spikes import spikes_in

_ORDER = 4


@operation(
    MENU,
    "Despike along the lines",
    suits=ANYTHING,
    effect=same_quantity,
    synonyms=("spikes", "non-linear filter", "Hampel", "dropouts"),
    caption=lambda _: "Despiked",
)
def line_despike(
    table: Table,
    *,
    value: Value = None,
    width: Annotated[
        int, Number("The most readings that one spike spans.", at_least=1, at_most=50)
    ] = 2,
    threshold: Annotated[
        float | None,
        Number(
            "The least departure from the running median that is a spike, in the column's unit. "
            "If empty, it follows the noise and the gradient along each line.",
            above=0,
        ),
    ] = None,
) -> Table:
    """Replace each spike by the straight line between the readings on either side of it.

    All other readings stay exactly as they were, in the new column `despiked`.
    """
    name, values = channel(table, value)
    despiked, count = values.copy(), 0
    for rows in rows_of_lines(table, values):
        progress.checkpoint()
        is_spike = spikes_in(values[rows], width, threshold)
        if is_spike.any() and not is_spike.all():
            wild, calm = np.flatnonzero(is_spike), np.flatnonzero(~is_spike)
            despiked[rows[wild]] = np.interp(wild, calm, values[rows[calm]])
            count += len(wild)
    progress.inform(f"{count:,} of {np.isfinite(values).sum():,} readings were replaced.")
    return with_channels(table, name, {"despiked": despiked})


def _usual_step(table: Table) -> float:
    return float(np.median(line_index(table).steps))


@operation(
    MENU,
    "Low-pass along the lines",
    suits=ANYTHING,
    effect=same_quantity,
    synonyms=("smooth", "Butterworth", "1-D filter"),
    caption=lambda chosen: f"Low-pass {with_unit(chosen['wavelength'], 'm')} along the lines",
)
def line_lowpass(
    table: Table,
    *,
    wavelength: Annotated[
        float,
        Metres(
            "The wavelength along a line that is halved.",
            above=0,
            suggest=lambda table: round_number(10 * _usual_step(table) or 1),
        ),
    ],
    value: Value = None,
) -> Table:
    """Smooth each line by distance, with a Butterworth filter that shifts nothing along it.

    A gap in a line is not smoothed across. The result is the column `smoothed`.
    """
    from scipy.signal import butter, sosfiltfilt

    name, values = channel(table, value)
    if wavelength <= 2 * (step := _usual_step(table)):
        problem = f"must be above two steps between readings, {with_unit(2 * step, 'm', 3)}."
        raise ParameterError("wavelength", problem)
    index, smoothed = line_index(table).known(values), np.full(len(table), np.nan)
    sections = butter(_ORDER, 2 / 40, output="sos")
    for part in index.stretches():
        progress.checkpoint()
        distance, own = index.distance[part], values[index.rows[part]]
        # Means in bins of a fortieth of the wavelength do not alias what is shorter.
        bins = (distance - distance[0]) / wavelength * 40
        whole = np.rint(bins).astype(np.intp)
        filled = np.flatnonzero(counts := np.bincount(whole))
        places, means = (np.bincount(whole, each)[filled] / counts[filled] for each in (bins, own))
        even = np.arange(len(counts))
        sampled = np.interp(even, places, means)
        filtered = sosfiltfilt(sections, sampled, padlen=min(120, len(even) - 1))
        smoothed[index.rows[part]] = np.interp(bins, even, filtered)
    index.warn_of_strays(values)
    return with_channels(table, name, {"smoothed": smoothed})
