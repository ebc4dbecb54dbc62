"""Low-pass, high-pass, band-pass and directional filters."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np

from geocore.core import progress
from geocore.core.declarations import (
    ABOUT_ZERO,
    ANYTHING,
    Preset,
)
from geocore.core.effects import (
    Change,
    Effect,
    narrowed,
    without_mean,
)
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import format_number, with_unit
from geocore.core.operation import operation
from geocore.core.parameter_info import Degrees, Metres, ParameterInfo, cells
from geocore.core.survey import Survey
from geocore.filters.transform import Edges, Wavenumbers, transform

_SOURCE = "The KIER report of 1990, program CNTN"

Shape = Annotated[
    Literal["butterworth", "gaussian", "ideal"],
    ParameterInfo(
        "How the response falls: Gaussian is the gentlest, and ideal cuts sharply but rings."
    ),
]
Reject = Annotated[bool, ParameterInfo("Remove these features, and keep all the others.")]


def low_response(k: Wavenumbers, wavelength: float, shape: Shape = "butterworth") -> np.ndarray:
    """The share of each wavenumber that a low-pass keeps."""
    # Far above the corner nothing passes, and the powers would overflow.
    ratio = np.minimum(k.radial * (min(wavelength, 1e20) / (2 * math.pi)), 1e4)
    if shape == "ideal":
        return (ratio <= 1 + 1e-6).astype(ratio.dtype)
    square = ratio * ratio
    return np.exp(square * -0.5) if shape == "gaussian" else 1 / (1 + np.square(square * square))


def grid_length(grid: Grid) -> float:
    """The length of the grid's longer side, in metres."""
    dx, dy = grid.cell_metres
    return max(grid.nx * dx, grid.ny * dy)


def check_wavelength(grid: Grid, name: str, wavelength: float) -> None:
    """Refuse a wavelength under two cells, and warn of one far longer than the grid."""
    shortest, longest = 2 * min(grid.cell_metres), grid_length(grid)
    if wavelength < shortest * (1 - 1e-3):
        raise ParameterError(
            name,
            f"{with_unit(wavelength, 'm')} is shorter than two cells, and the grid holds no such "
            f"wavelength. Give at least {with_unit(shortest, 'm', 4)}.",
        )
    if wavelength > 2 * longest:
        progress.warn(
            f"A wavelength of {with_unit(wavelength, 'm')} is over twice the grid's length, so it "
            f"separates little but the mean level. Try one under {with_unit(longest, 'm', 3)}."
        )


def _band_effect(survey: Survey, change: Change) -> Survey:
    """The record after a low-, high- or band-pass, whose `short` and `long` ends may be absent."""
    if change.parameters.get("reject"):
        return replace(survey, filtered_by="a band-reject filter")
    # A Gaussian begins to act further inside its band than the other shapes do.
    reach = 1.65 if change["shape"] == "gaussian" else 1
    short, long = change.parameters.get("short"), change.parameters.get("long")
    return narrowed(survey, short and short * reach, long and long / reach)


def _one_sided(end: str) -> Effect:
    return lambda survey, change: _band_effect(
        survey, Change({end: change["wavelength"], "shape": change["shape"]})
    )


def _wedge_effect(survey: Survey, change: Change) -> Survey:
    survey = survey if change["reject"] else without_mean(survey)
    return replace(survey, filtered_by="a directional filter")


@operation(
    "Filters/Wavelength",
    "Low-pass",
    suits=ANYTHING,
    effect=_one_sided("short"),
    linear=True,
    source=_SOURCE,
    synonyms=("smooth", "Butterworth", "Gaussian", "lowpass"),
)
def lowpass(
    grid: Grid,
    *,
    wavelength: Annotated[
        float, Metres("The cut-off. Longer wavelengths are kept.", above=0, suggest=cells(8))
    ],
    shape: Shape = "butterworth",
    edges: Edges = "predict",
) -> Grid:
    """Keep the broad features, and smooth away the narrow ones.

    With k₀ = 2π/wavelength, multiplies the spectrum by 1/(1 + (k/k₀)⁸) (Butterworth), by
    exp(−k²/2k₀²) (Gaussian), or by 1 up to k₀ and 0 beyond (ideal).
    """
    check_wavelength(grid, "wavelength", wavelength)
    return transform(grid, lambda k: low_response(k, wavelength, shape), edges)


