"""The hot loop of linear gridding: laying flat triangles on the nodes."""

import math

import numpy as np
from numba import njit

# So that rounding loses no node on an edge.
_SLACK = 1e-9


@njit(nogil=True, cache=True, error_model="numpy")
def fill_triangles(
    surface: np.ndarray, places: np.ndarray, values: np.ndarray, corners: np.ndarray
) -> None:
    """Give the nodes in each triangle its plane. `corners` index the columns and rows `places`."""
    x, y = places[0], places[1]
    for triangle in corners:
        a, b, c = triangle
        area = (x[b] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (y[b] - y[a])
        if abs(area) < _SLACK:
            continue
        rise_b, rise_c = values[b] - values[a], values[c] - values[a]
        east = (rise_b * (y[c] - y[a]) - rise_c * (y[b] - y[a])) / area
        north = (rise_c * (x[b] - x[a]) - rise_b * (x[c] - x[a])) / area
        for row in _between(min(y[a], y[b], y[c]), max(y[a], y[b], y[c]), surface.shape[0]):
            left, right = np.inf, -np.inf
            for p, q in ((a, b), (b, c), (c, a)):
                if min(y[p], y[q]) - _SLACK <= row <= max(y[p], y[q]) + _SLACK and y[p] != y[q]:
                    share = min(1.0, max(0.0, (row - y[p]) / (y[q] - y[p])))
                    crossing = x[p] + share * (x[q] - x[p])
                    left, right = min(left, crossing), max(right, crossing)
            for column in _between(left, right, surface.shape[1]):
                surface[row, column] = values[a] + east * (column - x[a]) + north * (row - y[a])


@njit(inline="always")
def _between(low: float, high: float, count: int) -> range:
    return range(max(0, math.ceil(low - _SLACK)), min(count, math.floor(high + _SLACK) + 1))
