"""The selected layer's parameters, which recompute it, above its description and survey record."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from app.controls.description import LayerDescription
from app.controls.fields import FormContext
from app.controls.form import Form
from app.state.computing import Computing
from app.state.session import Session
from app.views.widgets import column, heading, holding, tooltip
from geocore.core.data import Data
from geocore.core.errors import IsogamError
from geocore.core.operation import OPERATIONS, Operation, find_operation, presets_in
from geocore.core.step import Step
from geocore.workflow.project import Layer


class ParametersPanel(QScrollArea):
    """The Parameters dock. Its form outlives the edits made in it, so a drag keeps its slider."""

    def __init__(self, session: Session, computing: Computing) -> None:
        super().__init__()
        self._session, self._computing = session, computing
        self._subject: tuple[int, Operation] | None = None
        self._input: Data | None = None
        self._shown: Step | None = None
        self._asked: list[Step] = []
        self._form_page: QWidget | None = None
        self.form: Form | None = None
        self.description = LayerDescription()
        self.description.hide()
        self.description.correction_wanted.connect(self._correct_survey)
        self._column = column(self.description, None, margin=6, spacing=8)
        self.setWidget(holding(self._column))
        self.setAccessibleName("Parameters")
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        session.layers_changed.connect(self._refresh)
        computing.taken_back.connect(self._revert)

    def _revert(self) -> None:
        self._shown, self._asked = None, []
        self._refresh()

    def _refresh(self) -> None:
        layer = self._session.selected
        self._follow_layer(layer)
        self.description.setVisible(layer is not None)
        if layer is None:
            return
        correctable = self._survey_correction() is not None
        self.description.show_data(layer.data, derived=bool(self.form), correctable=correctable)
        if layer.step and self.form:
            self._show_step(self.form, layer.step)
            if layer.data.steps:
                self.form.show_automatic(layer.data.steps[-1].parameters)

    def _follow_layer(self, layer: Layer | None) -> None:
        """Make the form afresh for another layer, or for an input that was changed elsewhere."""
        operation = OPERATIONS.get(layer.step.operation) if layer and layer.step else None
        parent = self._session.project.get(layer.parent) if layer and operation else None
        subject = (layer.id, operation) if layer and operation else None
        data = parent.data if parent else None
        stale = subject != self._subject or (data is not self._input and not self._asked)
        self._subject, self._input = subject, data
        if not stale:
            return
        self._shown, self._asked, self.form = None, [], None
        if self._form_page:
            self._form_page.hide()
            self._form_page.deleteLater()  # It may be the sender of the signal that led here.
        self._form_page = self._page_for(*subject, parent.data) if subject and parent else None
        if self._form_page:
            self._column.insertWidget(0, self._form_page)

    def _page_for(self, id: int, operation: Operation, data: Data) -> QWidget:
        barred = frozenset({id, *(x.id for x in self._session.project.dependants(id))})
        self.form = Form(operation, FormContext(self._session, data, barred), {})
        self.form.edited.connect(self._edit)
        title = heading(operation.title)
        title.setToolTip(tooltip(operation.description))
        return holding(column(title, self.form))

    def _show_step(self, form: Form, step: Step) -> None:
        if step is self._shown:
            return
        self._shown = step
        # A drag's earlier frames arrive late, and must not pull its slider back.
        while self._asked and self._asked[0] is not step:
            del self._asked[0]
        if self._asked:
            del self._asked[0]
        else:
            form.show_values(step.parameters)

    def _edit(self, live: bool) -> None:
        layer, form = self._session.selected, self.form
        if layer and form and (step := form.step()) and (self._asked or step != layer.step):
            self._asked.append(step)
            self._computing.edit(layer.id, step, lambda error: self._fail(form, error), live=live)

    def _fail(self, form: Form, error: IsogamError) -> None:
        if form is self.form:
            form.mark(error)
        else:
            self._computing.complain(error)

    def _survey_correction(self) -> tuple[int, Step] | None:
        """The layer that the selected one comes from, and the step that corrects its record."""
        if selected := self._session.selected:
            source = self._session.project.lineage(selected.id)[0]
            for _, step in presets_in("survey"):
                if isinstance(source.data, find_operation(step.operation).takes):
                    return source.id, step
        return None

    def _correct_survey(self) -> None:
        if correction := self._survey_correction():
            self._computing.form_wanted.emit(*correction, True)
