"""The Drawing dock: a set's features, what they stand for, snapping, and the rose diagram."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QMenu, QWidget

from app.controls.drawing_sets import SetChooser
from app.controls.feature_meaning import FeatureMeaning
from app.state.session import Session
from app.views.entries import NameEditing
from app.views.icons import icon
from app.views.map.tools.editor import Editor
from app.views.rose import Rose
from app.views.widgets import Chooser, button, column, menu_button, named, row
from geocore.gridding.measuring import rose
from geocore.workflow.interpretation import chosen_set, feature_title, rose_lines

_CRESTS = {None: "no crest", "ridges": "ridges", "troughs": "troughs", "edges": "edges"}


class DrawingList(QWidget):
    """The Drawing dock. It lists the chosen set, and its selection is the editor's."""

    def __init__(self, session: Session, editor: Editor) -> None:
        super().__init__()
        self._session, self._editor = session, editor
        self._listed: list[int] = []
        self.sets, self.meaning = SetChooser(session, editor), FeatureMeaning(session, editor)
        self.list = named(QListWidget(), "Drawn features", "F2 renames, and Delete deletes")
        self.list.setItemDelegate(NameEditing(self.list))
        self.list.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.list.setUniformItemSizes(True)
        self.list.setIconSize(QSize(14, 14))
        self.list.setMinimumHeight(48)
        self.list.itemSelectionChanged.connect(self._choose)
        self.list.itemChanged.connect(self._rename)
        delete = QShortcut(QKeySequence.StandardKey.Delete, self.list)
        delete.setContext(Qt.ShortcutContext.WidgetShortcut)
        delete.activated.connect(editor.delete)
        self._buttons: dict[QWidget, Callable[[], object]] = {
            button("Split", "Cut the line where it was clicked", editor.split): editor.can_split,
            button("Join", "Make one line of the chosen ones", editor.join): editor.can_join,
            button("Delete", "Delete the chosen features", editor.delete): lambda: editor.chosen,
        }
        self.snap = named(QCheckBox("Snap to features"), "Snap to features", "Ctrl lets go")
        self.snap.clicked.connect(lambda on: session.set_drawing(snaps_to_features=on))
        tip = "The crest of the grid under the pen that vertices snap to"
        self.crest = Chooser("Snap to crest", tip, lambda x: session.set_drawing(snaps_to_crest=x))
        self.rose = Rose()
        self.classes = menu_button(
            "Classes", "The classes that the rose counts", self._list_classes
        )
        self._lay_out()
        for signal in (session.features_changed, session.stack_changed, session.view_changed):
            signal.connect(self._refresh)
        session.layers_changed.connect(self._count_strikes)
        editor.choice_changed.connect(self._follow)
        self._refresh()

    def _lay_out(self) -> None:
        for each in self._buttons:
            each.setMinimumWidth(40)
        self.rose.setLayout(column(row(None, self.classes), None))
        parts = self.meaning, row(*self._buttons), row(self.snap, (self.crest, 1))
        self.setLayout(column(self.sets, (self.list, 1), *parts, self.rose, margin=3, spacing=3))

    def _refresh(self) -> None:
        project, drawing = self._session.project, self._session.view.drawing
        name, features = chosen_set(project, drawing), project.features
        self._listed = [at for at, feature in enumerate(features) if feature.set_name == name]
        icons = {shape: icon(shape) for shape in {features[at].shape for at in self._listed}}
        with QSignalBlocker(self.list):
            while self.list.count() > len(self._listed):
                self.list.takeItem(self.list.count() - 1)
            for number, at in enumerate(self._listed):
                item = self.list.item(number) or QListWidgetItem(self.list)
                item.setText(feature_title(features[at]))
                item.setIcon(icons[features[at].shape])
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        self.snap.setChecked(drawing.snaps_to_features)
        self.crest.offer(_CRESTS.items(), drawing.snaps_to_crest)
        self._count_strikes()
        self._show_choice()

    def _count_strikes(self) -> None:
        session, project = self._session, self._session.project
        lines = rose_lines(project, session.view.drawing)
        if layer := session.source_grid or session.selected:
            lines = [line for line in lines if line.belongs_to(layer.data)]
        self.rose.show_lengths(rose(line.placed(session.camera.crs) for line in lines))

    def _list_classes(self, menu: QMenu) -> None:
        project, drawing = self._session.project, self._session.view.drawing
        features = project.features_in(chosen_set(project, drawing))
        for name in sorted({each.category for each in features if each.shape == "line"}):
            action = menu.addAction(name.replace("&", "&&") or "no class")
            action.setCheckable(True)
            action.setChecked(name not in drawing.omits)
            omits = tuple(sorted({name}.symmetric_difference(drawing.omits)))
            action.triggered.connect(partial(self._omit, omits))
        if menu.isEmpty():
            menu.addAction("No lines yet").setEnabled(False)

    def _omit(self, omits: tuple[str, ...], _: bool = False) -> None:
        self._session.set_drawing(omits=omits)

    def _follow(self) -> None:
        """Turn to the set of a feature that was clicked on the map."""
        chosen = self._editor.chosen
        if chosen and set(chosen).isdisjoint(self._listed):
            self._session.set_drawing(set_name=self._editor.features[0].set_name)
        self._show_choice()

    def _show_choice(self) -> None:
        chosen = set(self._editor.chosen)
        with QSignalBlocker(self.list):
            for number, at in enumerate(self._listed):
                if (item := self.list.item(number)).isSelected() != (at in chosen):
                    item.setSelected(at in chosen)
                    if at in chosen:
                        self.list.scrollToItem(item)
        for each, applies in self._buttons.items():
            each.setEnabled(bool(applies()))

    def _choose(self) -> None:
        rows = [index.row() for index in self.list.selectedIndexes()]
        self._editor.choose(self._listed[number] for number in rows)

    def _rename(self, item: QListWidgetItem) -> None:
        self._editor.revise("Rename", [self._listed[self.list.row(item)]], name=item.text().strip())
        self._refresh()
