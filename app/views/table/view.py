"""A table's rows, to scroll, sort and copy. Only the cells on screen are ever turned into text."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView, QVBoxLayout, QWidget

from app.state.jobs import JobQueue
from app.views.entries import Index
from app.views.widgets import label
from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.columns import usual_role, usual_unit
from geocore.core.executors import strips
from geocore.core.table import Table
from geocore.formats.tables.export import as_text

Role = Qt.ItemDataRole

_TOP = QModelIndex()
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_SAMPLE, _DIGITS, _WIDEST = 40, 10, 40


class TableModel(QAbstractTableModel):
    """A table's cells, in the order of the rows that `order` lists."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.hold(Table({}))

    def hold(self, table: Table) -> None:
        """Take another table, in its own order."""
        self.beginResetModel()
        self.table = table
        self.order = np.arange(len(table))
        self._names = list(table.columns)
        self._columns = list(table.columns.values())
        self._decimals: dict[int, int | None] = {}
        self.endResetModel()

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self._columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self.text(self.order[index.row()], index.column())
        if role == Role.TextAlignmentRole:
            return _LEFT if self._columns[index.column()].dtype == object else _RIGHT
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(self.order[section] + 1)
        name = self._names[section]
        unit = self.table.units.get(name, "")
        said = name.endswith((")", "]")) and usual_unit(name) == unit
        return f"{name} ({unit})" if unit and not said else name

    def text(self, row: int, column: int) -> str:
        """A cell of the unsorted table, with the decimals of its column so that points line up."""
        value = self._columns[column][row]
        if not isinstance(value, np.floating):
            return str(value)
        if np.isnan(value):
            return ""
        if column not in self._decimals:
            self._decimals[column] = _decimals(self._names[column], self._columns[column])
        if (decimals := self._decimals[column]) is not None and abs(value) < 1e15:
            padded = f"{float(str(value)):.{decimals}f}"
            # A row outside the sample may need more decimals than the rest.
            if decimals >= 3 or float(padded) == float(str(value)):
                return padded
        return f"{float(str(value)):.{_DIGITS}g}"

    def reorder(self, order: np.ndarray) -> None:
        """Show the rows in another order."""
        self.order = order
        last = self.index(len(order) - 1, len(self._columns) - 1)
        self.dataChanged.emit(self.index(0, 0), last)
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(order) - 1)


