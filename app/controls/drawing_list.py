"""The drawn features by name, the overlays, and the rose diagram."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from app.state.session import Session
from app.views.entries import NameEditing
from app.views.icons import icon
from app.views.map.tools.editor import Editor
from app.views.rose import Rose
from app.views.widgets import button, column, named, row
from geocore.gridding.measuring import rose


class DrawingList(QWidget):
    """The Drawing dock. The features come first, so that a row is a feature's index."""

    def __init__(self, session: Session, editor: Editor) -> None:
        super().__init__()
        self._session, self._editor = session, editor
        self.list = named(QListWidget(), "Drawn features", "F2 renames, and Delete deletes")
        self.list.setItemDelegate(NameEditing(self.list))
        self.list.currentRowChanged.connect(self._choose)
        self.list.itemChanged.connect(self._rename)
        self.rose = Rose()
        self._buttons = [
            button("Rename", "Rename the chosen feature", self._begin_renaming),
            button("Delete", "Delete the chosen feature or overlay", self._delete),
        ]
        delete = QShortcut(QKeySequence.StandardKey.Delete, self.list)
        delete.setContext(Qt.ShortcutContext.WidgetShortcut)
        delete.activated.connect(self._delete)
        self.setLayout(column((self.list, 1), row(*self._buttons), self.rose, margin=2))
        session.features_changed.connect(self._refresh)
        session.stack_changed.connect(self._refresh)
        session.layers_changed.connect(self._count_strikes)
        editor.choice_changed.connect(self._follow)
        self._refresh()

    def _refresh(self) -> None:
        project = self._session.project
        rows: list[tuple[str, str]] = [(f.shape, f.name) for f in project.features]
        rows += [("open", overlay.name) for overlay in project.overlays]
        icons = {name: icon(name) for name in dict(rows)}
        with QSignalBlocker(self.list):
            while self.list.count() > len(rows):
                self.list.takeItem(len(rows))
            for at, (picture, name) in enumerate(rows):
                item = self.list.item(at) or QListWidgetItem(self.list)
                item.setText(name)
                item.setIcon(icons[picture])
                editable = Qt.ItemFlag.ItemIsEditable
                drawn = at < len(project.features)
                item.setFlags(item.flags() | editable if drawn else item.flags() & ~editable)
        self._count_strikes()
        self._follow()

    def _count_strikes(self) -> None:
        session, selected = self._session, self._session.selected
        features = (
            session.project.features_on(selected.id) if selected else session.project.features
        )
        self.rose.show_lengths(rose(feature.placed(session.camera.crs) for feature in features))

    def _follow(self) -> None:
        chosen, drawn = self._editor.chosen, len(self._session.project.features)
        if chosen is not None or self.list.currentRow() < drawn:
            with QSignalBlocker(self.list):
                self.list.setCurrentRow(-1 if chosen is None else chosen)
        self._buttons[0].setEnabled(chosen is not None)
        self._buttons[1].setEnabled(self.list.currentRow() >= 0)

    def _choose(self, at: int) -> None:
        self._editor.choose(at if 0 <= at < len(self._session.project.features) else None)

    def _begin_renaming(self) -> None:
        self.list.editItem(self.list.currentItem())

    def _rename(self, item: QListWidgetItem) -> None:
        self._editor.revise("Rename", self.list.row(item), name=item.text())

    def _delete(self) -> None:
        project = self._session.project
        at = self.list.currentRow() - len(project.features)
        if at < 0:
            self._editor.delete()
            return
        stack = tuple(row for row in project.stack if row.overlay is not project.overlays[at])
        self._session.change(f"Remove {project.overlays[at].name}", replace(project, stack=stack))
