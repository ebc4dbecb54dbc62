"""The pan, zoom and crosshair that every panel shares."""

from PySide6.QtCore import QObject, QPointF, QSize, Signal
from PySide6.QtGui import QTransform

from geocore.core.data import Extent
from geocore.core.grid import Region
from geocore.core.ground import ground_metres

_MARGIN = 1.04
_NEAREST, _FARTHEST = 1e-6, 20


class MapCamera(QObject):
    """The view that all map panels share.

    It looks at `centre`, with `scale` units of y to a pixel and as many metres across as up.
    """

    moved = Signal()
    pointed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.crs: str | None = None
        self.home = Region(0, 1, 0, 1)
        self.centre = QPointF(0.5, 0.5)
        self.scale = 1.0
        self.pointer: QPointF | None = None
        self.metres_per_unit = (1.0, 1.0)
        self._size = QSize(400, 300)
        self._framed: Region | None = self.home

    @property
    def _aspect(self) -> float:
        east, north = self.metres_per_unit
        return max(east / north, 0.01)

    @property
    def metres_per_pixel(self) -> float:
        """The metres on the ground across a pixel in the middle of the view, for the scale bar."""
        west, east, south, north = self.home
        x, y = min(max(self.centre.x(), west), east), min(max(self.centre.y(), south), north)
        return self.scale / self._aspect * max(ground_metres(self.crs, x, y)[0], 1e-9)

    def visit(self, home: Region, crs: str | None) -> None:
        """Turn to other data. The view stays where it was put if they are in sight."""
        if (home, crs) == (self.home, self.crs):
            return
        seen = self.region(self._size)
        in_sight = (
            crs == self.crs
            and max(seen.west, home.west) < min(seen.east, home.east)
            and max(seen.south, home.south) < min(seen.north, home.north)
        )
        self.home, self.crs = home, crs
        self.metres_per_unit = metres_at_middle(Extent(home, crs))
        if self._framed or not in_sight:
            self.fit()
        else:
            self.moved.emit()

    def fit(self) -> None:
        """Show the whole grid."""
        self.frame(self.home)

    def frame(self, region: Region) -> None:
        """Show a region whole, and keep it so while the panels are resized."""
        self._framed = region
        self.centre = QPointF((region.west + region.east) / 2, (region.south + region.north) / 2)
        across = (region.east - region.west) * self._aspect / self._size.width()
        up = (region.north - region.south) / self._size.height()
        self.scale = _MARGIN * max(across, up, 1e-12)
        self.moved.emit()

    def resize(self, size: QSize) -> None:
        """Take note of the size of a panel."""
        self._size = size.expandedTo(QSize(1, 1))
        if self._framed:
            self.frame(self._framed)

    def pan(self, pixels: QPointF) -> None:
        """Drag the map."""
        self._framed = None
        self.centre += QPointF(-pixels.x() / self._aspect, pixels.y()) * self.scale
        self.moved.emit()

    def zoom(self, factor: float, about: QPointF) -> None:
        """Magnify, while the map position `about` stays where it is on screen."""
        whole = (self.home.north - self.home.south) / self._size.height()
        whole = max(whole, (self.home.east - self.home.west) / self._size.width())
        scale = min(max(self.scale / factor, whole * _NEAREST), whole * _FARTHEST)
        self._framed = None
        self.centre = about + (self.centre - about) * (scale / self.scale)
        self.scale = scale
        self.moved.emit()

    def point_at(self, position: QPointF | None) -> None:
        """Move the crosshair, or take it away."""
        self.pointer = position
        self.pointed.emit()

    def region(self, size: QSize | None = None) -> Region:
        """What a panel of this size shows."""
        size = self._size if size is None else size
        across, up = size.width() * self.scale / self._aspect / 2, size.height() * self.scale / 2
        x, y = self.centre.x(), self.centre.y()
        return Region(x - across, x + across, y - up, y + up)

    @property
    def framing(self) -> Region | None:
        """The region to `frame` to come back to this view, or None if it is the whole grid."""
        if self._framed == self.home:
            return None
        return self._framed or self.region(self._size / _MARGIN)


def metres_at_middle(extent: Extent) -> tuple[float, float]:
    """The metres on the ground in a unit of x and of y, in the middle of an extent."""
    west, east, south, north = extent.region
    return ground_metres(extent.crs, (west + east) / 2, (south + north) / 2)


def to_pixels(region: Region, width: float, height: float) -> QTransform:
    """From map coordinates to those of an image of the region, y downward."""
    across, down = width / (region.east - region.west), height / (region.north - region.south)
    return QTransform(across, 0, 0, -down, -region.west * across, region.north * down)