class TableView(QWidget):
    """The view of a table. A click on a heading sorts up, then down, then as in the file."""

    row_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.cells = QTableView(self, wordWrap=False)
        self.cells.setAlternatingRowColors(True)
        self.model = TableModel(self)
        self.cells.setModel(self.model)
        self.cells.setAccessibleName("Table")
        self.cells.setTabKeyNavigation(False)
        self.cells.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.cells.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.summary = label(wrap=True)
        self._sorting, self._copying = JobQueue(self), JobQueue(self)
        self._copying.failed.connect(lambda error: self.summary.setText(str(error)))
        self._set_up_headers()
        self.cells.selectionModel().selectionChanged.connect(self._choose)
        self._act("&Copy", QKeySequence(QKeySequence.StandardKey.Copy), self.copy)
        self._act("Copy with &headings", QKeySequence("Ctrl+Shift+C"), partial(self.copy, True))
        self._act("&Sort by this column", QKeySequence("Ctrl+Shift+Down"), self._sort_by_current)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.cells)
        layout.addWidget(self.summary)
        self.setFocusProxy(self.cells)
        self.show_table(None)

    def _set_up_headers(self) -> None:
        rows, headings = self.cells.verticalHeader(), self.cells.horizontalHeader()
        # A header that knows the selection asks after each of a million rows as it paints.
        for header in (rows, headings):
            header.setSelectionModel(QItemSelectionModel(self.model, header))
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 6)
        rows.setDefaultAlignment(_RIGHT)
        headings.setToolTip("Click to sort up, down, or as in the file")
        headings.setSortIndicatorShown(True)
        headings.setSortIndicatorClearable(True)
        headings.sortIndicatorChanged.connect(self._sort)

    def _act(self, text: str, keys: QKeySequence, do: Callable[[], None]) -> None:
        action = QAction(text, self.cells)
        action.setShortcut(keys)
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(lambda: do())
        self.cells.addAction(action)

    def show_table(self, table: Table | None) -> None:
        """Show this table, or nothing."""
        self._sorting.cancel()
        self.model.hold(table if table is not None else Table({}))
        self.cells.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        unselected = QItemSelectionModel.SelectionFlag.NoUpdate
        self.cells.selectionModel().setCurrentIndex(self.model.index(0, 0), unselected)
        self._fit_columns()
        self.summary.setText(_summary(table) if table is not None else "No table")

    @property
    def row(self) -> int | None:
        """The row of the unsorted table at which the selection begins."""
        selection = self.cells.selectionModel().selection()
        return int(self.model.order[selection.at(0).top()]) if selection.count() else None

    def show_row(self, row: int | None) -> None:
        """Select a row of the unsorted table, and scroll to it."""
        if row is None:
            self.cells.clearSelection()
        elif row != self.row:
            at = int(np.flatnonzero(self.model.order == row)[0])
            self.cells.selectRow(at)
            self.cells.scrollTo(self.model.index(at, 0))

    def scroll_to(self, row: int) -> None:
        """Bring a row of the unsorted table to the top."""
        order = self.model.order
        at = row if order[row] == row else int(np.flatnonzero(order == row)[0])
        self.cells.verticalScrollBar().setValue(at)

    def show_value_column(self) -> None:
        """Scroll sideways to the column that is the table's value."""
        if name := self.model.table.main_column:
            self.cells.scrollTo(self.model.index(0, list(self.model.table.columns).index(name)))

    def _choose(self) -> None:
        self.row_chosen.emit(self.row)

    def _fit_columns(self) -> None:
        count, metrics = len(self.model.order), self.fontMetrics()
        rows = np.linspace(0, count - 1, min(count, _SAMPLE)).astype(int)
        digit = metrics.horizontalAdvance("0")
        self.cells.verticalHeader().setFixedWidth((len(str(count)) + 2) * digit)
        for column in range(min(self.model.columnCount(), 200)):
            longest = max((self.model.text(row, column) for row in rows), key=len, default="")
            width = metrics.horizontalAdvance(longest[:_WIDEST]) + 3 * digit
            heading = self.cells.horizontalHeader().sectionSizeHint(column)
            self.cells.setColumnWidth(column, max(width, min(heading, _WIDEST * digit)))

    def _sort_by_current(self) -> None:
        headings, column = self.cells.horizontalHeader(), self.cells.currentIndex().column()
        up = Qt.SortOrder.AscendingOrder
        again = (headings.sortIndicatorSection(), headings.sortIndicatorOrder()) == (column, up)
        headings.setSortIndicator(column, Qt.SortOrder.DescendingOrder if again else up)

    def _sort(self, column: int, direction: Qt.SortOrder) -> None:
        table = self.model.table
        self.cells.selectionModel().clearSelection()
        if column < 0:
            self._sorting.cancel()
            self.model.reorder(np.arange(len(table)))
            return
        values = list(table.columns.values())[column]
        work = partial(_order, values, direction == Qt.SortOrder.DescendingOrder)
        self._sorting.run(work, self.model.reorder)

    def copy(self, headings: bool = False) -> None:
        """Put the selected rows and columns on the clipboard, with every digit, between tabs."""
        table, order = self.model.table, self.model.order
        rows, columns = np.zeros(len(order), bool), np.zeros(len(table.columns), bool)
        selection = self.cells.selectionModel().selection()
        for block in map(selection.at, range(selection.count())):
            rows[block.top() : block.bottom() + 1] = True
            columns[block.left() : block.right() + 1] = True
        if not rows.any() and (current := self.cells.currentIndex()).isValid():
            rows[current.row()] = columns[current.column()] = True
        names = [name for name, wanted in zip(table.columns, columns, strict=True) if wanted]

        def work() -> str:
            chosen = Table({name: table.columns[name][order[rows]] for name in names})
            return "".join(as_text(chosen, "\t", headings))

        if names:
            self._copying.run(work, QGuiApplication.clipboard().setText)


def _summary(table: Table) -> str:
    rows, columns = len(table), len(table.columns)
    size = f"{rows:,} row{'s' * (rows != 1)}, {columns} column{'s' * (columns != 1)}"
    return f"{size} · {systems.title(table.crs)}" if table.crs else size


def _decimals(name: str, column: np.ndarray) -> int | None:
    """As many as a sample of the column uses, within ten digits. None for the tiny and huge.

    Computed values use all there are: they get seven digits, but positions keep their ten.
    """
    sample = column[:: 1 + len(column) // _SAMPLE]
    sample = sample[np.isfinite(sample)]
    if not len(sample) or not 1e-4 <= (largest := abs(sample).max()) < 1e15:
        return None
    used = max(len(np.format_float_positional(value).partition(".")[2]) for value in sample)
    whole = len(str(int(largest)))
    if whole + used > 13 and usual_role(name) not in ("x", "y", "longitude", "latitude"):
        return min(used, max(3, 7 - whole))
    return max(0, min(used, _DIGITS - whole))


def _order(column: np.ndarray, descending: bool) -> np.ndarray:
    """The rows sorted by a column, ties in the file's order, and nulls last either way."""
    keys = column
    if column.dtype == object:
        pieces = []
        for rows in strips(len(column), 1, 2**15):
            progress.checkpoint()
            pieces.append(np.array([str(text)[:_WIDEST].casefold() for text in column[rows]]))
        keys = np.concatenate(pieces or [np.array([], str)])
    order = np.argsort(keys[::-1] if descending else keys, kind="stable")
    if descending:
        order = len(keys) - 1 - order[::-1]
    null = (keys == "" if column.dtype == object else np.isnan(keys))[order]
    return np.concatenate([order[~null], order[null]])
