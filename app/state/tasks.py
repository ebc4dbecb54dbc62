"""The jobs that the interpreter waits for, as the status bar and the notices show them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeVar

from PySide6.QtCore import QObject, Signal

from app.state.jobs import JobQueue, Policy
from geocore.core.errors import IsogamError
from geocore.core.progress import Notice, Progress

Value = TypeVar("Value")


@dataclass(frozen=True)
class Offer:
    """A button beside a message."""

    label: str
    take: Callable[[], object]


@dataclass(frozen=True)
class Message:
    """A warning or an error for the strip above the maps.

    It is never modal. Unless it is dismissed, it lasts until the layers next change, the project is
    put away, or the window closes. A layer's own warnings are kept in the project.
    """

    text: str
    failure: bool = False
    offers: tuple[Offer, ...] = ()
    lifetime: Literal["change", "project", "window"] = "project"


class Tasks(QObject):
    """The labelled jobs of the window.

    They run side by side, apart from those that share a `key`.
    """

    changed = Signal()
    progressed = Signal(object)
    said = Signal(object)
    informed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._queues: dict[object, JobQueue] = {}
        self._labels: dict[JobQueue, str] = {}

    @property
    def labels(self) -> list[str]:
        """What is running, the newest last."""
        return list(self._labels.values())

    def run(
        self,
        label: str,
        work: Callable[[], Value],
        done: Callable[[Value], object],
        failed: Callable[[IsogamError], object] | None = None,
        *,
        key: object = None,
        policy: Policy = "queue",
    ) -> None:
        """Start a job. Its warnings, and its error unless `failed` takes it, become messages."""
        key = object() if key is None else key
        if key not in self._queues:
            queue = self._queues[key] = JobQueue(self, policy)
            queue.started.connect(partial(self._started, queue))
            queue.progressed.connect(partial(self._progressed, queue))
            queue.noticed.connect(self.tell)
            queue.idle.connect(partial(self._ended, key))
        self._queues[key].run(work, done, failed or self.complain, label)

    def is_running(self, key: object) -> bool:
        """Whether a job with that key has yet to end."""
        return key in self._queues

    def cancel(self, key: object = None) -> None:
        """Stop the job with that key, or else the newest."""
        queue = self._queues.get(key) if key else next(reversed(self._labels), None)
        if queue:
            queue.cancel()

    def cancel_all(self, but: tuple[object, ...] = ()) -> None:
        """Stop every job, except those with the keys in `but`."""
        for key, queue in self._queues.items():
            if key not in but:
                queue.cancel()

    def tell(self, notice: Notice) -> None:
        """Pass on what the engine remarked."""
        if notice.is_warning:
            self.said.emit(Message(notice.message))
        else:
            self.informed.emit(notice.message)

    def complain(self, error: IsogamError) -> None:
        """Say why something could not be done."""
        self.said.emit(Message(str(error), failure=True))

    def not_taken(self, what: str, why: str) -> None:
        """Say that a typed value was refused, once its field is out of sight."""
        text = f"{what} was not changed. {why}"
        self.said.emit(Message(text, failure=True, lifetime="change"))

    def _started(self, queue: JobQueue, label: str) -> None:
        self._labels[queue] = label
        self.changed.emit()

    def _progressed(self, queue: JobQueue, progress: Progress) -> None:
        if progress.misfit is not None or queue is next(reversed(self._labels), None):
            self.progressed.emit(progress)

    def _ended(self, key: object) -> None:
        queue = self._queues.pop(key)
        del self._labels[queue]
        queue.deleteLater()
        self.changed.emit()
