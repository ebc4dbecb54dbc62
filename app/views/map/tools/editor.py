"""Choosing drawn features, and reshaping, splitting, joining and deleting them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QPainter, QPolygonF, QTransform

from app.state.session import Session
from app.views.map.painting import HALO, HIGHLIGHT, handle, path_of, polygon_of, stroke, tag
from app.views.map.tools.snapping import Snapping
from app.views.map.tools.tool import PointerEvent, Tool
from app.views.trackpad import DELETE_KEYS
from geocore.core.feature import Feature, placed_rings
from geocore.render.feature_index import Spot
from geocore.workflow import reshaping
from geocore.workflow.interpretation import feature_title, with_features_replaced

_LEAST_DRAG = 3  # Pixels.
_MOST_HANDLES = 500


class Editor(Tool):
    """The tool that edits drawn features.

    `chosen` are indices into the project's features, and `spot` is the place last clicked on one.
    """

    choice_changed = Signal()

    title = "Edit drawing"
    shortcut = "E"
    hint = (
        "Drag a feature or a vertex; double-click a side for a new vertex. "
        "Shift chooses several. Backspace removes the vertex, and Delete the feature."
    )

    def __init__(self, session: Session, snapping: Snapping) -> None:
        super().__init__(session)
        self._snapping = snapping
        self.chosen: tuple[int, ...] = ()
        self.spot: Spot | None = None
        self._pressed: PointerEvent | None = None
        self._dragged: Feature | None = None
        self._features, self._crs = session.project.features, session.camera.crs
        session.changed.connect(self._follow)

    @property
    def features(self) -> list[Feature]:
        """The chosen features."""
        return [self._features[index] for index in self.chosen]

    def _follow(self) -> None:
        """Keep the choice through a change, unless its indices may now mean other features."""
        before, now, crs = self._features, self.session.project.features, self.session.camera.crs
        if before is not now or crs != self._crs:
            self._features, self._crs = now, crs
            self.choose(self.chosen if len(now) == len(before) else ())

    def choose(self, indices: Iterable[int], spot: Spot | None = None) -> None:
        """Make some features the ones that keys and the Drawing dock act on."""
        self.chosen, self.spot = tuple(indices), spot
        self._pressed = self._dragged = self._snapping.snapped_to = None
        self.choice_changed.emit()
        self.changed.emit()

    def _spot_under(self, pointer: PointerEvent) -> Spot | None:
        # Where features share a vertex, it is the chosen one's that is meant.
        seen = self._snapping.in_sight()
        spot = self._snapping.spot_under(pointer, seen.intersection(self.chosen))
        return spot or self._snapping.spot_under(pointer, seen)

    def _placed(self, spot: Spot) -> Feature:
        return self._features[spot.feature].placed(self._crs)

    def press(self, pointer: PointerEvent) -> bool:
        self.session.commit()
        spot = self._spot_under(pointer)
        if not pointer.keys & Qt.KeyboardModifier.ShiftModifier:
            self.choose([spot.feature] if spot else [], spot)
            self._pressed = pointer if spot else None
        elif spot:
            others = [index for index in self.chosen if index != spot.feature]
            self.choose(others if spot.feature in self.chosen else [*others, spot.feature])
        return spot is not None

    def move(self, pointer: PointerEvent) -> None:
        if not (self._pressed and self.spot):
            return
        if self._dragged or (pointer.pixel - self._pressed.pixel).manhattanLength() >= _LEAST_DRAG:
            feature = self._placed(self.spot)
            if self.spot.is_vertex:
                to = self._snapping.place(pointer, but=self.chosen)
                self._dragged = reshaping.with_vertex_moved(feature, self.spot, (to.x(), to.y()))
            else:
                by = pointer.place - self._pressed.place
                self._dragged = reshaping.shifted(feature, by.x(), by.y())
            self.changed.emit()

    def release(self, pointer: PointerEvent) -> None:
        self.move(pointer)
        spot, moved, self._pressed = self.spot, self._dragged, None
        if spot and moved:
            self._replace("Move", {spot.feature: [moved]})
            place = moved.rings[spot.ring][spot.vertex]
            self.choose([spot.feature], spot._replace(place=place) if spot.is_vertex else None)

    def double_click(self, pointer: PointerEvent) -> bool:
        spot = self._spot_under(pointer)
        if spot and not spot.is_vertex:
            bent = reshaping.with_vertex_added(self._placed(spot), spot)
            self._replace("Reshape", {spot.feature: [bent]})
            self.choose([spot.feature], spot._replace(vertex=spot.vertex + 1, is_vertex=True))
        return spot is not None

    def key(self, key: Qt.Key) -> bool:
        if not self.chosen or key not in DELETE_KEYS:
            return False
        if key == Qt.Key.Key_Backspace and (spot := self.spot) and spot.is_vertex:
            fewer = reshaping.without_vertex(self._features[spot.feature], spot)
            self._replace("Reshape", {spot.feature: [fewer]})
        else:
            self.delete()
        return True

    def delete(self) -> None:
        """Delete the chosen features."""
        self._replace("Delete", dict.fromkeys(self.chosen, ()))

    def can_split(self) -> bool:
        """Whether the last click was on a line, between its ends."""
        return bool(self.spot and reshaping.can_split(self._features[self.spot.feature], self.spot))

    def split(self) -> None:
        """Cut the chosen line in two where it was last clicked."""
        if (spot := self.spot) and self.can_split():
            self._replace("Split", {spot.feature: reshaping.split_line(self._placed(spot), spot)})

    def can_join(self) -> bool:
        """Whether several lines are chosen, and nothing else."""
        return len(self.chosen) > 1 and all(each.shape == "line" for each in self.features)

    def join(self) -> None:
        """Make one line of those that are chosen."""
        if self.can_join():
            first, joined = min(self.chosen), reshaping.joined_lines(self.features)
            self._replace("Join", {**dict.fromkeys(self.chosen, ()), first: [joined]})
            self.choose([first])

    def revise(self, verb: str, indices: Iterable[int], **changes: Any) -> None:
        """Change what some features stand for."""
        self._replace(verb, {at: [replace(self._features[at], **changes)] for at in indices})

    def _replace(self, verb: str, changes: Mapping[int, Sequence[Feature]]) -> None:
        project = with_features_replaced(self.session.project, changes)
        if project.features != self._features:
            first = feature_title(self._features[min(changes)])
            subject = first if len(changes) == 1 else f"{len(changes):,} features"
            self.session.change(f"{verb} {subject}", project)

    def deactivate(self) -> None:
        self.choose(())

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        features = [self._dragged] if self._dragged else self.features
        for feature, rings in zip(features, placed_rings(features, self._crs), strict=True):
            on_screen = [to_pixels.map(polygon_of(ring)) for ring in rings]
            for ring in on_screen:
                stroke(painter, path_of(feature.shape, ring), HIGHLIGHT)
            if len(features) == 1:
                self._paint_handles(painter, on_screen)
                tag(painter, on_screen[0].at(0), feature_title(feature))
        if self.spot and not self.spot.is_vertex and not self._dragged:
            painter.setBrush(HIGHLIGHT)
            painter.drawEllipse(to_pixels.map(QPointF(*self.spot.place)), 3.5, 3.5)

    def _paint_handles(self, painter: QPainter, rings: Sequence[QPolygonF]) -> None:
        held = (self.spot.ring, self.spot.vertex) if self.spot and self.spot.is_vertex else None
        for number, ring in enumerate(rings):
            for vertex in range(ring.size() if ring.size() <= _MOST_HANDLES else 0):
                handle(painter, ring.at(vertex), HIGHLIGHT if (number, vertex) == held else HALO)
