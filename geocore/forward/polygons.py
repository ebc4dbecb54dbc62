"""The exact fields of a polygon that is drawn out along strike, at stations in its plane.

x runs along the profile, y to its left and z up. Each side sweeps out a rectangle, over which
1/R and its gradient integrate in closed form. The two end faces are not needed: they have no part
in the vertical pull, and Laplace's equation gives the one gradient that they would.
"""

from typing import NamedTuple

import numpy as np

from geocore.core.body import FAR, Vertex
from geocore.core.executors import strips

# Stations are lifted by this many metres, so that one on the top of a body lies just outside it.
_LIFT = 1e-5
_TINY = 1e-12


class PolygonField(NamedTuple):
    """The derivatives of the integral of 1/R over a body, at each station.

    `pull` is the downward one, in metres. `tensor` holds the second derivatives xx, zz, xz, xy and
    yz, which are of no use where a station is `within` the body or on its corner.
    """

    pull: np.ndarray
    tensor: np.ndarray
    within: np.ndarray

    def along(self, field: np.ndarray, moment: np.ndarray) -> np.ndarray:
        """The second derivative along two vectors."""
        (fx, fy, fz), (mx, my, mz) = field, moment
        shares = fx * mx - fy * my, fz * mz - fy * my, fx * mz + fz * mx
        return np.array([*shares, fx * my + fy * mx, fy * mz + fz * my]) @ self.tensor


def polygon_field(
    outline: tuple[Vertex, ...],
    strike: tuple[float, float] | None,
    distance: np.ndarray,
    height: np.ndarray,
) -> PolygonField:
    """The field of a polygon whose vertices run either way round."""
    import shapely

    polygon = shapely.polygons(outline)
    ring = shapely.get_coordinates(polygon)[:: 1 if polygon.exterior.is_ccw else -1]
    near, far = strike or (-FAR, FAR)
    # A body that reaches equally far to both sides is twice one of its halves.
    ends = [(far, 2.0)] if near == -far else [(far, 1.0), (near, -1.0)]
    height = height + _LIFT
    sums, nearest = np.empty((6, len(distance))), np.empty(len(distance))
    for part in strips(len(distance), len(ring), 2**13):
        x, z = ring[:, :1] - distance[part], ring[:, 1:] - height[part]
        sums[:, part] = _summed_over_sides(np.diff(ring, axis=0), x, z, ends)
        nearest[part] = (x * x + z * z).min(axis=0)
    sums[4:] *= near != -far
    within = shapely.intersects_xy(polygon, distance, height) | (nearest < (10 * _LIFT) ** 2)
    if 0 in (near, far):  # The top of an end face is an edge too.
        within = shapely.dwithin(polygon, shapely.points(distance, height), 10 * _LIFT)
    return PolygonField(sums[0], sums[1:], within & (near <= 0 <= far))


def _summed_over_sides(
    steps: np.ndarray, x: np.ndarray, z: np.ndarray, ends: list[tuple[float, float]]
) -> list[np.ndarray]:
    tx, tz = (steps / np.hypot(*steps.T)[:, None]).T
    nx, nz = tz, -tx
    first, last = (tx[:, None] * x[at] + tz[:, None] * z[at] for at in (np.s_[:-1], np.s_[1:]))
    off = nx[:, None] * x[:-1] + nz[:, None] * z[:-1]
    squared = x * x + z * z + _TINY**2
    potential, normal, along, across = np.zeros((4, *off.shape))
    for y, weight in ends:
        lengthwise, reach = np.arcsinh(y / np.sqrt(squared)), np.sqrt(squared + y * y)
        aside = np.sqrt(off * off + y * y + _TINY**2)
        for s, at, sign in ((last, np.s_[1:], weight), (first, np.s_[:-1], -weight)):
            angle = np.arctan2(s * y * np.sign(off), abs(off) * reach[at])
            sidewise = np.arcsinh(s / aside)
            potential += sign * (s * lengthwise[at] + y * sidewise - off * angle)
            normal -= sign * angle
            along += sign * lengthwise[at]
            across += sign * sidewise
    return [
        nz @ potential,
        (nx * nx) @ normal + (nx * tx) @ along,
        (nz * nz) @ normal + (nz * tz) @ along,
        (nz * nx) @ normal + (nz * tx) @ along,
        nx @ across,
        nz @ across,
    ]
