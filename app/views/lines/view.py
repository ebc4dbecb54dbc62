"""The view of lines: one line at a time, beside the table, and linked to the map."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QMenu, QSplitter, QWidget

from app.state.computing import Computing
from app.state.jobs import JobQueue
from app.state.session import Session
from app.views.lines.plots import LinePlots
from app.views.map.decorations import length_text
from app.views.map.tools.picking import reach_around
from app.views.map.tools.readings import ReadingSelector
from app.views.table.view import TableView
from app.views.trackpad import DELETE_KEYS
from app.views.widgets import Chooser, button, column, icon_button, label, menu_button, row
from geocore.core.table import Table
from geocore.render.points import positions
from geocore.workflow.line_channels import LineData, line_data, plot_groups, plottable, plotted


class LinesView(QWidget):
    """The Lines dock. It shows the selected table's line whose number is in the session's view."""

    def __init__(self, session: Session, computing: Computing, selector: ReadingSelector) -> None:
        super().__init__()
        self._session, self._computing, self._selector = session, computing, selector
        self._queue = JobQueue(self)
        self.data: LineData | None = None
        self._asked: Table | None = None
        self._rows, self._shown = np.empty(0, int), (-1, "", 0)
        self.plots, self.table = LinePlots(), TableView()
        self.table.summary.hide()
        self.lines = Chooser("Line", "The line that is plotted", self._turn_to)
        self.lines.setMinimumContentsLength(9)
        self.along = Chooser("Against", "What the channels are plotted against", self._set_along)
        self.along.setMinimumContentsLength(9)
        self.channels = menu_button("Channels", "The columns that are plotted", self._list_channels)
        self.summary = label()
        self.summary.setMinimumWidth(1)
        tip = "Make the selected readings null in a new column (Delete)"
        self.leave_out = button("Leave out", tip, partial(selector.leave_out, computing))
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        previous = icon_button("up", "Previous line (,)", partial(self.step, -1))
        following = icon_button("down", "Next line (.)", partial(self.step, 1))
        choices = self.lines, previous, following, self.channels, self.along
        halves = QSplitter()
        for part, share in ((self.plots, 3), (self.table, 1)):
            halves.addWidget(part)
            halves.setStretchFactor(halves.count() - 1, share)
        halves.setSizes([600, 260])
        self.setLayout(
            column(
                row(*choices, (self.summary, 1), self.leave_out), (halves, 1), margin=2, spacing=2
            )
        )

    def _connect(self) -> None:
        session = self._session
        keys = {Qt.Key.Key_Up: partial(self.step, -1), Qt.Key.Key_Down: partial(self.step, 1)}
        for key, act in (keys | dict.fromkeys(DELETE_KEYS, self.leave_out.click)).items():
            QShortcut(QKeySequence(key), self.plots, act, context=Qt.ShortcutContext.WidgetShortcut)
        self._queue.failed.connect(lambda error: self.summary.setText(str(error)))
        self.plots.pointed.connect(self._point_at)
        self.plots.clicked.connect(self._click)
        self.plots.selected.connect(lambda places: self._selector.select(self._rows[places]))
        self.table.row_chosen.connect(self._choose_row)
        self._selector.selection_changed.connect(self._show_selection)
        session.layers_changed.connect(self._follow_layer)
        session.view_changed.connect(self._show_line)
        session.line_changed.connect(self._show_line)
        session.row_changed.connect(self._follow_row)
        session.camera.pointed.connect(self._follow_pointer)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_layer()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._take(None)
            self._asked = None

    @property
    def _number(self) -> int:
        return min(self._session.view.line, len(self.data.index) - 1) if self.data else 0

    def step(self, by: int) -> None:
        """Go to a later or an earlier line."""
        if self.data:
            self._turn_to((self._number + by) % len(self.data.index))

    def _turn_to(self, number: int) -> None:
        if number != self._session.view.line:
            self._session.turn_to_line(number)

    def _set_along(self, along: str) -> None:
        self._session.arrange(along=along)

    def _follow_layer(self) -> None:
        layer = self._session.selected
        table = layer.data if self.isVisible() and layer and isinstance(layer.data, Table) else None
        if table is self._asked:
            self._show_line()
        elif table is None:
            self._take(None)
        else:
            self.setEnabled(False)
            self._queue.run(partial(line_data, table), self._take)
        self._asked = table

    def _take(self, data: LineData | None) -> None:
        self._queue.cancel()
        self.data = data
        self.setEnabled(data is not None)
        self.table.show_table(data.table if data else None)
        self.table.show_value_column()
        self.lines.offer(enumerate(data.index.names if data else ()), self._number)
        self._shown = -1, *self._shown[1:]
        self._show_line()

    def _show_line(self) -> None:
        layer, data = self._session.selected, self.data
        if not (layer and data and layer.data is data.table):
            self._rows = np.empty(0, int)
            self._selector.show_line(self._rows)
            self.plots.arrange((), "") if data is None else None
            return
        line, names = data.index[self._number], plotted(data.table, layer.plotted)
        title, along = self._axis(data, line.rows, line.distance)
        fit = (title, line.rows[0]) != self._shown[1:]
        if fit or self._shown[0] != self._number:
            self.table.scroll_to(int(line.rows[0]))
        self._rows, self._shown = line.rows, (self._number, title, line.rows[0])
        fit |= self.plots.arrange(plot_groups(data.table, names), title)
        values = {name: data.table.columns[name][line.rows].astype(float) for name in names}
        self.plots.show_line(along, values, fit=fit)
        self.lines.show_value(self._number)
        self._selector.show_line(line.rows if data.placed else np.empty(0, int))
        self._show_selection()

    def _axis(
        self, data: LineData, rows: np.ndarray, distance: np.ndarray
    ) -> tuple[str, np.ndarray]:
        """The title and the values of what a line is plotted against."""
        offered = {"distance": "by distance" if data.placed else "by reading"}
        offered |= {"time": "by time"} if data.seconds is not None else {}
        self.along.offer(
            offered.items(), self._session.view.along or ("distance" if data.placed else "time")
        )
        if data.seconds is not None and self.along.value == "time":
            return "time", data.seconds[rows]
        return "distance (m)" if data.placed else "reading", distance

    def _show_selection(self) -> None:
        selected = self._selector.rows
        self.plots.show_selection(np.flatnonzero(np.isin(self._rows, selected)))
        self.leave_out.setEnabled(bool(len(selected)))
        told = [f"{len(selected):,} selected"] * bool(len(selected))
        if (data := self.data) and len(self._rows):
            told.append(f"{len(self._rows):,} readings")
            told += [length_text(data.index.lengths[self._number])] * data.placed
        self.summary.setText(" · ".join(told))

    def _list_channels(self, menu: QMenu) -> None:
        if (layer := self._session.selected) and self.data:
            names, now = plottable(self.data.table), plotted(self.data.table, layer.plotted)
            for name in names:
                ticked = tuple(n for n in names if (n in now) != (n == name))
                change = partial(
                    self._session.change_layer, "Plot channels", layer.id, plotted=ticked
                )
                action = menu.addAction(name.replace("&", "&&"), change)
                action.setCheckable(True)
                action.setChecked(name in now)

    def _click(self, place: int) -> None:
        self._selector.select(np.empty(0, int))
        self._choose_row(int(self._rows[place]))

    def _choose_row(self, row: int | None) -> None:
        if self.data and self.data.table is self._asked:
            self._session.choose_row(row)

    def _follow_row(self) -> None:
        if (data := self.data) and self.isEnabled():
            row = self._session.row
            if row is not None and (found := data.index.place_of(row)):
                self._turn_to(found[0])
                self.plots.show_cursor(found[1])
            self.table.show_row(row)

    def _line_on_map(self) -> tuple[np.ndarray, np.ndarray] | None:
        if not (self.data and self.data.placed and len(self._rows)):
            return None
        x, y = positions(self.data.table, self._session.camera.crs)
        return x[self._rows], y[self._rows]

    def _point_at(self, place: int) -> None:
        if line := self._line_on_map():
            self._session.camera.point_at(QPointF(line[0][place], line[1][place]))
        self.plots.show_cursor(place)

    def _follow_pointer(self) -> None:
        at, place = self._session.camera.pointer, None
        if at is not None and (line := self._line_on_map()):
            box = reach_around(self._session, at)
            away = np.hypot(
                (line[0] - at.x()) / (box.east - at.x()), (line[1] - at.y()) / (box.north - at.y())
            )
            place = int(away.argmin()) if away.min() < 3 else None
        self.plots.show_cursor(place)
