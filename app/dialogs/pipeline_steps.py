"""The pipeline's ordered steps, and the selected one's form."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QFrame, QListWidget, QScrollArea, QWidget

from app.controls.fields import FormContext
from app.controls.form import Form
from app.views.widgets import column, holding, icon_button, label, named, row
from geocore.core.errors import IsogamError
from geocore.core.operation import caption_of, find_operation
from geocore.core.step import Step


class StepList(QWidget):
    """The list of a pipeline's steps. One with a bad value keeps what was typed, to be mended."""

    changed = Signal()

    def __init__(self, context: FormContext) -> None:
        super().__init__()
        self._context = context
        self.steps: list[Step] = []
        self._unfilled: list[Step] = []
        self.form: Form | None = None
        self.list = named(QListWidget(), "Steps", "The steps, which run from the top down")
        self.list.currentRowChanged.connect(self._show_form)
        self.up = icon_button("up", "Move the step up", lambda: self._move(-1))
        self.down = icon_button("down", "Move the step down", lambda: self._move(1))
        self.remove = icon_button("close", "Remove the step", self._remove)
        self._holder = QScrollArea(widgetResizable=True)
        self._holder.setFrameShape(QFrame.Shape.NoFrame)
        heading = row(label("Steps"), None, self.up, self.down, self.remove, spacing=0)
        self.setLayout(column(heading, (self.list, 1), (self._holder, 2)))
        self._show(-1)

    @property
    def current(self) -> int:
        """The index of the selected step, or -1."""
        return self.list.currentRow()

    def add(self, name: str) -> None:
        """Add a step at the end, with values that suit the input."""
        self.steps.append(Step(name))
        self._unfilled.append(self.steps[-1])
        self._show(len(self.steps) - 1)

    def load(self, steps: Sequence[Step]) -> None:
        """Put a recipe's steps in place of these."""
        self.steps = list(steps)
        self._show(len(steps) - 1)

    def mark(self, index: int, error: IsogamError) -> None:
        """Select a step and show its error."""
        self.list.setCurrentRow(index)
        if self.form:
            self.form.mark(error)

    def show_automatic(self, chosen: Step) -> None:
        """Show the values that the selected step takes for its empty fields."""
        if self.form and chosen.operation == self.form.operation.name:
            self.form.show_automatic(chosen.parameters)

    def _move(self, by: int) -> None:
        target = self.current + by
        self.steps.insert(target, self.steps.pop(self.current))
        self._show(target)

    def _remove(self) -> None:
        del self.steps[self.current]
        self._show(min(self.current, len(self.steps) - 1))

    def _show(self, current: int) -> None:
        with QSignalBlocker(self.list):
            self.list.clear()
            self.list.addItems([_caption(*numbered) for numbered in enumerate(self.steps, 1)])
            self.list.setCurrentRow(current)
        self._show_form()

    def _show_form(self, *_: Any) -> None:
        at = self.current
        self.up.setEnabled(at > 0)
        self.down.setEnabled(0 <= at < len(self.steps) - 1)
        self.remove.setEnabled(at >= 0)
        if old := self._holder.takeWidget():
            old.deleteLater()
        if self.form:
            self.form.blockSignals(True)
        if at < 0:
            self.form = None
            hint = label("Double-click an operation on the left, or open a recipe.", wrap=True)
            self._holder.setWidget(holding(column(hint, None)))
            self.changed.emit()
            return
        operation = find_operation(self.steps[at].operation)
        form = self.form = Form(operation, self._context, self.steps[at].parameters)
        form.edited.connect(self.commit)
        form.filled.connect(self.commit)
        about = label(operation.summary, wrap=True)
        self._holder.setWidget(holding(column(about, form, None, spacing=8)))
        if any(step is self.steps[at] for step in self._unfilled):
            form.suggest()
        else:
            self.changed.emit()

    def commit(self, *_: Any) -> None:
        """Take the form's values as the selected step's."""
        if self.form:
            step = self.steps[self.current] = self.form.step() or self.form.entered()
            self.list.currentItem().setText(_caption(self.current + 1, step))
            self.changed.emit()


def _caption(number: int, step: Step) -> str:
    title, caption = find_operation(step.operation).title, caption_of(step)
    return f"{number}.  {title if caption == step.operation else caption}"
