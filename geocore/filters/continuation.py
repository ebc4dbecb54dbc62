"""Upward and downward continuation."""

import math
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import (
    POTENTIAL_FIELD,
    Preset,
)
from geocore.core.effects import narrowed, raised
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Metres, cells
from geocore.filters.bands import check_wavelength, grid_length
from geocore.filters.transform import Edges, Kernel, ring_power, transform, undo_filter

_MOST_GAIN = 100


@operation(
    "Filters/Continuation",
    "Upward continuation",
    suits=POTENTIAL_FIELD,
    effect=lambda survey, change: raised(survey, change["height"]),
    linear=True,
    undo=lambda grid, given: undo_filter(grid, _upward_kernel(given["height"]), given["edges"]),
    source="Blakely (1995), chapter 12",
    presets=(Preset("gallery", "Upward", rank=7),),
    synonyms=("UC", "regional"),
    caption=lambda p: f"Up {with_unit(p['height'], 'm')}",
)
def upward(
    grid: Grid,
    *,
    height: Annotated[float, Metres("The distance to continue upward.", above=0, suggest=cells(5))],
    edges: Edges = "predict",
) -> Grid:
    """Show the field as it would be measured higher up, where shallow sources fade.

    Multiplies the spectrum by exp(−|k|·height).
    """
    return continued_upward(grid, height, edges)


def continued_upward(grid: Grid, height: float, edges: Edges) -> Grid:
    """The grid's values `height` metres up, with a warning if it is too small to tell them."""
    if height > grid_length(grid):
        lower = significant(grid_length(grid) / 5, 2)
        progress.warn(
            f"At {with_unit(height, 'm')}, more than the grid's length, the field comes mostly "
            f"from beyond its edge. Try under {with_unit(lower, 'm')}."
        )
    return transform(grid, _upward_kernel(height), edges)


def _upward_kernel(height: float) -> Kernel:
    return lambda k: np.exp(k.radial * -min(height, 1e20))


@operation(
    "Filters/Continuation",
    "Downward continuation",
    suits=POTENTIAL_FIELD,
    effect=lambda survey, change: narrowed(raised(survey, -change["depth"]), change["cutoff"]),
    linear=True,
    source="Blakely (1995), chapter 12",
    synonyms=("DC", "sharpen"),
    caption=lambda p: f"Down {with_unit(p['depth'], 'm')}",
)
def downward(
    grid: Grid,
    *,
    depth: Annotated[
        float, Metres("The distance to continue downward.", above=0, suggest=cells(1))
    ],
    cutoff: Annotated[
        float | None,
        Metres(
            "Shorter wavelengths are cut off as noise. If empty, the spectrum decides.", above=0
        ),
    ] = None,
    edges: Edges = "predict",
) -> Grid:
    """Show the field as it would be measured closer to its sources, which sharpens them.

    With k₀ = 2π/cutoff, multiplies the spectrum by exp(|k|·depth) and by the low-pass
    1/(1 + (k/k₀)⁸·exp((k − k₀)·depth)). The cut-off is chosen where the continued spectrum stops
    falling, since what rises beyond is noise, and so that nothing grows a hundredfold.
    """
    if cutoff is not None:
        check_wavelength(grid, "cutoff", cutoff)
    k, power = _rings(grid, edges, depth)
    advised = _automatic_cutoff(grid, k, power, depth)
    if cutoff is None:
        cutoff = advised
        record_chosen(cutoff=cutoff)
        _report_cutoff(k, power, depth, cutoff)
    else:
        _check_noise(k, power, depth, cutoff, advised)
    return transform(grid, lambda k: _gain(k.radial, depth, cutoff), edges)


def _gain(k: np.ndarray, depth: float, cutoff: float) -> np.ndarray:
    corner = 2 * math.pi / cutoff
    ratio = np.square(np.minimum(k / max(corner, 1e-20), 1e4))
    return 1 / (np.exp(k * -depth) + np.square(ratio * ratio) * math.exp(-corner * depth))


def _rings(grid: Grid, edges: Edges, depth: float) -> tuple[np.ndarray, np.ndarray]:
    """Wavenumbers above zero, and the mean power at each."""
    length = grid_length(grid)
    if depth > length:
        raise ParameterError(
            "depth",
            f"{with_unit(depth, 'm')} is more than the grid's length, so the result would be "
            "all noise. Give less than the depth to the shallowest sources.",
        )
    width = 2 * math.pi / length
    power = ring_power(grid, edges, width)
    rings = np.flatnonzero(np.isfinite(power[1:])) + 1
    return (rings + 0.5) * width, power[rings] + 1e-300


def _automatic_cutoff(grid: Grid, k: np.ndarray, power: np.ndarray, depth: float) -> float:
    corner = min(math.pi / min(grid.cell_metres), math.log(_MOST_GAIN) / depth)
    continued = np.log(power) + 2 * k * depth
    if continued.size > 2 and k[1] < corner:
        smoothed = (continued[:-2] + continued[1:-1] + continued[2:]) / 3
        quietest = k[1 + smoothed.argmin()]
        corner = min(corner, quietest)
    return max(significant(2 * math.pi / corner), 2 * min(grid.cell_metres))


def _report_cutoff(k: np.ndarray, power: np.ndarray, depth: float, cutoff: float) -> None:
    variances = power * k
    lost = variances[k > 2 * math.pi / cutoff].sum()
    shown = with_unit(cutoff, "m")
    if lost > 0.05 * variances.sum() > 1e-200:
        progress.warn(
            f"At a depth of {with_unit(depth, 'm')}, wavelengths under {shown} would be all noise. "
            f"They were cut off, with {lost / variances.sum():.0%} of the field's variance. "
            "Try a smaller depth: this one seems to lie below the sources."
        )
    else:
        progress.inform(f"Wavelengths under {shown} were cut off, so that noise cannot blow up.")


def _check_noise(
    k: np.ndarray, power: np.ndarray, depth: float, cutoff: float, advised: float
) -> None:
    advice = (
        f"Give about {with_unit(advised, 'm')}, or leave the cut-off empty, or lessen the depth."
    )
    if 2 * math.pi * depth / cutoff > math.log(1e7):
        raise ParameterError(
            "cutoff", f"would let even rounding errors grow until the map was all noise. {advice}"
        )
    variances = power * k * _gain(k, depth, cutoff) ** 2
    if variances[k > 2 * math.pi / advised].sum() > 0.5 * variances.sum() > 1e-200:
        progress.warn(
            f"With a cut-off of {with_unit(cutoff, 'm')} the result is mostly noise. {advice}"
        )
