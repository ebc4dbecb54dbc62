"""A slider over real numbers."""

import math

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider

from app.state.gestures import Gestures
from app.views.widgets import named
from geocore.core.numerals import significant

_STEPS = 200


class Slider(QSlider):
    """A slider that moves by `step`, or by ratios if there is none. `slid` gives round values."""

    slid = Signal(float)

    def __init__(
        self, name: str, low: float, high: float, step: float | None, tip: str = ""
    ) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        named(self, name, tip)
        self._low, self._high, self._step = low, high, step
        self.setRange(0, round((high - low) / step) if step else _STEPS)
        self.setPageStep(max(1, self.maximum() // 10))
        self.valueChanged.connect(self._moved)

    def report_to(self, gestures: Gestures) -> None:
        """Have each drag of the handle count as one gesture, however long it pauses."""
        self.sliderPressed.connect(gestures.begin)
        self.sliderReleased.connect(gestures.end)

    def show_value(self, value: float) -> None:
        """Move the handle, unless it is being dragged."""
        value = min(max(value, self._low), self._high)
        if self._step:
            position = (value - self._low) / self._step
        else:
            position = _STEPS * math.log(value / self._low) / math.log(self._high / self._low)
        if not self.isSliderDown() and value != self._number:
            with QSignalBlocker(self):
                self.setValue(round(position))

    @property
    def _number(self) -> float:
        if self._step:
            return round(self._low + self.value() * self._step, 9)
        return significant(self._low * (self._high / self._low) ** (self.value() / _STEPS))

    def _moved(self) -> None:
        self.slid.emit(self._number)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling past a slider must not change a result.
        super().wheelEvent(event) if self.hasFocus() else event.ignore()
