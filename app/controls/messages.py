"""Warnings, errors and offers, in a strip above the maps that never stops the work."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QWidget

from app.state.tasks import Message, Offer
from app.views.widgets import button, column, icon_button, label, row

_MOST_SHOWN = 3


class MessageStrip(QWidget):
    """The strip of messages. The newest few are shown, and the rest wait behind them."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Messages")
        self.rows: dict[QFrame, Message] = {}
        self._layout = column(spacing=1)
        self._waiting = label()
        self._waiting.hide()
        self.setLayout(column(self._layout, self._waiting, spacing=1))

    def add(self, message: Message) -> None:
        """Show a message, in place of an earlier one with the same words."""
        for frame, earlier in list(self.rows.items()):
            if earlier.text == message.text:
                self._remove(frame)
        frame = QFrame()
        colour = "224, 49, 49" if message.failure else "245, 159, 0"
        frame.setStyleSheet(
            f".QFrame {{ background: rgba({colour}, 40); border-left: 4px solid rgb({colour}) }}"
        )
        text = label(message.text, wrap=True)
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        text.setContentsMargins(4, 0, 0, 0)
        offers = [button(o.label, o.label, partial(self._take, frame, o)) for o in message.offers]
        dismiss = icon_button("close", "Dismiss this message", partial(self._remove, frame))
        frame.setLayout(row((text, 1), *offers, dismiss, margin=3))
        self._layout.addWidget(frame)
        self.rows[frame] = message
        self._show_newest()

    def clear_warnings(self) -> None:
        """Dismiss what was said about a project that has been put away."""
        for frame, message in list(self.rows.items()):
            if not (message.failure or message.lasting):
                self._remove(frame)

    def _take(self, frame: QFrame, offer: Offer) -> None:
        self._remove(frame)
        offer.take()

    def _remove(self, frame: QFrame) -> None:
        del self.rows[frame]
        frame.hide()
        frame.deleteLater()
        self._show_newest()

    def _show_newest(self) -> None:
        for age, frame in enumerate(reversed(self.rows)):
            frame.setVisible(age < _MOST_SHOWN)
        self._waiting.setText(f" and {len(self.rows) - _MOST_SHOWN} more behind these")
        self._waiting.setVisible(len(self.rows) > _MOST_SHOWN)
