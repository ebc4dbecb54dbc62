"""The exact field of upright prisms on a grid's nodes, by Choclo's kernels."""

from collections.abc import Sequence
from typing import NamedTuple

import choclo
import numba
import numpy as np

from geocore.core.executors import strips, thread_map
from geocore.core.grid import Grid
from geocore.forward.unit_vector import direction


class Prism(NamedTuple):
    """Sides in map coordinates, top and bottom in metres below ground, strength in A/m."""

    west: float
    east: float
    south: float
    north: float
    top: float
    bottom: float
    strength: float


@numba.njit(nogil=True, cache=True)
def _total_field(
    x: np.ndarray,
    y: np.ndarray,
    height: float,
    prisms: np.ndarray,
    field: np.ndarray,
    moment: np.ndarray,
) -> np.ndarray:
    """The part along `field` of the flux density of prisms magnetised along `moment`."""
    total = np.zeros(x.size)
    for i in range(len(prisms)):
        west, east, south, north, top, bottom, strength = prisms[i]
        me, mn, mu = moment * strength
        for j in range(x.size):
            be, bn, bu = choclo.prism.magnetic_field(
                x[j], y[j], height, west, east, south, north, -bottom, -top, me, mn, mu
            )
            total[j] += be * field[0] + bn * field[1] + bu * field[2]
    return total


def magnetic_field(
    nodes: Grid,
    prisms: Sequence[Prism],
    *,
    inclination: float = 90,
    declination: float = 0,
    magnetisation: tuple[float, float] | None = None,
    height: float = 0,
) -> Grid:
    """The total-field anomaly in nT, `height` metres above the ground.

    The prisms are magnetised along the field, or at the inclination and declination given.
    """
    field = direction(inclination, declination)
    moment = direction(*magnetisation) if magnetisation else field
    x, y, bodies = _in_metres(nodes, prisms)
    parts = thread_map(
        lambda part: _total_field(x[part], y[part], float(height), bodies, field, moment),
        strips(x.size, len(bodies), 2**16),
    )
    return nodes.with_values(np.concatenate(parts).reshape(nodes.values.shape) * 1e9, unit="nT")


def _in_metres(nodes: Grid, prisms: Sequence[Prism]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    east, north = nodes.metres_per_unit
    x, y = nodes.nodes()
    bodies = np.array(prisms, dtype=float).reshape(-1, 7) * (east, east, north, north, 1, 1, 1)
    return x.ravel() * east, y.ravel() * north, bodies
