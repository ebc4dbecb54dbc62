"""Windows on a DEM at any coarseness, from tiles that are read when first needed.

Level 0 is the heights themselves. Level n holds, for blocks of 2ⁿ by 2ⁿ nodes, the mean of each of
the `MOMENTS`: being on a tile, having a value, and the height and its square above and below sea
level. Means of these add up, so a block that spans tiles is the sum of their parts.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable

import numpy as np

from geocore.core import progress
from geocore.core.executors import strips
from geocore.gravity.dem_mosaic import DemMosaic, NodeBox
from geocore.gravity.dem_window import EXTENT, KNOWN, MOMENTS, Window

# Finer levels serve only a station's surroundings, and would be larger than the tile itself.
_FIRST_KEPT = 3
_HEIGHT_BYTES = 400 * 2**20
_BLOCK_BYTES = 200 * 2**20


class _WindowCache:
    """The windows used last, up to so many bytes or, if that is more, so many windows."""

    def __init__(self, budget: int, at_least: int) -> None:
        self._budget, self._at_least, self._bytes = budget, at_least, 0
        self._kept: OrderedDict[Hashable, Window] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], Window]) -> Window:
        if key not in self._kept:
            self._kept[key] = make()
            self._bytes += self._kept[key].values.nbytes
        self._kept.move_to_end(key)
        while self._bytes > self._budget and len(self._kept) > self._at_least:
            self._bytes -= self._kept.popitem(last=False)[1].values.nbytes
        return self._kept[key]


class Pyramid:
    """Reads and coarsens tiles for any number of threads, in bounded memory."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._heights = _WindowCache(_HEIGHT_BYTES, at_least=4)
        self._blocks = _WindowCache(_BLOCK_BYTES, at_least=32)

    def heights(self, mosaic: DemMosaic, tiles: list[int], box: NodeBox) -> Window:
        """The heights in a box, one to a node. Where tiles overlap, the first with a value wins."""
        window = Window(np.full((*box.shape, 1), np.nan, np.float32), box.west, box.south)
        for tile in tiles:
            part = box.shared(mosaic.outlines[tile])
            if not part.is_empty:
                target = window.within(part)[..., 0]
                np.copyto(target, self._tile(mosaic, tile).within(part), where=np.isnan(target))
        return window

    def blocks(self, mosaic: DemMosaic, tiles: list[int], box: NodeBox, level: int) -> Window:
        """The moments in a box of blocks."""
        if level < _FIRST_KEPT:
            parts = [self._near_blocks(mosaic, tile, box, level) for tile in tiles]
        else:
            parts = [self._tile_blocks(mosaic, tile, level) for tile in tiles]
        window = Window(np.zeros((*box.shape, MOMENTS), np.float32), box.west, box.south)
        for part in parts:
            if not box.shared(part.box).is_empty:
                _add_where_uncovered(window.within(part.box), part.within(box))
        return window

    def _tile(self, mosaic: DemMosaic, tile: int) -> Window:
        box = mosaic.outlines[tile]
        with self._lock:
            progress.checkpoint()
            return self._heights.get(
                (mosaic, tile), lambda: Window(mosaic.tiles[tile].heights(), box.west, box.south)
            )

    def _near_blocks(self, mosaic: DemMosaic, tile: int, box: NodeBox, level: int) -> Window:
        nodes = NodeBox(*(side << level for side in box)).shared(mosaic.outlines[tile])
        heights = self._tile(mosaic, tile).within(nodes)
        return _moments(Window(heights, nodes.west, nodes.south), level)

    def _tile_blocks(self, mosaic: DemMosaic, tile: int, level: int) -> Window:
        def make() -> Window:
            if level == _FIRST_KEPT:
                return _moments(self._tile(mosaic, tile), level)
            return _halved(self._tile_blocks(mosaic, tile, level - 1))

        with self._lock:
            return self._blocks.get((mosaic, tile, level), make)


def _moments(heights: Window, level: int) -> Window:
    from geocore.gravity.terrain_kernels import add_moments

    box = heights.box.coarsened(level)
    sums = np.zeros((*box.shape, MOMENTS), np.float32)
    column, row = heights.column - (box.west << level), heights.row - (box.south << level)
    for rows in strips(*heights.box.shape, nodes=2**22):
        progress.checkpoint()
        add_moments(np.array(heights.values[rows]), column, row + rows.start, level, sums)
    sums /= 4**level
    return Window(sums, box.west, box.south)


def _halved(blocks: Window) -> Window:
    box = blocks.box.coarsened(1)
    rows, columns = box.shape
    even = Window(
        np.zeros((2 * rows, 2 * columns, MOMENTS), np.float32), 2 * box.west, 2 * box.south
    )
    even.within(blocks.box)[:] = blocks.values
    pairs = even.values[::2] + even.values[1::2]
    return Window((pairs[:, ::2] + pairs[:, 1::2]) / 4, box.west, box.south)


def _add_where_uncovered(target: np.ndarray, blocks: np.ndarray) -> None:
    """Add as much of `blocks` as `target` has room for: tiles may overlap, or share an edge."""
    extent = np.minimum(target[..., EXTENT] + blocks[..., EXTENT], 1)
    room, known = np.maximum(1 - target[..., KNOWN], 0), blocks[..., KNOWN]
    target += blocks * np.divide(room, known, out=np.ones_like(room), where=known > room)[..., None]
    target[..., EXTENT] = extent
