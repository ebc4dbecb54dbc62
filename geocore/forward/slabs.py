"""The magnetic field of ground cut into level slabs, each a map of prisms one cell wide."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocore.forward.unit_vector import direction

HALF_MU_0 = 200 * np.pi  # nT per A/m


class Slab(NamedTuple):
    """Its top and bottom in metres below the sensor, and each cell's magnetisation in A/m."""

    top: float
    bottom: float
    magnetisation: np.ndarray


def slab_field(
    slabs: Sequence[Slab], cell: float, inclination: float, declination: float, period: int
) -> np.ndarray:
    """The anomaly in nT over the cells' centres, for magnetisation along the field.

    A prism's spectrum is (μ₀/2)·M·Θ²·(exp(−|k|·top) − exp(−|k|·bottom)) times that of its plan.
    The ground repeats every `period` cells, and the first top should be over a cell down.
    """
    east = 2 * np.pi * np.fft.rfftfreq(period, cell)
    north = 2 * np.pi * np.fft.fftfreq(period, cell)[:, None]
    radial = np.sqrt(east**2 + north**2)
    spectrum = sum(
        np.fft.rfft2(slab.magnetisation, (period, period))
        * (np.exp(-radial * slab.top) - np.exp(-radial * slab.bottom))
        for slab in slabs
    )
    to_east, to_north, up = direction(inclination, declination)
    theta = -up + 1j * ((east * to_east + north * to_north) / np.where(radial, radial, 1))
    plan = np.sinc(east * cell / (2 * np.pi)) * np.sinc(north * cell / (2 * np.pi))
    rows, columns = slabs[0].magnetisation.shape
    return np.fft.irfft2(HALF_MU_0 * plan * theta * theta * spectrum)[:rows, :columns]
