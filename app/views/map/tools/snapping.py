"""Finding the drawn feature under the pointer, and snapping a vertex to it or to a crest."""

from collections.abc import Collection

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPen, QTransform

from app.state.session import Session
from app.views.map.painting import HALO, INK
from app.views.map.tools.tool import PointerEvent
from geocore.render.crests import crest_in
from geocore.render.feature_index import FeatureIndex, Spot


class Snapping:
    """The drawn features as the maps place them. `snapped_to` is where the pointer last caught."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._index = FeatureIndex((), None)
        self.snapped_to: QPointF | None = None

    @property
    def index(self) -> FeatureIndex:
        """The project's features in the maps' coordinate system."""
        features, crs = self._session.project.features, self._session.camera.crs
        if self._index.features is not features or self._index.crs != crs:
            self._index = FeatureIndex(features, crs)
        return self._index

    def in_sight(self) -> set[int]:
        """The indices of the features whose sets are ticked."""
        project = self._session.project
        ticked = {row.set_name for row in project.stack if row.visible}
        return {at for at, feature in enumerate(project.features) if feature.set_name in ticked}

    def spot_under(self, pointer: PointerEvent, among: Collection[int]) -> Spot | None:
        """The vertex or the side of one of some features that the pointer is on."""
        return self.index.spot_in(pointer.reach, among)

    def place(self, pointer: PointerEvent, but: Collection[int] = ()) -> QPointF:
        """Where a vertex goes: on another feature, or else a crest, unless Ctrl is held."""
        drawing, found = self._session.view.drawing, None
        if not pointer.keys & Qt.KeyboardModifier.ControlModifier:
            others = self.in_sight().difference(but) if drawing.snaps_to_features else ()
            if spot := self.spot_under(pointer, others):
                found = spot.place
            elif drawing.snaps_to_crest and pointer.grid:
                crs = self._session.camera.crs
                found = crest_in(pointer.grid, pointer.reach, crs, drawing.snaps_to_crest)
        self.snapped_to = QPointF(*found) if found else None
        return QPointF(*found) if found else pointer.place

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        """Ring the place that the pointer has caught on."""
        if self.snapped_to is not None:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for colour, width in ((HALO, 3.5), (INK, 1.2)):
                painter.setPen(QPen(colour, width))
                painter.drawEllipse(to_pixels.map(self.snapped_to), 6, 6)
