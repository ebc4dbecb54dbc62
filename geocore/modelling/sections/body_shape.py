"""A body's place and size in a geologist's terms, so that they can be fitted as such."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Shape(NamedTuple):
    """The elevations of a body's top and bottom, its mean level width, and its centre line.

    That line meets the top at the distance `position`. Its `dip` is measured down from the
    profile's direction, so over 90° the body leans back under the start.
    """

    position: float
    top: float
    bottom: float
    width: float
    dip: float

    def centre_at(self, elevation: np.ndarray) -> np.ndarray:
        """The distance of the centre line."""
        return self.position + (self.top - elevation) / math.tan(math.radians(self.dip))


def shape_of(vertices: ArrayLike) -> Shape:
    """The shape of a polygon, from the moments of its area. For a dyke it is exact."""
    corners = np.asarray(vertices)
    origin, top, bottom = corners.mean(axis=0), corners[:, 1].max(), corners[:, 1].min()
    (x, z), (next_x, next_z) = (corners - origin).T, np.roll(corners - origin, -1, axis=0).T
    cross = x * next_z - next_x * z
    area = cross.sum() / 2
    mean_x, mean_z = (cross @ sums / (6 * area) for sums in (x + next_x, z + next_z))
    zz = cross @ (z * z + z * next_z + next_z * next_z) / (12 * area) - mean_z**2
    xz = cross @ (2 * x * z + x * next_z + next_x * z + 2 * next_x * next_z) / (24 * area)
    lean = (xz - mean_x * mean_z) / zz
    position = origin[0] + mean_x + lean * (top - origin[1] - mean_z)
    dip = math.degrees(math.atan2(1, -lean))
    return Shape(*map(float, (position, top, bottom, abs(area) / (top - bottom), dip)))


def reshaped(vertices: ArrayLike, old: Shape, new: Shape) -> np.ndarray:
    """Vertices moved, stretched and sheared from one shape to another."""
    x, z = np.transpose(vertices)
    elevation = new.top - (old.top - z) * ((new.top - new.bottom) / (old.top - old.bottom))
    across = (x - old.centre_at(z)) * (new.width / old.width)
    return np.column_stack([new.centre_at(elevation) + across, elevation])
