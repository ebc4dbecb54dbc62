"""The middle of the window: the map panels, or the volume view while a volume is selected."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QStackedWidget

from app.state.computing import Computing
from app.state.session import Session
from app.views.panels import Panels
from geocore.core.step import Step
from geocore.core.volume import Volume

if TYPE_CHECKING:
    from app.views.volume import VolumeView


class Stage(QStackedWidget):
    """The volume view lasts only as long as the project has a volume."""

    def __init__(self, session: Session, computing: Computing, panels: Panels) -> None:
        super().__init__()
        self._session, self._computing, self._panels = session, computing, panels
        self.volume: VolumeView | None = None
        self.addWidget(panels)
        session.layers_changed.connect(self._follow)

    def _follow(self) -> None:
        selected, layers = self._session.selected, self._session.project.layers
        if selected and isinstance(selected.data, Volume):
            self.volume = self.volume or self._new_volume_view()
            self.volume.show_volume(selected.data)
            self.setCurrentWidget(self.volume)
            return
        self.setCurrentWidget(self._panels)
        if self.volume and not any(isinstance(layer.data, Volume) for layer in layers):
            self.removeWidget(self.volume)
            self.volume.deleteLater()
            self.volume = None

    def _new_volume_view(self) -> "VolumeView":
        from app.views.volume import VolumeView

        view = VolumeView()
        view.slice_requested.connect(self._slice)
        self.addWidget(view)
        return view

    def _slice(self, step: Step) -> None:
        if selected := self._session.selected:
            self._computing.derive(selected.id, [step])
