"""A gravity adjustment's drift and residuals, one meter's day at a time, beside its stations."""

import html
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QSplitter, QWidget

from app.state.computing import Computing
from app.state.jobs import JobQueue
from app.state.session import Session
from app.views.plots import SERIES, apply_theme, plain_plot
from app.views.table.view import TableView
from app.views.widgets import WARNING_COLOUR, Chooser, button, column, label, named, row
from geocore.core import progress
from geocore.core.row_ranges import rows_in, rows_text
from geocore.core.step import Step
from geocore.core.table import Table
from geocore.workflow.drift import drift_step
from geocore.workflow.lineage import computed
from geocore.workflow.project import Layer, Project

_MOST_NAMED = 40


def _occupations(project: Project, layer: Layer, step: Step) -> Table:
    with progress.silenced():
        result = computed(project, project.lineage(layer.id)[-2].data, step)
    assert isinstance(result, Table)
    return result


class DriftView(QWidget):
    """The Drift dock. A click chooses an occupation, which can be left out or follow a tare."""

    def __init__(self, session: Session, computing: Computing) -> None:
        super().__init__()
        self._session, self._computing, self._queue = session, computing, JobQueue(self)
        self._layer: Layer | None = None
        self.visits: Table | None = None
        self.chosen: int | None = None
        self.days = Chooser("Meter and day", "The meter and day that are plotted", self._turn)
        self.days.setMinimumContentsLength(18)
        self.summary, self.table = label(), TableView()
        self.summary.setMinimumWidth(1)
        self.table.summary.hide()
        self.omit = button(
            "Leave out", "Leave the occupation out, or take it back", partial(self._toggle, "omit")
        )
        self.tare = button(
            "Tare",
            "Say that the meter jumped just before it, or take that back",
            partial(self._toggle, "tares"),
        )
        self._make_plots()
        halves = QSplitter()
        halves.addWidget(self.plots)
        halves.addWidget(self.table)
        halves.setSizes([560, 300])
        top = row(self.days, (self.summary, 1), self.omit, self.tare)
        self.setLayout(column(top, (halves, 1), margin=2, spacing=2))
        self.table.row_chosen.connect(session.choose_row)
        session.row_changed.connect(
            lambda: self.table.show_row(session.row) if self._layer else None
        )
        session.layers_changed.connect(self._follow)

    def _make_plots(self) -> None:
        apply_theme()
        self.plots = named(pg.GraphicsLayoutWidget(), "Drift and residuals", "Click an occupation")
        self.plots.ci.setContentsMargins(0, 4, 8, 0)
        self._drift = plain_plot(self.plots.addPlot(0, 0), left="Drift (mGal)")
        self.residuals = plain_plot(
            self.plots.addPlot(1, 0),
            left="Residual",
            bottom="Hours from the day's first occupation",
        )
        self._drift.hideAxis("bottom")
        self._drift.setXLink(self.residuals)
        for plot in (self._drift, self.residuals):
            plot.getAxis("left").setWidth(66)
            plot.setMouseEnabled(False, False)
        self.plots.scene().sigMouseClicked.connect(
            lambda event: self._click(self.residuals.vb.mapSceneToView(event.scenePos()).x())
        )

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        layer, before = self._session.selected, self._layer
        step = drift_step(layer) if layer and self.isVisible() else None
        self._layer = layer if step else None
        if not (layer and step and isinstance(layer.data, Table)):
            self._queue.cancel()
            self.table.show_table(None)
            self._take(None)
        elif before is None or before.data is not layer.data:
            self.chosen = self.chosen if before and before.id == layer.id else None
            self.table.show_table(layer.data)
            self._queue.run(partial(_occupations, self._session.project, layer, step), self._take)

    def _take(self, visits: Table | None) -> None:
        self.visits, days, day = visits, {}, None
        if visits:
            flagged = np.flatnonzero(np.isin(visits["flag"], ("suspect", "tare")))
            if self.chosen is None or self.chosen >= len(visits):
                self.chosen = int(flagged[0]) if len(flagged) else None
            for at in np.unique(visits["day"], return_index=True)[1]:
                days[visits["day"][at]] = f"{visits['meter'][at]} on {visits['datetime'][at][:10]}"
            day = visits["day"][self.chosen or 0]
        self.days.offer(days.items(), day)
        self._draw()

    def _turn(self, _: object) -> None:
        self.chosen = None
        self._draw()

    def _day(self, visits: Table) -> np.ndarray:
        return np.flatnonzero(visits["day"] == self.days.value)

    def _click(self, hours: float) -> None:
        if visits := self.visits:
            rows = self._day(visits)
            self.chosen = int(rows[abs(visits["hours"][rows] - hours).argmin()])
            self._draw()

    def _draw(self) -> None:
        for plot in (self._drift, self.residuals):
            plot.clear()
        self._describe()
        if not (visits := self.visits):
            return
        rows = self._day(visits)
        hours, drift, residual = (visits[name][rows] for name in ("hours", "drift", "residual"))
        used, ink = np.isfinite(residual), self.palette().text().color()
        brushes = np.where(visits["flag"][rows] == "", SERIES[0], WARNING_COLOUR)
        dots = {"pen": None, "symbolSize": 7, "symbolPen": None}
        self._drift.plot(hours[used], drift[used], pen=pg.mkPen(ink))
        self._drift.plot(
            hours[used],
            (drift + residual)[used],
            symbolBrush=list(map(QColor, brushes[used])),
            **dots,
        )
        self.residuals.addLine(y=0, pen=pg.mkPen(ink))
        self.residuals.plot(
            hours,
            np.nan_to_num(residual),
            symbol=list(np.where(used, "o", "x")),
            symbolBrush=list(map(QColor, brushes)),
            **dots,
        )
        for at in rows if len(rows) <= _MOST_NAMED else ():
            name = pg.TextItem(
                html=f"<small>{html.escape(visits['station'][at][:12])}</small>",
                color=ink,
                anchor=(0.5, at % 2),
            )
            name.setPos(visits["hours"][at], np.nan_to_num(visits["residual"][at]))
            self.residuals.addItem(name, ignoreBounds=True)
        if self.chosen is not None:
            self.residuals.addLine(
                x=visits["hours"][self.chosen], pen=pg.mkPen(ink, style=Qt.PenStyle.DashLine)
            )
        reach = max(0.01, 1.6 * float(abs(np.nan_to_num(residual)).max()))
        self.residuals.setRange(xRange=(0, hours.max() or 1), yRange=(-reach, reach), padding=0.04)

    def _describe(self) -> None:
        visits, at = self.visits, self.chosen
        for each in (self.omit, self.tare):
            each.setEnabled(bool(visits) and at is not None)
        if not visits or at is None:
            self.summary.setText("Click an occupation." if visits else "")
            return
        residual, flag = visits["residual"][at], visits["flag"][at]
        told = [f"{residual:+.3f} mGal"] * bool(np.isfinite(residual)) + [flag] * bool(flag)
        self.summary.setText(f"Occupation {at + 1}, {visits['station'][at]}: {', '.join(told)}")
        self.omit.setText("Take back" if flag == "left out" else "Leave out")

    def _toggle(self, parameter: str) -> None:
        self._session.commit()
        if (layer := self._layer) and layer.step and self.visits and self.chosen is not None:
            given = layer.step.parameters
            listed = rows_in(given.get(parameter) or "", len(self.visits), parameter)
            listed[self.chosen] ^= True
            changed = {**given, parameter: rows_text(listed)}
            self._computing.edit(
                layer.id, Step(layer.step.operation, {k: v for k, v in changed.items() if v != ""})
            )
