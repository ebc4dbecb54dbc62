"""The sun's controls."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QFormLayout, QToolButton, QWidget

from app.controls.slider import Slider
from app.controls.sun_dial import Dial
from app.state.session import Session
from app.views.entries import SpinEntry
from app.views.widgets import Chooser, column, named, row

_SUNS = {1: "One sun", 2: "Two suns", 3: "Three suns", 4: "Four suns"}
_OBSERVER = (225.0, 60.0)
_SWEEP_MS, _SWEEP_DEGREES = 33, 1.5


def _degrees(name: str, tip: str, most: int, changed: Callable[[], object]) -> SpinEntry:
    box = named(SpinEntry(0, most), name, tip)
    box.setWrapping(most > 90)
    box.setSuffix("°")
    box.valueChanged.connect(lambda: changed())
    return box


class SunPanel(QWidget):
    """The Sun dock, which sets the one sun that lights every panel."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.dial = Dial(session)
        self.azimuth = _degrees("Azimuth", "Clockwise from map north", 359, self._place)
        self.elevation = _degrees("Elevation", "Above the horizon", 90, self._place)
        self.relief = Slider("Relief", 0.1, 10, None, "How steep the field is made to look")
        self.relief.slid.connect(lambda relief: session.change_sun(relief=relief))
        self.blend = Slider("Blend", 0, 1, 0.01, "How strongly the light shows through colour")
        self.blend.slid.connect(lambda blend: session.change_sun(blend=blend))
        for slider in (self.relief, self.blend):
            slider.report_to(session.gestures)
        self.suns = Chooser(
            "Number of suns", "Several suns hide no strike", lambda n: session.change_sun(suns=n)
        )
        self.observed = named(
            QCheckBox("Observer"), "Observer", "Also dim slopes that face away from an observer"
        )
        self.observed.toggled.connect(self._observe)
        self.observer = [
            _degrees("Observer's azimuth", "", 359, self._observe),
            _degrees("Observer's elevation", "", 90, self._observe),
        ]
        self._timer = QTimer(self, interval=_SWEEP_MS)
        self._timer.timeout.connect(lambda: self.turn(_SWEEP_DEGREES))
        self.sweep = QAction("S&weep the sun", self, checkable=True, iconText="Sweep")
        self.sweep.toggled.connect(lambda on: self._timer.start() if on else self._timer.stop())
        self._lay_out()
        session.sun_changed.connect(self._refresh)
        self._refresh()

    def _lay_out(self) -> None:
        sweep = QToolButton()
        sweep.setDefaultAction(self.sweep)
        named(sweep, "Sweep the sun", "Let the sun go round by itself")
        rows = QFormLayout()
        rows.setSpacing(4)
        rows.addRow("Direction", row(self.azimuth, self.elevation))
        rows.addRow("Relief", self.relief)
        rows.addRow("Blend", self.blend)
        rows.addRow(self.observed, row(*self.observer))
        rows.addRow(row((self.suns, 1), sweep))
        self.setLayout(column((self.dial, 100), rows, None, margin=6))

    def turn(self, degrees: float) -> None:
        """Turn the sun clockwise."""
        self._session.change_sun(azimuth=self._session.project.sun.azimuth + degrees)

    def _place(self) -> None:
        azimuth, elevation = float(self.azimuth.value()), float(self.elevation.value())
        self._session.change_sun(azimuth=azimuth, elevation=elevation)

    def _observe(self) -> None:
        direction = tuple(float(box.value()) for box in self.observer)
        self._session.change_sun(observer=direction if self.observed.isChecked() else None)

    def _refresh(self) -> None:
        sun = self._session.project.sun
        angles = (sun.azimuth, sun.elevation, *(sun.observer or _OBSERVER))
        for box, angle in zip((self.azimuth, self.elevation, *self.observer), angles, strict=True):
            box.show_value(round(angle) % 360)
        with QSignalBlocker(self.observed):
            self.observed.setChecked(sun.observer is not None)
        for box in self.observer:
            box.setEnabled(sun.observer is not None)
        self.relief.show_value(sun.relief)
        self.blend.show_value(sun.blend)
        self.suns.offer(_SUNS.items(), sun.suns)
