"""The one way in which what is typed reaches the project."""

from PySide6.QtCore import (
    QAbstractItemModel,
    QEvent,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QDialog,
    QDoubleSpinBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

Index = QModelIndex | QPersistentModelIndex
_HISTORY_KEYS = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo


class Entry(QLineEdit):
    """A line of text that shows the project, except while something else is being typed in it.

    `committed` follows Enter, the loss of the focus, or `commit_typing`. Escape drops the typing.
    """

    committed = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._shown, self._touched = "", False
        self.textEdited.connect(self._touch)
        self.editingFinished.connect(self.commit)

    @property
    def is_edited(self) -> bool:
        """Whether it holds typing that has yet to be committed."""
        return self._touched and self.text() != self._shown

    def show_text(self, text: str) -> None:
        """Show the project's value, unless that would replace what is being typed."""
        edited, self._shown = self.is_edited, text
        if not edited and text != self.text():
            self._touched = False
            self.setText(text)
            self.setCursorPosition(0)
            if self.hasFocus():
                self.selectAll()

    def commit(self) -> None:
        """Hand on what was typed, if anything was."""
        if self.is_edited:
            self._shown, self._touched = self.text(), False
            self.setText(self._shown)  # From now on, undo is the project's.
            self.committed.emit()

    def revert(self) -> None:
        """Drop what was typed."""
        self._touched = False
        self.show_text(self._shown)

    def _touch(self) -> None:
        self._touched = True

    def _leaves_to_window(self, key: QKeyEvent) -> bool:
        # With no typing to take back, Ctrl+Z is the project's.
        in_dialog = isinstance(self.window(), QDialog)
        return not (self.is_edited or in_dialog) and any(map(key.matches, _HISTORY_KEYS))

    def event(self, event: QEvent) -> bool:
        overriding = event.type() == QEvent.Type.ShortcutOverride
        if overriding and isinstance(event, QKeyEvent) and self._leaves_to_window(event):
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        escape = event.key() == Qt.Key.Key_Escape and not isinstance(self.window(), QDialog)
        if escape and self.is_edited:
            self.revert()
        elif not self._leaves_to_window(event):
            super().keyPressEvent(event)


class NumberEntry(Entry):
    """An entry for a number. It leaves the bracket keys to the sun's shortcuts."""

    def _leaves_to_window(self, key: QKeyEvent) -> bool:
        return key.text() in ("[", "]") or super()._leaves_to_window(key)


class SpinEntry(QDoubleSpinBox):
    """A spin box that is typed in as an `Entry` is."""

    def __init__(self, low: float, high: float, decimals: int = 0) -> None:
        super().__init__()
        self.entry = NumberEntry()
        self.entry.setObjectName(self.lineEdit().objectName())
        self.setLineEdit(self.entry)
        self.setDecimals(decimals)
        self.setRange(low, high)
        self.setSingleStep(10**-decimals)
        self.setKeyboardTracking(False)
        self.setCorrectionMode(QAbstractSpinBox.CorrectionMode.CorrectToNearestValue)
        self.entry.committed.connect(self.interpretText)
        self.editingFinished.connect(self._finish)
        self.valueChanged.connect(self._finish)

    def show_value(self, value: float) -> None:
        """Show the project's value, unless another is being typed. That is no change."""
        if not self.entry.is_edited:
            was_blocked = self.blockSignals(True)
            self.setValue(value)
            self.blockSignals(was_blocked)
            self._finish()

    def _finish(self) -> None:
        self.entry.show_text(self.entry.text())


class NameEditing(QStyledItemDelegate):
    """Lets the names in a list or a tree be typed in an `Entry`."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        entry = Entry(parent)
        entry.setAccessibleName("Name")
        entry.editingFinished.disconnect(entry.commit)  # Qt takes Enter, Escape and the focus.
        entry.committed.connect(self._finish)
        return entry

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, Entry):
            editor.show_text(index.data())

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, Entry):
            model.setData(index, editor.text())

    def _finish(self) -> None:
        entry = self.sender()
        self.commitData.emit(entry)
        self.closeEditor.emit(entry)


def typing_in(window: QWidget) -> list[Entry]:
    """The entries of a window and its docks that hold typing. A dialog's are its own affair."""
    return [
        entry
        for entry in window.findChildren(Entry)
        if entry.is_edited and entry.isVisible() and not isinstance(entry.window(), QDialog)
    ]


def commit_typing(window: QWidget) -> None:
    """Commit whatever is being typed in a window."""
    for entry in typing_in(window):
        entry.commit()
