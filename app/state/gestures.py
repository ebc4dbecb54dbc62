"""Telling which changes belong to one drag, so that they are undone as one."""

import time

from PySide6.QtCore import QObject, Signal

_PAUSE_SECONDS = 1.0


class Gestures(QObject):
    """The drag under way. It lasts while the button is `held`, or keys follow closely."""

    ended = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.held = False
        self._subject: object = None
        self._token, self._last_time = object(), 0.0

    def begin(self) -> None:
        """Note that a handle has been taken."""
        self.held, self._subject = True, None

    def end(self) -> None:
        """Note that it has been let go."""
        if self.held:
            self.held, self._last_time = False, time.monotonic()
            self.ended.emit()

    def token(self, subject: object) -> object:
        """What marks a change to `subject`: the same object for each change of one gesture."""
        paused = not self.held and time.monotonic() - self._last_time > _PAUSE_SECONDS
        if paused or subject != self._subject:
            self._token = object()
        self._subject, self._last_time = subject, time.monotonic()
        return self._token
