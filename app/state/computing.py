"""Making and remaking layers in the background, while the interpreter goes on working."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import ref

from PySide6.QtCore import QObject, Qt, Signal

from app.state.caches import with_caches_filled
from app.state.jobs import Policy
from app.state.session import Session
from app.state.tasks import Tasks
from geocore.core.errors import IsogamError
from geocore.core.operation import find_operation
from geocore.core.progress import Notice, with_notices
from geocore.core.step import Step
from geocore.workflow import lineage
from geocore.workflow.project import Project, links_of
from geocore.workflow.recipe import StepError

Failed = Callable[[IsogamError], object] | None


class Computing(QObject):
    """A job works on the project as it was. If its inputs change meanwhile, it starts again."""

    form_wanted = Signal(int, object, bool)
    settled = Signal()
    """Follows the end of any job, be it done, refused or cancelled."""

    def __init__(self, session: Session, tasks: Tasks) -> None:
        super().__init__(session)
        self._session, self._tasks = session, tasks
        self.complain, self.not_taken = tasks.complain, tasks.not_taken
        self._newest: tuple[object, ref[Project]] | None = None
        self._dragged: tuple[int, object] | None = None
        self._waiting: list[Callable[[], object]] = []
        tasks.changed.connect(self._go_on, Qt.ConnectionType.QueuedConnection)
        session.gestures.ended.connect(self._go_on)
        session.edited.connect(self._follow_edit)

    def derive(
        self,
        parent: int,
        steps: Sequence[Step],
        failed: Failed = None,
        made: Callable[[int], object] | None = None,
        **appearance: Any,
    ) -> None:
        """Add a layer for each step, each from the one before, and select the last."""
        session, before = self._session, self._session.project
        inputs = {parent, *(id for step in steps for id in links_of(step))}
        if not all(before.get(id) for id in inputs):
            self.complain(IsogamError("A layer that this needs has been removed. Choose another."))
            return
        label = find_operation(steps[0].operation).title if len(steps) == 1 else "Pipeline"

        new = {session.new_id(): step for step in steps}

        def done(outcome: tuple[Project, list[Notice]]) -> None:
            project, last = session.project, max(new)
            if not all(project.get(id) for id in inputs):
                return
            layers = lineage.changed_layers(before, outcome[0])
            moved = any(project[id].data is not before[id].data for id in inputs)
            if moved or _is_outdated(before, project, layers[0].id):
                self.derive(parent, steps, failed, made, **appearance)
                return
            project = lineage.with_layers(project, layers).changing(last, **appearance)
            session.change(label, project, select=last)
            self._tell(outcome[1])
            if made:
                made(last)

        def refused(error: IsogamError) -> None:
            if isinstance(error, StepError) and len(steps) == 1:
                error = error.cause
            (failed or self.complain)(error)

        def work() -> Project:
            project = lineage.extended(before, parent, new)
            with_caches_filled(project[max(new)].data)
            return project

        self._newest = (key := object()), ref(before)
        self._tasks.run(label, partial(with_notices, work), done, refused, key=key)

    @property
    def pending(self) -> bool:
        """Whether the last thing that the interpreter asked for is still being computed."""
        if self._newest is None:
            return False
        key, project = self._newest
        return self._tasks.is_running(key) and project() is self._session.project

    def undo(self) -> None:
        """Take back the last change, even if it has not arrived yet."""
        if self._newest and self.pending:
            self._tasks.cancel(self._newest[0])
            self._newest = None
        else:
            self._session.undo()

    def is_editing(self, id: int | None = None) -> bool:
        """Whether an edit of that layer, or of any, has yet to arrive."""
        ids = [layer.id for layer in self._session.project.layers] if id is None else [id]
        return any(self._tasks.is_running(("edit", each)) for each in ids)

    def when_edited(self, then: Callable[[], object]) -> None:
        """Commit what is being typed, and go on once every layer has followed it."""
        self._session.commit()
        if self.is_editing() or self._dragged:
            self._waiting.append(then)
        else:
            then()

    def _go_on(self) -> None:
        if self._dragged and not self._session.gestures.held:
            if self.is_editing(self._dragged[0]):
                return
            (id, gesture), self._dragged = self._dragged, None
            self.catch_up(id, gesture)
        self.settled.emit()
        while self._waiting and not self.is_editing():
            self._waiting.pop(0)()

    def _follow_edit(self, id: int, gesture: object) -> None:
        """Recompute what is made from a layer that was edited by hand, once any drag has ended."""
        if self._session.project.dependants(id):
            self._dragged = id, gesture
            self._go_on()

    def is_making(self, operation: str) -> bool:
        """Whether a new layer of that operation is on its way."""
        return find_operation(operation).title in self._tasks.labels

    def edit(self, id: int, step: Step, failed: Failed = None, *, live: bool = False) -> None:
        """Give a layer other parameters. A `live` edit is one frame of a drag.

        Until the handle is let go, only the layers on screen follow.
        """
        session, only = self._session, None
        gesture = session.gestures.token(("edit", id)) if live else None
        if live and session.gestures.held:
            only, self._dragged = session.on_screen, (id, gesture)
        remade = partial(lineage.edited, id=id, step=step, live=live, only=only)
        self._recompute(f"Change {session.project[id].title}", id, remade, step, failed, gesture)

    def catch_up(self, id: int, gesture: object = None) -> None:
        """Recompute the dependants of a layer that a drag left waiting."""
        project = self._session.project
        if project.get(id) and any(x.problem == lineage.WAITING for x in project.dependants(id)):
            label, work = f"Change {project[id].title}", partial(lineage.caught_up, id=id)
            self._recompute(label, id, work, None, None, gesture)
            self._newest = None  # Undo takes back the whole drag.

    def amend(self, id: int, step: Step, failed: Failed = None) -> None:
        """Mend a layer that was read from a file, in place: mask its nulls, or label it."""
        mended = partial(lineage.amended, id=id, step=step)
        self._recompute(find_operation(step.operation).title, id, mended, None, failed)

    def set_unit(self, id: int, unit: str) -> None:
        """Say what a grid read from a file is measured in."""

        def labelled(project: Project) -> Project:
            return lineage.recomputed(project, id, project[id].data.changed(unit=unit))

        self._recompute("Set the unit", id, labelled, None, None)

    def remedy(self, id: int, step: Step) -> None:
        """Take the step that a layer's warning offers: on its input, or in place if it has none."""
        parent = self._session.project[id].parent
        if not step.parameters:
            self.form_wanted.emit(parent or id, step, parent is None)
        elif parent is None:
            self.amend(id, step)
        else:
            self.derive(parent, [step])

    def _tell(self, notices: list[Notice]) -> None:
        for notice in notices:
            self._tasks.tell(notice)

    def _recompute(
        self,
        label: str,
        id: int,
        make: Callable[[Project], Project],
        step: Step | None,
        failed: Failed,
        gesture: object = None,
    ) -> None:
        session, before = self._session, self._session.project
        if not all(before.get(source) for source in replace(before[id], step=step).inputs):
            return

        def done(outcome: tuple[Project, list[Notice]]) -> None:
            layers = lineage.changed_layers(before, outcome[0])
            if session.project.get(id) is None or not layers:
                return
            then, now = (each.changing(id, step=step) for each in (before, session.project))
            if any(_is_outdated(then, now, each) for each in (id, layers[0].id)):
                self._recompute(label, id, make, step, failed, gesture)
                return
            project = lineage.with_layers(session.project, layers)
            session.change(label, project, gesture=gesture)
            self._tell(outcome[1])

        if step and not gesture:
            self._tasks.cancel(("edit", id))
        work = partial(with_notices, partial(make, before))
        policy: Policy = "live" if step else "queue"
        self._newest = ("edit", id), ref(session.project)
        self._tasks.run(label, work, done, failed, key=("edit", id), policy=policy)


def _is_outdated(before: Project, now: Project, id: int) -> bool:
    """Whether anything has changed that went into recomputing a layer that was there `before`."""
    return before.get(id) is not None and (
        now.get(id) is None or _basis(now, id) != _basis(before, id)
    )


def _basis(project: Project, id: int) -> tuple[object, ...]:
    """All that recomputing a layer reads."""
    remade = [project[id], *project.dependants(id)]
    inputs = {source for layer in remade for source in layer.inputs} - {x.id for x in remade}
    read = inputs if project[id].step else {id, *inputs}
    steps = [(layer.id, layer.step) for layer in remade]
    return steps, [layer.data for layer in project.layers if layer.id in read]
