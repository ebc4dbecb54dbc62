"""Regional and residual fields, by continuation or by a polynomial trend."""

from dataclasses import replace
from typing import Annotated, Literal, get_args

import numpy as np
from numpy.polynomial.legendre import legvander

from geocore.core import progress
from geocore.core.declarations import ABOUT_ZERO, ANYTHING, Suits
from geocore.core.effects import (
    RESIDUAL_BAND,
    TREND,
    Change,
    narrowed,
    raised,
    without_mean,
)
from geocore.core.errors import ParameterError
from geocore.core.executors import strips
from geocore.core.grid import Grid
from geocore.core.numerals import significant
from geocore.core.operation import operation
from geocore.core.parameter_info import Metres, Number, ParameterInfo, cells
from geocore.core.precision import is_high_level
from geocore.core.survey import Quantity, Survey
from geocore.filters.bands import grid_length
from geocore.filters.continuation import continued_upward
from geocore.filters.transform import Edges

MENU = "Filters/Regional and residual"

# On a DEM or a radiometric grid they are only a smoothing, and nobody takes them for more.
_NO_ATTRIBUTE = Suits(get_args(Quantity), "separates sources by depth only in a field")

Height = Annotated[
    float,
    Metres(
        "The distance to continue upward: twice the depth of the shallowest regional sources.",
        above=0,
        suggest=cells(20),
    ),
]


@operation(
    MENU,
    "Regional by continuation",
    suits=_NO_ATTRIBUTE,
    effect=lambda survey, change: raised(survey, change["height"]),
    linear=True,
    source="Jacobsen (1987)",
    synonyms=("background", "deep sources"),
)
def regional(grid: Grid, *, height: Height, edges: Edges = "predict") -> Grid:
    """Estimate the field of the deep sources, as the field higher up.

    Multiplies the spectrum by exp(−|k|·height). The regional and the residual sum to the input.
    """
    return continued_upward(grid, height, edges)


@operation(
    MENU,
    "Residual by continuation",
    suits=_NO_ATTRIBUTE,
    effect=lambda survey, change: narrowed(survey, longest=RESIDUAL_BAND * change["height"]),
    linear=True,
    source="Jacobsen (1987)",
    synonyms=("local", "shallow sources"),
    colours=ABOUT_ZERO,
)
def residual(grid: Grid, *, height: Height, edges: Edges = "predict") -> Grid:
    """Keep the field of the shallow sources, by subtracting the field higher up.

    Multiplies the spectrum by 1 − exp(−|k|·height).
    """
    left = grid.values - continued_upward(grid, height, edges).values
    return grid.with_values(left.astype(grid.values.dtype, copy=False))


def _trend_effect(survey: Survey, change: Change) -> Survey:
    if change["keep"] == "trend":
        return replace(survey, attribute=TREND)
    if change["order"] < 2 or change.before is None:
        return without_mean(survey)
    # A curved surface takes about what a high-pass at this wavelength does.
    return narrowed(
        survey, longest=significant(3 * grid_length(change.before) / change["order"], 2)
    )


@operation(
    MENU,
    "Remove a polynomial trend",
    suits=ANYTHING,
    effect=_trend_effect,
    linear=True,
    synonyms=("detrend", "plane", "trend surface"),
    caption=lambda p: f"{'Trend' if p['keep'] == 'trend' else 'Less trend'} of order {p['order']}",
    colours=ABOUT_ZERO,
)
def remove_trend(
    grid: Grid,
    *,
    order: Annotated[
        int,
        Number(
            "The polynomial's order: 0 is the mean, 1 a plane and 2 a quadratic.",
            at_least=0,
            at_most=6,
        ),
    ] = 1,
    keep: Annotated[
        Literal["residual", "trend"],
        ParameterInfo("Whether to give the residual or the fitted surface itself."),
    ] = "residual",
) -> Grid:
    """Subtract the polynomial surface that fits the grid best.

    The terms xⁱ·yʲ with i + j up to the order are fitted to every known node by least squares.
    """
    terms = (order + 1) * (order + 2) // 2
    if grid.values.size - grid.statistics.nulls < terms:
        raise ParameterError("order", f"needs at least {terms} known nodes. Give a lower one.")
    known = ~np.isnan(grid.values)
    across, along = (_polynomials(known.any(axis=axis), order) for axis in (1, 0))
    coefficients = _fitted(grid, known, across, along)
    smooth_and_high = keep == "trend" and is_high_level(grid.statistics.mean)
    result = np.empty_like(grid.values, float if smooth_and_high else None)
    for rows in strips(grid.ny, grid.nx):
        trend = across[rows] @ coefficients @ along.T + grid.statistics.mean
        trend[~known[rows]] = np.nan
        result[rows] = trend if keep == "trend" else grid.values[rows] - trend
    return grid.with_values(result)


def without_plane(grid: Grid) -> tuple[Grid, np.ndarray]:
    """The grid less its best plane, and that plane about zero. A slope is no guide to the edges."""
    known = ~np.isnan(grid.values)
    across, along = (_polynomials(known.any(axis=axis), 1) for axis in (1, 0))
    plane = (across @ _fitted(grid, known, across, along) @ along.T).astype(grid.values.dtype)
    return grid.with_values(grid.values - grid.statistics.mean - plane), plane


def _polynomials(used: np.ndarray, order: int) -> np.ndarray:
    """Legendre's, over the span of the rows or columns in use, which keeps the fit well posed."""
    first, last = np.flatnonzero(used)[[0, -1]]
    return legvander((2 * np.arange(used.size) - first - last) / max(last - first, 1), order)


def _fitted(grid: Grid, known: np.ndarray, across: np.ndarray, along: np.ndarray) -> np.ndarray:
    """The coefficients. Each term is a product of two polynomials, so the sums are quick."""
    size = along.shape[1]
    pairs = (along[:, :, None] * along[:, None]).reshape(grid.nx, -1)
    normal, right = np.zeros((size,) * 4), np.zeros((size, size))
    for rows in strips(grid.ny, grid.nx):
        progress.report(rows.start / grid.ny, "Fitting the trend")
        sums = (known[rows] @ pairs).reshape(-1, size, size)
        normal += np.einsum("ri,rk,rjl->ijkl", across[rows], across[rows], sums)
        anomaly = np.where(known[rows], grid.values[rows].astype(float) - grid.statistics.mean, 0)
        right += across[rows].T @ anomaly @ along
    wanted = np.add.outer(range(size), range(size)) < size
    coefficients = np.zeros((size, size))
    coefficients[wanted] = np.linalg.lstsq(normal[wanted][:, wanted], right[wanted])[0]
    return coefficients
