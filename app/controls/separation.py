"""The spectrum view, tied to the project: what is chosen in it shows on the map at once."""

from collections.abc import Sequence

from PySide6.QtGui import QShowEvent

from app.state.computing import Computing
from app.state.session import Session
from app.views.spectrum.view import SpectrumView
from geocore.core.grid import Region
from geocore.core.step import Step
from geocore.workflow.project import Layer


class SeparationPanel(SpectrumView):
    """The spectrum of the selected grid, with the breaks of its selected or newest separation.

    The first change makes a draft layer, and later ones move it until "Make layer" keeps it.
    """

    def __init__(self, session: Session, computing: Computing) -> None:
        super().__init__()
        self._session, self._computing = session, computing
        self._input_id: int | None = None
        self._held = False
        self.separation_changed.connect(self._move)
        self.layer_requested.connect(self._keep)
        self.split_requested.connect(self._split)
        self.plot.pressed.connect(self._press)
        self.plot.released.connect(self._release)
        session.box_drawn.connect(self._take_box)
        for signal in (session.layers_changed, computing.settled):
            signal.connect(self._follow)

    def _is_separation(self, layer: Layer | None) -> bool:
        return bool(layer and layer.step and layer.step.operation == self.operation.name)

    @property
    def _input(self) -> Layer | None:
        layer = self._session.operand()
        separated = layer and self._is_separation(layer)
        return self._session.project.get(layer.parent) if layer and separated else layer

    @property
    def _separation(self) -> Layer | None:
        """The layer whose breaks are shown."""
        layer = self._session.operand()
        if layer is None or self._is_separation(layer):
            return layer
        children = (x for x in reversed(self._session.project.layers) if x.parent == layer.id)
        return next(filter(self._is_separation, children), None)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _press(self) -> None:
        self._held = True
        self._session.gestures.begin()

    def _release(self) -> None:
        self._held = False
        self._session.gestures.end()

    def _follow(self) -> None:
        session, source, layer = self._session, self._input, self._separation
        if not self.isVisible():
            return
        arriving = self._computing.is_making(self.operation.name) or self._computing.is_editing()
        if source and source.id == self._input_id and (self._held or self.leading or arriving):
            return
        self._input_id = source.id if source else None
        step = layer.step if layer else None
        region = step.parameters.get("region") if step else None
        if layer is not session.operand():
            region = session.box or region
        self.show_grid(session.project.grid(self._input_id), region and Region(*region), step)

    def _take_box(self) -> None:
        if self.isVisible() and self._is_separation(self._session.operand()):
            self.move_to(self._session.box)
        else:
            self._follow()

    def _move(self, step: Step) -> None:
        layer, source = self._separation, self._input
        if layer and step == layer.step and not self._computing.is_editing(layer.id):
            return
        if layer and layer.draft:
            if layer is not self._session.selected:
                self._session.select(layer.id)
                if self._held:
                    self._press()
            self._computing.edit(layer.id, step, live=True)
        elif source and not self._computing.is_making(self.operation.name):
            self._computing.derive(source.id, [step], made=self._made, draft=True)

    def _made(self, id: int) -> None:
        if self.step and self._session.project[id].parent == self._input_id:
            self._move(self.step)

    def _keep(self, step: Step) -> None:
        def keep() -> None:
            layer, source = self._separation, self._input
            if layer and (layer is self._session.operand() or layer.step == step):
                self._session.change_layer(f"Keep {layer.title}", layer.id, draft=False)
                self._session.select(layer.id)
            elif source:
                self._computing.derive(source.id, [step])

        self._computing.when_edited(keep)

    def _split(self, steps: Sequence[Step]) -> None:
        if source := self._input:
            made = [
                layer.step for layer in self._session.project.layers if layer.parent == source.id
            ]
            if left := [step for step in steps if step not in made]:
                self._computing.derive(source.id, left[:1], made=lambda _: self._split(left[1:]))
