"""The jobs that the interpreter waits for, as the status bar and the notices show them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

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
    """Something to read when there is time: never modal. A `lasting` one outlives the project."""

    text: str
    failure: bool = False
    offers: tuple[Offer, ...] = ()
    lasting: bool = False


class Tasks(QObject):
    """Runs labelled jobs side by side, apart from those that share a `key`."""

    changed = Signal()
    progressed = Signal(object)
    said = Signal(object)
    informed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._lanes: dict[object, JobQueue] = {}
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
        if key not in self._lanes:
            lane = self._lanes[key] = JobQueue(self, policy)
            lane.started.connect(partial(self._started, lane))
            lane.progressed.connect(partial(self._progressed, lane))
            lane.noticed.connect(self.tell)
            lane.idle.connect(partial(self._ended, key))
        self._lanes[key].run(work, done, failed or self.complain, label)

    def is_running(self, key: object) -> bool:
        """Whether a job with that key has yet to end."""
        return key in self._lanes

    def cancel(self, key: object = None) -> None:
        """Stop the job with that key, or else the newest."""
        lane = self._lanes.get(key) if key else next(reversed(self._labels), None)
        if lane:
            lane.cancel()

    def cancel_all(self, but: tuple[object, ...] = ()) -> None:
        """Stop every job, except those with the keys in `but`."""
        for key, lane in self._lanes.items():
            if key not in but:
                lane.cancel()

    def tell(self, notice: Notice, offers: tuple[Offer, ...] = ()) -> None:
        """Pass on what the engine remarked."""
        if notice.is_warning:
            self.said.emit(Message(notice.message, offers=offers))
        else:
            self.informed.emit(notice.message)

    def complain(self, error: IsogamError) -> None:
        """Say why something could not be done."""
        self.said.emit(Message(str(error), failure=True))

    def _started(self, lane: JobQueue, label: str) -> None:
        self._labels[lane] = label
        self.changed.emit()

    def _progressed(self, lane: JobQueue, progress: Progress) -> None:
        if progress.misfit is not None or lane is next(reversed(self._labels), None):
            self.progressed.emit(progress)

    def _ended(self, key: object) -> None:
        lane = self._lanes.pop(key)
        del self._labels[lane]
        lane.deleteLater()
        self.changed.emit()
