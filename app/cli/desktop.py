"""Opening the window, or saying plainly why it cannot be opened."""

import os
import sys
from pathlib import Path
from typing import Any

_WITHOUT = "The commands need no window: see `isogam --help`."
_LIBRARIES = "`python3 packaging/launch.py` in Isogam's folder installs Qt's system libraries."


def open_window(files: list[Path]) -> int:
    """Show the window until it is closed, and return the exit status."""
    missing = [file for file in files if not os.path.lexists(file)]
    for file in missing:
        _say(f"{file}: does not exist. Check its name and folder.")
    if not _has_display():
        _say(f"there is no display to open the window on. {_WITHOUT}")
        return 1
    try:
        from PySide6 import QtCore, QtWidgets  # noqa: F401
    except ImportError as error:
        _say(f"the window's toolkit cannot be loaded ({error}). {_LIBRARIES} {_WITHOUT}")
        return 1
    from app.window.application import run

    earlier = QtCore.qInstallMessageHandler(_on_qt_message)
    try:
        return run(files)
    finally:
        QtCore.qInstallMessageHandler(earlier)


def _has_display() -> bool:
    hints = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, hints))


def _on_qt_message(kind: Any, _context: Any, message: str) -> None:
    if kind.name == "QtFatalMsg" and "platform plugin" in message:
        _say(f"the display does not answer, or Qt lacks a library. {_LIBRARIES} {_WITHOUT}")
        os._exit(1)  # Qt would abort as soon as this returned.
    print(message, file=sys.stderr)


def _say(problem: str) -> None:
    print(f"isogam: error: {problem}", file=sys.stderr, flush=True)
