"""Linking crest points into lines, across crossings and short gaps.

Places are complex numbers x + iy in mean cells, and `scale` is the map's smoothing in those.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocore.depth.ridge_points import RidgePoints

_STEP_TURN = math.cos(math.radians(25))
_SHARP_BEND = math.cos(math.radians(30))
_GAP_TURN = math.cos(math.radians(22))
_HALF_LONG_GAP_TURN = math.cos(math.radians(9))
# All in multiples of the scale.
_SHORTEST_PIECE, _END_LENGTH, _OPEN_GAP, _COVERED_GAP = 2.5, 12, 7, 28


class Chains(NamedTuple):
    """Points in order along their lines. Line i runs from `starts[i]` to before `starts[i + 1]`."""

    points: RidgePoints
    starts: np.ndarray

    @property
    def line_of(self) -> np.ndarray:
        """The number of each point's line."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    @property
    def steps(self) -> np.ndarray:
        """Each point's distance from the one before it on its line; 0 for the first."""
        steps = abs(np.diff(self.points.places, prepend=0))
        steps[self.starts[:-1]] = 0
        return steps

    def totals(self, values: np.ndarray) -> np.ndarray:
        """The sum along each line of a value at its points."""
        return np.bincount(self.line_of, values, len(self.starts) - 1)

    def without(self, dropped: np.ndarray) -> "Chains":
        """Without some points. A line is cut where it loses one."""
        first = np.roll(dropped, 1)
        first[self.starts[:-1]] = True
        starts = np.append(np.flatnonzero(first[~dropped]), np.count_nonzero(~dropped))
        return Chains(self.points.chosen(~dropped), starts)

    def only(self, lines: np.ndarray) -> "Chains":
        """The lines of a mask."""
        return self.without(~lines[self.line_of])


def link_neighbours(points: RidgePoints, shape: tuple[int, ...], scale: float) -> Chains:
    """The pieces of line that touching points form, cut at sharp bends."""
    count, width = len(points.nodes), shape[1]
    number = np.full(math.prod(shape), -1, np.int32)
    number[points.nodes] = np.arange(count)
    pairs = []
    for offset in (1, width - 1, width, width + 1):
        other = number[points.nodes + offset]
        pairs.append(np.array([np.flatnonzero(other >= 0), other[other >= 0]]))
    one, two = np.hstack(pairs)
    apart = points.places[two] - points.places[one]
    ahead, behind = apart * points.tangents[one].conj(), -apart * points.tangents[two].conj()
    parallel = abs((points.tangents[one] * points.tangents[two].conj()).real) > _STEP_TURN
    aside = abs(ahead.imag) + abs(behind.imag)
    fits = parallel & (aside < 1.6)
    # Each point has two ends, 2i and 2i + 1, which take one link each.
    ends = np.array([2 * one + (ahead.real > 0), 2 * two + (behind.real > 0)])
    links = _best_for_both(ends[:, fits], (abs(apart) + aside)[fits], 2 * count) // 2
    order, starts, _ = _in_order(links, count)
    return _cut_at_bends(Chains(points.chosen(order), starts), scale)


def _best_for_both(ends: np.ndarray, costs: np.ndarray, count: int) -> np.ndarray:
    """The pairs of ends that are each other's cheapest, and then the same among those left."""
    chosen, free = [np.empty((2, 0), int)], np.ones(count, bool)
    ends = ends[:, np.argsort(costs)]
    for _ in range(3):
        ranks, best = np.arange(ends.shape[1]), np.full(count, ends.shape[1])
        np.minimum.at(best, ends.ravel(), np.tile(ranks, 2))
        chosen.append(ends[:, (best[ends] == ranks).all(axis=0)])
        free[chosen[-1]] = False
        ends = ends[:, free[ends].all(axis=0)]
    return np.hstack(chosen)


