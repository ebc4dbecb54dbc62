"""How a map's x and y lie on the ground: their true lengths, and which way they point."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geocore.core import crs as systems

# A projection that is truer than this is taken at its word, as surveyors take UTM.
_SCALE_TOLERANCE = 0.01


class Axes(NamedTuple):
    """At one place: the metres in a unit of x and of y, and the axes' bearings from true north."""

    x_metres: float
    y_metres: float
    x_bearing: float = 90.0
    y_bearing: float = 0.0

    @property
    def is_mirrored(self) -> bool:
        """Whether the map shows the ground as in a mirror, with x anticlockwise from y."""
        return math.sin(math.radians(self.x_bearing - self.y_bearing)) < 0

    @property
    def shear(self) -> float:
        """The cosine of the angle between the axes on the ground: 0 if they are square."""
        return math.cos(math.radians(self.x_bearing - self.y_bearing))

    def map_bearing(self, true_bearing: float) -> float:
        """A bearing from true north as one from the y axis towards the x axis, within ±180°."""
        turned = true_bearing - self.y_bearing
        return _wrapped(-turned if self.is_mirrored else turned)

    def true_bearing(self, map_bearing: float) -> float:
        """The inverse of `map_bearing`."""
        return _wrapped(self.y_bearing + (-map_bearing if self.is_mirrored else map_bearing))


def _wrapped(degrees: float) -> float:
    return (degrees + 180) % 360 - 180


@lru_cache(maxsize=1024)
def axes_at(crs: str | None, x: float, y: float) -> Axes:
    """The axes at a position. Off the Earth they are nominal, and point east and north."""
    nominal = Axes(*systems.metres_per_unit(crs, y))
    if crs is None or systems.is_geographic(crs) or not systems.is_on_earth(crs):
        return nominal
    step = 10 / nominal.x_metres
    longitude, latitude = systems.to_degrees([x, x + step, x], [y, y, y + step], crs)
    ellipsoid = systems.definition(crs).get_geod()
    if ellipsoid is None or not np.isfinite([longitude, latitude]).all():
        return nominal
    start = longitude[[0, 0]], latitude[[0, 0]]
    bearings, _, lengths = ellipsoid.inv(*start, longitude[1:], latitude[1:])
    if not (lengths > 0).all():
        return nominal
    return Axes(*(lengths / step).tolist(), *bearings.tolist())


def ground_metres(crs: str | None, x: float, y: float) -> tuple[float, float]:
    """The metres on the ground in a unit of x and of y: nominal ones, unless over 1% from true."""
    nominal, true = systems.metres_per_unit(crs, y), axes_at(crs, float(x), float(y))[:2]
    off = max(abs(each / usual - 1) for each, usual in zip(true, nominal, strict=True) if usual)
    return true if off > _SCALE_TOLERANCE else nominal


def turned_bearing(
    bearing: float, x: float, y: float, source: str | None, target: str | None
) -> float:
    """A bearing from one system's map north as one from another's, at a position in `target`."""
    if source == target:
        return bearing
    on_earth = systems.is_on_earth(source)
    back = systems.convert(x, y, target, source, roughly=True) if on_earth else (x, y)
    true = axes_at(source, *map(float, back)).true_bearing(bearing)
    return round(axes_at(target, x, y).map_bearing(true), 2)
