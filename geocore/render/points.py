"""Drawing a table's points as coloured dots, fast enough for a million readings."""

from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.table import Table
from geocore.render.look import Look
from geocore.render.scene import Viewport
from geocore.render.stretch import colouring

Value = TypeVar("Value")

_DARK = np.array([30, 30, 30, 255], np.uint8).view(np.uint32)[0]
_known: WeakKeyDictionary[Table, dict[str | None, Any]] = WeakKeyDictionary()


def _cached(table: Table, key: str | None, compute: Callable[[], Value]) -> Value:
    known = _known.setdefault(table, {})
    if key not in known:
        known[key] = compute()
    return known[key]


def value_column(table: Table, chosen: str = "") -> str | None:
    """The column to colour by: the chosen one if it is still there, or the table's own choice."""
    return chosen if chosen in table.numeric else table.main_column


def dots(
    table: Table, column: str | None, look: Look, crs: str | None, viewport: Viewport, size: float
) -> np.ndarray:
    """RGBA pixels, row 0 south. Dots grow and gain a rim as fewer are in sight.

    `size` is the screen's count of pixels to a point.
    """
    x, y = _cached(table, crs, lambda: systems.convert(*table.positions(), crs))
    west, east, south, north = viewport.region
    seen = np.flatnonzero((x >= west) & (x < east) & (y >= south) & (y < north))
    room = np.sqrt(viewport.width * viewport.height / (seen.size + 1))
    radius = float(np.clip((0.4 if column else 0.1) * room, size, (3.6 if column else 1.5) * size))
    reach = int(radius + size) + 1
    image = np.zeros((viewport.height + 2 * reach, viewport.width + 2 * reach), np.uint32)
    columns = ((x[seen] - west) * (viewport.width / (east - west))).astype(int) + reach
    rows = ((y[seen] - south) * (viewport.height / (north - south))).astype(int) + reach
    # Of the points that share a pixel only one can show.
    owner = np.full(image.size, -1)
    owner[rows * image.shape[1] + columns] = seen
    pixels = np.flatnonzero(owner >= 0)
    colours = np.full(pixels.size, _DARK)
    if column and np.isfinite(values := table.numbers(column)).any():
        rgba = colouring(values, look).rgba(values[owner[pixels]])
        colours = np.where(rgba[:, 3] > 0, rgba.view(np.uint32)[:, 0], _DARK)
    if radius > 2.5 * size:
        _stamp(image, pixels, _DARK, radius + size)
    _stamp(image, pixels, colours, radius)
    inner = np.ascontiguousarray(image[reach:-reach, reach:-reach])
    return inner.view(np.uint8).reshape(*inner.shape, 4)


def _stamp(image: np.ndarray, pixels: np.ndarray, colours: np.ndarray, radius: float) -> None:
    up, across = np.mgrid[-int(radius) : int(radius) + 1, -int(radius) : int(radius) + 1]
    distance = np.hypot(up, across).ravel()
    offsets = (up * image.shape[1] + across).ravel()
    # The rims go first, so that every dot keeps its own middle.
    for index in np.argsort(-distance):
        if distance[index] <= radius:
            progress.checkpoint()
            image.reshape(-1)[pixels + offsets[index]] = colours