def _in_order(links: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For items with at most two links each: their order, where each run starts, and each one's
    predecessor, which is negative for the first of a run."""
    from scipy.sparse import coo_array, csgraph

    # A spanning tree opens any closed ring.
    graph = coo_array((np.ones(links.shape[1]), links.astype(np.int32)), (count, count))
    graph = csgraph.minimum_spanning_tree(graph).tocoo()
    _, runs = csgraph.connected_components(graph, directed=False)
    ends = np.flatnonzero(np.bincount(np.append(graph.row, graph.col), minlength=count) < 2)
    firsts = ends[np.unique(runs[ends], return_index=True)[1]]
    along, before, _ = csgraph.dijkstra(
        graph.tocsr(), False, firsts, return_predecessors=True, min_only=True
    )
    starts = np.append(0, np.cumsum(np.bincount(runs)))
    order = np.empty(count, np.intp)
    order[starts[runs] + along.astype(np.intp)] = np.arange(count)
    return order, starts, before


def _cut_at_bends(chains: Chains, scale: float) -> Chains:
    """At a crossing a crest may swing from one feature onto the other."""
    line, index = chains.line_of, np.arange(chains.starts[-1])
    reach, tangents = math.ceil(1.5 * scale), chains.points.tangents
    back = np.maximum(index - reach, chains.starts[line])
    forward = np.minimum(index + reach, chains.starts[line + 1] - 1)
    chains = chains.without(abs((tangents[back] * tangents[forward].conj()).real) < _SHARP_BEND)
    return chains.only(chains.totals(chains.steps) >= _SHORTEST_PIECE * scale)


def bridge_gaps(
    chains: Chains, scale: float, strongest_at: Callable[[np.ndarray], np.ndarray]
) -> Chains:
    """Join pieces that point at each other. A gap may be long where a stronger feature hides it.

    `strongest_at` gives the size of the map's stronger curvature at some places.
    """
    from scipy.spatial import KDTree

    count = len(chains.starts) - 1
    if count < 2:
        return chains
    tips, anchors, headings = _ends(chains, scale)
    tree = KDTree(np.column_stack([tips.real, tips.imag]))
    pairs = tree.query_pairs(_COVERED_GAP * scale, output_type="ndarray").T
    pairs = pairs[:, (headings[pairs[0]] * headings[pairs[1]].conj()).real < -_GAP_TURN]
    one, two = pairs = pairs[:, pairs[0] // 2 != pairs[1] // 2]
    across = anchors[two] - anchors[one]
    heading = (headings[one] - headings[two]) / 2
    gap, aside = (
        ((tips[two] - tips[one]) * heading.conj()).real,
        abs((across * heading.conj()).imag),
    )
    facing = np.minimum((across / headings[one]).real, (-across / headings[two]).real)
    lengths = chains.totals(chains.steps)[pairs // 2]
    fits = (gap > -1) & (facing > _GAP_TURN * abs(across)) & (aside < scale + 0.04 * abs(across))
    fits &= gap < np.minimum(1.2 * lengths.sum(axis=0), 3 * lengths.min(axis=0))
    fits &= (gap < _OPEN_GAP * scale) | (abs(heading) > _HALF_LONG_GAP_TURN)
    (one, two), gap, aside, lengths = pairs[:, fits], gap[fits], aside[fits], lengths[:, fits]
    own = (chains.totals(chains.points.curvatures) / np.diff(chains.starts))[[one // 2, two // 2]]
    between = tips[one] + (tips[two] - tips[one]) * np.linspace(0, 1, 9)[1:-1, None]
    covered = np.median(strongest_at(between), axis=0) > 0.8 * own.min(axis=0)
    fits = covered | (gap < np.minimum(_OPEN_GAP * scale, lengths.min(axis=0)))
    costs = gap + 4 * aside + 4 * scale * abs(np.log(own[0] / own[1]))
    return _joined(chains, _best_for_both(np.array([one, two])[:, fits], costs[fits], 2 * count))


def _ends(chains: Chains, scale: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For the first and last end of each piece: its tip, its last stretch's middle and its heading.

    The tip itself is often bent by whatever ended the piece.
    """
    places, tangents = chains.points.places, chains.points.tangents
    span = np.minimum(np.diff(chains.starts), round(_END_LENGTH * scale))
    low = np.column_stack([chains.starts[:-1], chains.starts[1:] - span]).ravel()
    high = low + np.repeat(span, 2)
    tips = places[np.column_stack([chains.starts[:-1], chains.starts[1:] - 1]).ravel()]

    def means(values: np.ndarray) -> np.ndarray:
        totals = np.append(0, np.cumsum(values, dtype=complex))
        return (totals[high] - totals[low]) / (high - low)

    anchors, headings = means(places), np.exp(0.5j * np.angle(means(tangents**2)))
    return tips, anchors, np.where(((tips - anchors) / headings).real < 0, -headings, headings)


def _joined(chains: Chains, bridges: np.ndarray) -> Chains:
    """The lines that pieces make, given the pairs of ends that meet."""
    # Both ends of every piece are put in order, which tells which way each piece is walked.
    count = len(chains.starts) - 1
    own = np.arange(2 * count).reshape(-1, 2).T
    ends, starts, _ = _in_order(np.hstack([own, bridges]), 2 * count)
    whole = (ends[:-1] // 2 == ends[1:] // 2).nonzero()[0]
    pieces, backwards = np.divmod(ends[whole], 2)
    sizes = np.diff(chains.starts)[pieces]
    offsets = np.append(0, np.cumsum(sizes))
    along = np.arange(offsets[-1]) - np.repeat(offsets[:-1], sizes)
    first = np.where(backwards, chains.starts[pieces + 1] - 1, chains.starts[pieces])
    order = np.repeat(first, sizes) + along * np.repeat(1 - 2 * backwards, sizes)
    return Chains(chains.points.chosen(order), np.unique(offsets[np.searchsorted(whole, starts)]))
