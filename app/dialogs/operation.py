"""The dialog that asks for one operation's parameters."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLayout, QWidget

from app.controls.fields import FormContext
from app.controls.form import Form
from app.state.session import Session
from app.views.widgets import column, heading, label, run_or_cancel, tooltip
from geocore.core.errors import IsogamError
from geocore.core.operation import find_operation
from geocore.core.step import Step

Run = Callable[[Step, Callable[[IsogamError], object]], object]


class OperationDialog(QDialog):
    """The dialog that holds an operation's form.

    It hides while the job runs, and comes back with its values if `run` calls back a refusal.
    """

    def __init__(self, parent: QWidget, step: Step, session: Session, id: int, run: Run) -> None:
        super().__init__(parent)
        operation = find_operation(step.operation)
        self._session, self._id, self._run = session, id, run
        self.setWindowTitle(operation.title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        context, wide = (
            FormContext(session, session.project[id].data),
            len(operation.parameters) > 16,
        )
        self.form = Form(operation, context, step.parameters, wide=wide)
        summary = label(operation.summary, wrap=True)
        summary.setToolTip(tooltip(operation.description))
        summary.setFixedWidth(400)
        self.objection = label(warning=True)
        self.objection.setFixedWidth(400)
        self.subject = heading("")
        self.buttons = run_or_cancel("Run", self._start, self.reject)
        parts = self.subject, summary, self.objection, self.form
        layout = column(*parts, self.buttons, margin=12, spacing=8)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)
        self.form.suggest()
        self._follow_layer()
        session.layers_changed.connect(self._follow_layer)
        self.form.edited.connect(self._object)
        self.form.filled.connect(self._object)

    def _follow_layer(self) -> None:
        """Keep up with a layer that is changed behind the dialog."""
        if layer := self._session.project.get(self._id):
            self.subject.setText(f"On {self._session.project.full_title(layer.id)}")
            self.form.context.data = layer.data
            self.form.show_recorded()
            self._object()

    def _object(self, *_: object) -> None:
        objections = self.form.operation.objections(
            self.form.context.data, self.form.sound_values()
        )
        self.objection.setText(" ".join(objections))
        self.objection.setVisible(bool(objections))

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

    def delete_if_hidden(self) -> None:
        """Delete the dialog if it is hidden, since no job is left that could bring it back."""
        if not self.isVisible():
            self.deleteLater()
