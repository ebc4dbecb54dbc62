"""The crest that lies under the pen, as the map shows it."""

import math
from typing import Literal

import numpy as np

from geocore.core import crs as systems
from geocore.core.grid import Grid, Region
from geocore.depth.ridge_points import ridge_points
from geocore.render.overviews import coarsened

Crest = Literal["ridges", "troughs", "edges"]

_MOST_NODES_IN_REACH = 8
_BORDER = 6  # The nodes that smoothing and differences use up.
_WEAKEST = 0.5  # As a share of the sharpest crest within reach.


def crest_in(
    grid: Grid, box: Region, crs: str | None, follow: Crest = "ridges"
) -> tuple[float, float] | None:
    """The place on a ridge, trough or edge that is nearest to the middle of a small box.

    The box and the place are in the system `crs`. None is given if no crest crosses the box.
    """
    middle = (box.west + box.east) / 2, (box.south + box.north) / 2
    x, y = systems.convert([middle[0], middle[0]], [middle[1], box.north], crs, grid.crs)
    metres = math.hypot(*np.multiply((x[1] - x[0], y[1] - y[0]), grid.metres_per_unit))
    if not 0 < metres < math.inf:
        return None
    grid = coarsened(grid, *(metres / side / _MOST_NODES_IN_REACH for side in grid.cell_metres))
    size = math.sqrt(math.prod(grid.cell_metres))
    cell = grid.cell_metres[0] / size, grid.cell_metres[1] / size
    node = np.array(grid.index(x[0], y[0]))
    margin = metres / np.array(grid.cell_metres) + _BORDER
    first, last = (
        np.clip(node + way * margin, 0, (grid.nx, grid.ny)).astype(int) for way in (-1, 1)
    )
    if min(last - first) <= _BORDER:
        return None
    window = grid.values[first[1] : last[1], first[0] : last[0]]
    rounding = np.spacing(np.fmax.reduce(abs(window), axis=None))
    crests = ridge_points(_surface(window.astype(float), follow, cell), cell, float(rounding))
    # Each crest point stands for a short piece of crest, along its tangent.
    pen = complex(*(node - first - 1) * cell)
    along = ((pen - crests.places) * crests.tangents.conj()).real.clip(-max(cell), max(cell))
    places = crests.places + along * crests.tangents
    if not (near := abs(places - pen) <= metres / size).any():
        return None
    places = places[near & (crests.curvatures >= _WEAKEST * crests.curvatures[near].max())]
    best = places[abs(places - pen).argmin()]
    east, north = grid.position(*(np.divide((best.real, best.imag), cell) + first + 1))
    east, north = systems.convert(east, north, grid.crs, crs)
    return float(east), float(north)


def _surface(values: np.ndarray, follow: Crest, cell: tuple[float, float]) -> np.ndarray:
    """The smoothed surface whose ridges are followed, without its outermost nodes."""
    for _ in range(2):
        values = (values[:-2] + 2 * values[1:-1] + values[2:]).T / 4
    if follow == "edges":
        return np.hypot(*np.gradient(values, *cell[::-1]))
    return -values if follow == "troughs" else values
