"""The spectrum view, tied to the project: what is chosen in it shows on the map at once."""

from collections.abc import Sequence

from PySide6.QtGui import QShowEvent

from app.state.computing import Computing
from app.state.session import Session
from app.views.spectrum.view import SpectrumView
from geocore.core.errors import IsogamError
from geocore.core.step import Step
from geocore.workflow.project import Layer


class SeparationPanel(SpectrumView):
    """The spectrum view on the selected grid.

    The first change makes a layer, and later ones move it until "Make layer" keeps it.
    """

    def __init__(self, session: Session, computing: Computing) -> None:
        super().__init__()
        self._session, self._computing = session, computing
        self._subject: object = None
        self._first_fit = True
        self._moving: int | None = None
        self.separation_changed.connect(self._move)
        self.layer_requested.connect(self._keep)
        self.split_requested.connect(self._split)
        session.layers_changed.connect(self._follow)
        session.box_changed.connect(self._follow)

    @property
    def _input(self) -> Layer | None:
        layer = self._session.nearest()
        separated = layer and layer.step and layer.step.operation == self.operation.name
        return self._session.project.get(layer.parent) if layer and separated else layer

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        source, selected = self._input, self._session.selected
        if not (selected and selected.id == self._moving and selected is not source):
            self._moving = None
        grid = self._session.project.grid(source.id) if source else None
        if self.isVisible() and (grid, self._session.box) != self._subject:
            # Merely looking at a spectrum makes no layer.
            self._subject, self._first_fit = (grid, self._session.box), self._moving is None
            if grid:
                self.show_grid(grid, self._session.box)

    def _move(self, step: Step) -> None:
        if self._first_fit:
            self._first_fit = False
        elif self._moving is not None:
            self._computing.edit(self._moving, step, self._refuse, live=True)
        elif not self._computing.is_making(self.operation.name) and (source := self._input):
            self._computing.derive(source.id, [step], self._refuse, self._made)

    def _made(self, id: int) -> None:
        self._moving = id
        if self.step and self.step != self._session.project[id].step:
            self._move(self.step)

    def _refuse(self, error: IsogamError) -> None:
        self.message.setText(str(error))

    def _keep(self, step: Step) -> None:
        if self._moving is None and (source := self._input):
            self._computing.derive(source.id, [step])
        self._moving = None

    def _split(self, steps: Sequence[Step]) -> None:
        if source := self._input:
            made = [
                layer.step for layer in self._session.project.layers if layer.parent == source.id
            ]
            if left := [step for step in steps if step not in made]:
                self._computing.derive(source.id, left[:1], made=lambda _: self._split(left[1:]))
