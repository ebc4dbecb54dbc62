"""Finding the crests of ridges in a map, from its Hessian.

Lengths are in mean cells: the square root of a cell's area.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocore.core.executors import strips, thread_map

Cell = tuple[float, float]
"""A cell's width and height, in mean cells."""

# For noise with no strike: its curvature's deviation over its weaker curvature's lower quartile.
_DEVIATIONS_IN_QUARTILE = 5.8
_SAMPLED_NODES = 2**17


class RidgePoints(NamedTuple):
    """Crest points: the flat index of each one's node, its place and its unit tangent as x + iy,
    and the curvature across the ridge, which is positive."""

    nodes: np.ndarray
    places: np.ndarray
    tangents: np.ndarray
    curvatures: np.ndarray

    def chosen(self, which: np.ndarray) -> "RidgePoints":
        """Some of the points, by a mask or by their indices."""
        return RidgePoints(*(column[which] for column in self))


def hessian_at(values: np.ndarray, nodes: np.ndarray, cell: Cell) -> tuple[np.ndarray, np.ndarray]:
    """At flat indices inside the border: the mean curvature, and (fxx − fyy)/2 + i·fxy."""
    flat, width = values.ravel(), values.shape[1]
    return _hessian(lambda up, right: flat[nodes + (up * width + right)], cell)


def _hessian(at: Callable[[int, int], np.ndarray], cell: Cell) -> tuple[np.ndarray, np.ndarray]:
    twice = 2 * at(0, 0)
    xx = (at(0, 1) + at(0, -1) - twice) * (0.5 / cell[0] ** 2)
    yy = (at(1, 0) + at(-1, 0) - twice) * (0.5 / cell[1] ** 2)
    xy = (at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1)) * 0.25
    return xx + yy, xx - yy + 1j * xy


def curvature_levels(values: np.ndarray, cell: Cell) -> tuple[float, float]:
    """The deviation of the background's curvature, and the curvature of the strong features.

    Long features hardly bend along their strike, so the weaker curvature shows the background.
    """
    inner = np.arange(values.shape[1] + 1, values.size - values.shape[1] - 1)
    nodes = inner[:: 1 + inner.size // _SAMPLED_NODES]
    mean, shear = hessian_at(values, nodes[(nodes + 1) % values.shape[1] > 1], cell)
    known = np.isfinite(mean + shear)
    if not known.any():
        return 0.0, 0.0
    mean, shear = abs(mean[known]), abs(shear[known])
    weaker, stronger = abs(mean - shear), mean + shear
    quartile, strong = np.percentile(weaker, 25), np.percentile(stronger, 99.5)
    return _DEVIATIONS_IN_QUARTILE * float(quartile), float(strong)


def ridge_points(values: np.ndarray, cell: Cell, least: float) -> RidgePoints:
    """Where the map bends down by over `least`, and more than it does to either side."""
    ny, nx = values.shape

    def search(rows: slice) -> RidgePoints:
        block = values[rows.start : rows.stop + 4]
        mean, shear = _hessian(
            lambda up, right: block[1 + up : len(block) - 1 + up, 1 + right : nx - 1 + right], cell
        )
        bend = abs(shear) - mean
        row, column = np.nonzero(bend[1:-1, 1:-1] > least)
        index = (row + 1) * (nx - 2) + column + 1
        bend, mean, shear = bend.ravel(), mean.ravel()[index], shear.ravel()[index]
        # The shear's angle is twice the tangent's. Neighbours are compared along the nearer axis.
        sideways = shear.real < abs(shear) * (cell[0] ** 2 - cell[1] ** 2) / np.dot(cell, cell)
        step = np.where(sideways, 1, nx - 2)
        before, here, after = bend[index - step], bend[index], bend[index + step]
        crest = (here > before) & (here >= after) & (mean < 0.2 * here)
        before, here, after = before[crest], here[crest], after[crest]
        offset = (before - after) / (before + after - 2 * here) / 2
        row, column, sideways = row[crest] + rows.start + 2, column[crest] + 2, sideways[crest]
        places = (column + offset * sideways) * cell[0] + 1j * (row + offset * ~sideways) * cell[1]
        return RidgePoints(row * nx + column, places, np.exp(0.5j * np.angle(shear[crest])), here)

    found = thread_map(search, strips(ny - 4, nx, 2**17), "Finding crests")
    return RidgePoints(*map(np.concatenate, zip(*found, strict=True)))
