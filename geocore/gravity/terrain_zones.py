"""The template laid round every station: rings of compartments that grow with distance."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geocore.gravity.corrections import EARTH_RADIUS

ZONE_EDGES = (20_000.0, 50_000.0)
# A compartment's width over its distance. The error goes as its square, the time as the inverse.
GRAIN = 0.05
_FINEST_CELL = 0.5
_FIRST_RING = 0.05


class Compartments(NamedTuple):
    """The compartments as arrays. Ring i holds those from `start[i]` to `start[i + 1]`.

    `distance` is each ring's, in metres; `east` and `north` are each compartment's, in radii.
    """

    distance: np.ndarray
    start: np.ndarray
    east: np.ndarray
    north: np.ndarray


@dataclass(frozen=True, eq=False)
class TerrainZones:
    """The compartments, and each ring's edges, their spacing, and the solid angle of one."""

    compartments: Compartments
    edges: np.ndarray
    spacing: np.ndarray
    solid_angle: np.ndarray

    @property
    def area_share(self) -> np.ndarray:
        """The part of the whole circle in one compartment of each ring."""
        return self.solid_angle / (self.solid_angle * np.diff(self.compartments.start)).sum()

    def levels(self, cell: float) -> list[tuple[int, int, int]]:
        """Each level of a pyramid on cells of that size, with the run of rings that reads it."""
        level = np.log2(np.maximum(self.spacing / cell, 1)).astype(int)
        found, first = np.unique(level, return_index=True)
        runs = pairwise([*first.tolist(), len(level)])
        return [(int(n), *run) for n, run in zip(found, runs, strict=True)]

    def share_within(self, distance: np.ndarray) -> np.ndarray:
        """For each of these distances, the part of every ring that lies inside it."""
        return np.clip((distance[:, None] - self.edges[:-1]) / np.diff(self.edges), 0, 1)


@lru_cache(maxsize=4)
def zones_for(cell: float, radius: float) -> TerrainZones:
    """The template out to `radius` for a DEM whose finest cell is `cell`, both in metres.

    Rings come in pairs at the Gauss points of a band, and no band straddles a zone's edge.
    """
    cell = max(cell, _FINEST_CELL)
    bands = [0.0, _FIRST_RING]
    for stop in (*(edge for edge in ZONE_EDGES if edge < radius), radius):
        while bands[-1] < stop:
            step = 2 * float(_spacing(bands[-1], cell))
            bands.append(stop if bands[-1] + 1.2 * step >= stop else bands[-1] + step)
    inner, width = np.array(bands[:-1])[:, None], np.diff(bands)[:, None]
    distance = (inner + width * (0.5 + np.array([-0.5, 0.5]) / math.sqrt(3))).ravel()
    edges = np.append(inner + width * [0, 0.5], radius)
    spacing = _spacing(distance, cell)
    sectors = 4 * np.round(np.pi / 2 * distance / spacing).astype(np.int64)
    # Each ring is turned by a golden step, so that no ridge lines up with the compartments.
    azimuth = np.concatenate(
        [(np.arange(n) + i * 0.618034 % 1) * 2 * np.pi / n for i, n in enumerate(sectors)]
    )
    reach = np.repeat(distance / radius, sectors)
    start = np.append(0, np.cumsum(sectors))
    compartments = Compartments(distance, start, reach * np.sin(azimuth), reach * np.cos(azimuth))
    angle = np.sin(distance / EARTH_RADIUS) * np.diff(edges) / EARTH_RADIUS * 2 * np.pi / sectors
    return TerrainZones(compartments, edges, spacing, angle)


def _spacing(distance: np.ndarray | float, cell: float) -> np.ndarray:
    """A compartment's width: part of a cell near the station, and of its distance further out."""
    return np.maximum(GRAIN * distance, np.minimum(cell / 5, 0.16 * distance))
