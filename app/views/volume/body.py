"""The rotatable view of a volume's strong cells. It needs no OpenGL."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QImage,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPalette,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from app.state.jobs import JobQueue
from app.views.map import decorations
from app.views.map.painting import image_of
from app.views.trackpad import pinch_factor
from app.views.widgets import named
from geocore.core.numerals import format_number, with_unit
from geocore.core.volume import Volume
from geocore.render.stretch import Colouring
from geocore.render.volume_rendering import Camera, exaggeration, projected, render_volume

_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
_EDGES = [(a, b) for a, b in itertools.combinations(range(8), 2) if (a ^ b).bit_count() == 1]
_TURNS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-10, 0),
    Qt.Key.Key_Right: (10, 0),
    Qt.Key.Key_Up: (0, -10),
    Qt.Key.Key_Down: (0, 10),
}
_ZOOMS: dict[int, float] = {Qt.Key.Key_Plus: 1.25, Qt.Key.Key_Equal: 1.25, Qt.Key.Key_Minus: 0.8}


@dataclass(frozen=True)
class _Rendering:
    """An image with the mesh's corners in its pixels: right, up and away from its middle."""

    image: QImage
    corners: np.ndarray
    caption: str


def _render(
    volume: Volume,
    colours: Colouring,
    camera: Camera,
    threshold: float,
    enclosed_size: Callable[[], float],
) -> _Rendering:
    values, brightness = render_volume(volume, camera, threshold)
    pixels = colours.rgba(values)
    pixels[..., :3] = pixels[..., :3] * brightness[..., None]
    depth = with_unit(sum(volume.mesh.dz), "m", 4)
    stretch = (
        f", stretched ×{format_number(factor)}" if (factor := exaggeration(volume)) > 1 else ""
    )
    caption = f"Looking towards {camera.azimuth:03.0f}°; {depth} deep{stretch}"
    size = enclosed_size()
    enclosed = with_unit(size / 1e9, "km³", 3) if size >= 1e7 else with_unit(size, "m³", 3)
    caption = f"The body holds {enclosed}\n{caption}"
    return _Rendering(
        image_of(pixels), projected(volume, camera, _CORNERS * volume.values.shape), caption
    )


class BodyView(QWidget):
    """A view of the cells at least as strong as a threshold, in a wire box."""

    def __init__(self) -> None:
        super().__init__()
        tip = "Drag or press the arrow keys to turn it. The wheel, + and − zoom to the cross."
        named(self, "View of the body", tip)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setMinimumSize(160, 120)
        self.camera = Camera()
        self.queue = JobQueue(self, "live")
        self._shown: tuple[Volume, Colouring, float] | None = None
        self._rendering: _Rendering | None = None
        self._dragged_from = QPointF()

    def show_body(self, volume: Volume, colours: Colouring, threshold: float) -> None:
        """Draw these cells from the present side."""
        if not self._shown or self._shown[0] is not volume:
            self.queue.cancel()
            self._rendering, self.camera = None, replace(self.camera, zoom=1)
            self.update()
        self._shown = volume, colours, threshold
        # It takes a pass over every cell, and turning the body does not change it.
        self._enclosed_size = cache(partial(volume.enclosed, threshold))
        self._set_camera(self.camera)

    def aim(self, cell: tuple[int, int, int]) -> None:
        """Choose the cell that zooming closes in on."""
        self.camera = replace(self.camera, target=cell)
        if self.camera.zoom > 1:
            self._set_camera(self.camera)

    def _set_camera(self, camera: Camera) -> None:
        size = self.size() * self.devicePixelRatioF()
        self.camera = replace(camera, width=size.width(), height=size.height())
        if self._shown:
            volume, colours, threshold = self._shown
            self.queue.run(
                partial(_render, volume, colours, self.camera, threshold, self._enclosed_size),
                self._finish,
            )

    def _finish(self, rendering: _Rendering) -> None:
        self._rendering = rendering
        self.update()

    def _turn(self, right: float, down: float) -> None:
        elevation = min(max(self.camera.elevation + down, -90), 90)
        self._set_camera(
            replace(self.camera, azimuth=(self.camera.azimuth + right) % 360, elevation=elevation)
        )

    def _zoom(self, factor: float) -> None:
        self._set_camera(replace(self.camera, zoom=min(max(self.camera.zoom * factor, 1), 100)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_camera(self.camera)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._dragged_from = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        moved, self._dragged_from = event.position() - self._dragged_from, event.position()
        self._turn(moved.x() / 2, moved.y() / 2)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom(1.25 ** (event.angleDelta().y() / 120))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and (factor := pinch_factor(event)):
            self._zoom(factor)
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _TURNS:
            self._turn(*_TURNS[event.key()])
        elif event.key() in _ZOOMS:
            self._zoom(_ZOOMS[event.key()])
        else:
            event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._rendering:
                self._paint(painter, self._rendering)
            elif self._shown:
                decorations.message(painter, "Drawing the body…", self.palette())
            if self.hasFocus():
                decorations.focus(painter, self.palette())

    def _paint(self, painter: QPainter, rendering: _Rendering) -> None:
        ratio, middle = self.devicePixelRatioF(), QRectF(self.rect()).center()
        points = [middle + QPointF(right, -up) / ratio for right, up, _ in rendering.corners]
        nearest = int(np.argmin(rendering.corners[:, 2]))
        colour = self.palette().color(QPalette.ColorRole.Text)
        colour.setAlpha(110)
        painter.setPen(colour)
        painter.drawLines(
            [QLineF(points[a], points[b]) for a, b in _EDGES if nearest not in (a, b)]
        )
        place = QRectF(QPointF(), rendering.image.size().toSizeF() / ratio)
        place.moveCenter(middle)
        painter.drawImage(place, rendering.image)
        painter.drawLines([QLineF(points[a], points[b]) for a, b in _EDGES if nearest in (a, b)])
        painter.setPen(self.palette().color(QPalette.ColorRole.Text))
        painter.drawText(
            self.rect().adjusted(6, 0, 0, -3), Qt.AlignmentFlag.AlignBottom, rendering.caption
        )
