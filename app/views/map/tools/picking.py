"""The Pan tool, whose clicks choose a point of the selected table."""

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QPainter, QPen, QTransform

from app.state.session import Session
from app.views.map.painting import HIGHLIGHT, INK
from app.views.map.pane import points_of
from app.views.map.tools.tool import REACH, PointerEvent, Tool
from geocore.core.grid import Region
from geocore.render.points import Points, positions, row_near


def reach_around(session: Session, place: QPointF) -> Region:
    """The box on the map within which the pointer is on a point."""
    pixel = session.camera.region(QSize(2 * REACH, 2 * REACH))
    across, up = (pixel.east - pixel.west) / 2, (pixel.north - pixel.south) / 2
    return Region(place.x() - across, place.x() + across, place.y() - up, place.y() + up)


class Picker(Tool):
    """The tool that leaves drags to the canvas, and rings the row that is chosen."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        session.row_changed.connect(self.changed)

    @property
    def _points(self) -> Points | None:
        return points_of(self.session.project, self.session.selected)

    def click(self, pointer: PointerEvent) -> None:
        """Choose the point under a press that did not move, or none."""
        if points := self._points:
            self.session.choose_row(row_near(points, self.session.camera.crs, pointer.reach))

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        if (row := self.session.row) is not None and (points := self._points):
            x, y = positions(points.table, self.session.camera.crs)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for colour, width in ((INK, 4), (HIGHLIGHT, 2)):
                painter.setPen(QPen(colour, width))
                painter.drawEllipse(to_pixels.map(QPointF(x[row], y[row])), 9, 9)
