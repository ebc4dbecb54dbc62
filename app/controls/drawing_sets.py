"""Choosing, making, renaming and removing the sets of the interpretation."""

from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from app.controls.naming import ask_for_name
from app.state.session import Session
from app.views.map.tools.editor import Editor
from app.views.widgets import Chooser, label, menu_button, row
from geocore.workflow import interpretation
from geocore.workflow.stack import without_row


class SetChooser(QWidget):
    """The set that is listed and drawn in, beside a menu of what can be done to sets."""

    def __init__(self, session: Session, editor: Editor) -> None:
        super().__init__()
        self._session, self._editor = session, editor
        self.chooser = Chooser("Set", "The set that is listed and drawn in", self._turn_to)
        self.more = menu_button("Sets", "Make, rename or remove a set", self._list_commands)
        self.setLayout(row(label("Set"), (self.chooser, 1), self.more))
        for signal in (session.stack_changed, session.view_changed):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def _name(self) -> str:
        return interpretation.chosen_set(self._session.project, self._session.view.drawing)

    def _refresh(self) -> None:
        names = self._session.project.set_names[::-1] or [self._name]
        self.chooser.offer([(name, name) for name in names], self._name)

    def _turn_to(self, name: str) -> None:
        self._session.commit()
        self._editor.choose(())
        self._session.set_drawing(set_name=name)

    def _list_commands(self, menu: QMenu) -> None:
        name, names = self._name, self._session.project.set_names
        fresh = interpretation.unused_name("Set", names)
        menu.addAction("New set…", lambda: ask_for_name(self, "New set", fresh, self._add, names))
        others = [each for each in names if each != name]
        rename = partial(ask_for_name, self, "Rename the set", name, self._rename, others)
        menu.addAction("Rename the set…", rename)
        menu.addAction("Remove the set", self._remove).setEnabled(name in names)
        moving = menu.addMenu("Move the chosen features to")
        moving.setEnabled(bool(others and self._editor.chosen))
        for other in others:
            move = partial(self._editor.revise, "Move", self._editor.chosen, set_name=other)
            moving.addAction(other.replace("&", "&&"), move)

    def _add(self, name: str) -> None:
        self._session.change(f"Add {name}", interpretation.with_set(self._session.project, name))
        self._turn_to(name)

    def _rename(self, new: str) -> None:
        if (old := self._name) != new:
            project = interpretation.with_set(self._session.project, old)
            project = interpretation.with_set_renamed(project, old, new)
            self._session.change(f"Rename {old}", project)
            self._turn_to(new)

    def _remove(self) -> None:
        project, name = self._session.project, self._name
        index = [each.set_name for each in project.stack].index(name)
        self._session.change(f"Remove {name}", without_row(project, index))
