"""A section's plots: each field with its residuals, over the bodies, on one axis of distance."""

import html
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QGuiApplication

from app.views.plots import apply_theme, plain_plot
from app.views.section.drawing import SectionDrawing
from app.views.widgets import named
from geocore.core.body import Vertex
from geocore.core.data import Region
from geocore.forward.section_field import Curve
from geocore.render import sections as look

_AXIS_WIDTH = 62


class _FieldPlots:
    """One field's two plots."""

    def __init__(self, curve: Curve, ink: object, width: float) -> None:
        self.main = _plot(f"{curve.kind.capitalize()} ({curve.unit})")
        self.residuals = _plot("Residual")
        self.observed = pg.PlotCurveItem(pen=pg.mkPen(ink, width=width))
        self.computed = pg.PlotCurveItem(pen=pg.mkPen(look.COMPUTED, width=width), connect="finite")
        self.residual = pg.PlotCurveItem(pen=pg.mkPen(look.RESIDUAL, width=width), connect="finite")
        self.dots = pg.ScatterPlotItem(size=4, pen=None, brush=ink)
        for item in (self.observed, self.dots, self.computed):
            self.main.addItem(item)
        self.residuals.addItem(
            pg.InfiniteLine(0, 0, pg.mkPen(look.SENSOR, style=Qt.PenStyle.DotLine))
        )
        self.residuals.addItem(self.residual)
        self.main.setTitle(" ", justify="right", size=f"{QGuiApplication.font().pointSize()}pt")
        self.main.titleLabel.setMaximumHeight(18)
        self.main.layout.setRowFixedHeight(0, 18)
        self._readings: np.ndarray | None = None
        self._ink = pg.mkColor(ink).name()

    def show_curve(self, curve: Curve, *, rescale: bool) -> None:
        self.computed.setData(curve.distance, curve.computed)
        key = [
            f"<span style='color:{look.COMPUTED}'>— computed</span>",
            html.escape(look.fit_text(curve)),
        ]
        if curve.observed is not None and curve.residual is not None:
            key.insert(0, f"<span style='color:{self._ink}'>— observed</span>")
            self.residual.setData(curve.distance, curve.residual)
            if curve.observed is not self._readings:
                self._readings, few = curve.observed, len(curve.observed) <= 150
                self.observed.setData(curve.distance, curve.observed)
                self.dots.setData(curve.distance[: 150 * few], curve.observed[: 150 * few])
        self.main.titleLabel.setText(" &nbsp; ".join(key))
        if rescale:
            _span(self.main, curve.computed, *[] if curve.observed is None else [curve.observed])
            if curve.residual is not None:
                _span(self.residuals, curve.residual, -curve.residual)


def _plot(title: str) -> pg.PlotItem:
    plot = plain_plot(pg.PlotItem(enableMenu=False), left=title)
    plot.showGrid(x=False, y=False)
    plot.getAxis("left").setWidth(_AXIS_WIDTH)
    plot.getAxis("bottom").setStyle(showValues=False)
    plot.setMouseEnabled(y=False)
    plot.disableAutoRange()
    return plot


def _span(plot: pg.PlotItem, *shown: np.ndarray) -> None:
    values = np.concatenate(shown)
    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if known.size else (0, 0)
    margin = 0.1 * max(high - low, 0.1)
    plot.setYRange(low - margin, high + margin, padding=0)


class SectionPlots(pg.GraphicsLayoutWidget):
    """The plots. They pan and zoom together, and a tool takes the pointer over the lowest."""

    def __init__(self) -> None:
        apply_theme()
        super().__init__()
        named(self, "Section").setToolTip("")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.ci.setContentsMargins(0, 2, 10, 0)
        self.ci.setSpacing(2)
        self.drawing, self.ground = SectionDrawing(), _plot("Elevation (m)")
        self.ground.addItem(self.drawing, ignoreBounds=True)
        self.ground.setMouseEnabled(y=True)
        self.ground.getAxis("bottom").setStyle(showValues=True)
        self.fields: dict[tuple[str, bool], _FieldPlots] = {}
        self.ci.addItem(self.ground, 0, 0)

    def show_curves(self, curves: Sequence[Curve], *, rescale: bool) -> None:
        """Draw the fields. During a drag their scales stay still."""
        keys = [(curve.kind, curve.observed is not None) for curve in curves]
        if keys != list(self.fields):
            ink, width, rescale = self.palette().text().color(), self.devicePixelRatioF(), True
            self.fields = {
                key: _FieldPlots(curve, ink, width) for key, curve in zip(keys, curves, strict=True)
            }
            self._stack()
        for plots, curve in zip(self.fields.values(), curves, strict=True):
            plots.show_curve(curve, rescale=rescale)

    def _stack(self) -> None:
        self.ci.clear()
        rows = []
        for (_, is_read), plots in self.fields.items():
            rows += [(plots.main, 5), *[(plots.residuals, 2)] * is_read]
        for number, (plot, share) in enumerate([*rows, (self.ground, 10)]):
            self.ci.addItem(plot, number, 0)
            plot.setPreferredHeight(40 * share)
            self.ci.layout.setRowStretchFactor(number, share)
            if plot is not self.ground:
                plot.setXRange(*self.ground.viewRange()[0], padding=0)
                plot.setXLink(self.ground)

    def show_frame(self, frame: Region) -> None:
        """Show these distances and elevations."""
        unit, metres = look.distance_unit(frame)
        self.ground.setLabel("bottom", f"Distance ({unit})")
        self.ground.getAxis("bottom").setScale(1 / metres)
        self.ground.setRange(xRange=frame[:2], padding=0.01)
        self.ground.setRange(yRange=frame[2:], padding=0)

    @property
    def pixel(self) -> np.ndarray:
        """The metres across and up in one pixel of the section."""
        box = self.ground.vb
        return np.ptp(box.viewRange(), axis=1) / (max(box.width(), 1), max(box.height(), 1))

    def place_at(self, position: QPointF) -> Vertex:
        """The distance and elevation under a pixel, rounded to what a pixel can tell."""
        at = self.ground.vb.mapSceneToView(position)
        across, up = (1 - int(np.floor(np.log10(size))) for size in self.pixel)
        return round(at.x(), across), round(at.y(), up)

    def pixel_of(self, vertex: Vertex) -> QPointF:
        """Where a distance and elevation lie in the widget."""
        return self.ground.vb.mapViewToScene(QPointF(*vertex))

    def is_over_ground(self, position: QPointF) -> bool:
        """Whether a pixel lies in the plot of the bodies."""
        return bool(self.ground.vb.sceneBoundingRect().contains(position))
