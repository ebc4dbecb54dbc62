"""How a map's axes lie on the ground: their true lengths, their names, and the way to north."""

import math

from geocore.core import crs as systems
from geocore.core.grid import Region
from geocore.core.ground import Axes, axes_at, ground_metres

_BEARINGS = {"north": 0, "east": 90, "south": 180, "west": 270}


def middle_of(region: Region) -> tuple[float, float]:
    """The place at which a map's scale and north arrow are true."""
    return (region.west + region.east) / 2, (region.south + region.north) / 2


def axes_in(region: Region, crs: str | None) -> Axes:
    """The axes at the middle of a map."""
    return axes_at(crs, *middle_of(region))


def metres_per_unit_in(region: Region, crs: str | None) -> tuple[float, float]:
    """The metres on the ground in a unit of x and of y, at the middle of a map."""
    return ground_metres(crs, *middle_of(region))


def north_on_page(axes: Axes) -> float:
    """The direction of true north, in degrees clockwise from the top of the page.

    A page shows y upward and is never a mirror image. Unlike `Axes.map_bearing`, this allows
    for axes that are not square on the ground, as in a sinusoidal projection.
    """
    x, y = math.radians(axes.x_bearing), math.radians(axes.y_bearing)
    return math.degrees(math.atan2(-math.sin(y), -math.sin(x) if axes.is_mirrored else math.sin(x)))


def axis_letters(region: Region, crs: str | None) -> tuple[str, str]:
    """The letters that follow x and y: E and N, or W and S for westings and southings."""
    stated = [axis.direction for axis in systems.definition(crs).axis_info[:2]] if crs else []
    # Both axes of a polar system are said to point one way, and are eastings and northings.
    if len(set(stated) & _BEARINGS.keys()) < 2 or set(stated) == {"east", "north"}:
        return "E", "N"
    bearing = axes_in(region, crs).x_bearing
    x, y = sorted(stated, key=lambda way: -math.cos(math.radians(_BEARINGS[way] - bearing)))
    return x[0].upper(), y[0].upper()
