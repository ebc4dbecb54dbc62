"""Tracing the ridges of a map as lines, and telling real ones from those of noise."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from geocore.core import progress
from geocore.depth.line_linking import Chains, bridge_gaps, link_neighbours
from geocore.depth.ridge_points import Cell, curvature_levels, hessian_at, ridge_points

# Curvatures are in deviations of the background's.
_CLEAR, _LEAST_CREST, _USUAL_IN_NOISE = 28, 1.2, 1.8
_LEAST_EVIDENCE = 17
_WORTHWHILE, _HARDLY_WEAKER = 1.05, 0.82
_FAINTEST = 0.012  # Of the strong features. Fainter crests are their side lobes.
_FLANK = 2.0


class Trace(NamedTuple):
    """Lines, the smoothed map that they were found in, and its smoothing in mean cells."""

    lines: Chains
    values: np.ndarray
    scale: float


class _Smoothed(NamedTuple):
    values: np.ndarray
    scale: float
    background: float
    strong: float

    @property
    def clarity(self) -> float:
        return self.strong / self.background if self.background else math.inf


def trace_ridges(
    smoothed: Callable[[float], np.ndarray], cell: Cell, scales: Sequence[float], rounding: float
) -> Trace:
    """The ridges of `smoothed(scale)`. Of the rising `scales`, the least that will do is taken.

    Values that differ by less than `rounding` are taken as equal.
    """
    values, scale, background, strong = _clearest(smoothed, cell, scales)
    background = max(background, _FAINTEST * strong, rounding)
    points = ridge_points(values, cell, _LEAST_CREST * background)
    if not points.nodes.size:
        return Trace(Chains(points, np.zeros(1, int)), values, scale)
    progress.report(0.6, "Linking the crests")

    def hessian(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        column = np.clip(np.rint(places.real / cell[0]), 1, values.shape[1] - 2)
        row = np.clip(np.rint(places.imag / cell[1]), 1, values.shape[0] - 2)
        return hessian_at(values, (row * values.shape[1] + column).astype(np.intp), cell)

    def evidence(chains: Chains) -> np.ndarray:
        """Strength counts only by its logarithm, so long weak lines beat short strong ones."""
        excess = _USUAL_IN_NOISE * np.log(chains.points.curvatures / background / _USUAL_IN_NOISE)
        return chains.totals(excess * np.minimum(chains.steps, 2)) / scale

    pieces = link_neighbours(points, values.shape, scale)
    pieces = pieces.only(evidence(pieces) > 0)
    pieces = pieces.only(~_is_flank(pieces, scale, hessian))
    lines = bridge_gaps(pieces, scale, lambda at: np.abs(hessian(at)).sum(axis=0))
    return Trace(lines.only(evidence(lines) >= _LEAST_EVIDENCE), values, scale)


def _clearest(
    smoothed: Callable[[float], np.ndarray], cell: Cell, scales: Sequence[float]
) -> _Smoothed:
    """The map at the scale beyond which more smoothing is needless or no help."""
    best = _measured(smoothed(scales[0]), cell, scales[0])
    for scale in scales[1:]:
        more = _measured(smoothed(scale), cell, scale)
        # A grid that is finer than its anomalies loses only the gridder's ripples.
        is_free = more.strong > _HARDLY_WEAKER * best.strong and more.clarity > 0.9 * best.clarity
        if not (is_free or (best.clarity < _CLEAR and more.clarity > _WORTHWHILE * best.clarity)):
            break
        best = more
    return best


def _measured(values: np.ndarray, cell: Cell, scale: float) -> _Smoothed:
    return _Smoothed(values, scale, *curvature_levels(values, cell))


def _is_flank(
    pieces: Chains, scale: float, hessian: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
) -> np.ndarray:
    """Whether each piece is only the rim of a trough beside it, which bends far more sharply."""
    points = pieces.points
    upward = np.zeros(len(points.nodes))
    for distance in (-7, -5, -3.5, -2.5, 2.5, 3.5, 5, 7):
        mean, shear = hessian(points.places + 1j * points.tangents * (distance * scale))
        upward = np.fmax(upward, mean - (shear / points.tangents**2).real)
    return pieces.totals(upward > _FLANK * points.curvatures) > 0.6 * np.diff(pieces.starts)
