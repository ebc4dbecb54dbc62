"""The operations in the order of their menus, and as a tree to choose from."""

from collections.abc import Iterable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from app.views.widgets import tooltip
from geocore.core.operation import OPERATIONS, Operation

_NAME = Qt.ItemDataRole.UserRole
_FIRST = ("Filters/Magnetic field", "Filters/Derivatives", "Filters/Continuation", "Filters/")


def by_menu() -> dict[str, list[Operation]]:
    """Each menu's operations by title, the most used menus first."""

    def order(operation: Operation) -> tuple[int, str, str]:
        ranks = (at for at, start in enumerate(_FIRST) if operation.menu.startswith(start))
        return next(ranks, len(_FIRST)), operation.menu, operation.title

    menus: dict[str, list[Operation]] = {}
    for operation in sorted(OPERATIONS.values(), key=order):
        menus.setdefault(operation.menu, []).append(operation)
    return menus


class OperationTree(QTreeWidget):
    """A tree of operations by menu, in which a double-click or Enter chooses one."""

    chosen = Signal(str)

    def __init__(self, offered: Iterable[str]) -> None:
        super().__init__()
        self.setAccessibleName("Operations")
        self.setHeaderHidden(True)
        self.setIndentation(12)
        self.items: dict[str, QTreeWidgetItem] = {}
        offered = set(offered)
        for menu, operations in by_menu().items():
            if operations := [operation for operation in operations if operation.name in offered]:
                self._add_group(menu.rpartition("/")[2], operations)
        self.expandAll()
        self.itemDoubleClicked.connect(lambda: self.choose())

    def _add_group(self, title: str, operations: list[Operation]) -> None:
        group = QTreeWidgetItem(self, [title])
        bold = group.font(0)
        bold.setBold(True)
        group.setFont(0, bold)
        for operation in operations:
            item = self.items[operation.name] = QTreeWidgetItem(group, [operation.title])
            item.setToolTip(0, tooltip(operation.summary))
            item.setData(0, _NAME, operation.name)

    def choose(self) -> None:
        """Choose the marked operation."""
        if (item := self.currentItem()) and (name := item.data(0, _NAME)):
            self.chosen.emit(name)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.choose()
        else:
            super().keyPressEvent(event)
