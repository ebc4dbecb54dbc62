"""Running a pipeline on every file in a folder."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QWidget,
)

from app.controls.file_choice import ask_for_folder, ask_to_open
from app.state.jobs import JobQueue
from app.views.widgets import button, column, icon_button, label, named, row
from geocore.core.operation import caption_of
from geocore.core.step import Step
from geocore.workflow.batch import Outcome, run_batch, summary
from geocore.workflow.batch_job import naming_file


class BatchDialog(QDialog):
    """The dialog that runs steps on a folder. A run that was stopped goes on from where it was."""

    def __init__(self, parent: QWidget, steps: Sequence[Step]) -> None:
        super().__init__(parent)
        self._steps = steps
        self.setWindowTitle("Run on a folder")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.inputs = named(QLineEdit(), "Folder of files", "Every file in it is processed")
        self.results = named(QLineEdit(), "Folder for results", "It is made if it is not there")
        self.maps = named(QCheckBox("Also print a PDF map of each"), "Print a map of each")
        self.template = named(QLineEdit(), "Page template", "A template that the composer saved")
        self.template.setPlaceholderText("A plain page")
        self.bar = named(QProgressBar(), "Progress")
        self.log = named(QPlainTextEdit(readOnly=True), "What happened")
        self.start = button("&Start", "Start, or go on with a run that was stopped", self._start)
        self._queue = JobQueue(self)
        self.stop = button("Sto&p", "Stop, and keep what is finished", self._queue.cancel)
        self._queue.progressed.connect(lambda p: self.bar.setValue(round(100 * p.fraction)))
        self._queue.noticed.connect(lambda notice: self.log.appendPlainText(notice.message))
        self._queue.failed.connect(lambda error: self.log.appendPlainText(str(error)))
        self._queue.idle.connect(self._enable)
        self._lay_out()
        self._enable()

    def _lay_out(self) -> None:
        rows = QFormLayout()
        rows.addRow("Steps", label(", ".join(map(caption_of, self._steps)), wrap=True))
        for title, entry in (("Files in", self.inputs), ("Results to", self.results)):
            name = entry.accessibleName()
            ask = partial(ask_for_folder, self, name, partial(_enter, entry))
            rows.addRow(
                title, row((entry, 1), icon_button("open", f"Choose the {name.lower()}", ask))
            )
            entry.textChanged.connect(self._enable)
        rows.addRow("", self.maps)
        kinds, enter = "Page templates (*.toml)", partial(_enter, self.template)
        ask = partial(ask_to_open, self, "Choose a page template", kinds, enter)
        rows.addRow(
            "Template", row((self.template, 1), icon_button("open", "Choose a template", ask))
        )
        self.template.textChanged.connect(lambda: self.maps.setChecked(True))
        foot = row(None, self.start, self.stop, button("Close", "Stop and close", self.reject))
        self.setLayout(column(rows, self.bar, (self.log, 1), foot, margin=12, spacing=8))
        self.resize(620, 380)

    def _enable(self) -> None:
        given = bool(self.inputs.text().strip() and self.results.text().strip())
        self.start.setEnabled(given and not self._queue.busy)
        self.stop.setEnabled(self._queue.busy)

    def _start(self) -> None:
        inputs, results = (Path(e.text().strip()).expanduser() for e in (self.inputs, self.results))
        maps = "pdf" if self.maps.isChecked() else None
        self.log.clear()
        self.bar.setValue(0)
        template = self.template.text().strip()
        printing = {"template": str(Path(template).expanduser())} if maps and template else {}
        work = partial(run_batch, self._steps, [inputs], results, maps=maps, printing=printing)
        self._queue.run(work, self._finish)
        self._enable()

    def _finish(self, outcomes: Sequence[Outcome]) -> None:
        self.bar.setValue(100)
        for outcome in outcomes:
            if outcome.error:
                self.log.appendPlainText(naming_file(outcome.source, str(outcome.error)))
        self.log.appendPlainText(summary(outcomes))


def _enter(entry: QLineEdit, path: Path) -> None:
    entry.setText(str(path))
