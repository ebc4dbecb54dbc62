"""A panel: one canvas, with a pane's choosers above it and its legend below."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from app.state.computing import Computing
from app.state.session import Session
from app.views.map.canvas import Canvas
from app.views.map.frames import MapRequest
from app.views.map.pane import PaneControls, pane_contents, shown_in
from app.views.map.tools.toolbox import Toolbox
from app.views.widgets import column, row

_NOTHING_OPEN = "Drop a grid, a table or a project here, or choose File ▸ Open."
_NOTHING_TICKED = "Nothing is ticked in the Stack."
_NO_POSITIONS = "This table has no positions to draw."


class Panel(QWidget):
    """One map with its choosers and legend. Given two panes, it swipes between them."""

    hovered = Signal(object)

    def __init__(
        self, session: Session, computing: Computing, toolbox: Toolbox, panes: tuple[int, ...]
    ) -> None:
        super().__init__()
        self._session = session
        self.canvas = Canvas(session.camera, toolbox, len(panes))
        self.canvas.setAccessibleName(f"Map {' and '.join(str(index + 1) for index in panes)}")
        self.panes = [
            PaneControls(session, computing, index, image)
            for index, image in zip(panes, self.canvas.images, strict=True)
        ]
        headers = row(*((pane.header, 1) for pane in self.panes))
        footers = row(*((pane.footer, 1) for pane in self.panes))
        self.setLayout(column(headers, (self.canvas, 1), footers, spacing=1))
        for pane in self.panes:
            pane.entered.connect(self.canvas.setFocus)
        self.canvas.hovered.connect(self._hover)
        for signal in (session.layers_changed, session.view_changed):
            signal.connect(self._refresh)
        camera = session.camera
        for signal in (
            session.sun_changed,
            session.features_changed,
            session.stack_changed,
            camera.moved,
        ):
            signal.connect(self._request_images)
        self.canvas.resized.connect(self._request_images)

    def _hover(self, index: int) -> None:
        self.hovered.emit(shown_in(self._session, self.panes[index].pane))

    def _refresh(self) -> None:
        if self.isVisible():
            for pane in self.panes:
                pane.refresh()
            self._request_images()

    def _request_images(self) -> None:
        if not self.isVisible():
            return
        session, viewport = self._session, self.canvas.viewport()
        for pane, image in zip(self.panes, self.canvas.images, strict=True):
            rows, values = pane_contents(session, pane.pane)
            self.canvas.note = "" if rows else self._why_empty(pane)
            sun, ratio = session.project.sun, self.devicePixelRatioF()
            image.show(MapRequest(rows, values, sun, session.camera.crs, viewport, ratio))

    def _why_empty(self, pane: PaneControls) -> str:
        layer = shown_in(self._session, pane.pane)
        if layer and layer.data.extent:
            return _NOTHING_TICKED
        return _NO_POSITIONS if self._session.selected else _NOTHING_OPEN

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            for image in self.canvas.images:
                image.clear()
