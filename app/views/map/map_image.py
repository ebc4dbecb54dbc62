"""A map's image, made in the background and painted wherever the camera has moved since."""

import math
import time
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, QPointF, QRectF, Signal
from PySide6.QtGui import QImage, QPainter, QTransform

from app.state.jobs import JobQueue
from app.views.map.overlays import Overlays, render_overlays
from app.views.map.painting import image_drawn
from geocore.render.look import StyledGrid, Sun
from geocore.render.scene import Scene, Viewport, channels, key_colouring, prepare
from geocore.render.stretch import Colouring, colouring

_DRAFTED_FROM = 500_000  # Pixels.
_PATIENCE_SECONDS = 0.3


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

    `key` has one colouring for a colour bar, three for a ternary image, or none. A draft's `scene`
    still has the earlier colours.
    """

    request: MapRequest
    scene: Scene | None
    image: QImage | None
    overlays: QImage | None
    key: tuple[Colouring, ...]
    is_draft: bool = False


def render_map(
    request: MapRequest, last: RenderedMap | None, *, hasty: bool = False
) -> RenderedMap:
    """Make a frame from what can be kept of the last. A new sun costs one pass over the pixels.

    If `hasty`, a large frame in new colours is a draft, at a third of the resolution.
    """
    if last and last.request.crs != request.crs:
        last = None
    scene, image, is_draft = _scene_and_image(request, last, hasty)
    drawn_before = last and (last.request.viewport, last.request.overlays)
    if last and drawn_before == (request.viewport, request.overlays):
        overlays = last.overlays
    else:
        overlays = render_overlays(request.overlays, request.crs, request.viewport, request.ratio)
    return RenderedMap(request, scene, image, overlays, _key(request), is_draft)


def _scene_and_image(
    request: MapRequest, last: RenderedMap | None, hasty: bool
) -> tuple[Scene | None, QImage | None, bool]:
    picture, viewport = request.picture, request.viewport
    if picture is None:
        return None, None, False
    scene, earlier = (last.scene, last.request.picture) if last else (None, None)
    unmoved = scene is not None and scene.viewport == viewport
    alike = last is not None and earlier == picture and not last.is_draft
    if last and scene and unmoved and alike:
        relit = scene.needs_sun and last.request.sun != request.sun
        return scene, _lit(scene, request.sun) if relit else last.image, False
    recolourable = earlier and replace(earlier, look=picture.look, scale=picture.scale) == picture
    if scene and unmoved and recolourable and (key := key_colouring(picture)):
        if hasty and viewport.width * viewport.height > _DRAFTED_FROM:
            return scene, _lit(scene.thinned(3).recoloured(key), request.sun), True
        scene = scene.recoloured(key)
    else:
        panned = scene if alike else None
        scene = prepare(picture, viewport, request.crs, keep_values=True, panned=panned)
    return scene, _lit(scene, request.sun), False


def _lit(scene: Scene, sun: Sun) -> QImage:
    return image_drawn(scene.viewport.width, scene.viewport.height, partial(scene.lit, sun))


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
        self._behind_since = 0.0

    @property
    def busy(self) -> bool:
        """Whether a newer frame is on its way."""
        return self._queue.busy

    def show(self, request: MapRequest) -> None:
        """Ask for a frame. Of the requests made while one is rendered, the newest wins."""
        if request == self._wanted:
            return
        before, self._wanted = self._wanted, request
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
        self.frame = self._wanted = None

    def _finish(self, frame: RenderedMap | None, problem: object = "") -> None:
        self.frame, self.problem = frame, str(problem)
        self._behind_since = time.monotonic()
        if frame and frame.is_draft and frame.request is self._wanted:
            self._render(frame.request, hasty=False)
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
