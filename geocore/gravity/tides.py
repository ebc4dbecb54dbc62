"""The solid Earth's tide in gravity, by Longman's formulas (1959)."""

import numpy as np
from numpy.typing import ArrayLike

ELASTIC_FACTOR = 1.16
"""The Earth yields, so that the tide is this much larger than on a rigid one."""

_EPOCH = -2_209_032_000.0  # Noon of 1899-12-31 in UTC, as seconds since 1970.
_CENTURY = 36_525 * 86_400.0
_MOON_GM, _SUN_GM = 4.9028e12, 1.32712e20
_MOON_DISTANCE, _SUN_DISTANCE = 3.84402e8, 1.495979e11
_MOON_ECCENTRICITY, _MOTION_RATIO = 0.0549, 0.074804
_ORBIT_TILT, _OBLIQUITY = np.radians([5.145, 23.452])


def tide_correction(
    seconds: ArrayLike, longitude: ArrayLike, latitude: ArrayLike, height: ArrayLike = 0
) -> np.ndarray:
    """The mGal to add to a reading: the upward pull of the Moon and the Sun.

    `seconds` count from 1970 in UTC, and the place is in degrees and metres.
    """
    seconds, place = np.asarray(seconds, float), np.radians(latitude)
    centuries = (seconds - _EPOCH) / _CENTURY
    sun = np.radians(279.696678 + 36_000.768925 * centuries)
    meridian = np.radians(seconds % 86_400 / 240 - 180 + np.asarray(longitude)) + sun
    radius = 6_378_270 / np.sqrt(1 + 0.006738 * np.sin(place) ** 2) + np.asarray(height)

    def overhead(tilt: ArrayLike, along: np.ndarray, ascension: np.ndarray) -> np.ndarray:
        """The cosine of the zenith angle of a body that is so far `along` a tilted orbit."""
        level = np.cos(along) * np.cos(ascension) + np.cos(tilt) * np.sin(along) * np.sin(ascension)
        return np.sin(place) * np.sin(tilt) * np.sin(along) + np.cos(place) * level

    tilt, along, crossing, nearness = _moon(centuries, sun)
    cosine = overhead(tilt, along, meridian - crossing)
    pull = _MOON_GM * radius * nearness**3 * (3 * cosine**2 - 1)
    pull += 1.5 * _MOON_GM * radius**2 * nearness**4 * (5 * cosine**3 - 3 * cosine)

    anomaly = sun - np.radians(281.220833 + 1.719175 * centuries)
    eccentricity = 0.01675104 - 0.0000418 * centuries
    cosine = overhead(_OBLIQUITY, sun + 2 * eccentricity * np.sin(anomaly), meridian)
    nearness = (1 + eccentricity * np.cos(anomaly) / (1 - eccentricity**2)) / _SUN_DISTANCE
    pull += _SUN_GM * radius * nearness**3 * (3 * cosine**2 - 1)
    return np.asarray(ELASTIC_FACTOR * 1e5 * pull)


def _moon(centuries: np.ndarray, sun: np.ndarray) -> tuple[np.ndarray, ...]:
    """Its orbit's tilt to the equator, its angle from where the two cross, the right ascension of
    that crossing, and the inverse of its distance.
    """
    mean = np.radians(270.436589 + 481_267.890567 * centuries + 0.00198 * centuries**2)
    perigee = np.radians(334.329561 + 4069.034031 * centuries - 0.01032 * centuries**2)
    node = np.radians(259.183281 - 1934.142011 * centuries + 0.00208 * centuries**2)
    cos_w, sin_w = np.cos(_OBLIQUITY), np.sin(_OBLIQUITY)
    tilt = np.arccos(cos_w * np.cos(_ORBIT_TILT) - sin_w * np.sin(_ORBIT_TILT) * np.cos(node))
    crossing = np.arcsin(np.sin(_ORBIT_TILT) * np.sin(node) / np.sin(tilt))
    to_node = np.arctan2(
        sin_w * np.sin(node) / np.sin(tilt),
        np.cos(node) * np.cos(crossing) + np.sin(node) * np.sin(crossing) * cos_w,
    )
    e, m = _MOON_ECCENTRICITY, _MOTION_RATIO
    # The ellipse to its second order, the evection and the variation.
    angles = np.array(
        [mean - perigee, 2 * (mean - perigee), mean - 2 * sun + perigee, 2 * (mean - sun)]
    )
    ahead = np.tensordot([2 * e, 1.25 * e**2, 3.75 * m * e, 1.375 * m**2], np.sin(angles), 1)
    nearer = np.tensordot([e, e**2, 1.875 * m * e, m**2], np.cos(angles), 1)
    return tilt, mean - node + to_node + ahead, crossing, (1 + nearer / (1 - e**2)) / _MOON_DISTANCE
