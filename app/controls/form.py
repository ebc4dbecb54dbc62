"""An operation's form, made from its declaration."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QToolButton, QWidget

from app.controls.fields import ChoiceField, Field, FormContext, RegionField, SwitchField, TextField
from app.controls.source_fields import SourceField, SourcesField
from app.state.jobs import JobQueue
from app.views.widgets import column, holding, label, named, row, tooltip
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.numerals import capitalised
from geocore.core.operation import Operation
from geocore.core.parameter import Parameter, plain
from geocore.core.step import Step
from geocore.workflow.picked import picked_values

_FIELDS: dict[str, type[Field]] = {
    "switch": SwitchField,
    "choice": ChoiceField,
    "column": ChoiceField,
    "region": RegionField,
    "source": SourceField,
    "sources": SourcesField,
}


class Form(QWidget):
    """The fields of an operation's parameters.

    `edited` says whether the change is one frame of a drag. A bad value is marked in place.
    A `wide` form unfolds sideways, where it would otherwise be taller than a small screen.
    """

    edited = Signal(bool)
    filled = Signal()

    def __init__(
        self,
        operation: Operation,
        context: FormContext,
        values: Mapping[str, Any],
        *,
        wide: bool = False,
    ) -> None:
        super().__init__()
        self.operation, self.context = operation, context
        self._touched: set[str] = set()
        self._queue, self._record_queue = JobQueue(self), JobQueue(self)
        parameters = [p for p in operation.parameters.values() if not p.info.transient]
        self.fields = {p.name: _FIELDS.get(p.kind, TextField)(p, context) for p in parameters}
        for field in self.fields.values():
            if operation.relabels and isinstance(field, ChoiceField):
                field.blank_text = "not stated"  # Such an operation chooses nothing itself.
        self.marks = {name: label(warning=True) for name in (*self.fields, "")}
        self.more = named(QToolButton(), "More parameters")
        self._usual = self._rows([p for p in parameters if not p.info.advanced])
        self._advanced = self._rows([p for p in parameters if p.info.advanced])
        if wide:
            self._advanced.setMinimumWidth(360)
            parts = row(column(self._usual, self.more, None), self._advanced, spacing=16)
        else:
            parts = column(self._usual, self.more, self._advanced)
        self.setLayout(column(parts, self.marks[""]))
        self.more.setText("More")
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setAutoRaise(True)
        self.more.setCheckable(True)
        self.more.toggled.connect(self._unfold)
        self.more.setHidden(not any(p.info.advanced for p in parameters))
        self._unfold(False)
        self.show_values(values)

    def _rows(self, parameters: list[Parameter]) -> QWidget:
        rows = QFormLayout()
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setVerticalSpacing(4)
        rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for parameter in parameters:
            name, field = label(parameter.label, wrap=True), self.fields[parameter.name]
            name.setToolTip(tooltip(parameter.info.help))
            name.setMinimumHeight(self.fontMetrics().height() + 6)
            rows.addRow(name, field)
            rows.addRow(self.marks[parameter.name])
            field.typed.connect(partial(self._touch, parameter.name))
            field.edited.connect(partial(self._edit, parameter.name, False))
            field.slid.connect(partial(self._edit, parameter.name, True))
        return holding(rows)

    def _unfold(self, unfolded: bool) -> None:
        self.more.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        self._advanced.setVisible(unfolded)

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Enter these values, and the defaults for the rest."""
        self.clear_marks()
        self._touched = set(values)
        self.refresh(values)
        for name, field in self.fields.items():
            parameter = field.parameter
            if parameter.info.advanced and values.get(name) is not None:
                self.more.setChecked(self.more.isChecked() or values[name] != parameter.default)

    def refresh(self, values: Mapping[str, Any]) -> None:
        """As `show_values`, but the marks stay, and so does what is folded away."""
        for name, field in self.fields.items():
            field.show_value(values.get(name, field.parameter.default))

    def show_automatic(self, values: Mapping[str, Any]) -> None:
        """Say in each empty field what the operation chose for it."""
        for name, field in self.fields.items():
            field.show_automatic(values.get(name))

    @property
    def filling(self) -> bool:
        """Whether values that suit the input are still being found."""
        return self._queue.busy

    def suggest(self) -> None:
        """Fill what is untouched with values that suit the input, and regions with the box."""
        if box := self.context.session.box:
            self._fill({n: box for n, f in self.fields.items() if isinstance(f, RegionField)})
        session, data, operation = self.context.session, self.context.data, self.operation
        picks = partial(picked_values, operation, data, session.project.profile, session.view.line)
        self._queue.idle.connect(self.filled)
        self._queue.run(lambda: operation.suggested(data) | picks(), self._fill)

    def show_recorded(self) -> None:
        """Show in each empty field what it will take from the input's record. None is entered."""
        work = partial(self.operation.recorded, self.context.data)
        self._record_queue.run(work, self.show_automatic)

    def _fill(self, values: Mapping[str, Any]) -> None:
        for name in values.keys() & self.fields.keys() - self._touched:
            self._touched.add(name)
            self.fields[name].show_value(values[name])

    def _touch(self, name: str) -> None:
        self._touched.add(name)
        self.clear_marks()

    def _edit(self, name: str, live: bool) -> None:
        self._touch(name)
        self.edited.emit(live)

    def entered(self) -> Step:
        """The step as it stands, right or wrong."""
        values = {name: field.value() for name, field in self.fields.items()}
        return Step(self.operation.name, {n: v for n, v in values.items() if v is not None})

    def sound_values(self) -> dict[str, Any]:
        """Those of the entered numbers and words that would be taken. Nothing is marked."""
        values = {}
        for name, value in self.entered().parameters.items():
            with suppress(ParameterError):
                if (parameter := self.fields[name].parameter).kind not in ("source", "sources"):
                    values[name] = parameter.checked(value)
        return values

    def step(self) -> Step | None:
        """The checked step, without what is at its default, or None once its faults are marked."""
        self.clear_marks()
        values, sound = {}, True
        for name, field in self.fields.items():
            parameter, value = field.parameter, field.value()
            try:
                if value is None or parameter.kind not in ("source", "sources"):
                    value = plain(parameter.checked(value))
            except ParameterError as error:
                sound = not self.mark(error)
            if value is not None and value != plain(parameter.default):
                values[name] = value
        return Step(self.operation.name, values) if sound else None

    def mark(self, error: IsogamError) -> bool:
        """Show an error under its field, or else under the form. Returns whether it had a field."""
        name, text = "", str(error)
        if isinstance(error, ParameterError) and error.parameter in self.fields:
            name, text = error.parameter, capitalised(error.problem)
            self.more.setChecked(self.more.isChecked() or self.fields[name].parameter.info.advanced)
        self.marks[name].setText(text)
        self.marks[name].show()
        return bool(name)

    @property
    def marked(self) -> dict[str, str]:
        """The errors that are shown, by parameter."""
        return {name: mark.text() for name, mark in self.marks.items() if not mark.isHidden()}

    def clear_marks(self) -> None:
        """Take the errors away."""
        for mark in self.marks.values():
            mark.hide()
