"""What a terrain correction is computed from, and how its stations are shared out."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from geocore.core import progress
from geocore.core.cluster import cluster_map
from geocore.core.errors import ParameterError
from geocore.core.executors import thread_map
from geocore.core.grid import Region
from geocore.gravity.dem_mosaic import DemMosaic
from geocore.gravity.dem_pyramid import Pyramid
from geocore.gravity.dem_tiles import with_few_warnings

# Pulls are in mGal. `ground` is the DEM's height at the station, `cell` the size of its cells
# there, and `afloat` 1 for a ship. The pulls and `ground` are NaN with no DEM at the station.
RESULT = np.dtype(
    [
        ("correction", float),
        ("sea", float),
        ("zones", float, 4),
        ("coverage", float),
        ("ground", float),
        ("cell", float),
        ("afloat", float),
    ]
)

_GROUP_STATIONS = 256
_GROUP_CELLS = 600
_GROUP_DEGREES = 2.0
_EVERYWHERE = Region(-180, 180, -91, 91)
_TEXT = "Terrain correction"


@dataclass(frozen=True)
class TerrainSettings:
    """The operations' parameters. `dry` is where ground below sea level has no water on it."""

    density: float
    water_density: float
    radius: float
    pin: bool
    dry: Region | None

    @classmethod
    def checked(
        cls,
        density: float,
        water_density: float,
        radius: float,
        pin: bool,
        dry: bool,
        region: Region | None,
    ) -> "TerrainSettings":
        """The choices, with the two ways of declaring dry land made one."""
        if region and (max(-region.south, region.north) > 90 or max(map(abs, region)) > 360):
            raise ParameterError("dry_region", "must be in degrees: west, east, south, north.")
        return cls(density, water_density, radius, pin, _EVERYWHERE if dry else region)

    def is_dry(self, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
        """Whether each place was declared dry."""
        if self.dry is None:
            return np.zeros(len(longitude), bool)
        west, east, south, north = self.dry
        return ((longitude - west) % 360 <= east - west) & (south <= latitude) & (latitude <= north)


@dataclass(frozen=True)
class TerrainModel:
    """The DEM, finest first, and what to make of it."""

    lattices: list[DemMosaic]
    choices: TerrainSettings

    @property
    def finest_cell(self) -> float:
        """The size of the smallest cells, in metres."""
        return min(lattice.cell for lattice in self.lattices)

    def corrections(self, stations: np.ndarray, scheduler: str | None = None) -> np.ndarray:
        """A `RESULT` for each row of WGS 84 longitude (−180 to 180), latitude and height."""
        progress.report(0, _TEXT)
        results = np.empty(len(stations), RESULT)
        if not len(stations):
            return results
        groups = list(self._groups(stations, np.arange(len(stations))))
        pieces = [stations[group] for group in groups]
        done = with_few_warnings(lambda: self._shared_out(pieces, scheduler))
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

        return integrate(self, pyramid, stations)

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
        """In degrees. A small, fine DEM makes groups small only where it is in reach."""
        near = (
            lattice.cell * _GROUP_CELLS / 111e3
            for lattice in self.lattices
            if lattice.is_near(places[:, 0], places[:, 1], lattice.cell * _GROUP_CELLS).any()
        )
        return min([_GROUP_DEGREES, *near])
