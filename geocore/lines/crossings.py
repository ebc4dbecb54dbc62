"""Finding where a survey's lines cross."""

from dataclasses import dataclass

import numpy as np

from geocore.core import progress
from geocore.core.executors import strips, thread_map
from geocore.lines.line_index import LineIndex, turned

# Lines are boxed in pieces of so many steps, and only pieces whose boxes meet are compared.
_PIECE = 16
# A line that ends on another crosses it, to within this share of a step.
_TOUCH = 1e-6


@dataclass(frozen=True)
class Crossings:
    """Each array has a row for the line and one for the tie, and a column for each crossing.

    A crossing lies a `fraction` of the way from the reading at `before` in the index to the next.
    Of two flight lines or two ties that cross, the later stands as the tie.
    """

    lines: np.ndarray
    before: np.ndarray
    fraction: np.ndarray

    def __len__(self) -> int:
        return self.lines.shape[1]

    def at(self, along: np.ndarray) -> np.ndarray:
        """Values that run through the index's readings, interpolated to the crossings."""
        return along[self.before] + self.fraction * (along[self.before + 1] - along[self.before])

    def only(self, kept: np.ndarray) -> "Crossings":
        """Some of the crossings."""
        return Crossings(self.lines[:, kept], self.before[:, kept], self.fraction[:, kept])


def find_crossings(index: LineIndex) -> Crossings:
    """Every crossing of two lines, in order along the lines. A gap in a line crosses nothing."""
    progress.report(0, "Finding crossings")
    # With the lines along an axis, a box seldom reaches the next line.
    x, y = turned(index.east, index.north, index.direction)
    first = np.concatenate([np.arange(s.start, s.stop - 1, _PIECE) for s in index.stretches()])
    ends = np.append(np.flatnonzero(~index.is_joined()), len(x) - 1)
    last = np.minimum(first + _PIECE, ends[np.searchsorted(ends, first)])
    pairs = _pieces_that_meet(x, y, first, last, index.numbers[first])

    def cross(some: slice) -> np.ndarray:
        one, other = pairs[:, some]
        return _intersections(x, y, _corners(first, last, one), _corners(first, last, other))

    parts = thread_map(cross, strips(pairs.shape[1], 1, 512), "Finding crossings")
    found = np.hstack([np.empty((4, 0)), *parts])
    before, fraction = found[:2].astype(np.intp), found[2:]
    is_swapped = index.is_tie[index.numbers[before[0]]] & ~index.is_tie[index.numbers[before[1]]]
    before, fraction = (np.where(is_swapped, each[::-1], each) for each in (before, fraction))
    return _without_repeats(Crossings(index.numbers[before], before, fraction), index)


def _corners(first: np.ndarray, last: np.ndarray, pieces: np.ndarray | slice) -> np.ndarray:
    """The readings of each piece in a row. A short piece repeats its last."""
    return np.minimum(first[pieces, None] + np.arange(_PIECE + 1), last[pieces, None])


def _pieces_that_meet(
    x: np.ndarray, y: np.ndarray, first: np.ndarray, last: np.ndarray, lines: np.ndarray
) -> np.ndarray:
    """The pairs of pieces of different lines whose boxes overlap."""
    import shapely

    bounds = np.empty((4, len(first)))
    for some in strips(len(first), _PIECE):
        corners = _corners(first, last, some)
        for row, axis in enumerate((x[corners], y[corners])):
            bounds[row::2, some] = axis.min(axis=1) - 1e-4, axis.max(axis=1) + 1e-4
    # A diagonal has the box of its piece, and is quicker to make.
    boxes = shapely.linestrings(bounds.T.reshape(-1, 2, 2))
    tree, pairs = shapely.STRtree(boxes), [np.empty((2, 0), np.intp)]
    for some in strips(len(boxes), 1, 2048):
        progress.checkpoint()
        met = tree.query(boxes[some])
        met[0] += some.start
        pairs.append(met[:, lines[met[0]] < lines[met[1]]])
    return np.hstack(pairs)


def _intersections(x: np.ndarray, y: np.ndarray, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """For the steps that cross in pairs of pieces: their first readings, and the fractions."""
    here, there = (x[corners] + 1j * y[corners] for corners in (one, other))
    step, across = np.diff(here)[:, :, None], np.diff(there)[:, None, :]
    apart = (there[:, None, :-1] - here[:, :-1, None]).conj()
    with np.errstate(divide="ignore", invalid="ignore"):
        turn = step.conj() * across
        # Steps that lie along each other meet nowhere in particular.
        area = np.where(abs(turn.imag) > 1e-6 * abs(turn.real), turn.imag, np.nan)
        fractions = (apart * across).imag / area, (apart * step).imag / area
    is_within = np.maximum(abs(fractions[0] - 0.5), abs(fractions[1] - 0.5)) <= 0.5 + _TOUCH
    pair, along, aside = np.nonzero(is_within)
    found = (each[is_within].clip(0, 1) for each in fractions)
    return np.array([one[pair, along], other[pair, aside], *found])


def _without_repeats(crossings: Crossings, index: LineIndex) -> Crossings:
    """A crossing that falls on a reading is found in the steps on both sides of it."""
    distance = crossings.at(index.distance)[0]
    order = np.lexsort((distance, *crossings.lines[::-1]))
    is_new = np.ones(len(order), bool)
    is_new[1:] = np.diff(crossings.lines[:, order]).any(axis=0) | (np.diff(distance[order]) > 1e-3)
    kept = order[is_new]
    return crossings.only(kept[np.lexsort((distance[kept], crossings.lines[0, kept]))])
