"""Drawing a table's points as coloured dots, fast enough for a million readings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.grid import Region
from geocore.core.table import Table
from geocore.render.look import ColumnRange, DrawnAs, Look, within
from geocore.render.stretch import colouring, sample
from geocore.render.viewport import Viewport

Value = TypeVar("Value")

SIZES = (0.6, 1, 1.4, 1.9)
"""The widths of dots that are sized by a column, as multiples of the usual."""
_DARK = np.array([30, 30, 30, 255], np.uint8).view(np.uint32)[0]
_LIGHT = np.uint32(0xFFFFFFFF)
_CLOSEST_RIMMED = 4
_known: WeakKeyDictionary[Table, dict[str | None, Any]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Points:
    """Stations, readings or solutions: black dots, or dots coloured by a column.

    Readings may instead be `drawn_as` their flight path, or with profiles of the column beside it.
    """

    table: Table
    column: str | None = None
    look: Look = field(default_factory=Look)
    name: str = ""
    size_column: str = ""
    ranges: tuple[ColumnRange, ...] = ()
    drawn_as: DrawnAs = "dots"

    def kept(self) -> np.ndarray:
        """Whether each row lies within all the `ranges`."""
        table, names = self.table, (each.column for each in self.ranges)
        columns = {name: table.numbers(name) for name in names if name in table.numeric}
        return within(columns, self.ranges) if columns else np.ones(len(table), bool)

    def size_classes(self, rows: np.ndarray) -> np.ndarray:
        """For these rows, the index in `SIZES` of each dot, by the quartiles of `size_column`."""
        if self.size_column not in self.table.numeric:
            return np.full(len(rows), SIZES.index(1))
        values = self.table.numbers(self.size_column)[rows]
        return np.where(np.isnan(values), 0, np.searchsorted(self.size_breaks(), values))

    def size_breaks(self) -> np.ndarray:
        """The values of `size_column` at which the dots become larger."""
        return np.quantile(sample(self.table.numbers(self.size_column)), [0.25, 0.5, 0.75])


def _cached(table: Table, key: str | None, compute: Callable[[], Value]) -> Value:
    known = _known.setdefault(table, {})
    if key not in known:
        known[key] = compute()
    return known[key]


def value_column(table: Table, chosen: str) -> str | None:
    """The column to colour by: the chosen one if it is still there, or the table's own choice."""
    return chosen if chosen in table.numeric else table.main_column


def positions(table: Table, crs: str | None) -> tuple[np.ndarray, np.ndarray]:
    """A table's x and y in a coordinate system. They are converted once."""
    return _cached(table, crs, lambda: systems.convert(*table.positions(), crs))


def row_near(points: Points, crs: str | None, box: Region) -> int | None:
    """The row of the point that is drawn nearest to the middle of a small box, if any is in it."""
    x, y = positions(points.table, crs)
    rows = np.flatnonzero((x >= box.west) & (x <= box.east))
    rows = rows[(y[rows] >= box.south) & (y[rows] <= box.north)]
    if rows.size and points.ranges:
        rows = rows[points.kept()[rows]]
    across = (x[rows] - box.west) / (box.east - box.west) - 0.5
    up = (y[rows] - box.south) / (box.north - box.south) - 0.5
    return int(rows[np.hypot(across, up).argmin()]) if rows.size else None


def dots(
    points: Points, crs: str | None, viewport: Viewport, size: float, room: float = 0
) -> np.ndarray:
    """RGBA pixels, row 0 south. Dots grow as fewer are in sight, and have a contrasting rim.

    `size` is the screen's count of pixels to a point. `room` is the pixels between dots, if that is
    not to be judged from this view.
    """
    table, column = points.table, points.column
    x, y = positions(table, crs)
    west, east, south, north = viewport.region
    seen = np.flatnonzero((x >= west) & (x < east) & (y >= south) & (y < north) & points.kept())
    room = room or np.sqrt(viewport.width * viewport.height / (seen.size + 1))
    radius = float(np.clip((0.4 if column else 0.1) * room, size, (3.6 if column else 2) * size))
    reach = int(radius * SIZES[-1] + size) + 1
    image = np.zeros((viewport.height + 2 * reach, viewport.width + 2 * reach), np.uint32)
    columns = ((x[seen] - west) * (viewport.width / (east - west))).astype(int) + reach
    rows = ((y[seen] - south) * (viewport.height / (north - south))).astype(int) + reach
    # Of the points that share a pixel only one can show.
    owner = np.full(image.size, -1)
    owner[rows * image.shape[1] + columns] = seen
    pixels = np.flatnonzero(owner >= 0)
    colours = np.full(pixels.size, _DARK)
    if column and np.isfinite(values := table.numbers(column)).any():
        rgba = colouring(values, points.look).rgba(values[owner[pixels]])
        colours = np.where(rgba[:, 3] > 0, rgba.view(np.uint32)[:, 0], _DARK)
    classes = points.size_classes(owner[pixels])
    for index in np.unique(classes)[::-1]:
        these, wide = classes == index, radius * SIZES[index]
        # Rims would bury the colours of readings that lie closer than they are wide.
        if room > _CLOSEST_RIMMED * size:
            _stamp(image, pixels[these], _DARK if column else _LIGHT, wide + size)
        _stamp(image, pixels[these], colours[these], wide)
    inner = np.ascontiguousarray(image[reach:-reach, reach:-reach])
    return inner.view(np.uint8).reshape(*inner.shape, 4)


def _stamp(image: np.ndarray, pixels: np.ndarray, colours: ArrayLike, radius: float) -> None:
    up, across = np.mgrid[-int(radius) : int(radius) + 1, -int(radius) : int(radius) + 1]
    distance = np.hypot(up, across).ravel()
    offsets = (up * image.shape[1] + across).ravel()
    # The rims go first, so that every dot keeps its own middle.
    for index in np.argsort(-distance):
        if distance[index] <= radius:
            progress.checkpoint()
            image.reshape(-1)[pixels + offsets[index]] = colours
