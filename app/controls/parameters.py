"""The selected layer's parameters, which recompute it, or its facts if it was read from a file."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from app.controls.fields import FormContext
from app.controls.form import Form
from app.state.computing import Computing
from app.state.session import Session
from app.views.widgets import column, holding, label, tooltip
from geocore.core import crs as systems
from geocore.core.data import Data
from geocore.core.errors import IsogamError
from geocore.core.grid import Grid
from geocore.core.numerals import format_number, with_unit
from geocore.core.operation import OPERATIONS, caption_of
from geocore.core.step import Step
from geocore.core.table import Table
from geocore.core.volume import Volume
from geocore.workflow.project import Layer

_FACT_UNITS = dict.fromkeys(("sensor_height", "line_spacing"), " m") | dict.fromkeys(
    ("inclination", "declination", "line_direction"), "°"
)


class ParametersPanel(QScrollArea):
    """The form is made afresh only for another layer, so a drag keeps its slider."""

    def __init__(self, session: Session, computing: Computing) -> None:
        super().__init__()
        self._session, self._computing = session, computing
        self._subject: object = None
        self._shown: Step | None = None
        self._asked: list[Step] = []
        self.form: Form | None = None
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
        operation = OPERATIONS.get(layer.step.operation) if layer and layer.step else None
        source = layer and self._session.project.get(layer.parent if operation else layer.id)
        subject = layer and source and (layer.id, source.data, operation)
        if subject != self._subject:
            self._subject, self._shown, self._asked, self.form = subject, None, [], None
            # The old form may be the sender of the signal that led here.
            if old := self.takeWidget():
                old.deleteLater()
            if layer and source:
                self.setWidget(self._form_for(layer, source) if operation else _facts(layer.data))
        if layer and layer.step and self.form and layer.step is not self._shown:
            self._shown = layer.step
            # A drag's earlier frames arrive late, and must not pull its slider back.
            while self._asked and self._asked[0] is not layer.step:
                del self._asked[0]
            if self._asked:
                del self._asked[0]
            else:
                self.form.show_values(layer.step.parameters)
        if layer and self.form and layer.data.steps:
            self.form.show_automatic(layer.data.steps[-1].parameters)

    def _form_for(self, layer: Layer, parent: Layer) -> QWidget:
        assert layer.step
        operation = OPERATIONS[layer.step.operation]
        barred = frozenset({layer.id, *(x.id for x in self._session.project.dependants(layer.id))})
        self.form = Form(operation, FormContext(self._session, parent.data, barred), {})
        self.form.edited.connect(self._edit)
        heading = label(operation.title, wrap=True)
        heading.setStyleSheet("font-weight: bold")
        heading.setToolTip(tooltip(operation.description))
        return holding(column(heading, self.form, None, margin=6))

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


def _facts(data: Data) -> QWidget:
    rows = QGridLayout()
    rows.setColumnStretch(1, 1)
    rows.setSpacing(5)
    for at, (name, text) in enumerate(_described(data)):
        heading, value = label(name[:16]), label(text[:300], wrap=True)
        heading.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        value.setMinimumWidth(40)
        rows.addWidget(heading, at, 0, Qt.AlignmentFlag.AlignTop)
        rows.addWidget(value, at, 1)
    return holding(column(rows, None, margin=6))


def _described(data: Data) -> Iterator[tuple[str, str]]:
    if isinstance(data, Table):
        yield "Rows", f"{len(data):,}"
        yield "Columns", str(len(data.columns))
    elif isinstance(data, Grid | Volume):
        yield "Nodes", " × ".join(f"{count:,}" for count in data.values.shape[::-1])
    if isinstance(data, Grid):
        nulls, low, high, _ = data.statistics
        yield "Cell", " × ".join(format_number(side, 4) for side in data.cell_metres) + " m"
        if data.rotation:
            yield "Rotation", with_unit(data.rotation, "°")
        yield "Values", f"{format_number(low)} to {with_unit(high, data.unit)}"
        yield "Nulls", f"{nulls:,} ({nulls / data.values.size:.0%})"
    if isinstance(data, Grid | Table):
        yield "System", systems.title(data.crs) if data.crs else "not stated"
        for name, text in list(data.facts.items())[:40]:
            yield name.replace("_", " ").capitalize(), text + _FACT_UNITS.get(name, "")
    if data.steps:
        yield "Made by", ", ".join(map(caption_of, data.steps))
