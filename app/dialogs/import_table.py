"""Opening a table by hand: a preview, each column's role, and what the file does not say."""

from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from app.state.jobs import JobQueue
from app.views.table.view import TableView
from app.views.widgets import label, named, warning_icon
from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.columns import usual_columns
from geocore.core.dates import date_column, days_of
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.progress import Notice
from geocore.core.table import Table
from geocore.formats.catalogue import reader
from geocore.formats.files import read
from geocore.formats.text import glimpse

_ROLES = {
    "longitude": ("L&ongitude", "Degrees east, decimal or with minutes and seconds"),
    "latitude": ("L&atitude", "Degrees north, decimal or with minutes and seconds"),
    "x": ("&X (easting)", "In the coordinate system below"),
    "y": ("&Y (northing)", "In the coordinate system below"),
    "height": ("&Height", "Above sea level, for gravity reductions"),
    "gravity": ("&Gravity", "Observed gravity, for gravity reductions"),
    "line": ("&Line", "The number or name of the flight line"),
    "value": ("&Value", "What the points are coloured by, and what is offered for gridding"),
}
_ENCODINGS = {
    "Automatic": None,
    "UTF-8": "utf-8",
    "UTF-16": "utf-16",
    "Korean (CP949)": "cp949",
    "Western (1252)": "cp1252",
    "Central European (1250)": "cp1250",
    "Cyrillic (1251)": "cp1251",
    "Japanese (Shift JIS)": "cp932",
    "Chinese (GB18030)": "gb18030",
    "DOS (437)": "cp437",
}
_DECIMALS = {"Automatic": None, "Point: 12.5": ".", "Comma: 12,5": ","}
_DATE_ORDERS = {
    "Automatic": None,
    "Day first: 31/12/2019": "dmy",
    "Month first: 12/31/2019": "mdy",
    "Year first: 19/12/31": "ymd",
}
_ANY_CRS = "such as EPSG:32652"
_PAUSE_MS, _LINES_SHOWN, _NOTICES_SHOWN = 400, 500, 3


