"""The profile along the line on the map, through any of the layers."""

import html
from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from app.state.jobs import JobQueue
from app.state.session import Session
from app.views.map.decorations import length_text
from app.views.map.pane import shown_in
from app.views.map.tools.measuring import ProfileTool
from app.views.plots import SERIES, apply_theme, plain_plot
from app.views.widgets import button, column, label, named, row
from geocore.core.table import Table
from geocore.gridding.measuring import distance_and_bearing, profile

_ID = Qt.ItemDataRole.UserRole


class ProfileView(QWidget):
    """The plots of layers' values along the profile's line.

    Layers in one unit share a plot. Until a tick is changed, it shows those in the panels.
    """

    export_wanted = Signal(object)

    def __init__(self, session: Session, tool: ProfileTool) -> None:
        super().__init__()
        self._session, self._tool = session, tool
        self._ticked: set[int] | None = None
        self._queue = JobQueue(self, "live")
        self._groups: list[list[str]] = []
        self.curves: dict[str, pg.PlotDataItem] = {}
        self.table: Table | None = None
        apply_theme()
        self.plots = named(
            pg.GraphicsLayoutWidget(), "Profile", "Values along the line from A to B"
        )
        self.plots.ci.setContentsMargins(0, 4, 8, 0)
        self.plots.ci.setSpacing(2)
        self.plots.scene().sigMouseMoved.connect(self._point_at)
        self.layers = named(QListWidget(), "Layers in the profile", "Tick the layers to draw")
        self.layers.setFixedWidth(190)
        self.layers.setMinimumHeight(40)
        self.layers.setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.layers.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.layers.itemChanged.connect(self._tick)
        self._summary = label()
        self.export = button("Export CSV…", "Write the profile as a table", self._export)
        side = column((self.layers, 1), self._summary, self.export)
        self.setLayout(row((self.plots, 1), side, margin=2))
        tool.changed.connect(self._sample)
        for signal in (session.layers_changed, session.view_changed):
            signal.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if (dock := self.parentWidget()) and dock.isHidden():
            self._tool.clear()

    def _chosen(self) -> set[int]:
        shown = (shown_in(self._session, pane) for pane in self._session.view.panes)
        return {layer.id for layer in shown if layer} if self._ticked is None else self._ticked

    def _refresh(self) -> None:
        project, chosen = self._session.project, self._chosen()
        with QSignalBlocker(self.layers):
            self.layers.clear()
            for layer in project.grids():
                item = QListWidgetItem(project.full_title(layer.id), self.layers)
                item.setData(_ID, layer.id)
                ticked = layer.id in chosen
                item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self._sample()

    def _tick(self, item: QListWidgetItem) -> None:
        self._ticked = self._chosen() ^ {item.data(_ID)}
        self._sample()

    def _sample(self) -> None:
        project, line, crs = self._session.project, self._tool.line, self._session.camera.crs
        self.export.setEnabled(line is not None)
        if line is None or not self.isVisible():
            self._summary.setText("Drag a line on the map.")
            self._queue.cancel()
            self._draw(None)
            return
        distance, bearing = distance_and_bearing(*line, crs)
        self._summary.setText(f"A to B: {length_text(distance)} at {round(bearing) % 360:03}°")
        layers = [layer for layer in project.grids() if layer.id in self._chosen()]
        grids = [(x.title, grid) for x in layers if (grid := project.grid(x.id))]
        self._queue.run(partial(profile, grids, *line, crs), self._draw)

    def _draw(self, table: Table | None) -> None:
        self.table = table
        groups = _grouped(table) if table else []
        if groups != self._groups:
            self._groups = groups
            self._rebuild(table)
        for name, curve in self.curves.items():
            assert table
            curve.setData(table["distance_m"] / 1000, table[name], connect="finite")
            curve.getViewBox().setXRange(0, table["distance_m"][-1] / 1000, padding=0)

    def _rebuild(self, table: Table | None) -> None:
        self.plots.clear()
        self.curves = {}
        backing = self.palette().base().color()
        backing.setAlpha(200)
        for index, names in enumerate(self._groups):
            assert table
            plot = plain_plot(self.plots.addPlot(index, 0), left=table.units[names[0]])
            plot.getAxis("left").setWidth(70)
            plot.setMouseEnabled(False, False)
            plot.addLegend(offset=(6, 1), colCount=len(names), verSpacing=-8, brush=backing)
            plot.getAxis("bottom").setStyle(showValues=names is self._groups[-1])
            for name in names:
                pen = pg.mkPen(SERIES[len(self.curves) % len(SERIES)])
                self.curves[name] = plot.plot(pen=pen, name=html.escape(name))
            if names is self._groups[-1]:
                plot.setLabel("bottom", "Distance from A (km)")

    def _point_at(self, scene: QPointF) -> None:
        if self.curves and self.table and (ends := self._tool.ends):
            along = next(iter(self.curves.values())).getViewBox().mapSceneToView(scene).x()
            share = min(max(1000 * along / self.table["distance_m"][-1], 0), 1)
            self._session.camera.point_at(ends[0] + (ends[1] - ends[0]) * share)

    def _export(self) -> None:
        if self.table:
            self.export_wanted.emit(self.table)


def _grouped(table: Table) -> list[list[str]]:
    """One plot for each unit. A layer with none has a plot to itself."""
    groups: dict[object, list[str]] = {}
    for name in list(table.columns)[3:]:
        groups.setdefault(table.units[name] or (name,), []).append(name)
    return list(groups.values())
