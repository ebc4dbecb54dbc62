"""The whole prediction: coarsen the grid, krige far beyond it, and refine back to its cells."""

import math
from typing import NamedTuple

import numpy as np

from geocore.core import progress
from geocore.core.executors import strips, thread_map
from geocore.filters.prediction.control_points import (
    control_points,
    depth_inside,
    has_short_outline,
)
from geocore.filters.prediction.kriging import krige, simulate_field
from geocore.filters.prediction.resolution_level import (
    FADING,
    Block,
    Pair,
    ResolutionLevel,
    pair_sums,
)
from geocore.filters.prediction.source_model import PeriodicDomain, fitted_sources, usual_sources

MARGIN = 8
"""The least margin of the near frame on each side, in coarse cells."""
_WIDER = 2.5
_MOST_COARSE_NODES = 50_000


class Prediction(NamedTuple):
    """A grid and the field around it, in two periodic frames.

    `near` has the grid's own cells and a narrow margin, where its opposite sides are blended.
    `coarse` is the same in cells `factors` times as large, and `wide` has those cells, a wide
    margin and no blend. In all three the grid begins `MARGIN` coarse cells from the corner.
    """

    near: np.ndarray
    coarse: np.ndarray
    wide: np.ndarray
    factors: Pair
    interior: Block

    def without_margin(self) -> np.ndarray:
        """The grid alone, with its holes filled."""
        return self.near[self.interior]


def predict_field(
    values: np.ndarray,
    level: float,
    cell: tuple[float, float],
    random: np.random.Generator | None = None,
) -> Prediction:
    """Extend `values` less `level`. `cell` is a cell's height and width.

    The extension is the most likely one, or with `random` a draw among the plausible ones.
    """
    known = ~np.isnan(values)
    halvings, counts = _plan(known, cell)
    factors = math.prod(rows for rows, _ in halvings), math.prod(columns for _, columns in halvings)
    interior = _inside(values.shape, factors)
    shape = [fast_length(n + 2 * MARGIN) * f for n, f in zip(counts, factors, strict=True)]
    levels = [_framed(values, known, level, shape, interior)]
    del known
    for steps in halvings:
        progress.report(0.1 + 0.2 * len(levels) / len(halvings), "Predicting the edges")
        levels.append(levels[-1].coarser(steps))
    coarse = levels[-1]
    wide = _far_field(coarse, counts, (cell[0] * factors[0], cell[1] * factors[1]), random)
    for done, steps in enumerate(reversed(halvings)):
        progress.report(0.7 + 0.3 * done / len(halvings), "Predicting the edges")
        guess = levels.pop().finer(steps)
        levels[-1].fill_nulls(guess)
        if random:
            levels[-1].add_random_error(random)
    return Prediction(levels[0].values, coarse.values, wide, factors, interior)


