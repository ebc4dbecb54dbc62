"""Loading the plotting library in the background, once the first map is up."""

from collections.abc import Callable
from importlib import import_module

from PySide6.QtCore import QObject, QTimer

from app.state.jobs import JobQueue

_DELAY_MS = 1500


def preload(owner: QObject, then: Callable[[], object]) -> None:
    """Import the views early, so that the first plot does not stall the window during a job."""
    queue = JobQueue(owner)
    QTimer.singleShot(_DELAY_MS, owner, lambda: queue.run(_load, lambda _: then()))


def _load() -> None:
    for view in ("profile", "spectrum", "table", "volume"):
        import_module(f"app.views.{view}.view")
