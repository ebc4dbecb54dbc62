"""Starting and ending the application."""

import os
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from app.state import jobs
from app.window.finder import FinderFiles
from app.window.garbage_collector import GarbageCollector
from app.window.main_window import MainWindow
from geocore.core.errors import as_user_error
from resources import ICON

_SWITCH_SECONDS = 0.0002


def application() -> QApplication:
    """The one application, set up so that workers never stall or upset its thread."""
    existing = QApplication.instance()
    app = existing if isinstance(existing, QApplication) else QApplication(sys.argv[:1])
    app.setApplicationName("Isogam")
    app.setDesktopFileName("isogam")
    app.setWindowIcon(QIcon(str(ICON)))
    if sys.platform != "darwin":
        app.setStyle("Fusion")
    # Every call into Qt gives up the interpreter's lock, and must win it back from the workers.
    sys.setswitchinterval(_SWITCH_SECONDS)
    GarbageCollector(app)
    return app


def run(files: Sequence[Path]) -> int:
    """Open the window on some files, or on the sample, and return the exit status."""
    app = application()
    window = MainWindow(map_first=True)

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if isinstance(error, Exception):
            traceback.print_exception(kind, error, trace)
            window.tasks.complain(as_user_error(error))
        else:
            window.close()

    sys.excepthook = report
    if sys.platform == "darwin":  # Elsewhere it would only slow every event.
        FinderFiles(window, window.opening.open_all).listen(app)
    window.start(files)
    window.show()
    status = app.exec()
    if not jobs.stop_all(5):
        os._exit(status)  # A job is deep in a library, and nothing of it is wanted.
    return status
