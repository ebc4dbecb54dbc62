"""The profile along the line on the map, through any of the layers."""

import html
from dataclasses import replace
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from app.state.jobs import JobQueue
from app.state.session import Session
from app.views.map.decorations import length_text
from app.views.map.pane import shown_in
from app.views.map.tools.profile import ProfileTool
from app.views.plots import SERIES, add_legend, apply_theme, fit_under_legend, plain_plot
from app.views.widgets import button, column, label, named, row
from geocore.core.table import Table
from geocore.gridding.measuring import distance_and_bearing
from geocore.workflow.profile_table import profile_table, vertex_distances

_ID = Qt.ItemDataRole.UserRole


class ProfileView(QWidget):
    """The plots of layers' values along the profile's line.

    Layers in one unit share a plot. Until a tick is changed, it shows those in the panels.
    """

    export_wanted = Signal(object)

    def __init__(self, session: Session, tool: ProfileTool) -> None:
        super().__init__()
        self._session, self._tool = session, tool
        self._queue = JobQueue(self, "live")
        self._groups: list[tuple[str, list[str]]] = []
        self.curves: dict[str, pg.PlotDataItem] = {}
        self.table: Table | None = None
        self._bends: list[pg.InfiniteLine] = []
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
        for signal in (session.layers_changed, session.view_changed, session.profile_changed):
            signal.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _chosen(self) -> set[int]:
        if (profile := self._tool.profile) and profile.layers is not None:
            return set(profile.layers)
        shown = (shown_in(self._session, pane) for pane in self._session.view.panes)
        return {layer.id for layer in shown if layer}

    def _refresh(self) -> None:
        project, chosen = self._session.project, self._chosen()
        layers = project.grids()
        self.layers.setEnabled(project.profile is not None)
        with QSignalBlocker(self.layers):
            while self.layers.count() > len(layers):
                self.layers.takeItem(len(layers))
            for at, layer in enumerate(layers):
                item = self.layers.item(at) or QListWidgetItem(self.layers)
                item.setText(project.full_title(layer.id))
                item.setData(_ID, layer.id)
                ticked = layer.id in chosen
                item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self._sample()

    def _tick(self, item: QListWidgetItem) -> None:
        if profile := self._session.project.profile:
            ticked = tuple(sorted(self._chosen() ^ {item.data(_ID)}))
            self._session.change_profile("Tick a profile's layer", replace(profile, layers=ticked))

    def _sample(self) -> None:
        project, profile = self._session.project, self._tool.profile
        self.export.setEnabled(profile is not None)
        if profile is None or not self.isVisible():
            self._summary.setText("Drag a line on the map.")
            self._queue.cancel()
            self._draw(None)
            return
        legs, length = len(profile.vertices) - 1, length_text(vertex_distances(profile)[-1])
        _, bearing = distance_and_bearing(profile.vertices[0], profile.vertices[1], profile.crs)
        way = f"in {legs} legs" if legs > 1 else f"at {round(bearing) % 360:03}°"
        self._summary.setText(f"A to B: {length} {way}")
        chosen = self._chosen()
        layers = [layer for layer in project.grids() if layer.id in chosen]
        grids = [(x.title, grid) for x in layers if (grid := project.grid(x.id))]
        self._queue.run(partial(profile_table, grids, profile), self._draw)

    def _draw(self, table: Table | None) -> None:
        self.table = table
        groups = _grouped(table) if table else []
        if groups != self._groups:
            self._groups = groups
            self._rebuild()
        for _, names in groups:
            assert table
            for name in names:
                self.curves[name].setData(table["distance_m"] / 1000, table[name], connect="finite")
            plot = self.curves[names[0]].getViewBox()
            plot.setXRange(0, table["distance_m"][-1] / 1000, padding=0)
            fit_under_legend(plot, np.concatenate([table[name] for name in names]))
        self._mark_bends()

    def _mark_bends(self) -> None:
        while self._bends:
            self._bends[-1].getViewBox().removeItem(self._bends.pop())
        profile = self._tool.profile
        pen = pg.mkPen(self.palette().placeholderText().color(), style=Qt.PenStyle.DashLine)
        for metres in vertex_distances(profile)[1:-1] if profile else ():
            for plot in {curve.getViewBox() for curve in self.curves.values()}:
                self._bends.append(pg.InfiniteLine(metres / 1000, pen=pen))
                plot.addItem(self._bends[-1], ignoreBounds=True)

    def _rebuild(self) -> None:
        self.plots.clear()
        self.curves, self._bends = {}, []
        for index, (unit, names) in enumerate(self._groups):
            plot = plain_plot(self.plots.addPlot(index, 0), left=unit)
            plot.getAxis("left").setWidth(70)
            plot.setMouseEnabled(False, False)
            add_legend(plot, len(names))
            plot.getAxis("bottom").setStyle(showValues=index == len(self._groups) - 1)
            for name in names:
                pen = pg.mkPen(
                    SERIES[len(self.curves) % len(SERIES)], width=self.devicePixelRatioF()
                )
                self.curves[name] = plot.plot(pen=pen, name=html.escape(name))
            if index == len(self._groups) - 1:
                plot.setLabel("bottom", "Distance from A (km)")

    def _point_at(self, scene: QPointF) -> None:
        if self.curves and (profile := self._tool.profile):
            along = next(iter(self.curves.values())).getViewBox().mapSceneToView(scene).x()
            camera, distances = self._session.camera, vertex_distances(profile)
            axes = np.transpose(profile.line.placed(camera.crs).vertices)
            camera.point_at(QPointF(*(np.interp(1000 * along, distances, axis) for axis in axes)))

    def _export(self) -> None:
        if self.table:
            self.export_wanted.emit(self.table)


def _grouped(table: Table) -> list[tuple[str, list[str]]]:
    """One plot for each unit. A layer with none has a plot to itself."""
    groups: dict[object, list[str]] = {}
    for name in list(table.columns)[3:]:
        groups.setdefault(table.units[name] or (name,), []).append(name)
    return [(table.units[names[0]], names) for names in groups.values()]
