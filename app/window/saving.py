"""The project's own file: opening, saving, and never losing unsaved work."""

import datetime
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from app.controls.file_choice import ask_to_save
from app.state import autosave, settings
from app.state.caches import with_caches_filled
from app.state.computing import Computing
from app.state.session import Session
from app.state.tasks import Message, Offer, Tasks
from app.window.opening import QUEUE
from geocore.workflow.project import Project
from geocore.workflow.project_file import EXTENSION, read_project, write_project
from geocore.workflow.view import View

WRITING = "writing"
Then = Callable[[], object]


def _read(path: Path) -> tuple[Project, View]:
    project, view = read_project(path)
    for layer in project.layers:
        with_caches_filled(layer.data)
    return project, view


class Saving(QObject):
    """The commands that open and save a project.

    Whatever would put the open project away first goes through `when_safe`.
    """

    replaced = Signal()

    def __init__(
        self, window: QWidget, session: Session, tasks: Tasks, computing: Computing
    ) -> None:
        super().__init__(window)
        self._window, self._session, self._tasks = window, session, tasks
        self._computing = computing
        self.autosave = autosave.Autosave(session, tasks)

    def when_safe(self, then: Then) -> None:
        """Go on once all that is being written is whole, and unsaved work is saved or given up."""
        self._computing.when_edited(partial(self._when_written, then))

    def _when_written(self, then: Then) -> None:
        if self._tasks.is_running(WRITING):
            self._tasks.run("Saving", lambda: None, lambda _: self._ask_first(then), key=WRITING)
        else:
            self._ask_first(then)

    def _ask_first(self, then: Then) -> None:
        if not self._session.modified:
            then()
            return
        answers = QMessageBox.StandardButton
        box = QMessageBox(
            QMessageBox.Icon.Warning,
            "Unsaved work",
            "This project has changes that are not saved. Save them first?",
            answers.Save | answers.Discard | answers.Cancel,
            self._window,
        )
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setDefaultButton(answers.Save)
        for answer, text in ((answers.Save, "&Save"), (answers.Discard, "&Discard")):
            box.button(answer).setText(text)
        replies: dict[int, Then] = {
            int(answers.Save): partial(self.save, then),
            int(answers.Discard): then,
        }
        box.finished.connect(lambda answer: replies.get(answer, lambda: None)())
        box.open()

    def new(self) -> None:
        """Begin an empty project."""
        self.when_safe(partial(self._begin, Project(), View(), None))

    def open(self, path: Path) -> None:
        """Open a project in place of this one."""

        def begin(project: Project, view: View) -> None:
            settings.remember(path)
            self._begin(project, view, path.absolute())

        self._replace_with(path, begin)

    def _replace_with(self, path: Path, begin: Callable[[Project, View], None]) -> None:
        # The question comes first, since its answer may be to save to this very file.
        def read() -> None:
            done = partial(take, self._session.project)
            self._tasks.run(f"Opening {path.name}", partial(_read, path), done, key=QUEUE)

        def take(given_up: Project, contents: tuple[Project, View]) -> None:
            if self._session.project is given_up or not self._session.modified:
                begin(*contents)
            else:
                self.when_safe(read)

        self.when_safe(read)

    def _begin(self, project: Project, view: View, path: Path | None) -> None:
        self._tasks.cancel_all(but=(QUEUE, WRITING))
        self._session.begin(project, view, path)
        self.replaced.emit()

    def save(self, then: Then = lambda: None) -> None:
        """Save to the project's file, or ask for one."""
        if self._session.path is None:
            self.save_as(then)
        else:
            self.save_to(self._session.path, then)

    def save_as(self, then: Then = lambda: None) -> None:
        """Ask for a file and save to it."""
        session = self._session
        first = session.project.layers[0].title if session.project.layers else "project"
        name, kinds = session.path or first, {"Isogam project": EXTENSION}
        ask_to_save(
            self._window, "Save the project", name, kinds, lambda p, _: self.save_to(p, then)
        )

    def save_to(self, path: Path, then: Then = lambda: None) -> None:
        """Save in the background. What is changed meanwhile stays unsaved."""
        project, view = self._session.snapshot()

        def saved(_: None) -> None:
            settings.remember(path)
            self._session.mark_saved(project, path)
            self._tasks.informed.emit(f"Saved {path}")
            then()

        work = partial(write_project, project, view, path)
        self._tasks.run(f"Saving {path.name}", work, saved, key=WRITING)

    def offer_autosaves(self) -> None:
        """Offer the work of any window that did not close."""
        for path in autosave.abandoned():
            when = datetime.datetime.fromtimestamp(path.stat().st_mtime)
            file = autosave.project_of(path)
            work = f"Changes to {file.name} were" if file else "Unsaved work was"
            text = f"Isogam did not close properly. {work} autosaved on {when:%Y-%m-%d at %H:%M}."
            restore = Offer("Restore", partial(self._restore, path))
            discard = Offer("Discard", partial(autosave.discard, path))
            self._tasks.said.emit(Message(text, offers=(restore, discard), lifetime="window"))

    def _restore(self, path: Path) -> None:
        def begin(project: Project, view: View) -> None:
            self._begin(project, view, None)
            self._session.mark_saved(None, autosave.project_of(path))
            self.autosave.adopt(path)

        self._replace_with(path, begin)