def fast_length(least: int) -> int:
    """The shortest length from `least` up that has no prime factor above 5."""
    odd = (3**threes * 5**fives for threes in range(8) for fives in range(5))
    return min(part << ((least - 1) // part).bit_length() for part in odd)


def _inside(shape: tuple[int, ...], factors: Pair) -> Block:
    rows, columns = (slice(MARGIN * f, MARGIN * f + n) for n, f in zip(shape, factors, strict=True))
    return rows, columns


def _plan(known: np.ndarray, cell: tuple[float, float]) -> tuple[list[Pair], tuple[int, ...]]:
    """The halvings after which few enough picks describe the grid, and its shape then."""
    halvings: list[Pair] = []
    while known.size > _MOST_COARSE_NODES or not has_short_outline(known):
        # Oblong cells become square, but a narrow grid keeps its width and so a narrow margin.
        sides = [
            side if n > 2 * MARGIN else math.inf for side, n in zip(cell, known.shape, strict=True)
        ]
        rows, columns = (2 if side <= 1.5 * min(sides) else 1 for side in sides)
        halvings.append((rows, columns))
        known, cell = pair_sums(known, (rows, columns)), (cell[0] * rows, cell[1] * columns)
    return halvings, known.shape


def _framed(
    values: np.ndarray, known: np.ndarray, level: float, shape: list[int], interior: Block
) -> ResolutionLevel:
    anomaly, present = np.zeros(shape, values.dtype), np.zeros(shape, bool)

    def copy(rows: slice) -> None:
        present[interior][rows] = known[rows]
        strip = np.subtract(values[rows], level, out=anomaly[interior][rows])
        if not known[rows].all():
            # Clearing a NaN's bits needs no branch, which scattered nulls would mispredict.
            bits = strip.view(f"u{strip.itemsize}")
            bits *= known[rows]

    thread_map(copy, strips(*values.shape))
    return ResolutionLevel(anomaly, present)


def _far_field(
    coarse: ResolutionLevel,
    counts: tuple[int, ...],
    cell: tuple[float, float],
    random: np.random.Generator | None,
) -> np.ndarray:
    """Krige the wide frame, first with the usual sources and then with the grid's own."""
    rows, columns = (
        fast_length(max(round(_WIDER * n), near + 2 * MARGIN))
        for n, near in zip(counts, coarse.values.shape, strict=True)
    )
    # The known nodes may have grown by one all round.
    corner = MARGIN - 1
    box = tuple(slice(corner, MARGIN + n + 1) for n in counts)
    known, values = coarse.known[box], coarse.values[box].astype(float)
    mean, spread = values[known].mean(), values[known].std()
    values = np.where(known, values - mean, np.nan) / (spread or 1)
    frame, picks = PeriodicDomain((rows, columns), cell, known.shape), control_points(known)
    data = values[*picks.T]

    def joined(field: np.ndarray) -> np.ndarray:
        return _joined(coarse, np.roll(field * spread + mean, corner, (0, 1)), counts)

    wide = joined(krige(usual_sources(frame, _roughness(values)), picks[::3], data[::3]))
    if not spread:
        return wide
    progress.report(0.45, "Predicting the edges")
    # The outermost nodes are too much coloured by that first guess.
    inner = depth_inside(known) > 2
    trusted = inner if inner.sum() > 0.3 * known.sum() else known
    sources = fitted_sources(frame, (np.roll(wide, -corner, (0, 1)) - mean) / spread, trusted)
    if not random:
        return joined(krige(sources, picks, data))
    other = simulate_field(sources, random)
    wide = joined(other + krige(sources, picks, data - other[*picks.T]))
    coarse.add_random_error(random)
    return wide


def _roughness(values: np.ndarray) -> float:
    """The variance of the white noise that would give these second differences."""
    bends = np.concatenate([np.diff(values, 2, axis).ravel() for axis in (0, 1)])
    bends = bends[~np.isnan(bends)]
    return float(np.mean(bends**2) / 6) if bends.size else 0.0


def _joined(coarse: ResolutionLevel, wide: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Fill the coarse level from the wide frame, and make that agree with it around the grid."""
    blended = wide
    for count, size in zip(shape, coarse.values.shape, strict=True):
        blended = _wrapped(blended, count, size).T
    coarse.fill_nulls(lambda block: blended[block])
    rows, columns = (slice(MARGIN - len(FADING), MARGIN + n + len(FADING)) for n in shape)
    wide[rows, columns] = coarse.values[rows, columns]
    return wide


def _wrapped(wide: np.ndarray, count: int, size: int) -> np.ndarray:
    """`size` periodic rows, in which those after the grid's `count` fade into those before it."""
    first, hold = MARGIN - len(FADING), len(FADING)
    rows = np.arange(first, first + size)
    gap = size - count - 2 * hold
    share = np.sin(np.pi / 2 * np.clip((rows - rows[-gap] + 1) / (gap + 1), 0, 1))[:, None] ** 2
    return np.roll((1 - share) * wide[rows] + share * wide[rows - size], first, axis=0)
