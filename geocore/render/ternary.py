"""The triangle that explains a ternary image."""

import math

import numpy as np

from geocore.core.grid import Region
from geocore.render.viewport import Viewport

HEIGHT = math.sqrt(3) / 2


def triangle(width: int) -> np.ndarray:
    """The whole triangle, so many pixels wide."""
    return mixtures(Viewport(Region(0, 1, 0, 1), width, round(width * HEIGHT)))


def mixtures(viewport: Viewport) -> np.ndarray:
    """A triangle in the unit square: red at the apex, green lower left and blue lower right.

    It is RGBA bytes in rows from the foot. Each mixture is at its brightest, so equal shares are
    white.
    """
    x, red = viewport.position(*np.meshgrid(range(viewport.width), range(viewport.height)))
    shares = np.stack([red, 1 - x - red / 2, x - red / 2], axis=-1)
    # The least share is the distance from the nearest side, which smooths the edge.
    opacity = np.clip(shares.min(axis=-1, keepdims=True) / viewport.pixel[1] + 0.5, 0, 1)
    colours = shares.clip(0, 1) / shares.max(axis=-1, keepdims=True) * (opacity > 0)
    return np.rint(255 * np.concatenate([colours, opacity], axis=-1)).astype(np.uint8)
