"""Microlevelling: taking from the lines the corrugation that levelling left."""

import math
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING
from geocore.core.errors import IsogamError
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Metres, Number
from geocore.core.table import Table
from geocore.filters.line_noise import line_noise, ripple_across, stripe_length
from geocore.gridding.grid_readings import grid
from geocore.lines.channels import MENU, Value, channel, same_quantity, unit_of, with_channels
from geocore.lines.line_index import LineIndex, flown_lines, turned
from geocore.lines.neighbours import line_spacing

_CELLS_TO_A_SPACING = 4
_MOST_NODES = 30e6


@operation(
    MENU,
    "Microlevel",
    suits=ANYTHING,
    effect=same_quantity,
    source="Minty (1991)",
    synonyms=("microlevelling", "microleveling", "decorrugation", "stripes", "line noise"),
    caption=lambda _: "Microlevelled",
)
def microlevel(
    table: Table,
    *,
    value: Value = None,
    limit: Annotated[
        float | None,
        Number(
            "The most that a reading may change, in the column's unit. If empty, three times the "
            "usual corrugation.",
            above=0,
        ),
    ] = None,
    length: Annotated[
        float | None,
        Metres(
            "The corrugation's shortest wavelength along a line. If empty, 40 line spacings.",
            above=0,
        ),
    ] = None,
    spacing: Annotated[
        float | None,
        Metres("The distance between the lines. If empty, it is measured.", above=0, advanced=True),
    ] = None,
) -> Table:
    """Remove what is narrow across the lines and long along them, within a limit.

    The limit is all that protects geology which runs along the lines, so look at what was taken:
    the table gains `corrugation`, and `microlevelled`, which is the value less that. Ties do not
    change.
    """
    name, values = channel(table, value)
    index = flown_lines(table, values)
    spacing = spacing or significant(line_spacing(index), 3)
    if not spacing or index.is_parallel.sum() < 4:
        raise IsogamError(f"{table.name or 'The table'} has fewer than four lines side by side.")
    length = stripe_length(length, spacing)
    on_lines = np.flatnonzero(index.is_parallel[index.numbers])
    with progress.part(0, 0.8):
        ripple = _ripple(index, on_lines, values[index.rows[on_lines]], spacing)
    with progress.part(0.8, 1):
        noise, limit = _steady_part(index, on_lines, ripple, spacing, length, limit)
    record_chosen(spacing=spacing, length=length, limit=limit or None)
    corrugation = np.full(len(table), np.nan)
    corrugation[index.rows], corrugation[index.rows[on_lines]] = 0, noise
    unit = unit_of(table, name)
    progress.inform(
        f"The corrugation has an RMS of {with_unit(np.sqrt(np.mean(noise**2)), unit, 3)}, within a "
        f"limit of {with_unit(limit, unit, 3)}."
    )
    index.warn_of_strays(values)
    return with_channels(
        table, name, {"corrugation": corrugation, "microlevelled": values - corrugation}
    )


def _ripple(index: LineIndex, some: np.ndarray, values: np.ndarray, spacing: float) -> np.ndarray:
    """At some readings, what a grid of them holds that is narrow across the lines."""
    from scipy.ndimage import map_coordinates

    along, across = turned(index.east[some], index.north[some], index.direction)
    cell = spacing / _CELLS_TO_A_SPACING
    if np.ptp(along) * np.ptp(across) > _MOST_NODES * cell**2:
        raise IsogamError(
            "The lines cover too much ground for their spacing. Microlevel each block."
        )
    with progress.silenced():
        readings = Table({"x": along, "y": across, "value": values})
        surface = grid(readings, value="value", cell=cell, blank_distance=3 * spacing)
        ripple = ripple_across(surface, 90, spacing, "predict")
    places = surface.index(along, across)[::-1]
    return map_coordinates(np.nan_to_num(ripple), places, order=1, mode="nearest")


def _steady_part(
    index: LineIndex,
    some: np.ndarray,
    ripple: np.ndarray,
    spacing: float,
    length: float,
    limit: float | None,
) -> tuple[np.ndarray, float]:
    """The ripple smoothed robustly along each line, and the limit that holds it."""
    from scipy.ndimage import gaussian_filter1d, map_coordinates

    # A row for each line, and a column for each half spacing along it.
    rows, columns = index.numbers[some], index.distance[some] / (spacing / 2)
    shape = len(index), int(columns.max()) + 2
    cells = rows * shape[1] + np.rint(columns).astype(np.intp)
    counts, sums = (np.bincount(cells, each, shape[0] * shape[1]) for each in (None, ripple))
    means = np.where(counts, sums / counts.clip(1), np.nan).reshape(shape)

    def along(values: np.ndarray, sigma: float) -> np.ndarray:
        # The weights are those of the whole Gaussian, of which no more is used than a line spans.
        radius = min(round(4 * sigma), shape[1])
        kept = math.erf((radius + 0.5) / sigma / math.sqrt(2))
        return kept * gaussian_filter1d(values, sigma, axis=1, mode="constant", radius=radius)

    def nearby(values: np.ndarray) -> np.ndarray:
        return along(np.nan_to_num(values), 2) / along(1.0 * np.isfinite(values), 2).clip(1e-9)

    # This Gaussian halves the wavelength `length`.
    sigma = 0.1874 * length / (spacing / 2)
    noise, limit = line_noise(
        means, lambda each, times: along(each, sigma * times), nearby, length / spacing, limit
    )
    return map_coordinates(noise, (rows, columns), order=1), limit
