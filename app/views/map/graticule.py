"""The coordinate ticks along the top and the left of a map panel."""

import math

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPalette, QPen

from geocore.core import crs as systems
from geocore.core.grid import Region
from geocore.core.numerals import round_number

_GAP = 45  # The least room between two labels, in pixels.
_TICK = 4


def tick_values(low: float, high: float, count: float) -> list[tuple[float, str]]:
    """At most about `count` round values in a range, each with only the decimals that it needs."""
    if not (0 < high - low < math.inf and count > 0):
        return []
    step = round_number((high - low) / count, (1, 2, 5, 10))
    step = step if step * count >= 0.8 * (high - low) else round_number(2.2 * step, (1, 2, 5, 10))
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    steps = range(math.ceil(low / step), math.floor(high / step) + 1)
    return [(at * step, f"{at * step:,.{decimals}f}") for at in steps]


def coordinate_ticks(painter: QPainter, region: Region, crs: str | None, palette: QPalette) -> None:
    """Label round eastings along the top, and round northings up the left side."""
    painter.save()
    ink, ground = palette.text().color(), palette.base().color()
    ground.setAlpha(210)
    font, panel = painter.font(), painter.window()
    font.setPointSizeF(font.pointSizeF() * 0.82)
    painter.setFont(font)
    metrics, mark = painter.fontMetrics(), "°" * systems.is_geographic(crs)
    room = metrics.horizontalAdvance("0,000,000") + _GAP
    for low, high, length, turned in (
        (region.west, region.east, panel.width(), False),
        (region.south, region.north, panel.height(), True),
    ):
        free = 0.0
        if turned:
            painter.translate(0, length)
            painter.rotate(-90)
        for value, text in tick_values(low, high, length / (0.8 * room if turned else room)):
            at = (value - low) / (high - low) * length
            box = QRectF(0, _TICK, metrics.horizontalAdvance(text + mark) + 4, metrics.height())
            # The corners belong to the other axis and to the scale bar.
            left = max(at - box.width() / 2, metrics.height() + _TICK)
            box.moveLeft(min(left, length - box.width() - turned * _TICK))
            painter.setPen(QPen(ground, 3))
            painter.drawLine(QLineF(at, 0, at, _TICK))
            painter.setPen(QPen(ink, 1))
            painter.drawLine(QLineF(at, 0, at, _TICK))
            if free < box.left() <= at <= box.right():
                free = box.right() + _TICK
                painter.fillRect(box, ground)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text + mark)
    painter.restore()
