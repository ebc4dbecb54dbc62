"""The base of the map's tools, and the pointer events that they receive."""

from dataclasses import dataclass

from PySide6.QtCore import QLineF, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QTransform

from app.state.session import Session
from geocore.core.grid import Grid, Region

REACH = 8


@dataclass(frozen=True)
class PointerEvent:
    """The pointer's `place` on the map, and its `pixel` in a canvas that covers `panel`.

    That canvas shows `grid`, and `keys` are held down.
    """

    place: QPointF
    pixel: QPointF
    to_pixels: QTransform
    panel: QRectF
    grid: Grid | None = None
    keys: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier

    @property
    def reach(self) -> Region:
        """The box on the map that is within its reach."""
        across, up = REACH / self.to_pixels.m11(), REACH / abs(self.to_pixels.m22())
        x, y = self.place.x(), self.place.y()
        return Region(x - across, x + across, y - up, y + up)

    def is_on(self, place: QPointF) -> bool:
        """Whether the pointer is within reach of a place on the map."""
        return QLineF(self.to_pixels.map(place), self.pixel).length() <= REACH

    def is_between(self, start: QPointF, end: QPointF) -> bool:
        """Whether it is within reach of the straight line between two places."""
        first = self.to_pixels.map(start)
        along = self.to_pixels.map(end) - first
        square = QPointF.dotProduct(along, along) or 1.0
        share = min(max(QPointF.dotProduct(self.pixel - first, along) / square, 0), 1)
        return QLineF(first + along * share, self.pixel).length() <= REACH


class Tool(QObject):
    """The base of the map's tools. Its defaults are Pan's: each press is left to the canvas."""

    changed = Signal()
    progressed = Signal()
    """Follows a change in whether it `is_under_way`."""

    title = "Pan"
    shortcut = "H"
    hint = "Drag to pan, scroll to zoom, and double-click to enlarge a panel."
    cursor = Qt.CursorShape.ArrowCursor

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session = session

    @property
    def is_under_way(self) -> bool:
        """Whether something is half drawn, which undo would act on."""
        return False

    def take_back(self) -> None:
        """Undo the last click of what is half drawn."""

    def press(self, pointer: PointerEvent) -> bool:
        """Take a press, or leave it to the canvas."""
        return False

    def move(self, pointer: PointerEvent) -> None:
        """Follow the pointer, pressed or not."""

    def release(self, pointer: PointerEvent) -> None:
        """End a press that was taken."""

    def double_click(self, pointer: PointerEvent) -> bool:
        """Take a double-click, or leave it to the canvas."""
        return False

    def key(self, key: Qt.Key) -> bool:
        """Take a key, or leave it to the window."""
        return False

    def deactivate(self) -> None:
        """End what was begun, since another tool becomes active."""

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        """Paint this tool's marks, whether or not it is active."""
