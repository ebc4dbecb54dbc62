"""A map's image, made in the background and painted wherever the camera has moved since."""

import math
import time

from PySide6.QtCore import QObject, QPointF, QRectF, QTimer, Signal
from PySide6.QtGui import QPainter, QTransform

from app.state.jobs import JobQueue
from app.views.map.frames import MapRequest, RenderedMap, render_map

_PATIENCE_SECONDS = 0.3
_PAUSE_MS = 4


class MapImage(QObject):
    """A map's image, rendered in the background. It shows its last frame while the next is made."""

    ready = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.frame: RenderedMap | None = None
        self.problem = ""
        self._queue = JobQueue(self, "live")
        self._wanted: MapRequest | None = None
        self._behind_since = 0.0
        # The pause leaves both cores to the painting of a draft, and to a drag's next step.
        self._sharpening = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._sharpening.timeout.connect(self._sharpen)

    @property
    def busy(self) -> bool:
        """Whether a newer frame is on its way."""
        return self._queue.busy or self._sharpening.isActive()

    def show(self, request: MapRequest) -> None:
        """Ask for a frame. Of the requests made while one is rendered, the newest wins."""
        if request == self._wanted:
            return
        before, self._wanted = self._wanted, request
        self._sharpening.stop()
        if not self.busy:
            self._behind_since = time.monotonic()
        elif before and self._is_not_worth_finishing(before, request):
            self._queue.cancel()
        self._render(request, hasty=True)

    def _is_not_worth_finishing(self, running: MapRequest, request: MapRequest) -> bool:
        """Whether a slow frame is under way that the new request could make no use of."""
        if self.frame and self.frame.is_draft and self.frame.request is running:
            return True
        zoomed = not math.isclose(
            running.viewport.pixel[1], request.viewport.pixel[1], rel_tol=1e-6
        )
        # A long turn of the wheel still gets a frame now and then.
        return zoomed and time.monotonic() - self._behind_since < _PATIENCE_SECONDS

    def _render(self, request: MapRequest, *, hasty: bool) -> None:
        def work() -> RenderedMap:
            return render_map(request, self.frame, hasty=hasty)

        self._queue.run(work, self._finish, self._fail)

    def clear(self) -> None:
        """Let go of the frame and of the grids behind it."""
        self._queue.cancel()
        self._sharpening.stop()
        self.frame = self._wanted = None

    def _finish(self, frame: RenderedMap | None, problem: object = "") -> None:
        self.frame, self.problem = frame, str(problem)
        self._behind_since = time.monotonic()
        if frame and frame.is_draft and frame.request is self._wanted:
            self._sharpening.start()
        self.ready.emit()

    def _sharpen(self) -> None:
        if self._wanted:
            self._render(self._wanted, hasty=False)

    def _fail(self, error: object) -> None:
        self._finish(None, error)

    def paint(self, painter: QPainter, to_pixels: QTransform, crs: str | None) -> None:
        """Paint the frame at its place on the map."""
        if self.frame is None or self.frame.request.crs != crs:
            return
        west, east, south, north = self.frame.request.viewport.region
        target = QRectF(to_pixels.map(QPointF(west, north)), to_pixels.map(QPointF(east, south)))
        for image in (self.frame.image, self.frame.overlays):
            if image is not None:
                painter.drawImage(target, image)
