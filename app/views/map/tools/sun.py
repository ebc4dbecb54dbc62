"""Dragging the sun on the map itself."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen, QTransform

from app.state.session import Session
from app.views.map.painting import HIGHLIGHT, INK, stroke, tag
from app.views.map.tools.tool import PointerEvent, Tool
from geocore.render.look import Sun

LOWEST = 5


def sun_at(pixel: QPointF, sky: QRectF) -> dict[str, float]:
    """The sun over a pixel, where the circle in `sky` is the horizon and its middle the zenith."""
    offset = pixel - sky.center()
    elevation = 90 * (1 - math.hypot(offset.x(), offset.y()) / (sky.width() / 2))
    azimuth = math.degrees(math.atan2(offset.x(), -offset.y()))
    return {
        "azimuth": float(round(azimuth) % 360),
        "elevation": max(float(round(elevation)), LOWEST),
    }


def pixel_of(sun: Sun, sky: QRectF) -> QPointF:
    """The inverse of `sun_at`."""
    angle, distance = math.radians(sun.azimuth), sky.width() / 2 * (1 - sun.elevation / 90)
    return sky.center() + QPointF(math.sin(angle), -math.cos(angle)) * distance


def sky_in(panel: QRectF, margin: float = 12) -> QRectF:
    """The square of the largest horizon that fits."""
    sky = QRectF(0, 0, *[max(min(panel.width(), panel.height()) - 2 * margin, 1)] * 2)
    sky.moveCenter(panel.center())
    return sky


class SunTool(Tool):
    """The tool that drags the sun over a panel, whose middle stands for the zenith."""

    title = "Sun"
    shortcut = "S"
    hint = "Drag the sun over the map: its middle is overhead, and its rim the horizon."
    cursor = Qt.CursorShape.PointingHandCursor

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._held = False

    def press(self, pointer: PointerEvent) -> bool:
        self._held = True
        self.session.gestures.begin()
        self.move(pointer)
        return True

    def move(self, pointer: PointerEvent) -> None:
        if self._held:
            self.session.change_sun(**sun_at(pointer.pixel, sky_in(pointer.panel)))
            self.changed.emit()

    def release(self, pointer: PointerEvent) -> None:
        self._held = False
        self.session.gestures.end()
        self.changed.emit()

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        if not self._held:
            return
        sun, sky = self.session.project.sun, sky_in(QRectF(painter.viewport()))
        at = pixel_of(sun, sky)
        ray = QPainterPath(sky.center())
        ray.lineTo(at)
        stroke(painter, ray, dashed=True)
        painter.setPen(QPen(INK, 1))
        painter.setBrush(HIGHLIGHT)
        painter.drawEllipse(at, 8, 8)
        tag(painter, at + QPointF(4, -4), f"{sun.azimuth:.0f}° / {sun.elevation:.0f}°")
