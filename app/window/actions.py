"""Menu entries that know when they apply."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from app.views.icons import icon
from app.views.widgets import tooltip

Keys = str | QKeySequence.StandardKey | tuple[str | QKeySequence.StandardKey, ...]


class Actions(QObject):
    """Every action of the window by its plain title, so that the toolbar and menus can share it.

    Each calls `commit` first, so that it acts on what has been typed.
    """

    def __init__(self, window: QWidget, commit: Callable[[], object]) -> None:
        super().__init__(window)
        self._commit = commit
        self._named: dict[str, QAction] = {}
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._ticks: dict[QAction, Callable[[], bool]] = {}
        self._pictures: dict[QAction, str] = {}

    def __getitem__(self, title: str) -> QAction:
        return self._named[title]

    def items(self) -> Iterable[tuple[str, QAction]]:
        """Each title with its action."""
        return self._named.items()

    def add(
        self,
        menu: QMenu,
        text: str,
        do: Callable[[], object],
        keys: Keys = (),
        *,
        picture: str = "",
        tip: str = "",
        when: Callable[[], object] | None = None,
        ticked: Callable[[], bool] | None = None,
    ) -> QAction:
        """Add an entry that is enabled `when` that holds, and shows whether it is `ticked`."""
        title = text.replace("&", "").rstrip("…")
        action = self._named[title] = menu.addAction(text)
        # Left to itself, macOS moves entries to its own menu by a guess at their words.
        action.setMenuRole(QAction.MenuRole.NoRole)
        action.triggered.connect(lambda: self._commit())
        action.triggered.connect(lambda: do())
        action.triggered.connect(self.refresh)
        bindings = [
            sequence
            for key in (keys if isinstance(keys, tuple) else (keys,))
            for sequence in (
                [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
            )
        ]
        action.setShortcuts(list(dict.fromkeys(bindings)))
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        heading = f"{title} ({shortcut})" if shortcut else title
        action.setToolTip(tooltip(f"{heading}. {tip}" if tip else heading))
        if picture:
            self._pictures[action] = picture
            action.setIcon(icon(picture))
        if when:
            self._conditions[action] = when
        if ticked:
            action.setCheckable(True)
            self._ticks[action] = ticked
        return action

    def refresh(self) -> None:
        """Enable and tick each entry as things now stand."""
        for action, holds in self._conditions.items():
            action.setEnabled(bool(holds()))
        for action, ticked in self._ticks.items():
            action.setChecked(ticked())

    def recolour(self) -> None:
        """Draw the icons again, for another theme."""
        for action, picture in self._pictures.items():
            action.setIcon(icon(picture))
