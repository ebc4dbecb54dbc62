"""The ring spectrum with its fitted lines, and the breaks between them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPalette, QPen

from app.views.plots import SERIES, Plot
from app.views.trackpad import DELETE_KEYS
from geocore.core.numerals import significant, with_unit
from geocore.depth.spectral_depth import MOST_BREAKS, Spectrum, allowed_break_range, depth_text

PER_KM = 1000
_MARGIN = 1.0002  # Keeps a break clear of a ring when its wavelength is rounded.
_TIP = (
    "Drag a break to refit; double-click to add one. ← and → move the chosen break, ↑ and ↓ choose "
    "another, + adds one and Delete removes it. The wheel zooms."
)


class SpectrumPlot(Plot):
    """The plot of a radial spectrum, with breaks to drag.

    `breaks_changed` gives the wavelengths in metres, longest first, after each edit.
    """

    breaks_changed = Signal(object)
    pressed = Signal()
    released = Signal()

    def __init__(self) -> None:
        super().__init__("Ring spectrum", _TIP, bottom="Wavenumber (rad/km)", left="ln power")
        self.setMouseEnabled(x=True, y=False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.breaks: list[pg.InfiniteLine] = []
        self._fit: Spectrum | None = None
        self._drawn: list[Any] = []
        self._chosen = 0
        self._keys: dict[int, Callable[[], None]] = {
            Qt.Key.Key_Left: lambda: self._nudge(-1),
            Qt.Key.Key_Right: lambda: self._nudge(1),
            Qt.Key.Key_Up: lambda: self._choose(self._chosen - 1),
            Qt.Key.Key_Down: lambda: self._choose(self._chosen + 1),
            **dict.fromkeys((Qt.Key.Key_Plus, Qt.Key.Key_Insert), self.add_break),
            **dict.fromkeys(DELETE_KEYS, self.remove_break),
        }
        self.scene().sigMouseClicked.connect(self._clicked)

    @property
    def _text_colour(self) -> QColor:
        return self.palette().color(QPalette.ColorRole.Text)

    def _pen(self, colour: object, width: float = 1, **style: object) -> QPen:
        # pyqtgraph's widths are in the screen's own pixels.
        return pg.mkPen(colour, width=width * self.devicePixelRatioF(), **style)

    def show_fit(self, fit: Spectrum | None, *, place_breaks: bool = True) -> None:
        """Draw a fit. The breaks stay as they are while it is they that lead."""
        old, self._fit = self._fit, fit
        while self._drawn:
            self.removeItem(self._drawn.pop())
        if fit:
            self._draw(fit)
            if not old or old.rings is not fit.rings or old.lines.fractal != fit.lines.fractal:
                self._frame(fit)
        if place_breaks:
            self._place([2 * math.pi / length for length in fit.breaks] if fit else [])

    def _frame(self, fit: Spectrum) -> None:
        k = fit.rings.wavenumbers
        level, right = fit.corrected(k, np.log(fit.rings.power)), 1.02 * k[-1] * PER_KM
        room = max(0.2 * np.ptp(level), 1)
        self.setLimits(xMin=0, xMax=right)
        self.setRange(
            xRange=(0, right), yRange=(level.min() - 1.8 * room, level.max() + room / 2), padding=0
        )
        self.setLabel("left", "ln (power × k^β)" if fit.lines.fractal else "ln power")

    def _draw(self, fit: Spectrum) -> None:
        faint = QColor(self._text_colour)
        faint.setAlpha(110)
        k, used = fit.rings.wavenumbers, fit.fitted.wavenumbers
        level, fitted = fit.corrected(k, np.log(fit.rings.power)), np.isin(k, used)
        self._add(
            pg.ScatterPlotItem(k[fitted] * PER_KM, level[fitted], size=4, pen=None, brush=faint)
        )
        self._add(
            pg.ScatterPlotItem(k[~fitted] * PER_KM, level[~fitted], size=4, pen=faint, brush=None)
        )
        self._add(
            pg.PlotCurveItem(used * PER_KM, fit.corrected(used, fit.lines.total(used)), pen=faint)
        )
        texts = [f"{n}: {depth_text(layer)}" for n, layer in enumerate(fit.layers, 1)]
        texts += ["Noise floor"] if fit.noise else []
        ends = [k[0], *(min(2 * math.pi / length, k[-1]) for length in fit.breaks), k[-1]]
        for index, text in enumerate(texts):
            colour = SERIES[index] if index < len(fit.layers) else self._text_colour
            start, end = ends[index : index + 2]
            for span, pen in (
                ((max(k[0], 0.6 * start), 1.4 * end), self._pen(colour, style=Qt.PenStyle.DotLine)),
                ((start, end), self._pen(colour, 2)),
            ):
                along = np.linspace(*span, 33)
                line = fit.corrected(along, fit.lines.terms(along)[index])
                self._add(pg.PlotCurveItem(along * PER_KM, line, pen=pen))
            self._name(text, colour, along[8], line[8], at_edge=along[8] > 0.8 * k[-1])

    def _name(self, text: str, colour: object, k: float, level: float, *, at_edge: bool) -> None:
        ground = self.palette().color(QPalette.ColorRole.Base)
        ground.setAlpha(225)
        name = pg.TextItem(
            text, colour, anchor=(1.05, 1.7) if at_edge else (-0.06, 1.15), fill=ground
        )
        name.setPos(k * PER_KM, level)
        name.setZValue(2)
        self._add(name)

    def _add(self, item: Any) -> None:
        self.addItem(item)
        self._drawn.append(item)

    @property
    def _wavenumbers(self) -> list[float]:
        return [line.value() / PER_KM for line in self.breaks]

    def _place(self, wavenumbers: list[float]) -> None:
        while len(self.breaks) > len(wavenumbers):
            self.removeItem(self.breaks.pop())
        while len(self.breaks) < len(wavenumbers):
            line = pg.InfiniteLine(movable=True, hoverPen=self._pen(self._text_colour, width=3))
            line.label = pg.InfLineLabel(line, color=self._text_colour, position=0)
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.sigDragged.connect(self._dragged)
            line.sigClicked.connect(lambda clicked, _: self._choose(self.breaks.index(clicked)))
            self.addItem(line)
            self.breaks.append(line)
        for line, k in zip(self.breaks, wavenumbers, strict=True):
            line.setValue(k * PER_KM)
        self._choose(self._chosen)

    def _choose(self, index: int) -> None:
        self._chosen = min(max(index, 0), max(len(self.breaks) - 1, 0))
        for number, line in enumerate(self.breaks):
            width = 2 if number == self._chosen else 1
            line.setPen(self._pen(self._text_colour, width=width, style=Qt.PenStyle.DashLine))
            line.label.setFormat(with_unit(significant(2 * math.pi * PER_KM / line.value()), "m"))
            # Neighbours' labels take turns in two rows, and keep inside the plot.
            assert self._fit
            at_edge = line.value() > 0.85 * PER_KM * self._fit.rings.wavenumbers[-1]
            line.label.anchors = [(int(at_edge), 1 + 0.7 * (number % 2))] * 2
            line.label.setAnchor(line.label.anchors[0])

    def _set(self, k: float, before: list[float], after: list[float]) -> None:
        """Put a break between others, as near to `k` as leaves each layer a slope."""
        assert self._fit
        low, high = allowed_break_range(before, after, self._fit.fitted)
        low, high = low * _MARGIN, min(high / _MARGIN, self._fit.rings.wavenumbers[-1] * _MARGIN)
        if low <= high:
            self._chosen = len(before)
            self._change([*before, min(max(k, low), high), *after])

    def _change(self, wavenumbers: list[float]) -> None:
        self._place(wavenumbers)
        self.breaks_changed.emit([significant(2 * math.pi / k, 5) for k in wavenumbers])

    def _dragged(self, line: pg.InfiniteLine) -> None:
        index, now = self.breaks.index(line), self._wavenumbers
        self._set(now[index], now[:index], now[index + 1 :])

    def _nudge(self, rings: int) -> None:
        if self._fit and self.breaks:
            index, now = self._chosen, self._wavenumbers
            step = max(0.5 * self._fit.rings.wavenumbers[0], 0.03 * now[index])
            self._set(now[index] + rings * step, now[:index], now[index + 1 :])

    def add_break(self, k: float | None = None) -> None:
        """Add a break at a wavenumber, or else in the middle of the widest layer."""
        if not self._fit or len(self.breaks) >= MOST_BREAKS:
            return
        now = self._wavenumbers
        if k is None:
            ends = [0, *(now or [self._fit.fitted.wavenumbers[-1]])]
            widest = int(np.argmax(np.diff(ends)))
            k = (ends[widest] + ends[widest + 1]) / 2
        self._set(k, [other for other in now if other <= k], [other for other in now if other > k])

    def remove_break(self) -> None:
        """Remove the chosen break, unless it is the only one."""
        now = self._wavenumbers
        if len(now) > 1:
            self._change(now[: self._chosen] + now[self._chosen + 1 :])

    def _clicked(self, click: Any) -> None:
        view = self.plotItem.vb
        if click.double() and view.sceneBoundingRect().contains(click.scenePos()):
            self.add_break(view.mapSceneToView(click.scenePos()).x() / PER_KM)

    def event(self, event: QEvent) -> bool:
        # Here Delete removes a break, and not the window's selected layer.
        overriding = event.type() == QEvent.Type.ShortcutOverride
        if overriding and isinstance(event, QKeyEvent) and event.key() in self._keys:
            event.accept()
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pressed.emit()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.released.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if action := self._keys.get(event.key()):
            action()
        else:
            event.ignore()
