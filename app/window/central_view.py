"""The middle of the window: the map panels, or the volume view while a volume is selected."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStackedWidget, QWidget

from app.state.computing import Computing
from app.state.session import Session
from app.views.map.panels import Panels
from geocore.core.step import Step
from geocore.core.volume import Volume

if TYPE_CHECKING:
    from app.views.volume.view import VolumeView


class CentralView(QStackedWidget):
    """The volume view lasts only as long as the project has a volume."""

    def __init__(self, session: Session, computing: Computing, panels: Panels) -> None:
        super().__init__()
        self._session, self._computing, self._panels = session, computing, panels
        self.volume: VolumeView | None = None
        self._blank = QWidget()
        self.addWidget(panels)
        self.addWidget(self._blank)
        session.layers_changed.connect(self._follow)
        # Built in one go, the volume view would be a stall that is felt.
        self._building: Iterator[bool] = iter(())
        self._pause = QTimer(self, singleShot=True, interval=5)
        self._pause.timeout.connect(self._resume)

    @property
    def busy(self) -> bool:
        """Whether the volume view, or any picture in it, is on its way."""
        return self._pause.isActive() or (self.volume is not None and self.volume.busy)

    def _follow(self) -> None:
        selected, layers = self._session.selected, self._session.project.layers
        if selected and isinstance(selected.data, Volume):
            if self.volume:
                self.volume.show_volume(selected.data)
                self.setCurrentWidget(self.volume)
            else:
                self.setCurrentWidget(self._blank)  # The maps need not be drawn meanwhile.
                if not self.busy:
                    self._building = self._build()
                    self._pause.start()
            return
        self.setCurrentWidget(self._panels)
        if self.volume and not any(isinstance(layer.data, Volume) for layer in layers):
            self.removeWidget(self.volume)
            self.volume.deleteLater()
            self.volume = None

    def _resume(self) -> None:
        self._pause.start() if next(self._building, False) else self._follow()

    def _build(self) -> Iterator[bool]:
        from app.views.volume.sections import three_cuts
        from app.views.volume.view import VolumeView

        cuts = []
        for cut in three_cuts():
            cuts.append(cut)
            yield True
        self.volume = VolumeView(cuts)
        self.volume.slice_requested.connect(self._slice)
        self.addWidget(self.volume)
        yield True

    def _slice(self, step: Step) -> None:
        if selected := self._session.selected:
            self._computing.derive(selected.id, [step])
