"""Flight lines side by side: their means in bins along the survey, and who lies beside whom."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore.lines.line_index import LineIndex, turned


@dataclass(frozen=True)
class LineBins:
    """One entry for each line in each bin, in order of bin and then across the lines.

    `across` and `distance` are the mean metres to the left of the lines' direction and along the
    line. `value` is at the bin's middle, and `slope` is the RMS gradient along the line there.
    """

    line: np.ndarray
    bin: np.ndarray
    across: np.ndarray
    distance: np.ndarray
    value: np.ndarray
    slope: np.ndarray

    @cached_property
    def spacing(self) -> float:
        """The usual metres between neighbouring lines; 0 if none has a neighbour."""
        gaps = np.diff(self.across)[np.diff(self.bin) == 0]
        # A line that was flown twice is not its own neighbour.
        return float(np.median(gaps[gaps >= 0.2 * np.quantile(gaps, 0.8)])) if len(gaps) else 0.0

    def between_neighbours(self, reach: int) -> tuple[np.ndarray, np.ndarray]:
        """The entries with `reach` others on each side: a column for each, from side to side.

        With them come the factors that give the middle one less the curve through the others.
        """
        entries = np.arange(len(self.bin) - 2 * reach) + np.arange(2 * reach + 1)[:, None]
        gaps = np.diff(self.across[entries], axis=0)
        is_even = ((gaps < 2.5 * self.spacing) & (gaps > 0.2 * self.spacing)).all(axis=0)
        entries = entries[:, is_even & (self.bin[entries[0]] == self.bin[entries[-1]])]
        places = self.across[entries] - self.across[entries[reach]]
        factors, others = np.ones(entries.shape), [n for n in range(len(entries)) if n != reach]
        for one in others:
            rest = places[[n for n in others if n != one]]
            factors[one] = -np.prod(rest / (rest - places[one]), axis=0)
        return entries, factors


def line_bins(index: LineIndex, values: np.ndarray, width: float) -> LineBins:
    """The parallel lines in bins `width` metres long, counted from the survey's middle.

    `values` run through the index's readings. A line enters the bins that it spans.
    """
    found = [np.empty((6, 0))]
    for part in index.stretches():
        number = index.numbers[part.start]
        if not index.is_parallel[number] or part.stop - part.start < 2:
            continue
        along, across = turned(index.east[part], index.north[part], index.direction)
        order = np.argsort(along, kind="stable")
        along = along[order]
        # A bin that a line all but spans is kept, or a survey would lose its two ends.
        edges = np.arange(np.ceil(along[0] / width - 0.02), along[-1] / width + 0.02)
        if len(edges) < 2:
            continue
        places = (edges * width).clip(along[0], along[-1])
        own = values[part][order]
        means = [_means(along, each[order], places) for each in (across, index.distance[part])]
        fine = np.interp(np.linspace(places[:-1], places[1:], 5), along, own)
        slope = np.sqrt(np.mean(np.diff(fine, axis=0) ** 2, axis=0)) * 4 / width
        means += [_means(along, own, places), slope]
        found.append(np.array([np.full(len(slope), number), edges[:-1], *means]))
    entries = np.hstack(found)
    entries = entries[:, np.lexsort((entries[2], entries[1]))]
    return LineBins(entries[0].astype(np.intp), entries[1].astype(np.intp), *entries[2:])


def line_spacing(index: LineIndex) -> float:
    """The usual metres between neighbouring flight lines; 0 if no two run side by side."""
    if not index.is_parallel.any():
        return 0.0
    width = float(np.median(index.lengths[index.is_parallel])) / 20
    return line_bins(index, index.distance, width).spacing


def _means(along: np.ndarray, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The mean between each two edges of the straight lines that join some readings."""
    area = np.r_[0, np.cumsum(np.diff(along) * (values[1:] + values[:-1]) / 2)]
    before = (np.searchsorted(along, edges, "right") - 1).clip(0)
    rest = (edges - along[before]) * (values[before] + np.interp(edges, along, values)) / 2
    return np.diff(area[before] + rest) / np.diff(edges)
