"""The search box, which finds any operation by its name or a synonym."""

from PySide6.QtCore import QStringListModel, QTimer, Signal
from PySide6.QtWidgets import QCompleter, QLineEdit

from app.views.icons import icon
from app.views.widgets import named
from geocore.core.step import Step
from geocore.workflow.search import find_steps


class SearchBox(QLineEdit):
    """The toolbar's box for finding an operation. Enter takes the best match."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        named(self, "Find an operation", "Type a name such as RTP, 1VD or analytic signal")
        self.setPlaceholderText("Find an operation (Ctrl+F)")
        self.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self.setMaximumWidth(280)
        self._steps: list[Step] = []
        self._model = QStringListModel(self)
        self._completer = QCompleter(self._model, self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setWidget(self)
        self._completer.activated.connect(self._take_marked)
        self.textEdited.connect(self._search)
        self.returnPressed.connect(self._take_marked)

    def _search(self, text: str) -> None:
        matches = find_steps(text) if text.strip() else {}
        self._steps = list(matches.values())
        self._model.setStringList(list(matches) or (["Nothing by that name"] if text else []))
        self._completer.complete()

    def _take_marked(self, *_: object) -> None:
        popup = self._completer.popup()
        self._take(max(popup.currentIndex().row(), 0) if popup else 0)

    def _take(self, at: int) -> None:
        steps, self._steps = self._steps, []
        if at < len(steps):
            self.clear()
            if popup := self._completer.popup():
                popup.hide()
            QTimer.singleShot(0, self, lambda: self.chosen.emit(steps[at]))
