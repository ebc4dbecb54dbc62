"""Minimum curvature with tension, by conjugate gradients with a multigrid preconditioner.

With lengths in cells and tension T, the surface u minimises

    Σ (1 − T)(uxx² + 2 uxy² + uyy²) + T (ux² + uy²)  +  λ Σ (u(reading) − value)²

so that between readings (1 − T)∇⁴u − T∇²u = 0, with free edges (Smith and Wessel, 1990).
u(reading) is interpolated quadratically at the reading's true place, not moved to a node.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geocore.core import progress

BYTES_PER_NODE = 230

# Stiff enough to honour readings, yet two that disagree across a cell's border raise no spike.
_STIFFNESS = 100.0
# Without any tension, readings along one straight line leave the surface free to tilt.
_LEAST_TENSION = 1e-6
_TOLERANCE, _MOST_STEPS = 2e-4, 300
_NARROWEST = 32


@dataclass(frozen=True)
class _Level:
    stencil: np.ndarray
    field: np.ndarray
    load: np.ndarray
    spare: np.ndarray


def minimum_curvature(
    shape: tuple[int, int], column: np.ndarray, row: np.ndarray, values: np.ndarray, tension: float
) -> np.ndarray:
    """The surface on nodes of this shape, at least 3×3, through values at fractional indices.

    There should be no more than one reading to a cell. Tension acts on what is left after the
    best plane is removed, so that a regional slope carries on across gaps.
    """
    from geocore.gridding import stencils

    centre = column.mean(), row.mean()
    level, east, north = _plane(column - centre[0], row - centre[1], values)
    rest = values - (level + east * (column - centre[0]) + north * (row - centre[1]))
    surface = np.zeros(shape)
    if (scale := abs(rest).max()) > 0:
        first, shares = _shares(np.stack([column, row]), shape)
        load = _padded(shape)
        stencils.spread(load, first, shares, _STIFFNESS * rest / scale)
        levels = _levels(shape, first, shares, max(tension, _LEAST_TENSION))
        surface = scale * _solve(levels, load, rest.std() / scale)[2:-2, 2:-2]
    surface += level + east * (np.arange(shape[1]) - centre[0])
    surface += north * (np.arange(shape[0]) - centre[1])[:, None]
    return surface


def _plane(east: np.ndarray, north: np.ndarray, values: np.ndarray) -> tuple[float, float, float]:
    """The best plane about the readings' centre. It stays level across a lone line."""
    level = values.mean()
    moments = [[(a * b).mean() for b in (east, north, values - level)] for a in (east, north)]
    normal = np.array(moments)
    # A line that wanders a little says nothing of the slope across it.
    spread, axes = np.linalg.eigh(normal[:, :2])
    known = spread > 1e-3 * spread[1] + 1e-9
    slopes = axes[:, known] @ (normal[:, 2] @ axes[:, known] / spread[known])
    return level, slopes[0], slopes[1]