class ImportDialog(QDialog):
    """The dialog that imports a table.

    Once it is accepted, `options` are the keyword arguments of `geocore.read` for `path`.
    """

    def __init__(self, path: str | PathLike[str], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.path = Path(path)
        self.options: dict[str, Any] = {}
        self._chosen: dict[str, str] = {}
        self._notices: list[Notice] = []
        self._queue, self._source_queue = JobQueue(self), JobQueue(self)
        self._queue.noticed.connect(self._notices.append)
        self._delay_timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._delay_timer.timeout.connect(self._read)
        self.setWindowTitle(f"Import {self.path.name}")
        self._arrange()
        self.finished.connect(self._stop)
        self.resize(1040, 600)
        self._read()

    def _arrange(self) -> None:
        self.preview = TableView()
        self.source = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.source.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.source.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.source.setAccessibleName("The file's first lines")
        self._pages = QStackedWidget()
        self._pages.addWidget(self.preview)
        self._pages.addWidget(self.source)
        self._warning_icon = warning_icon()
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton("&Import", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        side, foot = QVBoxLayout(), QHBoxLayout()
        side.addWidget(self._column_choices())
        side.addWidget(self._file_choices())
        side.addStretch()
        foot.addWidget(self._warning_icon)
        foot.addWidget(self.message, 1)
        foot.addWidget(buttons, alignment=Qt.AlignmentFlag.AlignBottom)
        whole = QGridLayout(self)
        whole.addLayout(side, 0, 0)
        whole.addWidget(self._pages, 0, 1)
        whole.addLayout(foot, 1, 0, 1, 2)
        whole.setColumnStretch(1, 1)
        whole.setRowStretch(0, 1)
        self.import_button.setDefault(True)  # It holds only once the button is in the dialog.

    def _column_choices(self) -> QGroupBox:
        group = QGroupBox("Columns")
        form = QFormLayout(group)
        self.roles = {role: _choice(form, *words) for role, words in _ROLES.items()}
        for role, box in self.roles.items():
            box.setEnabled(False)
            box.activated.connect(partial(self._choose, role))
        return group

    def _file_choices(self) -> QGroupBox:
        group = QGroupBox("File")
        self._form = form = QFormLayout(group)
        tip = "The coordinate system of x and y, or the datum of the degrees"
        self.crs = named(QLineEdit(placeholderText=_ANY_CRS), "Coordinate system", tip)
        self.crs.textEdited.connect(self._read_soon)
        form.addRow("C&RS", self.crs)
        self.encoding = _choice(form, "&Encoding", "Change it if names look garbled", _ENCODINGS)
        self.decimal = _choice(form, "&Decimal mark", "It settles what 1,234 means", _DECIMALS)
        self.date_order = _choice(form, "Da&tes", "It settles what 04/03/2019 means", _DATE_ORDERS)
        self.worksheet = _choice(form, "Work&sheet", "The worksheet of the workbook to read")
        form.setRowVisible(self.date_order, False)
        form.setRowVisible(self.worksheet, False)
        self.decimal.activated.connect(self._read)
        self.date_order.activated.connect(self._read)
        self.worksheet.activated.connect(self._read_afresh)
        self.encoding.activated.connect(self._read_afresh)
        return group

    def _choose(self, role: str, _: int) -> None:
        self._chosen[role] = self.roles[role].currentData()
        self._read()

    def _read_afresh(self) -> None:
        """The columns have other names now."""
        self._chosen.clear()
        self._read()

    def _read_soon(self) -> None:
        self._stop()
        self.import_button.setEnabled(False)
        self._delay_timer.start()

    def _stop(self) -> None:
        self._delay_timer.stop()
        self._queue.cancel()

    def _read(self) -> None:
        given = {
            "columns": dict(self._chosen),
            "crs": self.crs.text().strip(),
            "encoding": self.encoding.currentData(),
            "decimal": self.decimal.currentData(),
            "date_order": self.date_order.currentData(),
            "band": self.worksheet.currentData(),
        }
        self._notices.clear()
        self.import_button.setEnabled(False)
        self._say(f"Reading {self.path.name}…")
        options = {name: value for name, value in given.items() if value}
        self._queue.run(partial(_read, self.path, options), self._show, self._refuse)

    def _show(self, outcome: tuple[Table, dict[str, Any]]) -> None:
        table, self.options = outcome
        self.preview.show_table(table)
        self._pages.setCurrentWidget(self.preview)
        self.crs.setPlaceholderText(systems.title(table.crs) if table.crs else _ANY_CRS)
        for role, box in self.roles.items():
            box.setEnabled(True)
            box.clear()
            box.addItem("None", "")
            for name in table.columns:
                box.addItem(name, name)
            box.setCurrentIndex(max(0, box.findData(table.find(role) or "")))
        self._form.setRowVisible(self.date_order, date_column(table) is not None)
        notices = [
            *_missing_choices(table),
            *sorted(self._notices, key=lambda each: not each.is_warning),
        ]
        shown = notices[:_NOTICES_SHOWN]
        self._say("\n".join(each.message for each in shown), any(each.is_warning for each in shown))
        self.import_button.setEnabled(True)

    def _refuse(self, error: IsogamError) -> None:
        parameter = error.parameter if isinstance(error, ParameterError) else None
        if isinstance(error, ParameterError) and parameter == "band" and not self.worksheet.count():
            for name in error.choices:
                self.worksheet.addItem(name, name)
            self._form.setRowVisible(self.worksheet, True)
            self._read()
            return
        if isinstance(error, FileError):
            self._say(f"{self.path.name}: {error.problem}", True)
        else:
            self._say(error.problem if isinstance(error, ParameterError) else str(error), True)
        if parameter == "decimal":
            self.decimal.setFocus()
        if parameter != "crs":
            self._pages.setCurrentWidget(self.source)
            self._source_queue.run(partial(_first_lines, self.path), self.source.setPlainText)

    def _say(self, text: str, warning: bool = False) -> None:
        self.message.setText(text)
        self._warning_icon.setVisible(warning)


def _choice(
    form: QFormLayout, title: str, tip: str, items: dict[str, str | None] | None = None
) -> QComboBox:
    box = named(QComboBox(minimumContentsLength=20), title.replace("&", ""), tip)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    for text, value in (items or {}).items():
        box.addItem(text, value)
    form.addRow(title, box)
    return box


def _read(path: Path, options: dict[str, Any]) -> tuple[Table, dict[str, Any]]:
    """Naming the format keeps x, y, z on a lattice from opening as a grid."""
    found = reader(path)
    if found.holds is not Table:
        raise FileError(path, f"is {found.title}, not a table. Open it with File ▸ Open.")
    options = {"format": found.name, **options}
    table = read(path, **options)
    systems.title(table.crs)  # The first look at a system is slow, so have it here.
    try:
        days_of(table)
    except ParameterError as error:
        if error.parameter == "date_order":
            progress.warn(f"{date_column(table)!r} could put the day or the month first. Choose.")
    return table, options


def _missing_choices(table: Table) -> list[Notice]:
    """What is still to be chosen."""
    wants = [
        f"{' and '.join(rivals)} could each be the {role}: choose one."
        for role in _ROLES
        if role not in table.roles
        and not table.find(role)
        and len(rivals := usual_columns(role, table.columns)) > 1
    ]
    if not (table.find("longitude") and table.find("latitude")):
        if not (table.find("x") and table.find("y")):
            wants.append("To map the rows, choose longitude and latitude, or x and y.")
        elif not table.crs:
            wants.append("Without a CRS, x and y are taken as metres with no place on the Earth.")
    return [Notice(want) for want in wants]


def _first_lines(path: Path) -> str:
    """The start of the file with its lines numbered, as an error numbers them."""
    with path.open("rb") as file:
        text = glimpse(file.read(2**16), path)
    lines = [] if "\0" in text else text.splitlines()[:_LINES_SHOWN]
    return "\n".join(f"{number:>4}  {line[:400]}" for number, line in enumerate(lines, 1))
