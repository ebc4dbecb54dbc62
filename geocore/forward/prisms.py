"""A direction's unit vector, and the exact field of upright prisms on a grid's nodes.

The field is Choclo's, and serves the tests as a known answer. Operations use `prism_kernels`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocore.core.executors import strips, thread_map
from geocore.core.grid import Grid


class Prism(NamedTuple):
    """Sides in map coordinates, top and bottom in metres below ground, strength in A/m."""

    west: float
    east: float
    south: float
    north: float
    top: float
    bottom: float
    strength: float


def direction(inclination: float, declination: float) -> np.ndarray:
    """The unit vector's east, north and upward parts."""
    dip, azimuth = np.radians([inclination, declination])
    return np.array([np.cos(dip) * np.sin(azimuth), np.cos(dip) * np.cos(azimuth), -np.sin(dip)])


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
    from geocore.forward.prism_sums import total_field

    field = direction(inclination, declination)
    moment = direction(*magnetisation) if magnetisation else field
    x, y, bodies = _in_metres(nodes, prisms)
    parts = thread_map(
        lambda part: total_field(x[part], y[part], float(height), bodies, field, moment),
        strips(x.size, len(bodies), 2**16),
    )
    return nodes.with_values(np.concatenate(parts).reshape(nodes.values.shape) * 1e9, unit="nT")


def _in_metres(nodes: Grid, prisms: Sequence[Prism]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    east, north = nodes.metres_per_unit
    x, y = nodes.nodes()
    bodies = np.array(prisms, dtype=float).reshape(-1, 7) * (east, east, north, north, 1, 1, 1)
    return x.ravel() * east, y.ravel() * north, bodies
