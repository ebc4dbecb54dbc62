"""Tools that span two places: the ruler, the profile's line and the box."""

import math
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPolygonF, QTransform

from app.state.session import Session
from app.views.map.decorations import length_text
from app.views.map.painting import handle, path_of, stroke, tag
from app.views.map.tools.tool import PointerEvent, Tool
from app.views.trackpad import DELETE_KEYS
from geocore.core.grid import Region
from geocore.gridding.measuring import Point, distance_and_bearing


class Span(Tool):
    """A tool with two ends, drawn by one drag or two clicks.

    Either end, or both, can be dragged.
    """

    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.ends: list[QPointF] = []
        self._held: list[int] = []
        self._last = QPointF()
        self._drawing = False
        self._crs = session.camera.crs
        session.camera.moved.connect(self._follow_crs)
        session.begun.connect(self._wipe)

    @property
    def line(self) -> tuple[Point, Point] | None:
        """The two ends in map coordinates, once they are apart."""
        if not self.ends:
            return None
        start, end = ((point.x(), point.y()) for point in (self.ends[0], self.ends[-1]))
        return (start, end) if start != end else None

    def _under(self, pointer: PointerEvent) -> list[int]:
        ends = [index for index, end in enumerate(self.ends) if pointer.is_on(end)]
        on_line = any(pointer.is_between(*side) for side in pairwise(self.ends))
        return ends[-1:] or (list(range(len(self.ends))) if on_line else [])

    def is_under(self, pointer: PointerEvent) -> bool:
        """Whether a press would take hold of what is drawn."""
        return bool(self._under(pointer))

    def press(self, pointer: PointerEvent) -> bool:
        if self._drawing:
            self.move(pointer)
            self._drawing = False
            return True
        self._held, self._last = self._under(pointer), pointer.place
        if not self._held:
            self.ends, self._held, self._drawing = [pointer.place, pointer.place], [1], True
            self.changed.emit()
        return True

    def move(self, pointer: PointerEvent) -> None:
        for index in self._held:
            self.ends[index] = self.ends[index] + pointer.place - self._last
        self._last = pointer.place
        if self._held:
            self.changed.emit()

    def release(self, pointer: PointerEvent) -> None:
        self.move(pointer)
        if not (self._drawing and pointer.is_on(self.ends[0])):
            self._held, self._drawing = [], False

    def key(self, key: Qt.Key) -> bool:
        wanted = bool(self.ends) and key in (Qt.Key.Key_Escape, *DELETE_KEYS)
        if wanted:
            self.clear()
        return wanted

    def deactivate(self) -> None:
        if self._drawing:
            self.clear()

    def clear(self) -> None:
        """Take the marks off the map."""
        self._wipe()

    def _wipe(self) -> None:
        self.ends, self._held, self._drawing = [], [], False
        self.changed.emit()

    def _follow_crs(self) -> None:
        if self._crs != self.session.camera.crs:
            self._crs = self.session.camera.crs
            self.clear()

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        if self.ends:
            ends = [to_pixels.map(end) for end in self.ends]
            stroke(painter, path_of("line", QPolygonF(ends)))
            for end in ends:
                handle(painter, end)
            for end, text in zip((ends[0], ends[-1]), self.tags(), strict=True):
                if text:
                    tag(painter, end, text)

    def tags(self) -> tuple[str, str]:
        """What is written at the two ends."""
        return "", ""


class Ruler(Span):
    """The tool that measures a distance and a bearing."""

    title = "Ruler"
    shortcut = "R"
    hint = "Drag between two places for their distance, and the bearing from map north."

    def deactivate(self) -> None:
        self.clear()

    def tags(self) -> tuple[str, str]:
        if self.line is None:
            return "", ""
        distance, bearing = distance_and_bearing(*self.line, self.session.camera.crs)
        return "", f"{length_text(distance)} at {round(bearing, 1) % 360:05.1f}°"


class BoxTool(Span):
    """The tool that marks the part of a grid for cropping, the spectrum or 3-D imaging."""

    title = "Box"
    shortcut = "B"
    hint = "Drag a box to crop, or for the spectrum or 3-D image of a part. Escape clears it."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        session.box_changed.connect(self._follow_box)

    def release(self, pointer: PointerEvent) -> None:
        super().release(pointer)
        if not self._held and self.line:
            # No more digits than a pixel is worth, since forms show them.
            digits = 1 - math.floor(math.log10(self.session.camera.scale))
            x, y = (
                sorted(round(at, digits) for at in axis) for axis in zip(*self.line, strict=True)
            )
            self.session.set_box(
                Region(x[0], x[1], y[0], y[1]) if x[0] < x[1] and y[0] < y[1] else None
            )
            self.session.box_drawn.emit()

    def key(self, key: Qt.Key) -> bool:
        if cleared := super().key(key):
            self.session.box_drawn.emit()
        return cleared

    def clear(self) -> None:
        super().clear()
        self.session.set_box(None)

    def _follow_box(self) -> None:
        if self.session.box is None and not self._held:
            self.ends = []
        self.changed.emit()

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        if self.ends:
            corners = [to_pixels.map(end) for end in self.ends]
            path = QPainterPath()
            path.addRect(QRectF(*corners).normalized())
            stroke(painter, path, dashed=True)
            for corner in corners:
                handle(painter, corner)
