"""A map's image, made in the background and painted wherever the camera has moved since."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, QPointF, QRectF, Signal
from PySide6.QtGui import QImage, QPainter, QTransform

from app.state.jobs import JobQueue
from app.views.map.overlays import Overlays, render_overlays
from app.views.map.painting import image_drawn
from geocore.render.look import StyledGrid, Sun
from geocore.render.scene import Scene, Viewport, channels, key_colouring, prepare
from geocore.render.stretch import Colouring, colouring


@dataclass(frozen=True)
class MapRequest:
    """All that decides a map image's pixels. `ratio` is the screen's device pixel ratio."""

    picture: StyledGrid | None
    overlays: Overlays
    sun: Sun
    crs: str | None
    viewport: Viewport
    ratio: float


@dataclass(frozen=True)
class RenderedMap:
    """A finished request, with the parts that the next one may use again.

    `key` has one colouring for a colour bar, three for a ternary image, or none.
    """

    request: MapRequest
    scene: Scene | None
    image: QImage | None
    overlays: QImage | None
    key: tuple[Colouring, ...]


def render_map(request: MapRequest, last: RenderedMap | None) -> RenderedMap:
    """Make a frame. After a change of sun alone, that is one pass over the pixels."""
    if last and (last.request.viewport, last.request.crs) != (request.viewport, request.crs):
        last = None
    scene = image = None
    if last and last.request.picture == request.picture:
        scene = last.scene
        relit = scene and scene.needs_sun and last.request.sun != request.sun
        image = None if relit else last.image
    elif request.picture:
        scene = prepare(request.picture, request.viewport, request.crs)
    if scene and image is None:
        size = request.viewport.width, request.viewport.height
        image = image_drawn(*size, partial(scene.lit, request.sun))
    if last and last.request.overlays == request.overlays:
        overlays = last.overlays
    else:
        overlays = render_overlays(request.overlays, request.crs, request.viewport, request.ratio)
    return RenderedMap(request, scene, image, overlays, _key(request))


def _key(request: MapRequest) -> tuple[Colouring, ...]:
    picture = request.picture
    if picture and picture.green_blue and picture.style != "relief":
        return tuple(stretch for _, stretch in channels(picture))
    if picture and (key := key_colouring(picture)):
        return (key,)
    dots = request.overlays.dots[-1:]
    return tuple(colouring(d.table.numbers(d.column), d.look) for d in dots if d.column)


class MapImage(QObject):
    """A map's image, rendered in the background. It shows its last frame while the next is made."""

    ready = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.frame: RenderedMap | None = None
        self.problem = ""
        self._queue = JobQueue(self, "live")
        self._wanted: MapRequest | None = None

    @property
    def busy(self) -> bool:
        """Whether a newer frame is on its way."""
        return self._queue.busy

    def show(self, request: MapRequest) -> None:
        """Ask for a frame. Of the requests made while one is rendered, the newest wins."""
        if request != self._wanted:
            self._wanted = request
            self._queue.run(lambda: render_map(request, self.frame), self._finish, self._fail)

    def clear(self) -> None:
        """Let go of the frame and of the grids behind it."""
        self._queue.cancel()
        self.frame = self._wanted = None

    def _finish(self, frame: RenderedMap | None, problem: object = "") -> None:
        self.frame, self.problem = frame, str(problem)
        self.ready.emit()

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
