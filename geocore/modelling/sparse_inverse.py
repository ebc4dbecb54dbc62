"""Vecchia's sparse approximation to the inverse of a covariance, to speed conjugate gradients.

Readings are put in a random order, and each is foretold from the nearest of those before it. The
first are far apart and the last close together, so that every wavelength is served.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from geocore.core.executors import strips, thread_map

Covariance = Callable[[np.ndarray], np.ndarray]
"""For rows of readings' indices, the matrices of covariance. A row's last is the one foretold."""

_NEIGHBOURS = 20
_GROWTH = 1.15


def earlier_neighbours(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    """For each reading, the nearest that come before it, or -1 where too few do, then itself."""
    from scipy.spatial import KDTree

    order = np.random.default_rng(0).permutation(len(east))
    places, rows = np.column_stack([east, north])[order], np.full((len(east), _NEIGHBOURS + 1), -1)
    rows[:, -1], start = order, 1
    while start < len(order):
        stop = min(max(int(start * _GROWTH), start + 1), len(order))
        count = min(_NEIGHBOURS, start)
        # Those of the same batch are sought too, but only if they come earlier.
        _, found = KDTree(places[:stop]).query(places[start:stop], min(count + 5, stop))
        is_earlier = found < np.arange(start, stop)[:, None]
        first = np.argsort(~is_earlier, axis=1, kind="stable")[:, :count]
        found, is_earlier = (np.take_along_axis(each, first, 1) for each in (found, is_earlier))
        rows[start:stop, :count] = np.where(is_earlier, order[found], -1)
        start = stop
    return rows


def inverse_factor(neighbours: np.ndarray, covariance: Covariance) -> Any:
    """The sparse U for which UᵀU is about the inverse of the covariance."""
    from scipy import sparse

    count, width = neighbours.shape
    last = np.eye(width)[None, :, -1:]

    def weights(some: slice) -> np.ndarray:
        is_absent = neighbours[some] < 0
        blocks = covariance(np.where(is_absent, neighbours[some, -1:], neighbours[some]))
        if is_absent.any():
            blocks = np.where(is_absent[:, None] | is_absent[..., None], np.eye(width), blocks)
        solved = np.linalg.solve(blocks, last)[..., 0]
        return np.asarray(solved / np.sqrt(abs(solved[:, -1:])))

    entries = np.concatenate(thread_map(weights, strips(count, 1, 1024)))
    starts = np.arange(count + 1) * width
    return sparse.csr_array((entries.ravel(), neighbours.clip(0).ravel(), starts), (count, count))
