"""Carrying a sheet's values a few nodes past its outline, for work that needs neighbours."""

import numpy as np

from geocore.core import progress

# A slope is carried only so far: beyond that it would run away.
SLOPING_RINGS = 2


def with_fringe(values: np.ndarray, rings: int) -> np.ndarray:
    """A copy with `rings` more nodes on each side, and values that far out from every known node.

    The first rings go on along the slope, and the others level off. Nulls further out stay null.
    """
    guard = rings + 3
    wide = np.pad(values, guard, constant_values=np.nan)
    flat, width = wide.reshape(-1), wide.shape[1]
    steps = np.array([1, -1, width, -width, width + 1, width - 1, 1 - width, -1 - width])
    weights = np.repeat([1.0, 0.25], 4)
    ring = np.flatnonzero(_outline(np.isnan(wide)))
    for count in range(rings):
        progress.checkpoint()
        around = np.unique(ring[:, None] + steps)
        ring = around[np.isnan(flat[around])]
        near = flat[ring[:, None] + steps]
        guess = _mean(near, weights)
        if count < SLOPING_RINGS:
            sloping = _mean(2 * near - flat[ring[:, None] + 2 * steps], weights)
            guess = np.where(np.isnan(sloping), guess, sloping)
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
