"""Extrapolating a grid a few nodes past its outline, for work that needs neighbours."""

import numpy as np

from geocore.core import progress


def extrapolated(values: np.ndarray, rings: int) -> np.ndarray:
    """A copy with `rings` more nodes on each side, and values that far out from every known node.

    The first ring follows the curve and the second the slope. The others level off, lest they run
    away. Nulls further out stay null.
    """
    guard = rings + 3
    wide = np.pad(values, guard, constant_values=np.nan)
    flat, width = wide.reshape(-1), wide.shape[1]
    steps = np.array([1, -1, width, -width, width + 1, width - 1, 1 - width, -1 - width])
    weights = np.repeat([1.0, 0.05], 4)
    ring = np.flatnonzero(_outline(np.isnan(wide)))
    for count in range(rings):
        progress.checkpoint()
        around = np.unique(ring[:, None] + steps)
        ring = around[np.isnan(flat[around])]
        near, second, third = (flat[ring[:, None] + far * steps] for far in (1, 2, 3))
        # A parabola, a line and a level: the boldest that is allowed and has its nodes is taken.
        guess = np.full(ring.size, np.nan)
        for carried in (3 * (near - second) + third, 2 * near - second, near)[min(count, 2) :]:
            guess = np.where(np.isnan(guess), _mean(carried, weights), guess)
        flat[ring] = guess
    return wide[3:-3, 3:-3]


def _outline(nulls: np.ndarray) -> np.ndarray:
    """The known nodes that touch a null."""
    beside = nulls | np.roll(nulls, 1, 0) | np.roll(nulls, -1, 0)
    return (beside | np.roll(beside, 1, 1) | np.roll(beside, -1, 1)) & ~nulls


def _mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    known = ~np.isnan(values)
    total = known @ weights
    return np.where(known, values, 0) @ weights / np.where(total, total, np.nan)
