"""The window's icons, drawn in the theme's text colour at any size."""

from importlib.resources import files

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer


def _pixmap(name: str, group: QPalette.ColorGroup) -> QPixmap:
    colour = QGuiApplication.palette().color(group, QPalette.ColorRole.WindowText).name()
    drawing = (files("resources") / "icons" / f"{name}.svg").read_bytes()
    pixmap = QPixmap(QSize(80, 80))
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        renderer = QSvgRenderer(drawing.replace(b"currentColor", colour.encode()))
        renderer.render(painter, QRectF(QRect(pixmap.rect())))
    return pixmap


def icon(name: str) -> QIcon:
    """The icon of that name in `resources/icons`."""
    result = QIcon(_pixmap(name, QPalette.ColorGroup.Active))
    result.addPixmap(_pixmap(name, QPalette.ColorGroup.Disabled), QIcon.Mode.Disabled)
    return result
