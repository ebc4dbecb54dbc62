"""Removing the stripes that ill-levelled flight lines leave in a grid."""

import math
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from geocore.core import progress
from geocore.core.declarations import (
    ANYTHING,
)
from geocore.core.errors import ParameterError
from geocore.core.executors import cores, strips
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Degrees, Metres, Number, ParameterInfo, cells
from geocore.filters.bands import grid_length
from geocore.filters.line_noise import line_noise, ripple_across, stripe_length
from geocore.filters.transform import Edges
from geocore.gridding.smoothing import local_mean


def _line_bearing(grid: Grid) -> float:
    """The bearing of the grid's rows or of its columns, whichever differ more steadily."""
    rows, columns = (slice(max(0, n // 2 - 256), n // 2 + 256) for n in grid.values.shape)
    middle = grid.values[rows, columns]
    steadiness = []
    for axis in (0, 1):
        bends = np.nan_to_num(np.sign(np.diff(middle, 2, axis=axis)))
        steadiness.append(abs(bends.sum(axis=1 - axis)).sum())
    return ((90 if steadiness[0] > steadiness[1] else 0) - grid.rotation) % 180


@operation(
    "Filters/Cleaning",
    "Decorrugate",
    suits=ANYTHING,
    effect=lambda survey, change: (
        replace(survey, attribute="map of line noise") if change["keep"] == "noise" else survey
    ),
    source="Minty (1991)",
    synonyms=("microlevel a grid", "destripe", "flight-line noise"),
    caption=lambda p: "Line noise" if p["keep"] == "noise" else "Decorrugated",
)
def decorrugate(
    grid: Grid,
    *,
    line_direction: Annotated[
        float,
        Degrees("The flight lines' bearing, clockwise from map north.", suggest=_line_bearing),
    ],
    line_spacing: Annotated[
        float, Metres("The distance between flight lines.", above=0, suggest=cells(4))
    ],
    length: Annotated[
        float | None,
        Metres("The stripes' shortest wavelength along a line. If empty, 40 spacings.", above=0),
    ] = None,
    limit: Annotated[
        float | None,
        Number(
            "The most that a node may change, in the grid's unit. If empty, thrice the noise.",
            above=0,
        ),
    ] = None,
    keep: Annotated[
        Literal["field", "noise"],
        ParameterInfo("Whether to give the cleaned field or the noise that is removed."),
    ] = "field",
    edges: Edges = "predict",
) -> Grid:
    """Remove the stripes that lie along the flight lines.

    The noise is what is shorter than four spacings across the lines, averaged along them with
    most weight on quiet ground. Look at it: geology that runs with the lines is taken too.
    """
    _check(grid, line_spacing)
    length = stripe_length(length, line_spacing)
    with progress.part(0, 0.4):
        ripple = ripple_across(grid, line_direction, line_spacing, edges)
    dx, dy = grid.cell_metres
    with progress.part(0.4, 1):
        noise, limit = line_noise(
            ripple,
            lambda values, times: _along_lines(grid, values, line_direction, length * times),
            lambda values: local_mean(values, (line_spacing / dy, line_spacing / dx)),
            length / line_spacing,
            limit,
        )
    record_chosen(length=length, limit=limit or None)
    noise[np.isnan(grid.values)] = np.nan
    return grid.with_values(noise if keep == "noise" else grid.values - noise)


def _along_lines(grid: Grid, values: np.ndarray, bearing: float, length: float) -> np.ndarray:
    """A Gaussian sum along the lines, which halves the wavelength `length`. Nulls count as zero."""
    from scipy import fft

    progress.checkpoint()
    (dx, dy), turn = grid.cell_metres, math.radians(bearing + grid.rotation)
    # Cells per `length`, up the columns and along the rows.
    spans = length * math.cos(turn) / dy, length * math.sin(turn) / dx
    # A longer average would come round the back of the transform, onto other lines.
    share = 1 / max(1, *(abs(span) / (2 * n) for span, n in zip(spans, values.shape, strict=True)))
    spans = share * spans[0], share * spans[1]
    rows, columns = (
        fft.next_fast_len(count + min(count, int(0.75 * abs(span))), True)
        for count, span in zip(values.shape, spans, strict=True)
    )
    spectrum = fft.rfft2(np.nan_to_num(values), (rows, columns), workers=cores())
    up, along = fft.fftfreq(rows)[:, None] * spans[0], fft.rfftfreq(columns) * spans[1]
    for part in strips(rows, columns):
        spectrum[part] *= np.exp2(-np.minimum(np.square(up[part] + along), 60))
    return share * fft.irfft2(spectrum, (rows, columns), workers=cores())[: grid.ny, : grid.nx]


def _check(grid: Grid, spacing: float) -> None:
    cell, widest = min(grid.cell_metres), grid_length(grid) / 4
    if spacing > widest:
        problem = f"leaves too few lines on this grid. Give at most {with_unit(widest, 'm', 3)}."
        raise ParameterError("line_spacing", problem)
    if spacing < cell * (1 - 1e-3):
        raise ParameterError(
            "line_spacing",
            f"is less than a cell, so the grid holds no such stripes. Give at least "
            f"{with_unit(cell, 'm', 4)}.",
        )
