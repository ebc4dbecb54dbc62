"""Collecting garbage in the GUI thread, since a worker would destroy widgets on the wrong one."""

import gc

from PySide6.QtCore import QObject, QTimer

from app.state import jobs

_TICK_MS = 30
_QUIET_TICKS = 100


class GarbageCollector(QObject):
    """A timer that collects young objects often, and all objects only while no job runs."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        gc.freeze()
        self._quiet = 0
        timer = QTimer(self, interval=_TICK_MS)
        timer.timeout.connect(self._tick)
        timer.start()

    def _tick(self) -> None:
        young, middle, old = gc.get_count()
        self._quiet = 0 if jobs.any_running() else self._quiet + 1
        if young > 2000:
            gc.collect(1 if middle > 2 else 0)
        elif old > 2 and self._quiet > _QUIET_TICKS:
            gc.collect()
