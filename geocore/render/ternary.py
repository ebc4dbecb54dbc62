"""The triangle that explains a ternary image."""

import math

import numpy as np


def triangle(width: int) -> np.ndarray:
    """RGBA bytes in rows from the foot: red at the apex, green lower left and blue lower right.

    Each mixture is at its brightest, so equal shares are white. Outside the triangle is all zero.
    """
    height = round(width * math.sqrt(3) / 2)
    x, red = np.meshgrid((np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height)
    shares = np.stack([red, 1 - x - red / 2, x - red / 2], axis=-1)
    # The least share is the distance from the nearest side, which smooths the edge.
    opacity = np.clip(shares.min(axis=-1, keepdims=True) * height + 0.5, 0, 1)
    colours = shares.clip(0, 1) / shares.max(axis=-1, keepdims=True) * (opacity > 0)
    return np.rint(255 * np.concatenate([colours, opacity], axis=-1)).astype(np.uint8)
