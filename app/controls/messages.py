"""Warnings, errors and offers, in one line above the maps that never stops the work."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QLabel, QSizePolicy, QWidget

from app.state.computing import Computing
from app.state.session import Session
from app.state.tasks import Message, Offer
from app.views.widgets import button, column, icon_button, row, tooltip
from geocore.core.operation import OPERATIONS
from geocore.core.progress import Notice
from geocore.workflow.layer_warnings import warnings_for
from geocore.workflow.lineage import WAITING
from geocore.workflow.project import Layer, Project

NO_POSITIONS = "has no columns that are plainly positions, so it is on no map."
CHOOSE_COLUMNS = "Choose columns…"

_MOST_UNFOLDED = 6

Dismiss = Callable[[], object] | None


def out_of_date(project: Project, id: int) -> str:
    """Why a layer does not show what its step would now give, if it does not."""
    if (cause := project.held_up_by(id)) is None:
        return ""
    why = cause.problem if cause.id == id else f"It needs “{cause.title}”: {cause.problem}"
    return f"“{project[id].title}” is out of date, and still holds its earlier values. {why}"


class _Text(QLabel):
    """A message's text: all of it, or as much as fits one line."""

    clicked = Signal()

    def __init__(self, text: str, *, whole: bool) -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(whole)
        self.setToolTip(tooltip(text))
        self.setContentsMargins(8, 0, 0, 0)
        if whole:
            self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        else:
            self.setCursor(Qt.CursorShape.PointingHandCursor)
            self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.wordWrap():
            super().paintEvent(event)
            return
        room, line = self.contentsRect(), " ".join(self.text().split())
        line = self.fontMetrics().elidedText(line, Qt.TextElideMode.ElideRight, room.width())
        with QPainter(self) as painter:
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, line)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event) if self.wordWrap() else self.clicked.emit()


class MessageStrip(QWidget):
    """What has just gone wrong, then the warnings of the selected layer. A click unfolds them."""

    import_wanted = Signal(object)

    def __init__(self, session: Session, computing: Computing) -> None:
        super().__init__()
        self.setAccessibleName("Messages")
        self._session, self._computing = session, computing
        self.shown: list[Message] = []
        self._said: list[tuple[Message, Project]] = []
        self._unfolded = False
        self._frames: list[QFrame] = []
        self._built: object = None
        self._layout = column(spacing=1)
        self.setLayout(self._layout)
        session.layers_changed.connect(self._refresh)

    @property
    def of_layers(self) -> list[Message]:
        """Those of the messages shown that come from the project."""
        return self.shown[len(self._said) :]

    def add(self, message: Message) -> None:
        """Show a message, in place of an earlier one with the same words."""
        earlier = (pair for pair in self._said if pair[0].text != message.text)
        about = self._session.project if message.lifetime == "change" else Project()
        self._said = [(message, about), *earlier]
        self._refresh()

    def clear(self) -> None:
        """Dismiss what was said about a project that has been put away."""
        self._said = [pair for pair in self._said if pair[0].lifetime == "window"]
        self._refresh()

    def _forget(self, message: Message) -> None:
        self._said = [pair for pair in self._said if pair[0] is not message]
        self._refresh()

    def _of_selection(self) -> Iterator[tuple[Message, Dismiss]]:
        project, selected = self._session.project, self._session.selected
        if selected is None:
            return
        if cause := project.held_up_by(selected.id):
            source = project.lineage(cause.id)[0].id
            again = Offer("Recompute", partial(self._computing.catch_up, source))
            offers = (again,) * (cause.problem == WAITING)
            yield Message(out_of_date(project, selected.id), True, offers), None
        for layer, warning in warnings_for(project, selected.id):
            if layer is not selected and warning.message.endswith(NO_POSITIONS):
                continue  # What was made from it had no need of them.
            whose = "" if layer is selected or layer.parent is None else f"{layer.title}: "
            message = Message(whose + warning.message, offers=self._offers(layer, warning))
            yield message, partial(self._dismiss, layer.id, warning)

    def _offers(self, layer: Layer, warning: Notice) -> tuple[Offer, ...]:
        if (step := warning.offer) and step.operation in OPERATIONS:
            title = OPERATIONS[step.operation].title + ("" if step.parameters else "…")
            return (Offer(title, partial(self._computing.remedy, layer.id, step)),)
        if layer.origin and warning.message.endswith(NO_POSITIONS):
            return (Offer(CHOOSE_COLUMNS, partial(self.import_wanted.emit, Path(layer.origin))),)
        return ()

    def _dismiss(self, id: int, warning: Notice) -> None:
        project = self._session.project
        kept = tuple(each for each in project[id].warnings if each != warning)
        self._session.change("Dismiss a warning", project.changing(id, warnings=kept), work=False)

    def _refresh(self) -> None:
        layers = self._session.project.layers
        self._said = [
            (message, about)
            for message, about in self._said
            if message.lifetime != "change" or about.layers is layers
        ]
        self._rows: list[tuple[Message, Dismiss]] = [
            *((message, partial(self._forget, message)) for message, _ in self._said),
            *self._of_selection(),
        ]
        self.shown = [message for message, _ in self._rows]
        self._unfolded &= bool(self.shown)
        looks = [(m.text, m.failure, [offer.label for offer in m.offers]) for m in self.shown]
        if (looks, self._unfolded) == self._built:
            return
        self._built = looks, self._unfolded
        while self._frames:
            self._frames[-1].hide()
            self._frames.pop().deleteLater()
        for at in range(min(len(self.shown), _MOST_UNFOLDED if self._unfolded else 1)):
            self._frames.append(self._frame(at))
            self._layout.addWidget(self._frames[-1])

    def _frame(self, at: int) -> QFrame:
        (message, dismiss), frame = self._rows[at], QFrame()
        colour = "224, 49, 49" if message.failure else "245, 159, 0"
        frame.setStyleSheet(
            f".QFrame {{ background: rgba({colour}, 40); border-left: 4px solid rgb({colour}) }}"
        )
        text = _Text(message.text, whole=self._unfolded)
        text.clicked.connect(self._fold)
        buttons: list[QWidget] = [
            button(offer.label, offer.label, partial(self._take, at, number))
            for number, offer in enumerate(message.offers)
        ]
        hidden = len(self.shown) - (_MOST_UNFOLDED if self._unfolded else 1)
        if at == 0:
            way = ("up", "Fold the messages") if self._unfolded else ("down", "Unfold the messages")
            buttons.append(fold := icon_button(*way, self._fold))
            if hidden > 0:
                fold.setText(f"{hidden} more")
                fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        if dismiss:
            buttons.append(icon_button("close", "Dismiss this message", partial(self._close, at)))
        frame.setLayout(row((text, 1), *buttons, margin=1))
        return frame

    def _fold(self) -> None:
        self._unfolded = not self._unfolded
        self._refresh()

    def _close(self, at: int) -> None:
        if dismiss := self._rows[at][1]:
            dismiss()

    def _take(self, at: int, number: int) -> None:
        message = self.shown[at]
        self._forget(message)  # A layer's warning stays until its cause has gone.
        message.offers[number].take()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._built = None
            self._refresh()
