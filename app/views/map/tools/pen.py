"""Drawing lineaments, outlines and points."""

from dataclasses import replace

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPolygonF, QTransform

from app.state.session import Session
from app.views.map.painting import handle, path_of, stroke
from app.views.map.tools.snapping import Snapping
from app.views.map.tools.tool import PointerEvent, Tool
from geocore.core.feature import Feature, Shape
from geocore.core.numerals import capitalised
from geocore.workflow.interpretation import chosen_set, unused_name, with_features
from geocore.workflow.reshaping import FEWEST_VERTICES


class Pen(Tool):
    """A tool that draws a feature, with a click for each vertex.

    A double-click or Enter ends it.
    """

    shape: Shape
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, session: Session, snapping: Snapping) -> None:
        super().__init__(session)
        self._snapping, self._pressed_at = snapping, QPointF()
        self._vertices: list[QPointF] = []
        self._pointer = QPointF()
        self._crs: str | None = None
        self._survey = ""
        session.begun.connect(self._drop)
        session.layers_changed.connect(self._follow_crs, Qt.ConnectionType.QueuedConnection)

    @property
    def is_under_way(self) -> bool:
        return bool(self._vertices)

    def take_back(self) -> None:
        self._vertices.pop()
        self.progressed.emit()
        self.changed.emit()

    def _drop(self) -> None:
        self._vertices, self._snapping.snapped_to = [], None
        self.progressed.emit()
        self.changed.emit()

    def _feature(self, name: str = "") -> Feature:
        vertices = tuple((point.x(), point.y()) for point in self._vertices)
        return Feature(self.shape, vertices, name, self._crs, self._survey)

    def _follow_crs(self) -> None:
        """Carry on over the same ground in another system. On other ground, end what was begun."""
        camera = self.session.camera
        if not self._vertices or camera.crs == self._crs:
            return
        if self._crs and camera.crs and self._feature().enters(camera.home, camera.crs):
            placed = self._feature().placed(camera.crs)
            self._vertices, self._crs = [QPointF(*at) for at in placed.vertices], camera.crs
        else:
            self.deactivate()

    def press(self, pointer: PointerEvent) -> bool:
        self._follow_crs()
        if not self._vertices:
            source = self.session.source_grid or self.session.selected
            self._crs, self._survey = self.session.camera.crs, source.data.name if source else ""
        self.move(pointer)
        self._vertices.append(self._pointer)
        self._pressed_at = pointer.place
        self.progressed.emit()
        return True

    def move(self, pointer: PointerEvent) -> None:
        self._pointer = self._snapping.place(pointer)
        self.changed.emit()

    def release(self, pointer: PointerEvent) -> None:
        # One stroke from the first vertex draws a straight lineament.
        if (
            self.shape == "line"
            and len(self._vertices) == 1
            and not pointer.is_on(self._pressed_at)
        ):
            self._vertices.append(self._snapping.place(pointer))
            self.deactivate()
        elif self.shape == "point":
            self.deactivate()

    def double_click(self, pointer: PointerEvent) -> bool:
        if self._vertices and not pointer.is_on(self._pressed_at):
            self._vertices.append(self._snapping.place(pointer))
        self.deactivate()
        return True

    def key(self, key: Qt.Key) -> bool:
        if not self._vertices:
            return False
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.deactivate()
        elif key == Qt.Key.Key_Escape:
            self._drop()
        elif key == Qt.Key.Key_Backspace:
            self.take_back()
        else:
            return False
        return True

    def deactivate(self) -> None:
        feature, project = self._feature(), self.session.project
        self._drop()
        if len(feature.vertices) >= FEWEST_VERTICES[self.shape]:
            drawing = self.session.view.drawing
            stem = capitalised(drawing.category) or self.title
            feature = replace(
                feature,
                name=unused_name(stem, {each.name for each in project.features}),
                category=drawing.category,
                confidence=drawing.confidence,
                set_name=chosen_set(project, drawing),
            )
            self.session.change(f"Draw {feature.name}", with_features(project, [feature]))

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        if self._vertices:
            points = [to_pixels.map(vertex) for vertex in (*self._vertices, self._pointer)]
            stroke(painter, path_of(self.shape, QPolygonF(points)), dashed=True)
            for point in points[:-1]:
                handle(painter, point)


class LinePen(Pen):
    """The tool that draws lineaments, such as faults, dykes and contacts."""

    shape = "line"
    title = "Lineament"
    shortcut = "L"
    hint = "Drag a straight lineament, or click each bend and end with a double-click or Enter."


class OutlinePen(Pen):
    """The tool that draws closed outlines, such as plutons and domains."""

    shape = "outline"
    title = "Outline"
    shortcut = "O"
    hint = "Click each corner, and end with a double-click or Enter. Backspace takes one back."


class PointPen(Pen):
    """The tool that marks points, such as targets."""

    shape = "point"
    title = "Point"
    shortcut = "T"
    hint = "Click to mark a point."
