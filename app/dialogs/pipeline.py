"""The pipeline dialog: build a chain of steps while watching it work, then run or save it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QMenu, QPushButton, QWidget

from app.controls.fields import FormContext
from app.controls.file_choice import ask_to_open, ask_to_save
from app.controls.operation_tree import OperationTree
from app.dialogs.pipeline_preview import PipelinePreview
from app.dialogs.pipeline_steps import StepList
from app.state.jobs import JobQueue
from app.state.session import Session
from app.views.kinds import pipeline_kinds
from app.views.widgets import button, column, label, named, row
from geocore.core.errors import IsogamError
from geocore.core.grid import Grid
from geocore.core.operation import OPERATIONS
from geocore.core.step import Step
from geocore.workflow import lineage
from geocore.workflow.project import Layer
from geocore.workflow.recipe import StepError, read_recipe
from resources import ready_made

RECIPES = "Recipes (*.toml)"


class PipelineDialog(QDialog):
    """The dialog that builds a chain of steps. Its preview runs as far as the selected step."""

    run_wanted = Signal(object)
    folder_wanted = Signal(object)

    def __init__(self, parent: QWidget, session: Session, layer: Layer) -> None:
        super().__init__(parent)
        self._session, self._id = session, layer.id
        self._queue = JobQueue(self, "queue")
        self._queue.failed.connect(self._say)
        self._queue.noticed.connect(lambda notice: self._say(notice.message))
        self.setWindowTitle(f"Pipeline on {layer.title}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.catalogue = OperationTree(
            name
            for name, operation in OPERATIONS.items()
            if set(operation.gives) <= set(pipeline_kinds())
            and {Grid, type(layer.data)} & set(operation.takes)
        )
        self._context = FormContext(session, layer.data)
        self.steps = StepList(self._context)
        self.preview = PipelinePreview(
            layer.data, replace(layer.look, low=None, high=None), session.project.sun
        )
        self.problem = label(warning=True)
        self.add = button("&Add step", "Add the marked operation", self.catalogue.choose)
        self.run = button("&Run", "Make a layer of each step", self._run)
        self.save = button("&Save recipe…", "Save the steps, to replay on any survey", self._save)
        self.folder = button("Run on a &folder…", "Run the steps on every file", self._run_folder)
        self.catalogue.chosen.connect(self.steps.add)
        self.steps.changed.connect(self._update_preview)
        self.preview.refused.connect(self._mark_if_selected)
        self.preview.automatic_found.connect(self.steps.show_automatic)
        session.layers_changed.connect(self._follow_layer)
        self._lay_out()
        self._update_preview()

    def _lay_out(self) -> None:
        examples = named(
            QPushButton("Ready-&made"), "Ready-made recipes", "The 1990 report's examples"
        )
        examples.setAutoDefault(False)
        examples.setMenu(menu := QMenu(examples))
        for title, path in ready_made().items():
            menu.addAction(title, partial(self.open_recipe, path))
        browse = partial(ask_to_open, self, "Open a recipe", RECIPES, self.open_recipe)
        files = (examples, button("&Open recipe…", "Open saved steps", browse), self.save)
        self.catalogue.setFixedWidth(235)
        self.steps.setFixedWidth(300)
        left = column(label("Operations"), (self.catalogue, 1), self.add)
        close = button("Close", "Close without running", self.reject)
        foot = row(*files, (self.problem, 1), None, self.folder, self.run, close, spacing=6)
        parts = row(left, self.steps, (self.preview, 1), spacing=10)
        self.setLayout(column((parts, 1), foot, margin=10, spacing=8))
        self.resize(1180, 660)

    def open_recipe(self, path: Path) -> None:
        """Take the steps in a file."""
        self._queue.run(partial(read_recipe, path), self.steps.load)

    def _follow_layer(self) -> None:
        """Keep up with the input, and with any other layer that a step names."""
        if (layer := self._session.project.get(self._id)) is None:
            self._say("The layer that this pipeline was for has been removed.")
            self.run.setEnabled(False)
            return
        self.setWindowTitle(f"Pipeline on {layer.title}")
        if layer.data is not self._context.data:
            self._context.data = layer.data
            self.preview.start_from(layer.data)
        if self.isVisible():
            self._update_preview()

    def _update_preview(self) -> None:
        self._say("")
        for needs_steps in (self.run, self.save, self.folder):
            needs_steps.setEnabled(bool(self.steps.steps))
        if self._session.project.get(self._id) is None:
            self._follow_layer()
        self.preview.preview_steps(
            self._session.project, self.steps.steps[: self.steps.current + 1]
        )

    def _mark_if_selected(self, error: IsogamError) -> None:
        if isinstance(error, StepError) and error.number - 1 == self.steps.current:
            self.refuse(error)

    def refuse(self, error: IsogamError) -> None:
        """Show why the steps cannot be run, at the step that is at fault."""
        if isinstance(error, StepError):
            self.steps.mark(error.number - 1, error.cause)
        elif len(self.steps.steps) == 1:
            self.steps.mark(0, error)
        else:
            self._say(error)
        self.show()

    def delete_if_hidden(self) -> None:
        """Delete the dialog if it is hidden, since no job is left that could bring it back."""
        if not self.isVisible():
            self.deleteLater()

    def _say(self, problem: object) -> None:
        self.problem.setText(str(problem))

    def _committed(self) -> Sequence[Step]:
        self.steps.commit()
        return tuple(self.steps.steps)

    def _run(self) -> None:
        if self.steps.form and self.steps.form.filling:
            self.steps.form.filled.connect(self._run, Qt.ConnectionType.SingleShotConnection)
            return
        steps = self._committed()
        self.hide()
        self.run_wanted.emit(steps)

    def _save(self) -> None:
        project, steps = self._session.project, self._committed()

        def save(path: Path, _: str) -> None:
            self._queue.run(
                partial(lineage.save_recipe, project, steps, path), lambda _: None, self.refuse
            )

        ask_to_save(self, "Save the recipe", "recipe", {"Recipe": ".toml"}, save)

    def _run_folder(self) -> None:
        try:
            self.folder_wanted.emit(lineage.portable(self._session.project, self._committed()))
        except IsogamError as error:
            self.refuse(error)
