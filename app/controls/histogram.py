"""The selected layer's histogram in its own colours, with limits to drag."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPalette, QPen
from PySide6.QtWidgets import QWidget

from app.views.widgets import named
from geocore.render.cache import cached
from geocore.render.look import Look
from geocore.render.stretch import Colouring, colouring, histogram

_BINS, _MARGIN = 64, 5


@dataclass(frozen=True)
class Counts:
    """A histogram, and the colouring of the same values."""

    counts: np.ndarray
    edges: np.ndarray
    colouring: Colouring


def count_values(values: np.ndarray, look: Look) -> Counts:
    """Count all but the far tails, which would squeeze the rest into one bar."""

    def counted() -> tuple[np.ndarray, np.ndarray]:
        bulk = colouring(values, Look(stretch="clipped", clip=0.3))
        return histogram(values, _BINS, (bulk.low, bulk.high))

    return Counts(*cached(values, "histogram", None, counted), colouring(values, look))


class Histogram(QWidget):
    """A histogram with two limits to drag. `dragged` gives "low" or "high", and the value."""

    pressed = Signal()
    dragged = Signal(str, float)
    released = Signal()

    def __init__(self) -> None:
        super().__init__()
        named(self, "Histogram", "Drag either line to limit the colours")
        self.setFixedHeight(58)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # A limit that is being typed comes first.
        self.setCursor(Qt.CursorShape.SizeHorCursor)
        self.shown: Counts | None = None
        self._held = ""

    def show_counts(self, counts: Counts | None) -> None:
        """Draw these counts, or nothing."""
        self.shown = counts
        self.update()

    def _x(self, shown: Counts, value: float) -> float:
        return float(np.interp(value, shown.edges[[0, -1]], [_MARGIN, self.width() - _MARGIN]))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().color(QPalette.ColorRole.Base))
            if (shown := self.shown) is None:
                return
            heights = (self.height() - 4) * np.sqrt(shown.counts / max(shown.counts.max(), 1))
            colours = shown.colouring.rgba((shown.edges[:-1] + shown.edges[1:]) / 2).tolist()
            sides = [round(self._x(shown, edge)) for edge in shown.edges]
            for left, right, height, rgba in zip(sides, sides[1:], heights, colours, strict=False):
                bar = QRectF(left, self.height() - height, right - left, height)
                painter.fillRect(bar, QColor(*rgba))
            text_colour = self.palette().color(QPalette.ColorRole.Text)
            painter.setPen(QPen(text_colour, 1))
            for limit in (shown.colouring.low, shown.colouring.high):
                x = round(self._x(shown, limit))
                painter.drawLine(QLineF(x, 0, x, self.height()))
                painter.fillRect(QRectF(x - 2, 2, 5, 12), text_colour)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if shown := self.shown:
            middle = (
                self._x(shown, shown.colouring.low) + self._x(shown, shown.colouring.high)
            ) / 2
            self._held = "low" if event.position().x() < middle else "high"
            self.pressed.emit()
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (shown := self.shown) and self._held:
            ends = shown.edges[[0, -1]]
            value = np.interp(event.position().x(), [_MARGIN, self.width() - _MARGIN], ends)
            digits = 2 - int(np.floor(np.log10(ends[1] - ends[0])))
            self.dragged.emit(self._held, round(float(value), digits))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = ""
        self.released.emit()
