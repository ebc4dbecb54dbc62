"""The total and horizontal gradients, the tilt angle, theta and the vertical integral."""

from dataclasses import replace

import numpy as np

from geocore.core import progress
from geocore.core.declarations import (
    ANYTHING,
    POTENTIAL_FIELD,
    Colours,
    Preset,
)
from geocore.core.effects import sets, without_mean
from geocore.core.grid import Grid
from geocore.core.operation import operation
from geocore.core.units import Unit, per_metre
from geocore.filters.transform import Edges, Kernel, Wavenumbers, transform

MENU = "Filters/Derivatives"

_FIRST_DERIVATIVES: tuple[Kernel, ...] = (
    lambda k: 1j * k.east,
    lambda k: 1j * k.north,
    lambda k: k.radial,
)
_SECOND_DERIVATIVES: tuple[Kernel, ...] = (
    lambda k: -k.east * k.east,
    lambda k: -k.east * k.north,
    lambda k: -k.north * k.north,
    lambda k: 1j * k.east * k.radial,
    lambda k: 1j * k.north * k.radial,
)


def per_metre_values(grid: Grid) -> Grid:
    """The grid with values per kilometre or foot made per metre, as its derivatives are."""
    factor = Unit.parsed(grid.unit).length_size
    if factor == 1:
        return grid
    return grid.with_values(grid.values * factor, unit=per_metre(grid.unit, 0))


def gradients(grid: Grid, edges: Edges = "predict") -> tuple[Grid, Grid, Grid]:
    """The derivatives per metre towards map east, map north and down."""
    unit = per_metre(grid.unit)
    east, north, down = (
        grid.with_values(v, unit=unit) for v in _filtered(grid, _FIRST_DERIVATIVES, edges)
    )
    return east, north, down


def _filtered(grid: Grid, kernels: tuple[Kernel, ...], edges: Edges) -> list[np.ndarray]:
    results = []
    for count, kernel in enumerate(kernels):
        with progress.part(count / len(kernels), (count + 1) / len(kernels)):
            results.append(transform(grid, kernel, edges).values)
    return results


@operation(
    MENU,
    "Total gradient",
    suits=POTENTIAL_FIELD,
    effect=sets(attribute="total gradient"),
    source="Roest, Verhoef and Pilkington (1992)",
    presets=(Preset("gallery", "Total gradient", rank=4),),
    synonyms=("analytic signal", "AS", "ASA", "TGA"),
)
def total_gradient(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Peak over the edges of sources, almost whatever their direction of magnetisation.

    Gives sqrt(fx² + fy² + fz²), the amplitude of the analytic signal, per metre.
    """
    x, y, z = _filtered(per_metre_values(grid), _FIRST_DERIVATIVES, edges)
    return grid.with_values(np.hypot(np.hypot(x, y), z), unit=per_metre(grid.unit))


@operation(
    MENU,
    "Horizontal gradient",
    suits=ANYTHING,
    effect=sets(attribute="horizontal gradient"),
    source="Cordell and Grauch (1985)",
    presets=(Preset("gallery", "Horizontal gradient", rank=6),),
    synonyms=("THD", "THG", "HGM", "slope"),
)
def horizontal_gradient(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Trace steep contacts as ridges, on gravity or a pole-reduced field.

    Gives sqrt(fx² + fy²), per metre.
    """
    x, y = _filtered(per_metre_values(grid), _FIRST_DERIVATIVES[:2], edges)
    return grid.with_values(np.hypot(x, y), unit=per_metre(grid.unit))


@operation(
    MENU,
    "Tilt angle",
    suits=POTENTIAL_FIELD,
    effect=sets(attribute="tilt angle"),
    source="Miller and Singh (1994)",
    presets=(Preset("gallery", "Tilt", rank=5),),
    synonyms=("TDR", "tilt derivative"),
    colours=Colours("polarity", "linear", limits=(-90, 90)),
)
def tilt(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Show weak and strong sources alike: positive over them, and zero near their edges.

    Gives atan(fz / sqrt(fx² + fy²)), from −90° to 90°. Reduce a magnetic field to the pole first.
    """
    x, y, z = _filtered(grid, _FIRST_DERIVATIVES, edges)
    return grid.with_values(np.degrees(np.arctan2(z, np.hypot(x, y))), unit="°")


@operation(
    MENU,
    "Horizontal gradient of the tilt",
    suits=POTENTIAL_FIELD,
    effect=sets(attribute="gradient of the tilt angle"),
    source="Verduzco, Fairhead, Green and MacKenzie (2004)",
    synonyms=("THDR", "HD_TDR"),
)
def tilt_gradient(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Trace the edges of shallow sources as sharp ridges.

    Gives the tilt's steepest slope, in degrees per metre. Over a vertical contact at the pole it
    peaks at one radian divided by the depth.
    """
    # The tilt has kinks, so it is differentiated by the chain rule and not as a grid.
    x, y, z, xx, xy, yy, xz, yz = _filtered(grid, _FIRST_DERIVATIVES + _SECOND_DERIVATIVES, edges)
    level, bearing = np.hypot(x, y), np.arctan2(y, x)
    total, angle = np.hypot(level, z), np.arctan2(z, level)
    cos, sin = np.cos(bearing), np.sin(bearing)
    east = np.cos(angle) * xz - np.sin(angle) * (cos * xx + sin * xy)
    north = np.cos(angle) * yz - np.sin(angle) * (cos * xy + sin * yy)
    slope = np.hypot(east, north) / np.where(total == 0, np.inf, total)
    return grid.with_values(np.degrees(slope), unit=per_metre("°"))


@operation(
    MENU,
    "Theta",
    suits=POTENTIAL_FIELD,
    effect=sets(attribute="theta map"),
    source="Wijns, Perez and Kowalczyk (2005)",
    synonyms=("theta map", "normalised horizontal gradient"),
)
def theta(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Mark the edges of weak and strong sources alike, as troughs that reach zero.

    Gives the angle, from 0° to 90°, whose cosine is the horizontal gradient over the total.
    """
    return grid.with_values(abs(tilt(grid, edges=edges).values), unit="°")


@operation(
    MENU,
    "Vertical integral",
    suits=POTENTIAL_FIELD,
    effect=lambda survey, _: replace(without_mean(survey), order=survey.order - 1),
    linear=True,
    source="Blakely (1995), chapter 12",
    synonyms=("VI", "potential", "integrate"),
)
def vertical_integral(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Bring out deep and broad sources, by undoing one vertical derivative.

    Divides the spectrum by |k| and multiplies the unit by metres. The result's level is arbitrary.
    """

    def kernel(k: Wavenumbers) -> np.ndarray:
        return 1 / np.where(k.radial > 0, k.radial, np.inf)

    return transform(per_metre_values(grid), kernel, edges, unit=per_metre(grid.unit, -1))
