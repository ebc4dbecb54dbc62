"""The direction of a field or a magnetisation, as a vector."""

import numpy as np


def direction(inclination: float, declination: float) -> np.ndarray:
    """The unit vector's east, north and upward parts."""
    dip, azimuth = np.radians([inclination, declination])
    return np.array([np.cos(dip) * np.sin(azimuth), np.cos(dip) * np.cos(azimuth), -np.sin(dip)])
