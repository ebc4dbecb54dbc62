"""Removing the stripes that ill-levelled flight lines leave in a grid."""

import math
from typing import Annotated, Literal

import numpy as np

from geocore.core import progress
from geocore.core.declarations import About, Degrees, Metres, Number, cells
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, settle
from geocore.filters.bands import low_response
from geocore.filters.transform import Edges, Wavenumbers, transform


def _stripier_axis(grid: Grid) -> float:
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
    synonyms=("microlevel", "micro-levelling", "destripe", "flight-line noise"),
    caption=lambda p: "Line noise" if p["keep"] == "noise" else "Decorrugated",
)
def decorrugate(
    grid: Grid,
    *,
    line_direction: Annotated[
        float, Degrees("The flight lines' bearing, clockwise from north.", suggest=_stripier_axis)
    ],
    line_spacing: Annotated[float, Metres("From line to line.", above=0, suggest=cells(4))],
    length: Annotated[
        float | None,
        Metres("The stripes' shortest wavelength along a line. If empty, 20 spacings.", above=0),
    ] = None,
    limit: Annotated[
        float | None,
        Number("The most that a line may be out, in the grid's unit. If empty, chosen.", above=0),
    ] = None,
    keep: Annotated[
        Literal["field", "noise"], About("The cleaned field, or what is taken from it.")
    ] = "field",
    edges: Edges = "predict",
) -> Grid:
    """Remove the stripes that lie along the flight lines.

    The noise is what is shorter than four spacings across the lines, within the limit, and longer
    than `length` along them. Look at it: geology that runs with the lines is taken too.
    """
    _check(grid, line_spacing, length)
    length = length or 20 * line_spacing
    sin, cos = math.sin(math.radians(line_direction)), math.cos(math.radians(line_direction))

    def narrow(k: Wavenumbers) -> np.ndarray:
        across = k.east * cos - k.north * sin
        return 1 - low_response(Wavenumbers(across, 0 * across), 4 * line_spacing)

    def long(k: Wavenumbers) -> np.ndarray:
        along = k.east * sin + k.north * cos
        return low_response(Wavenumbers(along, 0 * along), length)

    with progress.part(0, 0.6):
        ripple = transform(grid, narrow, edges).values
    if limit is None:
        limit = significant(3 * float(np.nanmedian(abs(ripple))))
        progress.inform(f"Lines were taken to be out by at most {with_unit(limit, grid.unit)}.")
    settle(length=length, limit=limit or None)
    with progress.part(0.6, 1):
        noise = transform(grid.with_values(np.clip(ripple, -limit, limit)), long, "mirror").values
    return grid.with_values(noise if keep == "noise" else grid.values - noise)


def _check(grid: Grid, spacing: float, length: float | None) -> None:
    cell = min(grid.cell_metres)
    if spacing < cell * (1 - 1e-3):
        raise ParameterError(
            "line_spacing",
            f"is less than a cell, so the grid holds no such stripes. Give at least "
            f"{with_unit(cell, 'm', 4)}.",
        )
    if length is not None and length <= 4 * spacing:
        raise ParameterError(
            "length",
            f"must be above four spacings, {with_unit(4 * spacing, 'm')}, or round anomalies "
            "would be taken for stripes.",
        )
