"""Estimating the spacing of flight lines or of scattered stations from the gaps between them."""

from typing import NamedTuple

import numpy as np

from geocore.core import progress

_MOST_PIXELS, _PIXELS_A_READING = 2**19, 400
# A gap narrower than this many pixels cannot be measured without a closer look.
_RESOLVED = 3


class Gaps(NamedTuple):
    """The diameters of the empty circles among readings: a usual one, and one of the wider."""

    usual: float
    wide: float


def gaps(x: np.ndarray, y: np.ndarray) -> Gaps:
    """Between flight lines the usual gap is their spacing; among stations, about 1.5 times theirs.

    The positions must not all be the same.
    """
    width, height = np.ptp(x), np.ptp(y)
    near = _middle(x, y, max(width, height) / 6)
    can_zoom = np.ptp(x[near]) + np.ptp(y[near]) > 0
    if can_zoom and near.mean() > 0.98:  # The rest are strays.
        return gaps(x[near], y[near])
    pixels = min(_MOST_PIXELS, _PIXELS_A_READING * len(x))
    pixel = max(np.sqrt(width * height / pixels), max(width, height) / 4096)
    radii = _empty_circles((x - x.min()) / pixel, (y - y.min()) / pixel)
    if not len(radii):  # A lone line, or very few readings.
        length = float(np.hypot(width, height)) / min(len(x) - 1, 100)
        return Gaps(length, length)
    # A circle's true centre lies between pixels.
    usual, wide = (2 * pixel * (np.percentile(radii, [50, 95]) + 0.3)).tolist()
    if usual >= 2 * pixel * _RESOLVED or not can_zoom or near.sum() < 100:
        return Gaps(usual, wide)
    closer = gaps(x[near], y[near])
    return Gaps(closer.usual, max(closer.wide, wide))


def _middle(x: np.ndarray, y: np.ndarray, reach: float) -> np.ndarray:
    """The readings within `reach`, each way, of the most central one."""
    step = 1 + len(x) // 10_000
    east, north = x[::step], y[::step]
    centre = step * np.argmin(abs(east - np.median(east)) + abs(north - np.median(north)))
    return (abs(x - x[centre]) <= reach) & (abs(y - y[centre]) <= reach)


def _empty_circles(column: np.ndarray, row: np.ndarray) -> np.ndarray:
    """The distance to the nearest reading, in pixels, wherever it is at a peak or on a crest."""
    from scipy import ndimage

    progress.checkpoint()
    empty = np.ones((int(row.max()) + 1, int(column.max()) + 1), bool)
    empty[row.astype(np.intp), column.astype(np.intp)] = False
    distance = ndimage.distance_transform_edt(empty)
    peaks = (distance == ndimage.maximum_filter(distance, 3, mode="constant", cval=np.inf)) & empty
    if min(empty.shape) > 2 and 2 * empty.sum() < empty.size:
        return np.zeros(1)
    return distance[peaks]
