"""The layers, each under the one that it was made from."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from app.controls.messages import out_of_date
from app.state.session import Session
from app.views.entries import NameEditing
from app.views.icons import icon
from app.views.kinds import views_of
from app.views.widgets import tooltip
from geocore.workflow.lineage import WAITING
from geocore.workflow.project import Layer
from geocore.workflow.stack import with_layer_ticked

_ID = Qt.ItemDataRole.UserRole
_MARK = Qt.ItemDataRole.AccessibleDescriptionRole


class LayerTree(QTreeWidget):
    """The Layers dock. A tick box keeps a layer over every map, and F2 renames a layer."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._marks = {"": QIcon(), "warning": icon("warning"), "problem": icon("problem")}
        self.items: dict[int, QTreeWidgetItem] = {}
        self.setAccessibleName("Layers")
        self.setItemDelegate(NameEditing(self))
        self.setHeaderHidden(True)
        self.setIndentation(14)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setExpandsOnDoubleClick(False)
        self.currentItemChanged.connect(self._choose)
        self.itemChanged.connect(self._edited)
        session.layers_changed.connect(self._refresh)
        session.stack_changed.connect(self._refresh)
        session.begun.connect(self._forget)

    def rename(self) -> None:
        """Let the selected layer's name be typed."""
        if item := self.currentItem():
            self.editItem(item)

    def _forget(self) -> None:
        with QSignalBlocker(self):
            self.items = {}
            self.clear()

    def _refresh(self) -> None:
        # Items are kept where they can be, since one may be having its name typed.
        project = self._session.project
        with QSignalBlocker(self):
            for id in reversed([id for id in self.items if project.get(id) is None]):
                item = self.items.pop(id)
                (item.parent() or self.invisibleRootItem()).removeChild(item)
            for layer in project.tree():
                if layer.id not in self.items:
                    self._insert(layer)
                self._show(layer, self.items[layer.id])
            if selected := self._session.selected:
                self.setCurrentItem(self.items[selected.id])

    def _insert(self, layer: Layer) -> None:
        siblings = [x.id for x in self._session.project.layers if x.parent == layer.parent]
        item = self.items[layer.id] = QTreeWidgetItem()
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        item.setData(0, _ID, layer.id)
        item.setSizeHint(0, QSize(0, self.fontMetrics().height() + 6))
        parent = self.invisibleRootItem() if layer.parent is None else self.items[layer.parent]
        parent.insertChild(siblings.index(layer.id), item)
        parent.setExpanded(True)

    def _show(self, layer: Layer, item: QTreeWidgetItem) -> None:
        project = self._session.project
        item.setText(0, layer.title)
        tick = Qt.CheckState.Checked if layer.id in project.stacked else Qt.CheckState.Unchecked
        pinnable = views_of(layer.data).overlaid
        item.setData(0, Qt.ItemDataRole.CheckStateRole, tick if pinnable else None)
        remarks = [out_of_date(project, layer.id), *(each.message for each in layer.warnings)]
        lines = filter(None, [layer.origin or project.full_title(layer.id), *remarks])
        item.setToolTip(0, tooltip(*lines))
        cause = project.held_up_by(layer.id)
        mark = "problem" if cause and cause.problem != WAITING else "warning" * any(remarks[1:])
        if mark != item.data(0, _MARK):
            item.setData(0, _MARK, mark)
            item.setIcon(0, self._marks[mark])
        font = self.font()
        font.setItalic(cause is not None)
        item.setFont(0, font)

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item is not None:
            self._session.select(item.data(0, _ID))

    def _edited(self, item: QTreeWidgetItem) -> None:
        layer = self._session.project[item.data(0, _ID)]
        if item.text(0) != layer.title:
            self._session.change_layer(f"Rename {layer.title}", layer.id, name=item.text(0).strip())
            self._refresh()
        else:
            ticked = item.checkState(0) == Qt.CheckState.Checked
            project = with_layer_ticked(self._session.project, layer.id, ticked)
            self._session.change(f"{'Show' if ticked else 'Hide'} {layer.title}", project)
