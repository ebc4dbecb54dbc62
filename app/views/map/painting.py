"""Small painting routines that the maps and their tools share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QPolygonF
from shiboken6 import VoidPtr

from geocore.core.feature import Shape
from geocore.render.symbols import Stroke
from geocore.render.vector_rows import runs

INK = QColor(20, 20, 20)
HALO = QColor(255, 255, 255, 210)
HIGHLIGHT = QColor(255, 214, 0)


def image_of(rgba: np.ndarray) -> QImage:
    """An image in the form that Qt paints fastest, from RGBA pixels whose row 0 is south."""
    return image_drawn(rgba.shape[1], rgba.shape[0], lambda pixels: np.copyto(pixels, rgba))


def image_drawn(width: int, height: int, draw: Callable[[np.ndarray], object]) -> QImage:
    """As `image_of`, but `draw` fills in the image's own pixels, which spares a frame a copy."""
    image = QImage(width, height, QImage.Format.Format_RGBA8888)
    draw(np.frombuffer(image.bits(), np.uint8).reshape(height, width, 4)[::-1])
    image.convertTo(QImage.Format.Format_ARGB32_Premultiplied)
    return image


def polygon_of(points: np.ndarray) -> QPolygonF:
    """Rows of x and y as a polygon, filled in place since a QPointF for each is slow."""
    polygon = QPolygonF()
    if not len(points):
        return polygon
    polygon.resize(len(points))
    pointer: Any = VoidPtr  # Its stub lacks this form.
    memory = pointer(polygon.data(), 16 * len(points), True)
    np.frombuffer(memory).reshape(-1, 2)[:] = points
    return polygon


def path_of(shape: Shape, points: QPolygonF) -> QPainterPath:
    """A feature's path, from its vertices on screen."""
    path = QPainterPath()
    if shape == "point":
        path.addEllipse(points.at(0), 4, 4)
        return path
    path.addPolygon(points)
    if shape == "outline":
        path.closeSubpath()
    return path


def stroke(
    painter: QPainter, path: QPainterPath, halo: QColor = HALO, *, dashed: bool = False
) -> None:
    """Draw a dark line in a light halo, which shows on any colour."""
    for colour, width in ((halo, 4.0), (INK, 1.6)):
        pen = QPen(colour, width, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
        if dashed and colour is INK:
            pen.setStyle(Qt.PenStyle.DashLine)
        painter.strokePath(path, pen)


def draw_symbol(painter: QPainter, part: Stroke, scale: float, *, hairline: bool = False) -> None:
    """Draw one stroke of a feature's symbol, at `scale` pixels to the millimetre.

    Qt draws a `hairline` many times faster than a wider line.
    """
    path = QPainterPath()
    for run in runs(part.points * scale, part.closed):
        path.addPolygon(polygon_of(run))
    if part.fill:
        painter.fillPath(path, _colour(part.fill))
    if width := part.width * scale:
        pen = QPen(_colour(part.colour), 0 if hairline else width)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        if part.dashes:
            pen.setDashPattern([length * scale / (pen.widthF() or 1) for length in part.dashes])
        painter.strokePath(path, pen)


def _colour(code: str) -> QColor:
    """Qt would read a code's last two digits as blue, and not as its opacity."""
    return QColor(*bytes.fromhex(code[1:]))


def handle(painter: QPainter, at: QPointF, fill: QColor = HALO) -> None:
    """Draw a square handle for dragging."""
    painter.setPen(QPen(INK, 1))
    painter.setBrush(fill)
    painter.drawRect(QRectF(at.x() - 3.5, at.y() - 3.5, 7, 7))


def tag(painter: QPainter, at: QPointF, text: str) -> None:
    """Write beside a place on a light ground, kept inside the panel if the place is."""
    box = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-4, -1, 4, 1)
    box.moveBottomLeft(at + QPointF(7, -5))
    panel = QRectF(painter.viewport())
    if panel.contains(at):
        box.moveRight(min(box.right(), panel.right()))
        box.moveTop(max(box.top(), 0))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(HALO)
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(INK)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
