"""One line's channels, in plots that share their distance or time."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor

from app.views.plots import SERIES, add_legend, apply_theme, fit_under_legend, plain_plot, span
from app.views.widgets import WARNING_COLOUR, named

Groups = Sequence[tuple[str, Sequence[str]]]

_MOST_MARKED = 5000


class _SelectingBox(pg.ViewBox):
    """A plot's area, in which the left button selects and the others pan."""

    selected = Signal(QRectF)
    clicked = Signal(float)

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.setMouseEnabled(x=True, y=False)
        self.disableAutoRange()

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        event.accept()
        start, end = self.mapToView(event.buttonDownPos()), self.mapToView(event.pos())
        if event.button() != Qt.MouseButton.LeftButton:
            self.translateBy(x=self.mapToView(event.lastPos()).x() - end.x())
        elif event.isFinish():
            self.rbScaleBox.hide()
            self.selected.emit(QRectF(start, end).normalized())
        else:
            self.updateScaleBox(event.buttonDownPos(), event.pos())

    def mouseClickEvent(self, event: Any) -> None:
        event.accept()
        self.clicked.emit(self.mapToView(event.pos()).x())


class LinePlots(pg.GraphicsLayoutWidget):
    """The stacked plots. Its signals give places in the line: indices into what was last shown."""

    pointed = Signal(int)
    clicked = Signal(int)
    selected = Signal(object)

    def __init__(self) -> None:
        apply_theme()
        super().__init__()
        named(self, "Channels along the line", "Drag a box to select readings, and scroll to zoom")
        self.ci.setContentsMargins(0, 4, 8, 0)
        self.ci.setSpacing(10)
        self.scene().sigMouseMoved.connect(self._point)
        self.curves: dict[str, pg.PlotCurveItem] = {}
        self._layout: tuple[Groups, str] = (), ""
        self._plots: list[pg.PlotItem] = []
        self._cursors: list[pg.InfiniteLine] = []
        self._marks: list[pg.ScatterPlotItem] = []
        self._along, self._values = np.empty(0), dict[str, np.ndarray]()

    def arrange(self, groups: Groups, along: str) -> bool:
        """Have a plot for each group of channels, against an axis of this title, such as "time".

        Returns whether they had to be made afresh.
        """
        if (groups, along) == self._layout:
            return False
        self.clear()
        self._layout, self.curves = (groups, along), {}
        self._plots, self._cursors, self._marks = [], [], []
        for number, (unit, names) in enumerate(groups):
            axes = {"bottom": pg.DateAxisItem(utcOffset=0)} if along == "time" else None
            plot = self.addPlot(
                number, 0, viewBox=_SelectingBox(), axisItems=axes, enableMenu=False
            )
            self._furnish(plain_plot(plot, left=unit), names)
            plot.showAxis("bottom", number == len(groups) - 1)
            plot.setXLink(self._plots[0] if self._plots else None)
            self._plots.append(plot)
        if self._plots:
            self._plots[-1].setLabel("bottom", along.capitalize())
        return True

    def _furnish(self, plot: pg.PlotItem, names: Sequence[str]) -> None:
        faint = self.palette().placeholderText().color()
        plot.showGrid(x=False, y=False)
        plot.getAxis("left").setWidth(66)
        plot.getAxis("left").setStyle(maxTickLevel=1)
        add_legend(plot, len(names))
        for name in names:
            pen = pg.mkPen(SERIES[len(self.curves) % len(SERIES)], width=1)
            self.curves[name] = pg.PlotCurveItem(pen=pen, name=html.escape(name), antialias=False)
            plot.addItem(self.curves[name])
        self._cursors.append(pg.InfiniteLine(pen=pg.mkPen(faint)))
        self._marks.append(pg.ScatterPlotItem(size=6, pen=None, brush=QColor(WARNING_COLOUR)))
        self._cursors[-1].hide()
        for item in (self._cursors[-1], self._marks[-1]):
            plot.addItem(item, ignoreBounds=True)
        plot.vb.selected.connect(lambda box: self._select(names, box))
        plot.vb.clicked.connect(self._click)

    def show_line(self, along: np.ndarray, values: Mapping[str, np.ndarray], *, fit: bool) -> None:
        """Plot each channel's values. Unless it is to `fit` them, the zoom along the line stays."""
        self._along, self._values = along, dict(values)
        for name, curve in self.curves.items():
            curve.setData(along, values[name], connect="finite")
        for plot, (_, names) in zip(self._plots, self._layout[0], strict=True):
            fit_under_legend(plot.vb, np.concatenate([values[name] for name in names]))
        if fit and self._plots:
            self._plots[0].setXRange(*span(along), padding=0.01)

    def show_cursor(self, place: int | None) -> None:
        """Rule a line through the plots at a reading, or none."""
        for cursor in self._cursors:
            cursor.setVisible(place is not None and bool(np.isfinite(self._along[place])))
            if place is not None and cursor.isVisible():
                cursor.setPos(self._along[place])

    def show_selection(self, places: np.ndarray) -> None:
        """Mark some readings on the last channel of each plot."""
        places = places[:: 1 + len(places) // _MOST_MARKED]
        for marks, (_, names) in zip(self._marks, self._layout[0], strict=True):
            if len(places) or len(marks.data):
                x, y = self._along[places], self._values[names[-1]][places]
                marks.setData(x[np.isfinite(x + y)], y[np.isfinite(x + y)])

    def _nearest(self, x: float) -> int:
        return int(np.nan_to_num(abs(self._along - x), nan=np.inf).argmin())

    def _click(self, x: float) -> None:
        if self._along.size:
            self.clicked.emit(self._nearest(x))

    def _point(self, scene: QPointF) -> None:
        if self._plots and self._along.size:
            self.pointed.emit(self._nearest(self._plots[0].vb.mapSceneToView(scene).x()))

    def _select(self, names: Sequence[str], box: QRectF) -> None:
        values = self._values[names[-1]]
        within = (self._along >= box.left()) & (self._along <= box.right())
        self.selected.emit(
            np.flatnonzero(within & (values >= box.top()) & (values <= box.bottom()))
        )
