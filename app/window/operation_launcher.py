"""Starting operations and pipelines on the selection."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.dialogs.operation import OperationDialog
from app.dialogs.ternary import TernaryDialog
from app.state.computing import Computing
from app.state.session import Session
from app.state.tasks import Message, Offer, Tasks
from app.views.kinds import pipeline_kinds
from app.views.map.pane import shown_in
from app.views.map.panels import COMPARED
from geocore.core.errors import IsogamError
from geocore.core.operation import Operation, apply, find_operation, kinds_in_words, presets_in
from geocore.core.step import Step
from geocore.workflow.lineage import look_of
from geocore.workflow.project import Link


def has_a_form(operation: Operation) -> bool:
    """Whether it has parameters to ask for. One with only advanced ones runs at once."""
    return not all(parameter.info.advanced for parameter in operation.parameters.values())


def _gives_a_finding(step: Step) -> bool:
    return hasattr(find_operation(step.operation).gives[0], "offer")


class OperationLauncher(QObject):
    """The commands that start operations.

    An operation acts on the selected layer, or on its nearest ancestor of the right kind.
    """

    spectrum_wanted = Signal()
    _idle = Signal()

    def __init__(
        self, window: QWidget, session: Session, tasks: Tasks, computing: Computing
    ) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self._tasks, self._computing = tasks, computing
        computing.form_wanted.connect(self.ask)
        tasks.changed.connect(self._delete_hidden_dialogs)

    def _delete_hidden_dialogs(self) -> None:
        if not self._tasks.labels:
            self._idle.emit()

    def start(self, step: Step) -> None:
        """Ask for an operation's parameters, or run it at once if it has none to speak of."""
        operation = find_operation(step.operation)
        layer = self._session.operand(operation.takes)
        if layer is None:
            wanted = kinds_in_words(operation.takes)
            self._tasks.complain(IsogamError(f"{operation.title} needs a {wanted}. Select one."))
        elif operation.view == "spectrum":
            self.spectrum_wanted.emit()
        elif operation.assess and layer.step and layer.parent:
            self._assess(layer.id, step, operation.assess)
        elif not has_a_form(operation):
            self._computing.derive(layer.id, [step])
        else:
            self.ask(layer.id, step, operation.relabels and layer.parent is None)

    def _assess(self, id: int, step: Step, assess: Callable[[Sequence[Step]], Step]) -> None:
        """Judge a result through the last run of filters that made it, or else open the form."""
        layer = self._session.project[id]
        steps: list[Step] = []
        while layer.step and "edges" in find_operation(layer.step.operation).parameters:
            steps.insert(0, layer.step)
            layer = self._session.project.lineage(layer.id)[-2]
        if steps:
            self._computing.derive(layer.id, [assess(steps)])
        else:
            self.ask(id, step, False)

    def ask(self, id: int, step: Step, in_place: bool) -> None:
        """Open an operation's form on a layer."""
        session = self._session

        def run(step: Step, refused: Callable[[IsogamError], object]) -> None:
            if in_place and session.project.get(id):
                self._computing.amend(id, step, refused)
            elif session.project.get(id) and _gives_a_finding(step):
                self._find(id, step, refused)
            else:
                self._computing.derive(id, [step], refused)

        dialog = OperationDialog(self._window, step, session, id, run)
        self._idle.connect(dialog.delete_if_hidden)
        session.begun.connect(dialog.close)
        dialog.show()

    def _find(self, id: int, step: Step, refused: Callable[[IsogamError], object]) -> None:
        """Say a result that is no layer, beside a button for the step that it offers."""
        layer = self._session.project[id]

        def say(found: Any) -> None:
            take = partial(self._computing.derive, id, [found.offer])
            offer = Offer(find_operation(found.offer.operation).title, take)
            takes = isinstance(layer.data, find_operation(found.offer.operation).takes)
            self._tasks.said.emit(Message(f"{layer.title}: {found}", offers=(offer,) * takes))

        title = find_operation(step.operation).title
        self._tasks.run(title, partial(apply, step, layer.data), say, refused)

    def pipeline(self, recipe: Path | None = None) -> None:
        """Open the pipeline dialog, perhaps on a recipe."""
        from app.dialogs.pipeline import PipelineDialog

        if (layer := self._session.operand(pipeline_kinds())) is None:
            wanted = kinds_in_words(pipeline_kinds())
            self._tasks.complain(IsogamError(f"A pipeline needs a {wanted}. Open one."))
            return
        dialog = PipelineDialog(self._window, self._session, layer)
        dialog.run_wanted.connect(partial(self._computing.derive, layer.id, failed=dialog.refuse))
        dialog.folder_wanted.connect(self._batch)
        self._idle.connect(dialog.delete_if_hidden)
        self._session.begun.connect(dialog.close)
        if recipe:
            dialog.open_recipe(recipe)
        dialog.show()

    def _batch(self, steps: Sequence[Step]) -> None:
        from app.dialogs.batch import BatchDialog

        BatchDialog(self._window, steps).show()

    def difference(self) -> None:
        """Subtract the left of the two compared layers from the right."""
        session = self._session
        left, right = (shown_in(session, session.view.panes[index]) for index in COMPARED)
        if not (left and right) or left is right:
            problem = "The two compared panels show the same layer. Choose another in either."
            session.arrange(arrangement="two")
            self._tasks.complain(IsogamError(problem))
            return
        if left.green_blue or right.green_blue:
            self._tasks.complain(IsogamError("A ternary image has no values to subtract."))
            return
        preset, step = presets_in("comparison")[0]
        parameters = find_operation(step.operation).parameters
        other = next(name for name, each in parameters.items() if each.kind == "source")
        step = Step(step.operation, {**step.parameters, other: Link(left.id)})
        appearance: dict[str, Any] = {}
        if colours := preset.colours:
            appearance["look"] = look_of(colours)
        self._computing.derive(right.id, [step], **appearance)

    def ternary(self) -> None:
        """Ask which three layers are to be red, green and blue."""
        TernaryDialog(self._window, self._session).open()
