"""The sun's dial: the sky seen from above."""

from dataclasses import replace

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPalette, QPen
from PySide6.QtWidgets import QWidget

from app.state.session import Session
from app.views.map.painting import HIGHLIGHT, INK
from app.views.map.tools.sun import LOWEST, pixel_of, sky_in, sun_at
from app.views.rose import paint_compass
from app.views.widgets import named
from geocore.render.shading import sun_azimuths

_KEYS = {
    Qt.Key.Key_Left: (-5, 0),
    Qt.Key.Key_Right: (5, 0),
    Qt.Key.Key_Up: (0, 5),
    Qt.Key.Key_Down: (0, -5),
}


class Dial(QWidget):
    """A dial for dragging the sun. Its rim is the horizon and its middle the zenith."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        named(self, "Sun dial", "Drag the sun, or use the arrow keys. [ and ] turn it anywhere.")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMinimumHeight(110)
        self.setMaximumHeight(240)
        session.sun_changed.connect(self.update)

    def sizeHint(self) -> QSize:
        return QSize(170, 170)

    @property
    def sky(self) -> QRectF:
        """The horizon's square."""
        return sky_in(QRectF(self.rect()), 17)

    def paintEvent(self, event: QPaintEvent) -> None:
        sun, sky = self._session.project.sun, self.sky
        role = QPalette.ColorRole.Highlight if self.hasFocus() else QPalette.ColorRole.Text
        with QPainter(self) as painter:
            paint_compass(painter, sky, self.palette())
            for azimuth in sun_azimuths(sun):
                at = pixel_of(replace(sun, azimuth=azimuth), sky)
                radius = 8 if (azimuth - sun.azimuth) % 360 == 0 else 5
                painter.setPen(QPen(self.palette().color(role), 1.2))
                painter.drawLine(sky.center(), at)
                painter.setPen(QPen(INK, 1))
                painter.setBrush(HIGHLIGHT)
                painter.drawEllipse(at, radius, radius)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._session.gestures.begin()
        self.mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._session.gestures.end()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._session.change_sun(**sun_at(event.position(), self.sky))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if (key := Qt.Key(event.key())) not in _KEYS:
            super().keyPressEvent(event)
            return
        sun, (turn, rise) = self._session.project.sun, _KEYS[key]
        elevation = min(max(sun.elevation + rise, LOWEST), 90)
        self._session.change_sun(azimuth=sun.azimuth + turn, elevation=elevation)
