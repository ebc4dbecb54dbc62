"""The dialog that asks for one operation's parameters."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLayout, QWidget

from app.controls.fields import FormContext
from app.controls.form import Form
from app.views.widgets import column, label, run_or_cancel, tooltip
from geocore.core.errors import IsogamError
from geocore.core.operation import find_operation
from geocore.core.step import Step

Run = Callable[[Step, Callable[[IsogamError], object]], object]


class OperationDialog(QDialog):
    """It hides while the job runs, and comes back with its values if `run` calls back a refusal."""

    def __init__(
        self, parent: QWidget, step: Step, context: FormContext, subject: str, run: Run
    ) -> None:
        super().__init__(parent)
        operation = find_operation(step.operation)
        self._run = run
        self.setWindowTitle(operation.title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form = Form(operation, context, step.parameters)
        summary = label(operation.summary, wrap=True)
        summary.setToolTip(tooltip(operation.description))
        summary.setFixedWidth(400)
        heading = label(f"On {subject}", wrap=True)
        heading.setStyleSheet("font-weight: bold")
        self.buttons = run_or_cancel("Run", self._start, self.reject)
        layout = column(heading, summary, self.form, self.buttons, margin=12, spacing=8)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)
        self.form.suggest()

    def _start(self) -> None:
        if self.form.filling:
            self.form.filled.connect(self._start_filled, Qt.ConnectionType.UniqueConnection)
        else:
            self._start_filled()

    def _start_filled(self) -> None:
        if self.isVisible() and (step := self.form.step()):
            self.hide()
            self._run(step, self._refused)

    def _refused(self, error: IsogamError) -> None:
        self.form.mark(error)
        self.show()

    def retire(self) -> None:
        """Go for good if hidden: no job is left that could bring it back."""
        if not self.isVisible():
            self.deleteLater()
