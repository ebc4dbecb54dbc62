"""The field's gradient, and the maps of edges and amplitudes made from it."""

import numpy as np

from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.operation import operation
from geocore.core.units import per_metre
from geocore.filters.transform import Edges, Kernel, Wavenumbers, transform

MENU = "Filters/Derivatives"

_FIRST: tuple[Kernel, ...] = (lambda k: 1j * k.east, lambda k: 1j * k.north, lambda k: k.radial)
_SECOND: tuple[Kernel, ...] = (
    lambda k: -k.east * k.east,
    lambda k: -k.east * k.north,
    lambda k: -k.north * k.north,
    lambda k: 1j * k.east * k.radial,
    lambda k: 1j * k.north * k.radial,
)


def gradients(grid: Grid, edges: Edges = "predict") -> tuple[Grid, Grid, Grid]:
    """The derivatives per metre towards map east, map north and down."""
    unit = per_metre(grid.unit)
    east, north, down = (grid.with_values(v, unit=unit) for v in _filtered(grid, _FIRST, edges))
    return east, north, down


def _filtered(grid: Grid, kernels: tuple[Kernel, ...], edges: Edges) -> list[np.ndarray]:
    results = []
    for count, kernel in enumerate(kernels):
        with progress.part(count / len(kernels), (count + 1) / len(kernels)):
            results.append(transform(grid, kernel, edges).values)
    return results


@operation(MENU, "Total gradient", synonyms=("analytic signal", "AS", "ASA", "TGA"))
def total_gradient(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Peak over the edges of sources, almost whatever their direction of magnetisation.

    Gives sqrt(fx² + fy² + fz²), the amplitude of the analytic signal, per metre.
    """
    x, y, z = _filtered(grid, _FIRST, edges)
    return grid.with_values(np.hypot(np.hypot(x, y), z), unit=per_metre(grid.unit))


@operation(MENU, "Horizontal gradient", synonyms=("THD", "THG", "HGM", "slope"))
def horizontal_gradient(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Trace steep contacts as ridges, on gravity or a pole-reduced field.

    Gives sqrt(fx² + fy²), per metre.
    """
    x, y = _filtered(grid, _FIRST[:2], edges)
    return grid.with_values(np.hypot(x, y), unit=per_metre(grid.unit))


@operation(MENU, "Tilt angle", synonyms=("TDR", "tilt derivative"))
def tilt(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Show weak and strong sources alike: positive over them, and zero near their edges.

    Gives atan(fz / sqrt(fx² + fy²)), from −90° to 90°. Reduce a magnetic field to the pole first.
    """
    x, y, z = _filtered(grid, _FIRST, edges)
    return grid.with_values(np.degrees(np.arctan2(z, np.hypot(x, y))), unit="°")


@operation(MENU, "Horizontal gradient of the tilt", synonyms=("THDR", "HD_TDR"))
def tilt_gradient(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Trace the edges of shallow sources as sharp ridges.

    Gives the tilt's steepest slope, in degrees per metre. Over a vertical contact at the pole it
    peaks at one radian divided by the depth.
    """
    # The tilt has kinks, so it is differentiated by the chain rule and not as a grid.
    x, y, z, xx, xy, yy, xz, yz = _filtered(grid, _FIRST + _SECOND, edges)
    level, bearing = np.hypot(x, y), np.arctan2(y, x)
    total, angle = np.hypot(level, z), np.arctan2(z, level)
    cos, sin = np.cos(bearing), np.sin(bearing)
    east = np.cos(angle) * xz - np.sin(angle) * (cos * xx + sin * xy)
    north = np.cos(angle) * yz - np.sin(angle) * (cos * xy + sin * yy)
    slope = np.hypot(east, north) / np.where(total == 0, np.inf, total)
    return grid.with_values(np.degrees(slope), unit=per_metre("°"))


@operation(MENU, "Theta", synonyms=("theta map", "normalised horizontal gradient"))
def theta(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Mark the edges of weak and strong sources alike, as troughs that reach zero.

    Gives the angle, from 0° to 90°, whose cosine is the horizontal gradient over the total.
    """
    return grid.with_values(abs(tilt(grid, edges=edges).values), unit="°")


@operation(MENU, "Vertical integral", synonyms=("VI", "potential", "integrate"))
def vertical_integral(grid: Grid, *, edges: Edges = "predict") -> Grid:
    """Bring out deep and broad sources, by undoing one vertical derivative.

    Divides the spectrum by |k| and multiplies the unit by metres. The result's level is arbitrary.
    """

    def kernel(k: Wavenumbers) -> np.ndarray:
        return 1 / np.where(k.radial > 0, k.radial, np.inf)

    return transform(grid, kernel, edges, unit=per_metre(grid.unit, -1))
