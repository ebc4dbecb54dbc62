"""Choclo's prism kernels, summed over bodies. Lengths are in metres and fields in SI units."""

import numba
import numpy as np
from choclo.prism import magnetic_field


@numba.njit(nogil=True, cache=True)
def total_field(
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
            be, bn, bu = magnetic_field(
                x[j], y[j], height, west, east, south, north, -bottom, -top, me, mn, mu
            )
            total[j] += be * field[0] + bn * field[1] + bu * field[2]
    return total
