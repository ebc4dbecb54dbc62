"""The selected layer's parameters, which recompute it, above its description and survey record."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from app.controls.description import LayerDescription
from app.controls.fields import FormContext
from app.controls.form import Form
from app.state.computing import Computing
from app.state.session import Session
from app.views.kinds import views_of
from app.views.widgets import column, heading, holding, tooltip
from geocore.core.data import Data
from geocore.core.errors import IsogamError
from geocore.core.operation import OPERATIONS, Operation, find_operation, presets_in
from geocore.core.step import Step
from geocore.workflow.project import Layer


class ParametersPanel(QScrollArea):
    """The Parameters dock. Its form shows the layer's step, except while an edit is under way."""

    def __init__(self, session: Session, computing: Computing) -> None:
        super().__init__()
        self._session, self._computing = session, computing
        self._subject: tuple[int, Operation] | None = None
        self._ranges: object = None
        self._title = ""
        self._shown: Step | None = None
        self._half_done = False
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
        computing.settled.connect(self._refresh)
        session.begun.connect(partial(self._follow_layer, None, quietly=True))

    def _refresh(self) -> None:
        layer = self._session.selected
        self._follow_layer(layer)
        self.description.setVisible(layer is not None)
        if layer is None:
            return
        correctable = views_of(self._session.project.lineage(layer.id)[0].data).correctable
        if layer.channels:
            titles = map(self._session.project.full_title, layer.channels)
            self.description.show_picture(list(zip(("Red", "Green", "Blue"), titles, strict=True)))
        else:
            self.description.show_data(layer.data, derived=bool(self.form), correctable=correctable)
        if layer.step and self.form:
            self._show_step(self.form, layer)

    def _follow_layer(self, layer: Layer | None, *, quietly: bool = False) -> None:
        """Make the form afresh for another layer, or for an input that needs other sliders."""
        project = self._session.project
        operation = OPERATIONS.get(layer.step.operation) if layer and layer.step else None
        parent = project.get(layer.parent) if layer and operation else None
        subject = (layer.id, operation) if layer and operation else None
        ranges = views_of(parent.data).length_span(parent.data) if parent else None
        if subject == self._subject and (ranges == self._ranges or self._session.is_typing()):
            return
        old, refusal = self._form_page, self._refusal() if subject != self._subject else None
        self._subject, self._ranges = subject, ranges
        self._shown, self._half_done, self.form = None, False, None
        if old:
            old.hide()
            old.deleteLater()  # It may be the sender of the signal that led here.
        self._form_page = self._page_for(operation, parent.data) if operation and parent else None
        if self._form_page:
            self._column.insertWidget(0, self._form_page)
        if refusal and not quietly:
            self._computing.not_taken(*refusal)

    def _page_for(self, operation: Operation, data: Data) -> QWidget:
        self.form = Form(operation, FormContext(self._session, data), {})
        self.form.edited.connect(partial(self._edit, self.form))
        title = heading(operation.title)
        title.setToolTip(tooltip(operation.description))
        return holding(column(title, self.form))

    def _refusal(self) -> tuple[str, str] | None:
        """The layer and the reason, if the form shows that its last edit was refused."""
        if not (self.form and self._subject and self._session.project.get(self._subject[0])):
            return None
        for name, text in self.form.marked.items():
            field = f"{self.form.fields[name].parameter.label}: " if name else ""
            return f"“{self._title}”", field + text
        return None

    def _show_step(self, form: Form, layer: Layer) -> None:
        assert layer.step is not None
        project, self._title = self._session.project, layer.title
        form.context.data = project.lineage(layer.id)[-2].data
        form.context.barred = frozenset({layer.id, *(x.id for x in project.dependants(layer.id))})
        if self._shown and self._computing.is_editing(layer.id):
            return
        if layer.step is not self._shown:
            self._shown, self._half_done = layer.step, False
            form.show_values(layer.step.parameters)
        elif not self._half_done:
            form.refresh(layer.step.parameters)
        form.show_automatic(layer.data.steps[-1].parameters if layer.data.steps else {})

    def _edit(self, form: Form, live: bool) -> None:
        layer = self._session.selected
        if not (layer and form is self.form):
            return
        self._half_done = False
        if (step := form.step()) and (step != layer.step or self._computing.is_editing(layer.id)):
            self._computing.edit(layer.id, step, partial(self._fail, form, layer.title), live=live)
        else:
            self._refresh()

    def _fail(self, form: Form, title: str, error: IsogamError) -> None:
        if form is not self.form:
            self._computing.not_taken(f"“{title}”", str(error))
            return
        self._shown = self._session.selected.step if self._session.selected else None
        form.mark(error)
        # A value that needs a partner, as one angle needs the other, waits for it to be typed.
        asked = self._shown.parameters if self._shown else {}
        wanted = {name for name in form.marked if name and form.fields[name].value() is None}
        self._half_done = bool(wanted - asked.keys())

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
