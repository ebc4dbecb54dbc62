"""The rose diagram of the lineaments' strikes."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QWidget

from app.views.map.decorations import length_text
from app.views.map.tools.sun import sky_in
from app.views.widgets import named


def paint_compass(painter: QPainter, circle: QRectF, palette: QPalette) -> None:
    """A disc with its rings and the four cardinal letters."""
    middle, radius = circle.center(), circle.width() / 2
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    faint = palette.color(QPalette.ColorRole.WindowText)
    faint.setAlpha(70)
    painter.setPen(faint)
    painter.setBrush(palette.color(QPalette.ColorRole.Base))
    for share in (1, 2 / 3, 1 / 3):
        painter.drawEllipse(middle, share * radius, share * radius)
    painter.setPen(palette.color(QPalette.ColorRole.WindowText))
    for letter, (east, down) in zip("NESW", ((0, -1), (1, 0), (0, 1), (-1, 0)), strict=True):
        box = QRectF(0, 0, 20, 20)
        box.moveCenter(middle + QPointF(east, down) * (radius + 9))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, letter)


class Rose(QWidget):
    """A rose diagram, in which a petal's area is the length of lineament that strikes its way."""

    def __init__(self) -> None:
        super().__init__()
        named(self, "Rose diagram", "Strikes from map north. A petal's area shows their length.")
        self.setMinimumHeight(170)
        self.lengths = np.zeros(1)

    def show_lengths(self, lengths: np.ndarray) -> None:
        """Take the metres in each sector of the half circle."""
        self.lengths = lengths
        self.update()

    @property
    def summary(self) -> str:
        """The main strike in words."""
        if not self.lengths.any():
            return "Draw lineaments to see their strikes"
        sector, most = 180 // len(self.lengths), int(self.lengths.argmax())
        strike = f"{most * sector:03}°–{(most + 1) * sector:03}°"
        return f"{length_text(self.lengths.sum())}, mostly {strike}"

    def paintEvent(self, event: QPaintEvent) -> None:
        circle = sky_in(QRectF(self.rect()).adjusted(0, 0, 0, -self.fontMetrics().height()), 18)
        with QPainter(self) as painter:
            paint_compass(painter, circle, self.palette())
            foot = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom
            painter.drawText(self.rect(), foot, self.summary)
            painter.setBrush(self.palette().color(QPalette.ColorRole.Highlight))
            sector = 180 * 16 // len(self.lengths)
            for index, length in enumerate(np.tile(self.lengths, 2)):
                if length:
                    inset = circle.width() / 2 * (1 - math.sqrt(length / self.lengths.max()))
                    petal = circle.adjusted(inset, inset, -inset, -inset)
                    painter.drawPie(petal, 90 * 16 - index * sector, -sector)
