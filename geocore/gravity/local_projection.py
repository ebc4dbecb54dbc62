"""From a place near a station to a DEM's column and row, whatever its coordinate system.

Projecting every compartment would cost fifty times its pull. So a few places round each station
are projected, and a cubic through them, its local projection, places the rest.
"""

import math
from dataclasses import dataclass

import numpy as np

from geocore.core import crs as systems
from geocore.core.grid import Grid
from geocore.gravity.dem_mosaic import NodeBox, full_turn

_AZIMUTH = np.append(np.arange(8), np.arange(8) + 0.5) * np.pi / 4
_REACH = np.repeat([0.4, 0.9], 8)
_POWERS = np.array([(1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3)])
_TERMS = np.prod((_REACH * [np.sin(_AZIMUTH), np.cos(_AZIMUTH)]).T[:, None] ** _POWERS, axis=-1)
# Within so many radii of a pole, meridians converge too fast for a cubic.
_POLAR_RADII = 10
_NOWHERE = 1e15


@dataclass(frozen=True)
class ControlPoints:
    """A row for each station: its own place, then places round it by geodesics on WGS 84."""

    longitude: np.ndarray
    latitude: np.ndarray
    radius: float

    @classmethod
    def of(cls, longitude: np.ndarray, latitude: np.ndarray, radius: float) -> "ControlPoints":
        """The control points round stations, out to a radius in metres."""
        own = longitude[:, None], latitude[:, None]
        lines = np.broadcast_arrays(*own, np.degrees(_AZIMUTH), _REACH * radius)
        lon, lat, azimuth, distance = (np.array(values) for values in lines)
        geod = systems.definition(systems.WGS84).get_geod()
        assert geod is not None
        east, north, _ = geod.fwd(lon, lat, azimuth, distance)
        return cls(np.hstack([own[0], east]), np.hstack([own[1], north]), radius)


def local_projections(origin: Grid, around: ControlPoints) -> np.ndarray:
    """Each station's projection on the nodes of `origin`: 24 numbers.

    Ten are the cubic for the column in east and north, measured in radii, and ten that for the row.
    Near a pole of a geographic grid they give a plane about that pole instead, in rows. The last
    four are then the station's column, the columns to a radian, the pole's row and the way from it.
    """
    x, y = systems.convert(around.longitude, around.latitude, systems.WGS84, origin.crs)
    projections = np.zeros((len(x), 24))
    with np.errstate(invalid="ignore"):
        if systems.is_geographic(origin.crs):
            places = _geographic_places(origin, around, x, y, projections[:, 20:])
        else:
            places = np.stack(origin.index(x, y), axis=1)
        offsets = places[..., 1:] - places[..., :1]
        # Sums and not matrix products, whose rounding would depend on the other stations.
        cubics = (offsets[..., None, :] * np.linalg.pinv(_TERMS)).sum(axis=-1)
        misfit = abs((cubics[..., None, :] * _TERMS).sum(axis=-1) - offsets).max(axis=-1)
        torn = ~(misfit <= 0.01 * abs(offsets).max(axis=-1)).all(axis=1)
    projections[:, :20] = np.concatenate([places[..., :1], cubics], axis=-1).reshape(-1, 20)
    projections[torn] = null_projection()
    return projections


def null_projection() -> np.ndarray:
    """The projection of a station that a DEM cannot serve."""
    return np.array([_NOWHERE, *[0.0] * 23])


def nodes_in_reach(projections: np.ndarray, reach: float) -> NodeBox:
    """The nodes within `reach` radii of any of the stations."""
    projections = projections[projections[:, 0] != _NOWHERE]
    if not len(projections):
        return NodeBox(0, 0, 0, 0)
    cubics = projections[:, :20].reshape(-1, 2, 10)
    middle = cubics[..., 0]
    bends = (abs(cubics[..., 3:]) * reach ** _POWERS[2:].sum(axis=1)).sum(axis=-1)
    half = reach * np.hypot(cubics[..., 1], cubics[..., 2]) + bends
    low, high = middle - half, middle + half
    for i in np.flatnonzero(projections[:, 21]):
        column, turn, pole, way = projections[i, 20:]
        distance, across = middle[i, 1], 1.05 * half[i].max()
        columns = turn * (math.asin(across / distance) if across < distance else math.pi)
        rows = pole + way * np.array([max(0, distance - across), distance + across])
        low[i], high[i] = (column - columns, rows.min()), (column + columns, rows.max())
    (west, south), (east, north) = np.floor(low.min(axis=0)), np.floor(high.max(axis=0)) + 1
    return NodeBox(int(west), int(east), int(south), int(north))


def _geographic_places(
    origin: Grid, around: ControlPoints, x: np.ndarray, y: np.ndarray, poles: np.ndarray
) -> np.ndarray:
    """Columns and rows with no jump at the antimeridian. Fills in `poles` where they are near."""
    turn = full_turn(origin.crs)
    x = x + turn * np.rint(around.longitude[:, :1] / 360 - x / turn)
    places = np.stack(origin.index(x, y), axis=1)
    polar = (90 - abs(around.latitude[:, 0])) * 111e3 < _POLAR_RADII * around.radius
    polar &= (abs(around.latitude[:, 0]) > 45) & (origin.rotation == 0)
    side = np.sign(y[polar, :1])
    rows = (turn / 4 - side * y[polar]) / origin.dy
    angle = (x[polar] - x[polar, :1]) * 2 * np.pi / turn
    poles[polar, 0] = places[polar, 0, 0]
    poles[polar, 1] = turn / (2 * np.pi * origin.dx)
    poles[polar, 2:] = np.hstack([(side * turn / 4 - origin.y0) / origin.dy, -side])
    places[polar] = np.stack([rows * np.sin(angle), rows * np.cos(angle)], axis=1)
    return places
