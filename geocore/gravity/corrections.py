"""The terms of a reduction that follow from a station's latitude and height alone.

Latitude is geodetic, in degrees; height is in metres above sea level; every result is in mGal.
"""

from typing import Literal

import numpy as np

from geocore.core.units import G_MGAL

EARTH_RADIUS = 6_371_000.0
CAP_RADIUS = 166_735.0

Formula = Literal["GRS80", "WGS84", "1967"]


def normal_gravity(latitude: np.ndarray, formula: Formula) -> np.ndarray:
    """Gravity on the ellipsoid: Somigliana's closed form, or the series adopted in 1967."""
    if formula == "1967":
        sin2 = np.sin(np.radians(latitude)) ** 2
        return 978031.846 * (1 + 0.005278895 * sin2 + 0.000023462 * sin2**2)
    import boule

    ellipsoid = boule.GRS80 if formula == "GRS80" else boule.WGS84
    return ellipsoid.normal_gravity((None, latitude, np.zeros_like(latitude)))


def atmosphere_correction(height: np.ndarray) -> np.ndarray:
    """The air above the station, which normal gravity counts though it does not pull there."""
    return 0.874 - 9.9e-5 * height + 3.56e-9 * height**2


def free_air_correction(latitude: np.ndarray, height: np.ndarray) -> np.ndarray:
    """The fall of normal gravity from sea level to the station, to second order."""
    gradient = 0.3087691 - 0.0004398 * np.sin(np.radians(latitude)) ** 2
    return gradient * height - 7.2125e-8 * height**2


def slab(height: np.ndarray, density: float) -> np.ndarray:
    """The pull of an endless flat plate: 2πGρh."""
    return 2 * np.pi * G_MGAL * density * height


def bullard_b(height: np.ndarray, density: float, radius: float) -> np.ndarray:
    """The pull of a spherical cap of that surface radius, less the slab's: 2πGρ(μh − λR).

    The closed form and its letters are LaFehr's (1991).
    """
    outer = EARTH_RADIUS + height
    delta, eta = EARTH_RADIUS / outer, height / outer
    alpha = radius / EARTH_RADIUS
    f, k, half = np.cos(alpha), np.sin(alpha) ** 2, np.sin(alpha / 2)
    p = 4 * half**3 - 6 * f**2 * half
    n = 2 * (half - half**2)
    root = np.sqrt((f - delta) ** 2 + k)
    logarithm = -3 * k * f * np.log(n / (f - delta + root))
    lam = ((3 * f**2 - 2 + f * delta + delta**2) * root + p + logarithm) / 3
    mu = eta**2 / 3 - eta
    return slab(np.where(height == 0, 0, mu * height - lam * outer), density)
