"""The layers, each under the one that it was made from."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from app.state.session import Session
from app.views.kinds import views_of
from app.views.widgets import tooltip

_ID = Qt.ItemDataRole.UserRole


class LayerTree(QTreeWidget):
    """The Layers dock. A tick box keeps a layer's points over every map, and F2 renames a layer."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._listed: object = None
        self.items: dict[int, QTreeWidgetItem] = {}
        self.setAccessibleName("Layers")
        self.setHeaderHidden(True)
        self.setIndentation(14)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setExpandsOnDoubleClick(False)
        self.currentItemChanged.connect(self._choose)
        self.itemChanged.connect(self._edited)
        session.layers_changed.connect(self._refresh)

    def rename(self) -> None:
        """Let the selected layer's name be typed."""
        if item := self.currentItem():
            self.editItem(item)

    def _refresh(self) -> None:
        project = self._session.project
        with QSignalBlocker(self):
            listed = [(layer.id, layer.parent) for layer in project.tree()]
            if listed != self._listed:
                self._listed = listed
                self._rebuild(listed)
            for layer in project.layers:
                item = self.items[layer.id]
                item.setText(0, layer.title)
                item.setToolTip(0, tooltip(layer.origin or project.full_title(layer.id)))
                tick = Qt.CheckState.Checked if layer.pinned else Qt.CheckState.Unchecked
                pinnable = views_of(layer.data).points is not None
                item.setData(0, Qt.ItemDataRole.CheckStateRole, tick if pinnable else None)
            if selected := self._session.selected:
                self.setCurrentItem(self.items[selected.id])

    def _rebuild(self, listed: list[tuple[int, int | None]]) -> None:
        self.items = {}
        self.clear()
        for id, parent in listed:
            item = QTreeWidgetItem(self) if parent is None else QTreeWidgetItem(self.items[parent])
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setData(0, _ID, id)
            item.setSizeHint(0, QSize(0, self.fontMetrics().height() + 6))
            self.items[id] = item
        self.expandAll()

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item is not None:
            self._session.select(item.data(0, _ID))

    def _edited(self, item: QTreeWidgetItem) -> None:
        layer = self._session.project[item.data(0, _ID)]
        if item.text(0) != layer.title:
            self._session.change_layer(f"Rename {layer.title}", layer.id, name=item.text(0).strip())
            self._refresh()
        else:
            pinned = item.checkState(0) == Qt.CheckState.Checked
            self._session.change_layer(f"Show {layer.title}", layer.id, pinned=pinned)
