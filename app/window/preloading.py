"""Loading the operations and the plotting library in the background, after the first map."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from PySide6.QtCore import QObject, QTimer

from app.state.jobs import JobQueue
from geocore.core.operation import OPERATIONS

_OPERATIONS_MS, _VIEWS_MS = 400, 1500


def preload(
    owner: QObject, with_operations: Callable[[], object], with_views: Callable[[], object]
) -> None:
    """Import them early, so that neither a menu nor the first plot stalls the window."""
    queue = JobQueue(owner, "queue")
    for delay, load, then in (
        (_OPERATIONS_MS, lambda: list(OPERATIONS), with_operations),
        (_VIEWS_MS, _load_views, with_views),
    ):
        QTimer.singleShot(delay, owner, partial(queue.run, load, partial(_call, then)))


def _call(then: Callable[[], object], _: object) -> None:
    then()


def _load_views() -> None:
    for view in ("profile", "spectrum", "table", "volume", "section"):
        import_module(f"app.views.{view}.view")
