"""Files that macOS asks the application to open. They come as events, and not as arguments."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent


class FinderFiles(QObject):
    """Hands on the files of one double-click or drop together, as a grid and its companions."""

    def __init__(self, owner: QObject, open_all: Callable[[list[Path]], object]) -> None:
        super().__init__(owner)
        self._open_all = open_all
        self._files: list[Path] = []
        self._gathered = QTimer(self, singleShot=True, interval=50)
        self._gathered.timeout.connect(self._hand_on)

    def listen(self, application: QCoreApplication) -> None:
        """Begin to take the application's events."""
        application.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QFileOpenEvent) and event.file()):
            return False
        self._files.append(Path(event.file()))
        self._gathered.start()
        return True

    def _hand_on(self) -> None:
        files, self._files = self._files, []
        self._open_all(files)
