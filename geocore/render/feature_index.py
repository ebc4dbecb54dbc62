"""Finding the vertex or the side of a feature that lies under the pointer."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from geocore.core.data import Region
from geocore.core.feature import Feature, placed_rings


class Spot(NamedTuple):
    """A `place` on a feature: at one of a ring's vertices, or on the side that follows it."""

    feature: int
    ring: int
    vertex: int
    place: tuple[float, float]
    is_vertex: bool


class FeatureIndex:
    """The sides of some features, in one coordinate system."""

    def __init__(self, features: Sequence[Feature], crs: str | None) -> None:
        self.features, self.crs = features, crs
        self.rings = placed_rings(features, crs)
        rings = [ring for each in self.rings for ring in each]
        owners = [(at, ring) for at, each in enumerate(self.rings) for ring in range(len(each))]
        counts = np.array([len(ring) for ring in rings], int)
        self._starts = np.concatenate([np.empty((0, 2)), *rings])
        self._owners = np.repeat(np.array(owners, int).reshape(-1, 2), counts, axis=0)
        last, following = counts.cumsum() - 1, np.arange(len(self._starts)) + 1
        self._vertices = following - 1 - np.repeat(last + 1 - counts, counts)
        closed = [features[at].shape == "outline" for at, _ in owners]
        following[last] = np.where(closed, last + 1 - counts, last)
        self._ends = self._starts[following]
        self._low = np.minimum(self._starts, self._ends).T.copy()
        self._high = np.maximum(self._starts, self._ends).T.copy()

    def spot_in(self, box: Region, among: Collection[int]) -> Spot | None:
        """The vertex nearest to the middle of a small box, or else the nearest place on a side.

        Only the features `among` count, and of two that are as near, the later.
        """
        (left, foot), (right, top) = self._low, self._high
        near = (left <= box.east) & (right >= box.west) & (foot <= box.north) & (top >= box.south)
        rows = [row for row in np.flatnonzero(near)[::-1] if int(self._owners[row, 0]) in among]
        if not rows:
            return None
        middle, reach = np.reshape(box, (2, 2)).mean(axis=1), np.ptp(np.reshape(box, (2, 2)), 1) / 2
        start, end = (
            ((ends[rows] - middle) / reach) @ (1, 1j) for ends in (self._starts, self._ends)
        )
        along = end - start
        shares = (-(start * along.conj()).real / np.maximum(abs(along) ** 2, 1e-30)).clip(0, 1)
        for share, is_vertex in ((0 * shares, True), (shares, False)):
            distances = np.nan_to_num(abs(start + share * along), nan=np.inf)
            if distances[best := distances.argmin()] <= 1:
                row = rows[best]
                x, y = self._starts[row] + share[best] * (self._ends[row] - self._starts[row])
                feature, ring = self._owners[row].tolist()
                return Spot(
                    feature, ring, int(self._vertices[row]), (float(x), float(y)), is_vertex
                )
        return None
