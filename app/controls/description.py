"""What a layer is, in rows of labels: its size, its survey record and its file's header."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from app.views.widgets import button, column, heading, holding, label, row
from geocore.core.data import Data, Rows
from geocore.core.operation import caption_of
from geocore.core.survey import stated_in

_FACT_UNITS = {"line_spacing": " m", "line_direction": "°"}
_MOST_FACTS, _LONGEST_NAME, _LONGEST_TEXT = 40, 16, 300


class RowsView(QWidget):
    """Grey labels, each beside a text that can be selected. Several line up under each other."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: Rows = []
        self._labels: list[tuple[QLabel, QLabel]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(6)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(1, 1)
        self._grid.setColumnMinimumWidth(0, self.fontMetrics().horizontalAdvance("Sensor height"))

    def show_rows(self, rows: Rows) -> None:
        """Show these rows in place of the last."""
        if rows == self.rows:
            return
        self.rows = rows
        while len(self._labels) < len(rows):
            self._add_row()
        for at, (name, value) in enumerate(self._labels):
            if at < len(rows):
                name.setText(rows[at][0][:_LONGEST_NAME])
                value.setText(rows[at][1][:_LONGEST_TEXT])
            name.setVisible(at < len(rows))
            value.setVisible(at < len(rows))

    def _add_row(self) -> None:
        name, value = label(), label(wrap=True)
        name.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        value.setMinimumWidth(40)
        self._grid.addWidget(name, len(self._labels), 0, Qt.AlignmentFlag.AlignTop)
        self._grid.addWidget(value, len(self._labels), 1)
        self._labels.append((name, value))


class LayerDescription(QWidget):
    """The survey record of any layer, between the size and the header of one read from a file."""

    correction_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.summary, self.record, self.header = RowsView(), RowsView(), RowsView()
        tip = "Correct the record of the file that this layer comes from"
        self.correct = button("Correct…", tip, self.correction_wanted.emit)
        self._unknown = label("Nothing is known of it yet.", wrap=True)
        self._unknown.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self._header_title = heading("From the file")
        survey = row(heading("Survey"), None, self.correct), self.record, self._unknown
        self._of_values = holding(column(*survey, self._header_title, self.header))
        self.setLayout(column(self.summary, self._of_values))

    def show_picture(self, rows: Rows) -> None:
        """Describe a picture, which has no record."""
        self.summary.show_rows(rows)
        self.summary.show()
        self._of_values.hide()

    def show_data(self, data: Data, *, derived: bool, correctable: bool) -> None:
        """Describe a layer's data. A derived layer has its form in place of size and header."""
        self._of_values.show()
        self.summary.show_rows([] if derived else data.describe())
        self.record.show_rows(data.survey.describe())
        self.header.show_rows([] if derived else _header_rows(data))
        for view in (self.summary, self.record, self.header):
            view.setVisible(bool(view.rows))
        self._unknown.setVisible(not self.record.rows)
        self._header_title.setVisible(bool(self.header.rows))
        self.correct.setEnabled(correctable)


def _header_rows(data: Data) -> Rows:
    """The header's facts and the history, without what the record has taken over."""
    recorded = stated_in(data.facts)
    rows = [
        (name.replace("_", " ").capitalize(), text + _FACT_UNITS.get(name, ""))
        for name, text in list(data.facts.items())[:_MOST_FACTS]
        if name not in recorded
    ]
    return rows + [("Made by", ", ".join(map(caption_of, data.steps)))] * bool(data.steps)
