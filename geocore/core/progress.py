"""How long work speaks to whoever waits for it: progress, notices and cancelling.

Work calls `report`, `warn` and `inform` without knowing who listens. The command and the window
each install a `Monitor`; a plain Python caller gets Python warnings.
"""

import inspect
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from itertools import takewhile
from traceback import walk_stack
from typing import Any, TypeVar

from geocore.core.errors import Cancelled, IsogamWarning
from geocore.core.step import Step

Value = TypeVar("Value")


@dataclass(frozen=True)
class Progress:
    """How far the work has come. An iteration also gives the `misfit` it has reached.

    An inversion gives `views` of its model so far, from above and from the south, and a way to
    `stop` it and keep that model.
    """

    fraction: float
    text: str = ""
    misfit: float | None = None
    views: tuple[Any, ...] = ()
    stop: Callable[[], object] | None = None


@dataclass(frozen=True)
class Notice:
    """Something the interpreter should know, perhaps with the step that would mend it."""

    message: str
    is_warning: bool = True
    offer: Step | None = None


def _as_python_warning(notice: Notice) -> None:
    if notice.is_warning:
        here = inspect.currentframe()
        # The warning points at the caller's own line, however deep in the engine it arose.
        packages = (frame.f_globals.get("__package__") or "" for frame, _ in walk_stack(here))
        depth = len(list(takewhile(lambda name: name.partition(".")[0] == "geocore", packages)))
        warnings.warn(notice.message, IsogamWarning, stacklevel=depth + 1)


@dataclass(frozen=True)
class Monitor:
    """The listener's side. Its callbacks run in the working thread."""

    on_progress: Callable[[Progress], object] = lambda _: None
    on_notice: Callable[[Notice], object] = _as_python_warning
    cancelled: threading.Event = field(default_factory=threading.Event)


_UNWATCHED = Monitor()
_monitor: ContextVar[Monitor] = ContextVar("monitor", default=_UNWATCHED)
_span: ContextVar[tuple[float, float]] = ContextVar("span", default=(0.0, 1.0))


@contextmanager
def watching(monitor: Monitor) -> Iterator[Monitor]:
    """Send what the enclosed work reports to `monitor`."""
    listener, span = _monitor.set(monitor), _span.set((0.0, 1.0))
    try:
        yield monitor
    finally:
        _span.reset(span)
        _monitor.reset(listener)


def current_monitor() -> Monitor:
    """The monitor in force, to derive another from with `dataclasses.replace`."""
    return _monitor.get()


@contextmanager
def silenced() -> Iterator[None]:
    """Hide the enclosed work's progress and notices. It can still be cancelled."""
    with watching(Monitor(on_notice=lambda _: None, cancelled=_monitor.get().cancelled)):
        yield


@contextmanager
def without_repeats() -> Iterator[None]:
    """Pass each of the enclosed work's notices on once, however often it is given."""
    outer, told = _monitor.get(), set()

    def tell(notice: Notice) -> None:
        if notice.message not in told:
            told.add(notice.message)
            outer.on_notice(notice)

    token = _monitor.set(replace(outer, on_notice=tell))
    try:
        yield
    finally:
        _monitor.reset(token)


def with_notices(work: Callable[[], Value]) -> tuple[Value, list[Notice]]:
    """Do some work, and return its notices with its result instead of passing them on."""
    notices: list[Notice] = []
    token = _monitor.set(replace(_monitor.get(), on_notice=notices.append))
    try:
        return work(), notices
    finally:
        _monitor.reset(token)


@contextmanager
def part(start: float, end: float) -> Iterator[None]:
    """Count the enclosed work's 0 to 1 as `start` to `end` of the whole."""
    token = _span.set((_overall(start), _overall(end)))
    try:
        yield
    finally:
        _span.reset(token)


def _overall(fraction: float) -> float:
    start, end = _span.get()
    return start + (end - start) * fraction


def checkpoint() -> None:
    """Raise `Cancelled` if that was asked for."""
    if _monitor.get().cancelled.is_set():
        raise Cancelled


def report(fraction: float, text: str = "", **iteration: Any) -> None:
    """Say how far the work has come, and stop here if it was cancelled."""
    checkpoint()
    _monitor.get().on_progress(Progress(_overall(fraction), text, **iteration))


def warn(message: str, *, offer: Step | None = None) -> None:
    """Say that the result is doubtful, why, and what to do."""
    _monitor.get().on_notice(Notice(message, offer=offer))


def inform(message: str) -> None:
    """Say what was chosen on the interpreter's behalf."""
    _monitor.get().on_notice(Notice(message, is_warning=False))
