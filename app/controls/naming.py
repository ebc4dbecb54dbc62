"""Asking for a name."""

from collections.abc import Callable, Collection

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from app.views.widgets import column, label, named, row, run_or_cancel


def ask_for_name(
    parent: QWidget,
    title: str,
    name: str,
    done: Callable[[str], object],
    taken: Collection[str] = (),
) -> None:
    """Call `done` with a name that is neither empty nor `taken`, unless the asking is cancelled."""
    dialog = QDialog(parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle(title)
    dialog.setMinimumWidth(320)
    entry, problem = named(QLineEdit(name), "Name"), label(warning=True)
    entry.selectAll()

    def accept() -> None:
        typed = entry.text().strip()
        if not typed or typed in taken:
            problem.setText(f"“{typed}” is in use already." if typed else "Type a name.")
        else:
            dialog.accept()
            done(typed)

    buttons = run_or_cancel("OK", accept, dialog.reject)
    dialog.setLayout(column(row(label("Name"), entry), problem, buttons, margin=10))
    dialog.open()
