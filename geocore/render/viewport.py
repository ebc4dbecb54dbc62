"""The pixels of a view, and how a grid's nodes are sampled at them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geocore.core import crs as systems
from geocore.core.grid import Grid, Region
from geocore.core.ground import ground_metres
from geocore.render.overviews import coarsened
from geocore.render.shading import slope_scale, slopes

Tile = tuple[slice, slice]

_TILE = 320
_LATTICE = 16


@dataclass(frozen=True)
class Viewport:
    """An upright box in map coordinates, cut into pixels. Row 0 is the southern one."""

    region: Region
    width: int
    height: int

    @property
    def pixel(self) -> tuple[float, float]:
        """A pixel's width and height in map units."""
        west, east, south, north = self.region
        return (east - west) / max(1, self.width), (north - south) / max(1, self.height)

    def position(self, column: np.ndarray, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The map coordinates of the centres of pixels."""
        dx, dy = self.pixel
        return self.region.west + (column + 0.5) * dx, self.region.south + (row + 0.5) * dy

    def rows(self, rows: slice) -> "Viewport":
        """A band of this view, with the same pixels."""
        south, north = (self.region.south + row * self.pixel[1] for row in (rows.start, rows.stop))
        band = self.region._replace(south=south, north=north)
        return Viewport(band, self.width, rows.stop - rows.start)

    def tiles(self, but: Tile | None = None) -> Iterator[Tile]:
        """Rows and columns in boxes small enough to stay in the processor's cache.

        They cover the view, apart from the box `but`.
        """
        rows, columns = but or (slice(0, 0), slice(0, 0))
        for south, north, west, east in (
            (0, rows.start, 0, self.width),
            (rows.stop, self.height, 0, self.width),
            (rows.start, rows.stop, 0, columns.start),
            (rows.start, rows.stop, columns.stop, self.width),
        ):
            # A thin strip is cut into fewer, longer pieces.
            tall = max(_TILE, _TILE**2 // max(east - west, 1))
            wide = max(_TILE, _TILE**2 // max(north - south, 1))
            for row in range(south, north, tall):
                for column in range(west, east, wide):
                    yield np.s_[row : min(row + tall, north), column : min(column + wide, east)]

    def shared_with(self, other: "Viewport") -> tuple[Tile, Tile] | None:
        """The same pixels here and in another view, if that is this one moved by whole pixels."""
        if (self.width, self.height) != (other.width, other.height):
            return None
        sides = np.subtract(self.region, other.region) / np.repeat(self.pixel, 2)
        across, up = round(sides[0]), round(sides[2])
        whole = np.allclose(sides, [across, across, up, up], rtol=0, atol=1e-4)
        if not whole or abs(across) >= self.width or abs(up) >= self.height:
            return None

        def part(right: int, above: int) -> Tile:
            rows = slice(max(above, 0), self.height + min(above, 0))
            return rows, slice(max(right, 0), self.width + min(right, 0))

        return part(-across, -up), part(across, up)


class Sampler:
    """One grid under a viewport in the system `crs`, at the coarseness that suits the pixels."""

    def __init__(self, grid: Grid, viewport: Viewport, crs: str | None) -> None:
        self._viewport, self._crs, self._whole = viewport, crs, grid
        self._foreign = None not in (crs, grid.crs) and crs != grid.crs
        column, row = (grid.nx - 1) / 2, (grid.ny - 1) / 2
        x, y = grid.position([column, column + 1, column], [row, row, row + 1])
        x, y = systems.convert(x, y, grid.crs, crs)
        with np.errstate(invalid="ignore", divide="ignore"):
            east, north = x[1:] - x[0], y[1:] - y[0]
            nodes_per_pixel = 1 / np.hypot(east / viewport.pixel[0], north / viewport.pixel[1])
        self.grid = coarsened(grid, *nodes_per_pixel)
        # How the grid's own axes lie in the view: turned anticlockwise, and perhaps mirrored.
        self.turn, self.mirrored = 0.0, False
        if self._foreign and np.isfinite([east, north]).all():
            wide, tall = ground_metres(crs, x[0], y[0])
            angle = math.degrees(math.atan2(north[0] * tall, east[0] * wide))
            self.mirrored = bool(east[0] * north[1] < east[1] * north[0])
            self.turn = (-angle if self.mirrored else angle) - grid.rotation

    def patch(self, tile: Tile) -> "Patch | None":
        """The nodes under a tile of pixels, or None if it lies off the grid."""
        x, y = self._positions(tile)
        whole = self._whole
        if whole.rotation or self._foreign:
            column, row = whole.index(x, y)
        else:
            column, row = (x - whole.x0) / whole.dx, (y - whole.y0) / whole.dy
        inside = (abs(column - (whole.nx - 1) / 2) <= whole.nx / 2) & (
            abs(row - (whole.ny - 1) / 2) <= whole.ny / 2
        )
        if not inside.any():
            return None
        column = (column + 0.5) * (whole.dx / self.grid.dx) - 0.5
        row = (row + 0.5) * (whole.dy / self.grid.dy) - 0.5
        return Patch(
            self, _NodeRun.at(column, self.grid.nx), _NodeRun.at(row, self.grid.ny), inside
        )

    def _positions(self, tile: Tile) -> tuple[np.ndarray, np.ndarray]:
        row, column = np.ogrid[tile]
        if not self._foreign:
            return self._viewport.position(column[0], row)
        # A projection is smooth, so only a lattice of the pixels goes through it.
        across, up = (
            _NodeRun.at(column[0] / _LATTICE, math.inf),
            _NodeRun.at(row / _LATTICE, math.inf),
        )
        rows, columns = np.mgrid[up.nodes, across.nodes] * _LATTICE
        lattice = systems.convert(*self._viewport.position(columns, rows), self._crs, self.grid.crs)
        x, y = (_bilinear(np.where(np.isinf(a), np.nan, a), across, up) for a in lattice)
        return x, y


@dataclass(frozen=True)
class _NodeRun:
    """A run of `nodes`, and for each pixel the one `before` it and its `share` of the next."""

    nodes: slice
    before: np.ndarray
    share: np.ndarray

    @classmethod
    def at(cls, index: np.ndarray, count: float) -> "_NodeRun":
        index = np.fmax(np.fmin(index, count - 1), 0)
        first, last = int(index.min()), int(min(index.max() + 1, count - 1))
        index = (index - first).astype(np.float32)
        before = np.floor(index)
        return cls(slice(first, last + 1), before.astype(np.intp), index - before)

    @property
    def nearest(self) -> np.ndarray:
        return self.before + (self.share > 0.5)


class Patch:
    """The window of nodes under one tile of pixels."""

    def __init__(
        self, sampler: Sampler, across: _NodeRun, up: _NodeRun, inside: np.ndarray
    ) -> None:
        self._sampler, self._across, self._up = sampler, across, up
        self._nodes = np.ascontiguousarray(sampler.grid.values[up.nodes, across.nodes])
        self._known = np.isfinite(self._nodes)
        self._weight = None
        self.shown = inside
        if not self._known.all():
            self.shown = inside & self._nearest(self._known)
            self._weight = _bilinear(self._known.astype(np.float32), across, up).clip(0.01, 1)

    def cells(self) -> np.ndarray:
        """The value of the node nearest to each pixel."""
        return np.where(self.shown, self._nearest(self._nodes), np.nan)

    def values(self) -> np.ndarray:
        """Values interpolated between the known nodes; NaN in the cell of a null."""
        if self._weight is None:
            return self._masked(self._interpolated(self._nodes), np.nan)
        # Weighting a total field itself would round away its anomalies.
        level = self._nodes.flat[self._known.argmax()]
        with np.errstate(invalid="ignore"):
            about_level = np.where(self._known, self._nodes - level, 0)
            return self._masked(self._interpolated(about_level) + level, np.nan)

    def slopes(self) -> tuple[np.ndarray, np.ndarray]:
        """The slopes east and north, scaled for this coarseness so that relief never fades."""
        grid, turn = self._sampler.grid, self._sampler.turn
        at_nodes = slopes(grid, self._up.nodes, self._across.nodes, slope_scale(grid), turn)
        east, north = (
            self._interpolated(s.clip(-1e6, 1e6).astype(np.float32, copy=False)) for s in at_nodes
        )
        return self._masked(east, 0), self._masked(-north if self._sampler.mirrored else north, 0)

    def _masked(self, pixels: np.ndarray, fill: float) -> np.ndarray:
        if not self.shown.all():
            np.copyto(pixels, fill, where=~self.shown)
        return pixels

    def _interpolated(self, nodes: np.ndarray) -> np.ndarray:
        pixels = _bilinear(nodes, self._across, self._up)
        return pixels if self._weight is None else pixels / self._weight

    def _nearest(self, nodes: np.ndarray) -> np.ndarray:
        rows, columns = self._up.nearest, self._across.nearest
        if columns.ndim == 1:
            return nodes.take(columns, 1, mode="clip").take(rows[:, 0], 0, mode="clip")
        return nodes.take(rows * nodes.shape[1] + columns, mode="clip")


def _bilinear(nodes: np.ndarray, across: _NodeRun, up: _NodeRun) -> np.ndarray:
    def between(array: np.ndarray, at: np.ndarray, share: np.ndarray) -> np.ndarray:
        array = np.ascontiguousarray(array)
        return _mixed(array.take(at, 0, mode="clip"), array.take(at + 1, 0, mode="clip"), share)

    if across.before.ndim == 1:
        # Whole rows are gathered faster than columns, even counting the transposing.
        widened = between(nodes.T, across.before, across.share[:, None]).T
        return between(widened, up.before[:, 0], up.share)
    flat, at = nodes.ravel(), up.before * nodes.shape[1] + across.before
    south = between(flat, at, across.share)
    return _mixed(south, between(flat, at + nodes.shape[1], across.share), up.share)


def _mixed(first: np.ndarray, second: np.ndarray, share: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        second -= first
        second *= share
        second += first
    return second
