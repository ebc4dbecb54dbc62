"""Showing the drawn features, and choosing, reshaping and deleting them."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QPainter, QPolygonF, QTransform

from app.state.session import Session
from app.views.map.painting import HALO, HIGHLIGHT, handle, path_of, stroke, tag
from app.views.map.tools.pen import FEWEST_VERTICES
from app.views.map.tools.tool import PointerEvent, Tool


class Editor(Tool):
    """The tool that edits drawn features. `chosen` is an index into the project's features."""

    choice_changed = Signal()

    title = "Edit drawing"
    shortcut = "E"
    hint = (
        "Drag a feature or one of its vertices; double-click a side for a new vertex. "
        "Backspace removes the vertex, and Delete the feature."
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.chosen: int | None = None
        self._vertex: int | None = None
        self._held: QPointF | None = None
        self._shapes: list[list[QPointF]] = []
        self._crs: str | None = None
        session.features_changed.connect(self._place)
        session.layers_changed.connect(self._follow_crs)

    def _follow_crs(self) -> None:
        if self._crs != self.session.camera.crs:
            self._place()

    def _place(self) -> None:
        self._crs = self.session.camera.crs
        placed = (feature.placed(self._crs) for feature in self.session.project.features)
        self._shapes = [[QPointF(*vertex) for vertex in f.vertices] for f in placed]
        if self.chosen is not None and self.chosen >= len(self._shapes):
            self.choose(None)
        elif self.chosen is not None and (self._vertex or 0) >= len(self._shapes[self.chosen]):
            self._vertex = None
        self.changed.emit()

    def choose(self, index: int | None, vertex: int | None = None) -> None:
        """Make a feature the one that keys act on."""
        self.chosen, self._vertex = index, vertex
        self.choice_changed.emit()
        self.changed.emit()

    def _side_under(self, index: int, pointer: PointerEvent) -> int | None:
        points = self._shapes[index]
        closed = self.session.project.features[index].shape != "line"
        sides = enumerate(zip(points, points[1:] + points[:closed], strict=False))
        return next((side for side, ends in sides if pointer.is_between(*ends)), None)

    def press(self, pointer: PointerEvent) -> bool:
        for index, points in reversed(list(enumerate(self._shapes))):
            if self._side_under(index, pointer) is not None:
                self.choose(
                    index, next((i for i, p in enumerate(points) if pointer.is_on(p)), None)
                )
                self._held = pointer.place
                return True
        self.choose(None)
        return False

    def move(self, pointer: PointerEvent) -> None:
        if self._held is not None and self.chosen is not None:
            shift, self._held = pointer.place - self._held, pointer.place
            points = self._shapes[self.chosen]
            for index in range(len(points)) if self._vertex is None else [self._vertex]:
                points[index] = points[index] + shift
            self.changed.emit()

    def release(self, pointer: PointerEvent) -> None:
        self.move(pointer)
        self._held = None
        self._keep("Move")

    def double_click(self, pointer: PointerEvent) -> bool:
        if self.chosen is None or (side := self._side_under(self.chosen, pointer)) is None:
            return False
        if not any(map(pointer.is_on, self._shapes[self.chosen])):
            self._shapes[self.chosen].insert(side + 1, pointer.place)
            self._vertex = side + 1
            self._keep("Reshape")
        return True

    def key(self, key: Qt.Key) -> bool:
        if self.chosen is None or key not in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            return False
        points, feature = self._shapes[self.chosen], self.session.project.features[self.chosen]
        if key == Qt.Key.Key_Delete or self._vertex is None:
            self.delete()
        elif len(points) > FEWEST_VERTICES[feature.shape]:
            del points[self._vertex]
            self._vertex = None
            self._keep("Reshape")
        return True

    def delete(self) -> None:
        """Delete the chosen feature."""
        if self.chosen is not None:
            features = list(self.session.project.features)
            label = f"Delete {features.pop(self.chosen).name}"
            self.choose(None)
            self.session.change(label, replace(self.session.project, features=tuple(features)))

    def revise(self, verb: str, index: int, **changes: Any) -> None:
        """Change one feature."""
        features = list(self.session.project.features)
        label = f"{verb} {features[index].name}"
        features[index] = replace(features[index], **changes)
        self.session.change(label, replace(self.session.project, features=tuple(features)))

    def _keep(self, verb: str) -> None:
        if self.chosen is not None:
            vertices = tuple((point.x(), point.y()) for point in self._shapes[self.chosen])
            before = self.session.project.features[self.chosen].placed(self._crs)
            if vertices != before.vertices:
                self.revise(verb, self.chosen, vertices=vertices, crs=before.crs)

    def deactivate(self) -> None:
        self.choose(None)

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        features = self.session.project.features
        for index, (feature, places) in enumerate(zip(features, self._shapes, strict=False)):
            points, chosen = to_pixels.map(QPolygonF(places)), index == self.chosen
            stroke(painter, path_of(feature.shape, points), HIGHLIGHT if chosen else HALO)
            for vertex in range(len(places) if chosen else 0):
                handle(painter, points.at(vertex), HIGHLIGHT if vertex == self._vertex else HALO)
            if chosen or feature.shape == "point":
                tag(painter, points.at(0), feature.name)