@operation(
    "Filters/Wavelength",
    "High-pass",
    suits=ANYTHING,
    effect=_one_sided("long"),
    linear=True,
    source=_SOURCE,
    presets=(Preset("gallery", "High-pass", rank=8),),
    synonyms=("residual", "highpass"),
    colours=ABOUT_ZERO,
)
def highpass(
    grid: Grid,
    *,
    wavelength: Annotated[
        float, Metres("The cut-off. Shorter wavelengths are kept.", above=0, suggest=cells(40))
    ],
    shape: Shape = "butterworth",
    edges: Edges = "predict",
) -> Grid:
    """Keep the narrow features, and remove the broad ones with the mean level.

    Multiplies the spectrum by one minus the low-pass, so that the two results sum to the input.
    """
    check_wavelength(grid, "wavelength", wavelength)
    return transform(grid, lambda k: 1 - low_response(k, wavelength, shape), edges)


def _band_caption(parameters: Mapping[str, Any]) -> str:
    band = f"{format_number(parameters['short'])}–{with_unit(parameters['long'], 'm')}"
    return f"Without {band}" if parameters["reject"] else f"Band {band}"


@operation(
    "Filters/Wavelength",
    "Band-pass or reject",
    suits=ANYTHING,
    effect=_band_effect,
    linear=True,
    source=_SOURCE,
    presets=(Preset("search", "Band-reject", {"reject": True}, synonyms=("notch",)),),
    synonyms=("bandpass", "band-reject", "notch"),
    caption=_band_caption,
)
def bandpass(
    grid: Grid,
    *,
    short: Annotated[float, Metres("The band's shortest wavelength.", above=0, suggest=cells(8))],
    long: Annotated[float, Metres("The band's longest wavelength.", above=0, suggest=cells(40))],
    reject: Reject = False,
    shape: Shape = "butterworth",
    edges: Edges = "predict",
) -> Grid:
    """Keep or remove the features between two wavelengths.

    Multiplies the spectrum by the low-pass at `short` less the low-pass at `long`, or by one minus
    that to reject the band.
    """
    if long <= short:
        raise ParameterError(
            "long",
            f"must be above the short wavelength, {with_unit(short, 'm')}, "
            f"not {with_unit(long, 'm')}.",
        )
    check_wavelength(grid, "short", short)
    check_wavelength(grid, "long", long)

    def kernel(k: Wavenumbers) -> np.ndarray:
        band = low_response(k, short, shape) - low_response(k, long, shape)
        return 1 - band if reject else band

    return transform(grid, kernel, edges)


def wedge_response(k: Wavenumbers, strike: float, width: float) -> np.ndarray:
    """The share of each wavenumber that belongs to features within `width`/2 of `strike`."""
    sin, cos = math.sin(math.radians(strike)), math.cos(math.radians(strike))
    # A feature's wavenumbers lie at right angles to its strike.
    off = np.arctan2(abs(k.east * sin + k.north * cos), abs(k.east * cos - k.north * sin))
    soft = math.radians(min(width, 180 - width) / 2)
    outside = np.clip((off - math.radians(width / 2)) / soft, -0.5, 0.5)
    return (0.5 - 0.5 * np.sin(math.pi * outside)) * (k.radial > 0)


@operation(
    "Filters/Wavelength",
    "Directional",
    suits=ANYTHING,
    effect=_wedge_effect,
    linear=True,
    source=_SOURCE,
    synonyms=("strike", "trend", "wedge", "fan", "pie slice"),
    caption=lambda p: (
        f"{'Without strike' if p['reject'] else 'Strike'} {format_number(p['strike'])}°"
    ),
)
def directional(
    grid: Grid,
    *,
    strike: Annotated[
        float,
        Degrees("The strike of the features, clockwise from map north.", suggest=lambda _: 45),
    ],
    width: Annotated[
        float, Degrees("The full width of the wedge of strikes.", at_least=1, at_most=179)
    ] = 45,
    reject: Reject = False,
    edges: Edges = "predict",
) -> Grid:
    """Keep or remove the features of one trend, such as a swarm of dykes.

    The response is one half at `width`/2 either side of the strike, and falls there as a cosine
    over half the width. The mean level has no strike: it stays only when the wedge is rejected.
    """

    def kernel(k: Wavenumbers) -> np.ndarray:
        wedge = wedge_response(k, strike, width)
        return 1 - wedge if reject else wedge

    return transform(grid, kernel, edges)
