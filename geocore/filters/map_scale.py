"""Checking that one scale serves a whole grid, as filters and depth methods assume."""

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.ground import axes_at
from geocore.core.step import Step

_MOST_DISTORTION = 0.02


def check_map_scale(grid: Grid) -> None:
    """Warn where lengths at the corners, or angles, are too far from those that are used."""
    if not systems.is_on_earth(grid.crs):
        return
    x, y = grid.position([0, grid.nx - 1] * 2, [0, 0, grid.ny - 1, grid.ny - 1])
    corners = [axes_at(grid.crs, *place) for place in zip(x.tolist(), y.tolist(), strict=True)]
    stretch = max(
        abs(true / used - 1)
        for axes in corners
        for true, used in zip(axes[:2], grid.metres_per_unit, strict=True)
    )
    shear = abs(axes_at(grid.crs, *grid.centre).shear)
    if stretch > _MOST_DISTORTION and systems.is_geographic(grid.crs):
        cause = f"spans {y.max() - y.min():.3g}° of latitude, so its east–west scale is up to"
    elif stretch > _MOST_DISTORTION:
        cause = "is so wide for its projection that its scale is up to"
    elif shear > 2 * _MOST_DISTORTION:
        cause, stretch = "is sheared by its projection, so its diagonal scale is", shear / 2
    else:
        return
    progress.warn(
        f"{grid.name or 'The grid'} {cause} {stretch:.0%} off the one used. "
        "Reproject it before filtering.",
        offer=Step("reproject"),
    )
