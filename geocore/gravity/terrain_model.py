"""What a terrain correction is computed from, and how its stations are shared out."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from geocore.core import progress
from geocore.core.cluster import cluster_map
from geocore.core.executors import thread_map
from geocore.gravity.dem_mosaic import DemMosaic
from geocore.gravity.dem_pyramid import Pyramid
from geocore.gravity.dem_tiles import with_few_notices
from geocore.gravity.terrain_settings import RESULT, TerrainSettings

_GROUP_STATIONS = 256
_GROUP_CELLS = 600
_GROUP_DEGREES = 2.0
_TEXT = "Terrain correction"


@dataclass(frozen=True)
class TerrainModel:
    """The DEM's mosaics, finest first, and the settings of the correction."""

    mosaics: list[DemMosaic]
    settings: TerrainSettings

    @property
    def finest_cell(self) -> float:
        """The size of the smallest cells, in metres."""
        return min(mosaic.cell for mosaic in self.mosaics)

    def corrections(self, stations: np.ndarray, scheduler: str | None) -> np.ndarray:
        """A `RESULT` for each row of WGS 84 longitude (−180 to 180), latitude and height."""
        progress.report(0, _TEXT)
        results = np.empty(len(stations), RESULT)
        if not len(stations):
            return results
        groups = list(self._groups(stations, np.arange(len(stations))))
        pieces = [stations[group] for group in groups]
        done = with_few_notices(lambda: self._shared_out(pieces, scheduler))
        results[np.concatenate(groups)] = np.concatenate(done)
        return results

    def _shared_out(self, groups: list[np.ndarray], scheduler: str | None) -> list[np.ndarray]:
        if scheduler is None:
            return thread_map(partial(self._group, Pyramid()), groups, _TEXT)
        # Long runs of neighbours share their tiles; many runs share the work evenly.
        length = min(max(len(groups) // 32, 1), 64)
        runs = [groups[start : start + length] for start in range(0, len(groups), length)]
        return cluster_map(self._run, runs, scheduler, _TEXT)

    def _group(self, pyramid: Pyramid, stations: np.ndarray) -> np.ndarray:
        from geocore.gravity.terrain_sums import integrate

        return integrate(self.mosaics, self.settings, self.finest_cell, pyramid, stations)

    def _run(self, groups: list[np.ndarray]) -> np.ndarray:
        pyramid = Pyramid()
        return np.concatenate([self._group(pyramid, stations) for stations in groups])

    def _groups(self, stations: np.ndarray, members: np.ndarray) -> Iterator[np.ndarray]:
        """Halve the stations until each part sees a small window, keeping neighbours in order."""
        progress.checkpoint()
        places = stations[members, :2]
        spans = np.ptp(places, axis=0)
        if len(members) <= _GROUP_STATIONS and spans.max() <= self._widest_group(places):
            yield members
            return
        order = members[np.argsort(places[:, spans.argmax()], kind="stable")]
        yield from self._groups(stations, order[: len(order) // 2])
        yield from self._groups(stations, order[len(order) // 2 :])

    def _widest_group(self, places: np.ndarray) -> float:
        """The greatest span of a group in degrees, which only the DEMs within reach limit."""
        near = (
            mosaic.cell * _GROUP_CELLS / 111e3
            for mosaic in self.mosaics
            if mosaic.is_near(places[:, 0], places[:, 1], mosaic.cell * _GROUP_CELLS).any()
        )
        return min([_GROUP_DEGREES, *near])
