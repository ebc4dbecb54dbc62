"""The key under a map: a colour bar with true values, or a ternary image's triangle."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QWidget

from app.views.map.painting import image_of
from geocore.core.numerals import format_number
from geocore.render.stretch import Colouring
from geocore.render.ternary import triangle

_BAR, _TRIANGLE, _MARGIN = 9, 62, 8


def swatch(palette: np.ndarray) -> QImage:
    """A colormap as an image one pixel tall."""
    opaque = np.full((len(palette), 1), 255, np.uint8)
    return image_of(np.hstack([palette, opaque])[None])


class Legend(QWidget):
    """The colour bar under a map. With no colouring it shows a note, such as the sun's position."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Colour bar")
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        self.setFont(font)
        self.key: Sequence[Colouring] = ()
        self._names: Sequence[str] = ()
        self.show_key((), ())

    def show_key(self, key: Sequence[Colouring], names: Sequence[str]) -> None:
        """`names` are those of a ternary image's three grids, or the one note."""
        self.key, self._names = key, names
        self._ticks = cache(lambda count: key[0].ticks(count))
        text = self.fontMetrics().height()
        self.setFixedHeight(max(_TRIANGLE, 3 * text) if len(key) == 3 else _BAR + text + 6)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(QPalette.ColorRole.WindowText))
            if len(self.key) == 3:
                self._paint_triangle(painter)
            elif self.key:
                self._paint_bar(painter, self.key[0])
            else:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, " ".join(self._names))

    def _paint_bar(self, painter: QPainter, colouring: Colouring) -> None:
        bar, metrics = QRectF(_MARGIN, 3, self.width() - 2 * _MARGIN, _BAR), self.fontMetrics()
        painter.drawImage(bar, swatch(colouring.palette))
        widest = max(metrics.horizontalAdvance(text) for _, text in self._ticks(5) or [(0, "")])
        free = -99.0
        for position, text in self._ticks(min(int(bar.width() / (widest + 22)), 12)):
            x, width = bar.left() + position * bar.width(), metrics.horizontalAdvance(text)
            left = min(max(x - width / 2, 1), self.width() - width - 1)
            if left > free:
                painter.drawLine(QLineF(x, bar.bottom(), x, bar.bottom() + 2))
                painter.drawText(QPointF(left, bar.bottom() + 3 + metrics.ascent()), text)
                free = left + width + 5

    def _paint_triangle(self, painter: QPainter) -> None:
        red, green, blue = (
            f"{name}  {format_number(key.low, 3)} to {format_number(key.high, 3)}"
            for name, key in zip(self._names, self.key, strict=True)
        )
        image = image_of(triangle(round(_TRIANGLE * self.devicePixelRatioF())))
        box = QRectF((self.width() - _TRIANGLE) / 2, 4, _TRIANGLE, _TRIANGLE * 0.866)
        painter.drawImage(box, image)
        metrics = self.fontMetrics()
        painter.drawText(QPointF(box.center().x() + 12, box.top() + metrics.ascent()), red)
        painter.drawText(box.bottomLeft() - QPointF(metrics.horizontalAdvance(green) + 6, 0), green)
        painter.drawText(box.bottomRight() + QPointF(6, 0), blue)
