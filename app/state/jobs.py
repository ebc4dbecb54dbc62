"""Background jobs. A job gets an immutable request and returns a value; the GUI thread paints."""

import logging
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from importlib import import_module
from typing import Any, Literal, TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from shiboken6 import isValid

from geocore.core.errors import Cancelled, IsogamError, as_user_error
from geocore.core.progress import Monitor, Progress, watching

Value = TypeVar("Value")
Policy = Literal["newest", "live", "queue"]

_PROGRESS_INTERVAL = 0.04
_running: dict[threading.Thread, threading.Event] = {}


@dataclass
class _Job:
    work: Callable[[], Any]
    done: Callable[[Any], object]
    failed: Callable[[IsogamError], object]
    label: str
    cancelled: threading.Event = field(default_factory=threading.Event)


class _Dispatcher(QObject):
    """Carries calls to the GUI thread. It outlives every queue and its late jobs."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, call: Callable[[], None]) -> None:
        call()


@cache
def _dispatcher() -> _Dispatcher:
    if sys.platform == "win32":
        # This library asks for Python's lock while it holds that of Windows' loader. Loaded by a
        # worker, it deadlocks with any thread that takes the two locks in the other order.
        import_module("matplotlib.ft2font")
    return _Dispatcher()


class JobQueue(QObject):
    """Runs one owner's jobs in a worker thread, one at a time, and dies with that owner.

    The policy says what a new job does to earlier ones: `newest` cancels them; `live` lets the
    running one finish, so that a drag keeps showing frames; `queue` waits its turn.
    """

    started = Signal(str)
    progressed = Signal(object)
    noticed = Signal(object)
    failed = Signal(object)
    idle = Signal()

    def __init__(self, owner: QObject, policy: Policy = "newest") -> None:
        super().__init__(owner)
        self._policy = policy
        self._jobs: deque[_Job] = deque()
        self._post = _dispatcher().posted.emit
        self.destroyed.connect(partial(_cancel, self._jobs))

    @property
    def busy(self) -> bool:
        """Whether any job is running or waiting."""
        return bool(self._jobs)

    def run(
        self,
        work: Callable[[], Value],
        done: Callable[[Value], object],
        failed: Callable[[IsogamError], object] | None = None,
        label: str = "",
    ) -> None:
        """Call `work` in the background, then `done` or `failed` in the GUI thread.

        Without `failed`, an error goes to the signal of that name. A cancelled job calls neither.
        """
        if self._policy == "newest":
            self.cancel()
        elif self._policy == "live" and len(self._jobs) > 1:
            self._jobs.pop()
        self._jobs.append(_Job(work, done, failed or self.failed.emit, label))
        if len(self._jobs) == 1:
            self._start()

    def cancel(self) -> None:
        """Stop the running job and drop those that wait."""
        _cancel(self._jobs)

    def _start(self) -> None:
        self.started.emit(self._jobs[0].label)
        # Once the present event is dealt with, which a busy worker would slow many times over.
        self._post(partial(self._begin, self._jobs[0]))

    def _begin(self, job: _Job) -> None:
        if job.cancelled.is_set():
            self._finish(job, lambda: None)
            return
        thread = threading.Thread(target=self._work, args=(job,), name="isogam job", daemon=True)
        _running[thread] = job.cancelled
        thread.start()

    def _work(self, job: _Job) -> None:
        reported = 0.0

        def on_progress(progress: Progress) -> None:
            nonlocal reported
            if progress.misfit is not None or time.monotonic() - reported > _PROGRESS_INTERVAL:
                reported = time.monotonic()
                self._post(partial(self._relay, job, "progressed", progress))

        def on_notice(notice: object) -> None:
            self._post(partial(self._relay, job, "noticed", notice))

        try:
            with watching(Monitor(on_progress, on_notice, job.cancelled)):
                outcome = partial(job.done, job.work())
        except Cancelled:
            job.cancelled.set()
            outcome = partial(job.failed, Cancelled())
        except Exception as error:
            logging.getLogger(__name__).debug("A job failed", exc_info=True)
            # The traceback would keep the job's arrays alive.
            outcome = partial(job.failed, as_user_error(error).with_traceback(None))
        self._post(partial(self._finish, job, outcome))
        del _running[threading.current_thread()]

    def _relay(self, job: _Job, signal: str, value: object) -> None:
        if isValid(self) and not job.cancelled.is_set():
            getattr(self, signal).emit(value)

    def _finish(self, job: _Job, outcome: Callable[[], object]) -> None:
        try:
            if isValid(self) and not job.cancelled.is_set():
                outcome()
        finally:
            self._jobs.popleft()
            if isValid(self):
                self._start() if self._jobs else self.idle.emit()


def _cancel(jobs: deque[_Job], *_: object) -> None:
    while len(jobs) > 1:
        jobs.pop()
    if jobs:
        jobs[0].cancelled.set()


def stop_all(seconds: float = 10.0) -> bool:
    """Cancel every job and wait for its thread. Returns whether they all ended in time."""
    running = dict(_running)
    for cancelled in running.values():
        cancelled.set()
    deadline = time.monotonic() + seconds
    for thread in running:
        thread.join(max(0.0, deadline - time.monotonic()))
    return not any(thread.is_alive() for thread in running)


def any_running() -> bool:
    """Whether any job has a thread."""
    return bool(_running)
