"""Keeping unsaved work through a crash."""

import os
import shutil
import uuid
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from app.state import settings
from app.state.jobs import JobQueue
from app.state.session import Session
from app.state.tasks import Message, Tasks
from geocore.core.errors import IsogamError
from geocore.workflow.project_file import EXTENSION, write_project

_DELAY_MS = 10_000
_NAME = f"autosave{EXTENSION}"
_ORIGIN = "project.txt"


class Autosave(QObject):
    """The timer that saves soon after each change, in a folder that this window keeps locked."""

    def __init__(self, session: Session, tasks: Tasks) -> None:
        super().__init__(session)
        self._session, self._tasks = session, tasks
        self._folder = settings.autosave_folder() / uuid.uuid4().hex
        self._lock = _lock_of(self._folder)
        self._queue = JobQueue(self, "live")
        self._complained = False
        self.timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self.timer.timeout.connect(self._save)
        session.changed.connect(self._follow)

    def close(self) -> None:
        """Delete the autosave, since the work was saved or given up."""
        self.timer.stop()
        self._queue.cancel()
        self._lock.unlock()
        shutil.rmtree(self._folder, ignore_errors=True)

    def adopt(self, autosave: Path) -> None:
        """Keep an abandoned autosave as this window's own, so that a second crash loses nothing."""
        self.close()
        self._folder = autosave.parent
        self._lock = _lock_of(self._folder)
        self._lock.tryLock(0)

    def _follow(self) -> None:
        if not self._session.modified:
            if self._lock.isLocked() or self.timer.isActive():
                self.close()
        elif not self.timer.isActive():
            self.timer.start()

    def _save(self) -> None:
        with suppress(OSError):  # Writing will say what is wrong with the folder.
            self._folder.mkdir(parents=True, exist_ok=True)
            (self._folder / _ORIGIN).write_bytes(os.fsencode(self._session.path or ""))
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        work = partial(write_project, *self._session.snapshot(), self._folder / _NAME)
        self._queue.run(work, lambda _: None, self._failed)

    def _failed(self, error: IsogamError) -> None:
        if not self._complained:
            self._complained = True
            self._tasks.said.emit(Message(f"Your work is not being autosaved. {error}"))


def _lock_of(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder / "lock"))
    lock.setStaleLockTime(0)  # Only a dead owner frees it, not age.
    return lock


def abandoned() -> list[Path]:
    """The autosaves of windows that did not close, the newest last."""
    found = []
    for path in settings.autosave_folder().glob(f"*/{_NAME}"):
        lock = _lock_of(path.parent)
        if lock.tryLock(0):
            lock.unlock()
            found.append(path)
    return sorted(found, key=lambda path: path.stat().st_mtime)


def project_of(autosave: Path) -> Path | None:
    """The project's own file, if it had one."""
    origin = autosave.with_name(_ORIGIN)
    name = os.fsdecode(origin.read_bytes()) if origin.is_file() else ""
    return Path(name) if name else None


def discard(autosave: Path) -> None:
    """Delete an abandoned autosave."""
    shutil.rmtree(autosave.parent, ignore_errors=True)
