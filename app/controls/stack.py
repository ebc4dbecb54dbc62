"""The Stack dock: what every map draws, in what order, and how each row is laid on the rest."""

from functools import partial
from typing import Any, get_args

from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFormLayout, QListWidget, QListWidgetItem, QMenu, QWidget

from app.controls.colour import CONTOUR_INTERVAL
from app.controls.slider import Slider
from app.state.session import Session
from app.views.entries import NumberEntry
from app.views.kinds import views_of
from app.views.widgets import Chooser, column, icon_button, label, menu_button, named, row, tooltip
from geocore.core.errors import IsogamError
from geocore.render.blending import Blend
from geocore.workflow import stack
from geocore.workflow.stack_row import RowStyle, StackRow

_STYLES: dict[RowStyle, str] = {
    "shaded": "Shaded colour",
    "colour": "Colour",
    "relief": "Grey relief",
    "contours": "Contours",
}


class StackPanel(QWidget):
    """The rows of the stack, front first, above the controls of the chosen one."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.list = named(QListWidget(), "Stack", "What the maps draw. The top row is in front.")
        self.list.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(self._choose)
        self.list.itemChanged.connect(self._tick)
        self.list.model().rowsMoved.connect(self._dropped, Qt.ConnectionType.QueuedConnection)
        delete = QShortcut(QKeySequence.StandardKey.Delete, self.list)
        delete.setContext(Qt.ShortcutContext.WidgetShortcut)
        delete.activated.connect(self._remove)
        self.add = menu_button("Add a layer", "Draw another layer in every map", self._list_layers)
        self.forward = icon_button("up", "Bring forward", lambda: self._move(self._index + 1))
        self.back = icon_button("down", "Send back", lambda: self._move(self._index - 1))
        self.remove = icon_button("close", "Take out of the stack", self._remove)
        self.look = Chooser("Style", "How the grid is drawn", lambda x: self._change(style=x))
        tip = "How its colours mix with those beneath"
        self.blend = Chooser("Blend", tip, lambda blend: self._change(blend=blend))
        self.opacity = Slider("Opacity", 0, 100, 1, "How much it hides of what lies beneath")
        self.opacity.report_to(session.gestures)
        self.opacity.slid.connect(lambda percent: self._change(live=True, opacity=percent / 100))
        self.interval = named(NumberEntry(), CONTOUR_INTERVAL.name)
        self.interval.setPlaceholderText("automatic")
        self.interval.committed.connect(self._set_interval)
        self._percent, self.problem = label(), label(warning=True)
        self._lay_out()
        for signal in (session.stack_changed, session.layers_changed, session.view_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _lay_out(self) -> None:
        form = self._form = QFormLayout()
        form.setSpacing(4)
        self._percent.setMinimumWidth(self.fontMetrics().horizontalAdvance("100%"))
        form.addRow("Style", self.look)
        form.addRow("Interval", self.interval)
        form.addRow("Opacity", row((self.opacity, 1), self._percent))
        form.addRow("Blend", self.blend)
        form.addRow(self.problem)
        buttons = row(self.add, None, self.forward, self.back, self.remove)
        self.setLayout(column(buttons, (self.list, 1), form, margin=4))

    @property
    def _index(self) -> int:
        return min(self._session.view.stack_row, len(self._session.project.stack) - 1)

    def _flipped(self, number: int) -> int:
        """The index in the stack of a row of the list, or the other way round."""
        return len(self._session.project.stack) - 1 - number

    def _title(self, each: StackRow) -> str:
        project = self._session.project
        style = f" ({_STYLES[each.style].lower()})" if project.grid(each.layer) else ""
        return stack.row_title(project, each) + style

    def _refresh(self) -> None:
        project = self._session.project
        with QSignalBlocker(self.list):
            while self.list.count() > len(project.stack):
                self.list.takeItem(0)
            for number, each in enumerate(reversed(project.stack)):
                item = self.list.item(number) or QListWidgetItem(self.list)
                item.setText(self._title(each))
                item.setToolTip(tooltip(project.full_title(each.layer) if each.layer else ""))
                ticks = Qt.CheckState
                item.setCheckState(ticks.Checked if each.visible else ticks.Unchecked)
            self.list.setCurrentRow(self._flipped(self._index))
        self._show_row(project.stack[self._index])

    def _show_row(self, chosen: StackRow) -> None:
        is_grid = self._session.project.grid(chosen.layer) is not None
        self.look.offer(_STYLES.items(), chosen.style)
        self.blend.offer([(name, name.capitalize()) for name in get_args(Blend)], chosen.blend)
        self.opacity.show_value(round(100 * chosen.opacity))
        self._percent.setText(f"{chosen.opacity:.0%}")
        self.interval.show_text(f"{chosen.interval:.10g}" if chosen.interval else "")
        self._form.setRowVisible(self.look, is_grid)
        self._form.setRowVisible(self.interval, is_grid and chosen.style == "contours")
        self._form.setRowVisible(self.problem, False)
        self.forward.setEnabled(self._flipped(self._index) > 0)
        self.back.setEnabled(self._index > 0)
        self.remove.setEnabled(not chosen.is_shown_layer)

    def _list_layers(self, menu: QMenu) -> None:
        project = self._session.project
        for layer in project.tree():
            title, views = project.full_title(layer.id).replace("&", "&&"), views_of(layer.data)
            if views.shaded:
                styles = menu.addMenu(title)
                for style, text in _STYLES.items():
                    action = styles.addAction(text, partial(self._add, layer.id, style))
                    action.setEnabled(style != "contours" or not layer.green_blue)
            elif views.overlaid:
                action = menu.addAction(title, partial(self._add, layer.id, "shaded"))
                action.setEnabled(all(each.layer != layer.id for each in project.stack))

    def _add(self, layer: int, style: RowStyle) -> None:
        session = self._session
        session.commit()
        new = stack.first_row(session.project, layer, style)
        project = stack.with_row(session.project, new)
        session.change(f"Stack {project[layer].title}", project)
        session.arrange(stack_row=[each is new for each in project.stack].index(True))

    def _choose(self, number: int) -> None:
        if number >= 0:
            self._session.commit()
            self._session.arrange(stack_row=self._flipped(number))

    def _tick(self, item: QListWidgetItem) -> None:
        visible = item.checkState() == Qt.CheckState.Checked
        index = self._flipped(self.list.row(item))
        project = stack.with_row_changed(self._session.project, index, visible=visible)
        self._session.change(f"{'Show' if visible else 'Hide'} {item.text()}", project)

    def _change(self, *, live: bool = False, **changes: Any) -> None:
        session, index = self._session, self._index
        project = stack.with_row_changed(session.project, index, **changes)
        if project.stack != session.project.stack:
            gesture = session.gestures.token(("stack", index)) if live else None
            session.change("Change the stack", project, gesture=gesture)

    def _set_interval(self) -> None:
        text = self.interval.text().strip()
        try:
            interval = CONTOUR_INTERVAL.checked(text) if text else 0.0
        except IsogamError as error:
            self._refresh()
            self.problem.setText(str(error))
            self._form.setRowVisible(self.problem, True)
        else:
            self._change(interval=interval)

    def _move(self, to: int, index: int | None = None) -> None:
        session = self._session
        session.commit()
        project = stack.with_row_moved(session.project, self._index if index is None else index, to)
        session.change("Reorder the stack", project)
        session.arrange(stack_row=to)

    def _dropped(self, _: QModelIndex, start: int, end: int, __: QModelIndex, before: int) -> None:
        self._move(self._flipped(before - (before > start)), self._flipped(start))

    def _remove(self) -> None:
        project, index = self._session.project, self._index
        if not project.stack[index].is_shown_layer:
            title = stack.row_title(project, project.stack[index])
            self._session.change(f"Remove {title}", stack.without_row(project, index))
