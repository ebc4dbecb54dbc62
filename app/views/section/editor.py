"""The selected section as the view changes it. Each change goes through the session."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from app.state.session import Session
from app.state.tasks import Tasks
from geocore.core.body import Body, Vertex
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.numerals import capitalised
from geocore.core.progress import Notice
from geocore.core.section import Section
from geocore.modelling.sections import editing
from geocore.modelling.sections.least_squares import fitted
from geocore.workflow.layer_warnings import with_warnings

FITTING = "Fitting the section"


class SectionEditor(QObject):
    """The section, and which of its bodies and vertices is chosen."""

    chosen = Signal()
    refused = Signal(str)

    def __init__(self, parent: QObject, session: Session, tasks: Tasks) -> None:
        super().__init__(parent)
        self.session, self._tasks = session, tasks
        self._index: int | None = None
        self._vertex: Vertex | None = None

    @property
    def section(self) -> Section:
        """The selected layer's section."""
        layer = self.session.selected
        return layer.data if layer and isinstance(layer.data, Section) else Section()

    @property
    def index(self) -> int | None:
        """The number of the chosen body. Until one is chosen, it is the last."""
        last = len(self.section.bodies) - 1
        return None if last < 0 else last if self._index is None else min(self._index, last)

    @property
    def body(self) -> Body | None:
        """The chosen body."""
        return None if self.index is None else self.section.bodies[self.index]

    @property
    def vertex(self) -> Vertex | None:
        """The chosen vertex, while the chosen body still has it."""
        return self._vertex if self.body and self._vertex in self.body.vertices else None

    def choose(self, index: int | None, vertex: Vertex | None = None) -> None:
        """Choose a body, and perhaps one of its vertices."""
        if (index, vertex) != (self._index, self._vertex):
            self._index, self._vertex = index, vertex
            self.chosen.emit()

    def change(self, label: str, make: Callable[[], Section], *, live: bool = False) -> bool:
        """Put what `make` gives in the section's place, or say why not. A drag is `live`."""
        session, layer = self.session, self.session.selected
        if layer is None or layer.data is not self.section:
            return False
        try:
            section = make()
        except IsogamError as error:
            text = error.problem if isinstance(error, ParameterError) else str(error)
            name = error.parameter if isinstance(error, ParameterError) else "vertices"
            text = text if name == "vertices" else f"{name.replace('_', ' ')}: {text}"
            self.refused.emit(capitalised(text))
            return False
        self.refused.emit("")
        if section is not layer.data:
            session.edit_data(label, layer.id, section, live=live)
        return True

    def change_body(self, label: str, **changes: object) -> None:
        """Change some of the chosen body's fields."""
        if (index := self.index) is not None:
            self.change(label, partial(editing.with_body_changed, self.section, index, **changes))

    def remove_body(self) -> None:
        """Remove the chosen body."""
        if body := self.body:
            others = [each for each in self.section.bodies if each is not body]
            self.change(f"Remove {body.name}", partial(editing.with_bodies, self.section, others))

    @property
    def is_fitting(self) -> bool:
        """Whether a fit is running."""
        return self._tasks.is_running(FITTING)

    def fit(self) -> None:
        """Fit the freed values in the background."""
        session = self.session
        session.commit()
        before, id = self.section, session.view.selected

        def done(outcome: tuple[Section, tuple[Notice, ...]]) -> None:
            if (layer := session.project.get(id)) is None or layer.data is not before:
                self._tasks.not_taken("The section", "It was edited while it was being fitted.")
                return
            found = outcome[0].changed(fit_warnings=tuple(each.message for each in outcome[1]))
            session.edit_data("Fit the section", layer.id, found)

        self._tasks.run(FITTING, partial(with_warnings, partial(fitted, before)), done, key=FITTING)
