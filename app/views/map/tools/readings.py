"""Selecting a table's readings on the map, to leave them out."""

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QTransform

from app.state.computing import Computing
from app.state.session import Session
from app.views.map.painting import HIGHLIGHT, INK, polygon_of, stroke
from app.views.map.pane import points_of
from app.views.map.tools.tool import PointerEvent, Tool
from app.views.trackpad import DELETE_KEYS
from app.views.widgets import WARNING_COLOUR
from geocore.core.data import Data
from geocore.core.operation import presets_in
from geocore.core.row_ranges import rows_in, rows_text
from geocore.core.step import Step
from geocore.render.points import positions

_MOST_VERTICES, _MOST_MARKS = 300, 3000
_MARK = QColor(WARNING_COLOUR)


class ReadingSelector(Tool):
    """The tool that holds the selected `rows`. It also marks the line that is being plotted."""

    selection_changed = Signal()
    leaving_out = Signal()

    title = "Select readings"
    shortcut = "A"
    hint = "Drag a box round some readings, with Shift for more. Delete leaves them out."
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.rows = self._line = np.empty(0, int)
        self._box: QRectF | None = None
        self._data: Data | None = None
        session.layers_changed.connect(self._follow)

    def _follow(self) -> None:
        data = self.session.selected.data if self.session.selected else None
        if data is not self._data:
            self._data, self._line = data, np.empty(0, int)
            self.select(np.empty(0, int))

    def select(self, rows: np.ndarray) -> None:
        """Make these rows of the selected table the selection."""
        self.rows = rows
        self.selection_changed.emit()
        self.changed.emit()

    def show_line(self, rows: np.ndarray) -> None:
        """Mark the line of these rows, or none."""
        self._line = np.append(rows[:: 1 + len(rows) // _MOST_VERTICES], rows[-1:])
        self.changed.emit()

    def leave_out(self, computing: Computing) -> None:
        """Leave the selection out in a new step, or in the selected layer's if it is such a one."""
        layer, (_, step) = self.session.selected, presets_in("lines")[0]
        if layer is None or not len(self.rows):
            return
        own = layer.step if layer.step and layer.step.operation == step.operation else None
        count = len(layer.data)  # type: ignore[arg-type]
        named = rows_in(own.parameters.get("rows") or "" if own else "", count, "rows")
        named[self.rows] = True
        step = Step(step.operation, {**(own or step).parameters, "rows": rows_text(named)})
        computing.edit(layer.id, step) if own else computing.derive(layer.id, [step])

    def _places(self) -> tuple[np.ndarray, np.ndarray] | None:
        points = points_of(self.session.project, self.session.selected)
        return positions(points.table, self.session.camera.crs) if points else None

    def press(self, pointer: PointerEvent) -> bool:
        self._box = QRectF(pointer.place, pointer.place)
        return True

    def move(self, pointer: PointerEvent) -> None:
        if self._box is not None:
            self._box.setBottomRight(pointer.place)
            self.changed.emit()

    def release(self, pointer: PointerEvent) -> None:
        self.move(pointer)
        box, self._box = self._box, None
        if box is not None and (places := self._places()):
            (x, y), box = places, box.normalized()
            within = (x >= box.left()) & (x <= box.right()) & (y >= box.top()) & (y <= box.bottom())
            within[self.rows] |= bool(pointer.keys & Qt.KeyboardModifier.ShiftModifier)
            self.select(np.flatnonzero(within))

    def key(self, key: Qt.Key) -> bool:
        if not len(self.rows) or key not in (*DELETE_KEYS, Qt.Key.Key_Escape):
            return False
        self.leaving_out.emit() if key in DELETE_KEYS else self.select(np.empty(0, int))
        return True

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        if (len(self._line) or len(self.rows)) and (places := self._places()):
            marked = self.rows[:: 1 + len(self.rows) // _MOST_MARKS]
            line, marks = (
                to_pixels.map(polygon_of(np.column_stack([axis[rows] for axis in places])))
                for rows in (self._line, marked)
            )
            for colour, width in ((INK, 3.5), (HIGHLIGHT, 1.5)):
                painter.setPen(QPen(colour, width, j=Qt.PenJoinStyle.BevelJoin))
                painter.drawPolyline(line)
            for colour, width in ((INK, 6), (_MARK, 4)):
                painter.setPen(QPen(colour, width))
                painter.drawPoints(marks)
        if self._box is not None:
            outline = QPainterPath()
            outline.addRect(to_pixels.mapRect(self._box.normalized()))
            stroke(painter, outline, dashed=True)
