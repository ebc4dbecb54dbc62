"""A table's positions in metres on the ground, whatever its coordinates are in."""

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.executors import strips, thread_map
from geocore.core.ground import ground_metres
from geocore.core.position_checks import rows_without_fix
from geocore.core.table import Table

_EQUATORIAL_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69438e-3


def metres_of(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Each row's metres east and north of the survey's middle; NaN where it has no position."""
    x, y, crs = table.positions()
    known, in_degrees = np.isfinite(x + y), systems.is_geographic(crs)
    if in_degrees:
        known &= (abs(x) <= 360) & (abs(y) <= 90)
    known[rows_without_fix(x, y, in_degrees)] = False
    if not known.all():
        x, y = np.where(known, x, np.nan), np.where(known, y, np.nan)
    if not known.any():
        return x, y
    some = np.flatnonzero(known)[:: 1 + len(x) // 1000]
    middle = [float(np.sort(axis[some])[len(some) // 2]) for axis in (x, y)]
    if crs is None and _look_like_degrees(x[some], y[some]):
        progress.warn(
            "x and y are taken as degrees, since they lie too close together for metres. Give "
            "the CRS to settle that."
        )
        in_degrees = True
    if not in_degrees:
        east, north = ground_metres(crs, *middle)
        return (x - middle[0]) * east, (y - middle[1]) * north
    plane = np.empty((2, len(x)))

    def project(rows: slice) -> None:
        plane[:, rows] = _on_tangent_plane(x[rows] - middle[0], y[rows], middle[1])

    thread_map(project, strips(len(x), 1, 2**15))
    return plane[0], plane[1]


def _look_like_degrees(x: np.ndarray, y: np.ndarray) -> bool:
    size = max(np.ptp(x), np.ptp(y))
    return bool(abs(x).max() <= 360 and abs(y).max() <= 90 and 0 < size < 2 < np.hypot(x, y).min())


def _on_tangent_plane(
    longitude: np.ndarray, latitude: np.ndarray, middle: float
) -> tuple[np.ndarray, np.ndarray]:
    """East and north on the plane that touches the ellipsoid at longitude 0, latitude `middle`.

    It is true to 1% for 900 km around, also at a pole or on the date line, and costs far less
    than a map projection.
    """

    def from_centre(degrees: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        sine = np.sin(np.radians(degrees))
        normal = _EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
        return normal * np.sqrt(1 - sine**2), normal * (1 - _ECCENTRICITY_SQUARED) * sine

    (outward, upward), (outward_0, upward_0) = from_centre(latitude), from_centre(middle)
    turn, tilt = np.radians(longitude), np.radians(middle)
    north = (upward - upward_0) * np.cos(tilt) - (outward * np.cos(turn) - outward_0) * np.sin(tilt)
    return outward * np.sin(turn), north
