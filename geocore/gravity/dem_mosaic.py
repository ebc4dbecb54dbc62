"""Tiles whose nodes line up, joined as one grid so that their seams do not show."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.grid import Grid
from geocore.gravity.corrections import EARTH_RADIUS
from geocore.gravity.dem_tiles import DemTile

# Nodes line up if they are within this part of a cell, since headers round their numbers.
_ALIGNED = 0.02


class NodeBox(NamedTuple):
    """The columns from `west` up to `east`, and the rows from `south` up to `north`."""

    west: int
    east: int
    south: int
    north: int

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and of columns."""
        return self.north - self.south, self.east - self.west

    @property
    def is_empty(self) -> bool:
        """Whether it holds nothing."""
        return min(self.shape) <= 0

    def shared(self, other: "NodeBox") -> "NodeBox":
        """The part that is also in another box."""
        west, south = max(self.west, other.west), max(self.south, other.south)
        return NodeBox(west, min(self.east, other.east), south, min(self.north, other.north))

    def coarsened(self, level: int, margin: int = 0) -> "NodeBox":
        """The blocks of a level that hold these nodes, and so many more on each side."""
        west, south = (self.west >> level) - margin, (self.south >> level) - margin
        return NodeBox(west, margin - (-self.east >> level), south, margin - (-self.north >> level))


@dataclass(eq=False)
class DemMosaic:
    """Tiles on the nodes of `origin`, with their boxes. `cell` is the longer side in metres."""

    origin: Grid
    cell: float
    tiles: list[DemTile] = field(default_factory=list)
    outlines: list[NodeBox] = field(default_factory=list)

    def adopt(self, tile: DemTile) -> bool:
        """Take the tile if its nodes line up."""
        if tile.origin.crs != self.origin.crs:
            return False
        corners = np.array([[0, tile.nx, 0], [0, 0, tile.ny]])
        offsets = np.array(self.origin.index(*tile.origin.position(*corners))) - corners
        first = np.rint(offsets[:, :1])
        if abs(offsets - first).max() > _ALIGNED:
            return False
        west, south = (int(index) for index in first.ravel())
        for column, row, piece in tile.pieces():
            left, bottom = west + column, south + row
            self.tiles.append(piece)
            self.outlines.append(NodeBox(left, left + piece.nx, bottom, bottom + piece.ny))
        return True

    @cached_property
    def boxes(self) -> np.ndarray:
        """Every tile's box, a row each."""
        return np.array(self.outlines, np.int64)

    def touching(self, box: NodeBox) -> list[int]:
        """The tiles that have nodes in a box."""
        west, east, south, north = self.boxes.T
        meets = (west < box.east) & (east > box.west) & (south < box.north) & (north > box.south)
        return np.flatnonzero(meets).tolist()

    def hull(self, tiles: list[int]) -> NodeBox:
        """The smallest box round these tiles."""
        low, high = self.boxes[tiles].min(axis=0).tolist(), self.boxes[tiles].max(axis=0).tolist()
        return NodeBox(low[0], high[1], low[2], high[3])

    def is_near(self, longitude: np.ndarray, latitude: np.ndarray, radius: float) -> np.ndarray:
        """Whether the mosaic may come within `radius` of each place. Far off, projections fail."""
        centre, spread = self._cap
        angle = np.arccos(np.clip((_direction(longitude, latitude) * centre).sum(axis=-1), -1, 1))
        return angle <= spread + 1.1 * radius / EARTH_RADIUS

    @cached_property
    def _cap(self) -> tuple[np.ndarray, float]:
        """The direction of the mosaic's middle, and the angle from there that holds all of it."""
        west, east, south, north = np.array(self.hull(list(range(len(self.tiles))))) - 0.5
        mesh = np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9))
        places = systems.convert(*self.origin.position(*mesh), self.origin.crs, systems.WGS84)
        if not np.isfinite(places).all():
            return np.zeros(3), math.pi
        directions = _direction(*places)
        widest = math.acos(np.clip((directions @ directions[4, 4]).min(), -1, 1))
        return directions[4, 4], 1.1 * widest if widest < 1 else math.pi


def mosaics_of(tiles: list[DemTile]) -> list[DemMosaic]:
    """The tiles joined where they can be, finest first and otherwise in the order given."""
    mosaics: list[tuple[float, DemMosaic]] = []
    for tile in tiles:
        progress.checkpoint()
        sides = tile.cell_metres
        for copy in _round_the_world(tile):
            if not any(mosaic.adopt(copy) for _, mosaic in mosaics):
                mosaics.append(
                    (round(math.log(math.prod(sides)), 3), DemMosaic(copy.origin, max(sides)))
                )
                mosaics[-1][1].adopt(copy)
    return [mosaic for _, mosaic in sorted(mosaics, key=lambda pair: pair[0])]


def full_turn(crs: str | None) -> float:
    """360°, in the unit of a geographic system."""
    return round(2 * math.pi / systems.definition(crs).axis_info[0].unit_conversion_factor, 9)


def _round_the_world(tile: DemTile) -> Iterator[DemTile]:
    """The tile at each longitude that a station between 180°W and 180°E may look for it."""
    if not systems.is_geographic(tile.origin.crs):
        yield tile
        return
    turn = full_turn(tile.origin.crs)
    x, y = tile.origin.position([0, tile.nx, 0, tile.nx], [0, 0, tile.ny, tile.ny])
    # A circle spans some degrees of longitude at most latitudes, and all of them near a pole.
    limit = turn * (1 if abs(y).max() > turn / 6 else 0.6)
    for turns in range(
        math.ceil((-limit - x.max()) / turn), math.floor((limit - x.min()) / turn) + 1
    ):
        yield replace(tile, origin=replace(tile.origin, x0=tile.origin.x0 + turns * turn))


def _direction(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(longitude), np.radians(latitude)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
