"""What a canvas paints over its map: the scale bar, the crosshair and the swipe's divider."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPalette, QPen, QPolygonF

from app.views.map.painting import HALO, INK, stroke, tag
from geocore.core.numerals import round_number, with_unit


def length_text(metres: float) -> str:
    """A distance in metres or kilometres."""
    return with_unit(metres / 1000, "km", 4) if metres >= 1000 else with_unit(metres, "m", 4)


def scale_bar(painter: QPainter, metres_per_pixel: float) -> None:
    """A round distance, in the lower left corner."""
    metres = round_number(60 * metres_per_pixel, (1, 2, 5, 10))
    left, right, y = 10, 10 + metres / metres_per_pixel, painter.viewport().height() - 9
    bar = QPainterPath()
    corners = [(left, y - 4), (left, y), (right, y), (right, y - 4)]
    bar.addPolygon(QPolygonF([QPointF(*corner) for corner in corners]))
    stroke(painter, bar)
    tag(painter, QPointF(right, y + 9), length_text(metres))


def crosshair(painter: QPainter, at: QPointF) -> None:
    """Mark the place that the pointer is on in any panel."""
    arms = [
        QLineF(at + direction * 4, at + direction * 14)
        for direction in (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1))
    ]
    for colour, width in ((HALO, 3), (INK, 1)):
        painter.setPen(QPen(colour, width))
        painter.drawLines(arms)


def divider(painter: QPainter, x: float) -> None:
    """The line between two swiped layers, with a knob."""
    height = painter.viewport().height()
    painter.setPen(QPen(QColor("white"), 2))
    painter.drawLine(QLineF(x, 0, x, height))
    painter.setPen(QPen(INK, 1))
    painter.setBrush(QColor("white"))
    painter.drawEllipse(QPointF(x, height / 2), 11, 11)
    painter.setBrush(INK)
    for side in (-1, 1):
        corners = [(3, -3), (7, 0), (3, 3)]
        painter.drawPolygon([QPointF(x + side * out, height / 2 + up) for out, up in corners])


def message(painter: QPainter, text: str, palette: QPalette) -> None:
    """Say why there is no map."""
    painter.setPen(palette.color(QPalette.ColorRole.Text))
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    painter.drawText(painter.viewport().adjusted(20, 20, -20, -20), flags, text)


def focus(painter: QPainter, palette: QPalette) -> None:
    """Frame the canvas that the keys act on."""
    painter.setPen(QPen(palette.color(QPalette.ColorRole.Highlight), 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(QRectF(painter.viewport()).adjusted(0.5, 0.5, -0.5, -0.5))