def _shares(places: np.ndarray, shape: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    """Along each axis, the first of a reading's three nodes, and Lagrange's weights for them."""
    middle = np.clip(np.rint(places), 1, np.array([[shape[1] - 2], [shape[0] - 2]]))
    t = places - middle
    shares = np.stack([t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2], axis=-1)
    return middle.astype(np.int64) - 1, shares


def _padded(shape: tuple[int, ...]) -> np.ndarray:
    return np.zeros((shape[0] + 4, shape[1] + 4))


def _levels(
    shape: tuple[int, int], first: np.ndarray, shares: np.ndarray, tension: float
) -> list[_Level]:
    """The equations on ever coarser nodes: each is the finer one's, for coarser splines."""
    from geocore.gridding import stencils

    across, along = (_roughness(count) for count in shape)
    levels = []
    while True:
        progress.checkpoint()
        (y0, y1, y2), (x0, x1, x2) = map(_bands, (across, along))
        size = y0.shape[1], x0.shape[1]
        stencil = np.zeros((size[0] + 4, 13, size[1] + 4))
        stencils.add_product(stencil, (1 - tension) * x2 + tension * x1, y0)
        stencils.add_product(stencil, 2 * (1 - tension) * x1 + tension * x0, y1)
        stencils.add_product(stencil, (1 - tension) * x0, y2)
        stencils.add_readings(stencil, first, shares, _STIFFNESS)
        levels.append(_Level(stencil, _padded(size), _padded(size), _padded(size)))
        if min(size) <= _NARROWEST:
            return levels
        stencils.coarsen_shares(first, shares)
        across, along = _coarser(across), _coarser(along)


def _roughness(count: int) -> list[Any]:
    """The matrices that sum the squares of values, slopes and curvatures along one axis."""
    from scipy import sparse

    differences = [sparse.eye_array(count, format="csr")]
    for _ in range(2):
        differences.append(differences[-1][1:] - differences[-1][:-1])
    return [difference.T @ difference for difference in differences]


def _coarser(matrices: list[Any]) -> list[Any]:
    from scipy import sparse

    fine = np.arange(matrices[0].shape[0])
    share = np.where(fine % 2, 0.25, 0.75)
    places = np.tile(fine, 2), np.concatenate([fine // 2, fine // 2 + 1])
    subdivision = sparse.csr_array((np.concatenate([share, 1 - share]), places))
    return [subdivision.T @ matrix @ subdivision for matrix in matrices]


def _bands(matrices: list[Any]) -> np.ndarray:
    count = matrices[0].shape[0]
    bands = np.zeros((len(matrices), 5, count))
    for band, matrix in zip(bands, matrices, strict=True):
        for offset in range(-2, 3):
            band[2 + offset, max(0, -offset) : count - max(0, offset)] = matrix.diagonal(offset)
    return bands


def _factorised(stencil: np.ndarray) -> Any:
    """The coarsest equations, ready to be solved outright."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    entries = stencil[2:-2, :, 2:-2]
    height, _, width = entries.shape
    row, entry, column = np.nonzero(entries)
    node = row * width + column
    other = node + (entry + 2) // 5 * width + (entry + 2) % 5 - 2
    halved = entries[row, entry, column] * np.where(entry, 1, 0.5)
    upper = sparse.csc_array((halved, (node, other)), shape=(height * width,) * 2)
    return splu((upper + upper.T).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)


def _cycle(levels: list[_Level], coarsest: Any, sweeps: int = 1) -> None:
    """Set the first level's field to a rough answer for its load."""
    from geocore.gridding import stencils

    level, *coarser = levels
    if not coarser:
        inside = level.field[2:-2, 2:-2]
        inside[:] = coarsest.solve(level.load[2:-2, 2:-2].ravel()).reshape(inside.shape)
        return
    progress.checkpoint()
    level.field.fill(0)
    for _ in range(sweeps):
        stencils.relax(level.stencil, level.field, level.load, True)
    stencils.residual(level.stencil, level.field, level.load, level.spare)
    stencils.restrict(level.spare, coarser[0].load)
    # Readings hold coarse nodes ever more tightly, and there more sweeps cost little.
    _cycle(coarser, coarsest, 2 * sweeps)
    stencils.prolong(coarser[0].field, level.field)
    for _ in range(sweeps):
        stencils.relax(level.stencil, level.field, level.load, False)


def _solve(levels: list[_Level], load: np.ndarray, spread: float) -> np.ndarray:
    """Iterate until a step moves the nodes, in RMS, by a small share of the readings' spread."""
    from geocore.gridding import stencils

    finest, coarsest = levels[0], _factorised(levels[-1].stencil)
    surface, direction, nothing = (np.zeros(load.shape) for _ in range(3))
    finest.load[:] = load
    previous, done = 1.0, 0.0
    for _ in range(_MOST_STEPS):
        _cycle(levels, coarsest)
        energy = stencils.dot(finest.load, finest.field)
        if energy <= 0:
            return surface
        stencils.blend(direction, energy / previous, finest.field, 1.0)
        stencils.residual(finest.stencil, direction, nothing, finest.spare)
        step, previous = -energy / stencils.dot(direction, finest.spare), energy
        stencils.blend(surface, 1.0, direction, step)
        stencils.blend(finest.load, 1.0, finest.spare, step)
        change = step * np.sqrt(stencils.dot(direction, direction) / direction.size) / spread
        if change < _TOLERANCE:
            return surface
        done = max(done, np.log(change) / np.log(_TOLERANCE))
        progress.report(done, "Gridding")
    progress.warn("The surface had not quite settled far from the readings. Try more tension.")
    return surface
