"""The map canvas: images under the shared camera, the crosshair, and the pointer's gestures."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QGuiApplication,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPalette,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from app.state.map_camera import MapCamera, to_pixels
from app.views.map import decorations, graticule
from app.views.map.map_image import MapImage
from app.views.map.tools.tool import PointerEvent
from app.views.map.tools.toolbox import Toolbox
from app.views.trackpad import is_two_finger_drag, pinch_factor
from geocore.render.scene import Viewport

_ARROWS = {
    Qt.Key.Key_Left: QPointF(1, 0),
    Qt.Key.Key_Right: QPointF(-1, 0),
    Qt.Key.Key_Up: QPointF(0, 1),
    Qt.Key.Key_Down: QPointF(0, -1),
}
_WHEEL_ZOOM = 1.25 ** (1 / 120)


class Canvas(QWidget):
    """The widget that paints a map. With two images, the first is swiped over the second."""

    hovered = Signal(int)
    double_clicked = Signal()
    resized = Signal()

    def __init__(self, camera: MapCamera, toolbox: Toolbox, images: int = 1) -> None:
        super().__init__()
        self._camera, self._toolbox = camera, toolbox
        self.images = [MapImage(self) for _ in range(images)]
        self.split = 0.5
        self.note = ""
        self._gesture = ""
        self._last = self._pressed_at = QPointF()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(120, 60)
        for signal in (camera.moved, camera.pointed, toolbox.changed):
            signal.connect(self.update)
        for image in self.images:
            image.ready.connect(self.update)

    def sizeHint(self) -> QSize:
        return QSize(400, 300)

    @property
    def to_pixels(self) -> QTransform:
        """From the map to this widget."""
        return to_pixels(self._camera.region(self.size()), self.width(), self.height())

    def viewport(self) -> Viewport:
        """What is in sight, at the screen's own resolution."""
        pixels = self.size() * self.devicePixelRatioF()
        return Viewport(self._camera.region(self.size()), pixels.width(), pixels.height())

    def _pointer_event(self, pixel: QPointF) -> PointerEvent:
        region = self._camera.region(self.size())
        x = region.west + pixel.x() / self.width() * (region.east - region.west)
        y = region.north - pixel.y() / self.height() * (region.north - region.south)
        frame = self.images[0 if pixel.x() < self._divide else -1].frame
        grid = picture.grid if frame and (picture := frame.request.picture) else None
        keys = QGuiApplication.keyboardModifiers()
        return PointerEvent(QPointF(x, y), pixel, self.to_pixels, QRectF(self.rect()), grid, keys)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            transform, ground = self.to_pixels, self.palette().color(QPalette.ColorRole.Base)
            for index, image in reversed(list(enumerate(self.images))):
                swiped = index < len(self.images) - 1
                painter.setClipRect(0, 0, self._divide if swiped else self.width(), self.height())
                painter.fillRect(self.rect(), ground)
                image.paint(painter, transform, self._camera.crs)
                if note := image.problem or self.note:
                    decorations.message(painter, note, self.palette())
            painter.setClipping(False)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if len(self.images) > 1:
                decorations.divider(painter, self._divide)
            self._toolbox.paint(painter, transform)
            if not self.note and any(image.frame for image in self.images):
                graticule.coordinate_ticks(
                    painter, self._camera.region(self.size()), self._camera.crs, self.palette()
                )
                decorations.scale_bar(painter, self._camera.metres_per_pixel)
            if self._camera.pointer is not None:
                decorations.crosshair(painter, transform.map(self._camera.pointer))
            if self.hasFocus():
                decorations.focus(painter, self.palette())

    @property
    def _divide(self) -> int:
        return round(self.split * self.width())

    def _on_divider(self, pixel: QPointF) -> bool:
        return len(self.images) > 1 and abs(pixel.x() - self._divide) < 12

    def _swipe_to(self, split: float) -> None:
        self.split = min(max(split, 0.0), 1.0)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last = self._pressed_at = event.position()
        if event.button() != Qt.MouseButton.LeftButton:
            self._gesture = "pan"
        elif self._on_divider(self._last):
            self._gesture = "swipe"
        else:
            self._gesture = (
                "tool" if self._toolbox.press(self._pointer_event(self._last)) else "pan"
            )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = event.position()
        if self._gesture == "pan":
            self._camera.pan(pixel - self._last)
        elif self._gesture == "swipe":
            self._swipe_to(pixel.x() / self.width())
        else:
            self._toolbox.move(self._pointer_event(pixel))
        self._last = pixel
        split = Qt.CursorShape.SplitHCursor
        self.setCursor(split if self._on_divider(pixel) else self._toolbox.active.cursor)
        self._point_at(pixel)

    def _point_at(self, pixel: QPointF) -> None:
        self._camera.point_at(self._pointer_event(pixel).place)
        self.hovered.emit(0 if pixel.x() < self._divide else len(self.images) - 1)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._gesture == "tool":
            self._toolbox.release(self._pointer_event(event.position()))
        elif self._gesture == "pan" and (event.position() - self._pressed_at).manhattanLength() < 3:
            self._toolbox.picker.click(self._pointer_event(event.position()))
        self._gesture = ""

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self._toolbox.double_click(self._pointer_event(event.position())):
            self.double_clicked.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if is_two_finger_drag(event):
            self._camera.pan(QPointF(event.pixelDelta()))
        else:
            factor = _WHEEL_ZOOM ** event.angleDelta().y()
            self._camera.zoom(factor, self._pointer_event(event.position()).place)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and (factor := pinch_factor(event)):
            self._camera.zoom(factor, self._pointer_event(event.position()).place)
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, middle = Qt.Key(event.key()), QRectF(self.rect()).center()
        if key in _ARROWS:
            modifiers = event.modifiers()
            if modifiers & Qt.KeyboardModifier.ControlModifier:
                self._swipe_to(self.split - 0.05 * _ARROWS[key].x())
                return
            fine = modifiers & Qt.KeyboardModifier.ShiftModifier
            self._camera.pan(_ARROWS[key] * (2 if fine else 30))
            self._toolbox.move(self._pointer_event(middle))
            self._point_at(middle)
        elif key == Qt.Key.Key_Space:
            if not self._toolbox.press(self._pointer_event(middle)):
                self._toolbox.picker.click(self._pointer_event(middle))
            self._toolbox.release(self._pointer_event(middle))
        elif not self._toolbox.key(key):
            super().keyPressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._camera.point_at(None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()
