"""What the mouse and the keys do in a section: choose, drag, and draw bodies and layers."""

from functools import partial
from typing import Literal

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from app.views.section.editor import SectionEditor
from app.views.section.plots import SectionPlots
from app.views.trackpad import DELETE_KEYS
from geocore.core.body import Vertex
from geocore.core.section import Section
from geocore.modelling.sections import editing, picking

Mode = Literal["edit", "body", "layer"]
HINTS: dict[Mode, str] = {
    "edit": "Drag a vertex or a body. Double-click a side to add a vertex; Delete removes it.",
    "body": "Click round the body. A double-click or Enter ends it, and Escape gives up.",
    "layer": "Click along the layer's base. A double-click or Enter ends it, and Escape gives up.",
}

_REACH, _TOP_REACH, _LEAST_DRAG = 7, 4, 3
_KEYS = (
    Qt.Key.Key_Return,
    Qt.Key.Key_Enter,
    Qt.Key.Key_Escape,
    *DELETE_KEYS,
)


class SectionPointer(QObject):
    """Takes the events that edit. The rest go on to the plots, which pan and zoom."""

    changed = Signal()
    pointed = Signal(object)

    def __init__(self, plots: SectionPlots, editor: SectionEditor) -> None:
        super().__init__(plots)
        self._plots, self._editor = plots, editor
        self.mode: Mode = "edit"
        self._clicked: list[Vertex] = []
        self._hover: Vertex = 0.0, 0.0
        self._drag: tuple[Section, QPointF, tuple[Vertex, ...]] | None = None
        self._has_moved = False
        plots.viewport().installEventFilter(self)
        plots.installEventFilter(self)
        editor.session.gestures.ended.connect(self._let_go)

    @property
    def sketch(self) -> tuple[Vertex, ...]:
        """The outline being drawn, as far as the pointer."""
        return (*self._clicked, self._hover) if self._clicked else ()

    def take(self, mode: Mode) -> None:
        """Edit, or draw a body or a layer. Any sketch is given up."""
        self.mode, self._clicked = mode, []
        shape = Qt.CursorShape.ArrowCursor if mode == "edit" else Qt.CursorShape.CrossCursor
        self._plots.viewport().setCursor(shape)
        self.changed.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in _KEYS:
            if event.type() == QEvent.Type.KeyPress:
                self._key(event.key())
            event.accept()
            return True
        if not isinstance(event, QMouseEvent) or watched is self._plots:
            return False
        at, is_left = event.position(), event.button() == Qt.MouseButton.LeftButton
        match event.type():
            case QEvent.Type.MouseMove:
                return self._move(at)
            case QEvent.Type.MouseButtonRelease if is_left and self._drag:
                self._editor.session.gestures.end()
                return True
            case QEvent.Type.MouseButtonPress if is_left and self._plots.is_over_ground(at):
                self._plots.setFocus()
                self._editor.session.commit()
                return self._press(at)
            case QEvent.Type.MouseButtonDblClick if is_left and self._plots.is_over_ground(at):
                self._add_vertex(at) if self.mode == "edit" else self._finish()
                return True
        return False

    def _reach(self, pixels: float = _REACH) -> np.ndarray:
        return pixels * self._plots.pixel

    def _press(self, position: QPointF) -> bool:
        editor, at = self._editor, self._plots.place_at(position)
        section = editor.section
        if self.mode != "edit":
            if not picking.vertex_near(self._clicked[-1:], at, self._reach(_LEAST_DRAG)):
                self._clicked.append(picking.snapped(section, at, self._reach()))
            self._hover = at
            self.changed.emit()
            return True
        movable = {v for body in section.bodies for v in body.vertices} - editing.fixed_vertices(
            section
        )
        inside = picking.body_at(section, at)
        if vertex := picking.vertex_near(sorted(movable), at, self._reach()):
            owners = [index for index, body in enumerate(section.bodies) if vertex in body.vertices]
            editor.choose(editor.index if editor.index in owners else owners[0], vertex)
            held: tuple[Vertex, ...] = (vertex,)
        elif inside is not None and inside == editor.index and not section.bodies[inside].is_layer:
            editor.choose(inside)
            held = section.bodies[inside].vertices
        else:
            editor.choose(editor.index if inside is None else inside)
            return False
        editor.session.gestures.begin()
        self._drag, self._has_moved = (editing.joined(section), position, held), False
        return True

    def _move(self, position: QPointF) -> bool:
        at = self._hover = self._plots.place_at(position)
        self.pointed.emit(at if self._plots.is_over_ground(position) else None)
        if self._clicked:
            self.changed.emit()
        if self._drag is None:
            return False
        before, pressed, held = self._drag
        self._has_moved |= (position - pressed).manhattanLength() >= _LEAST_DRAG
        if self._has_moved:
            if len(held) == 1:
                top = picking.vertex_near(
                    picking.borehole_tops(before), at, self._reach(_TOP_REACH)
                )
                moves = {held[0]: top or at}
            else:
                places = np.add(held, np.subtract(at, self._plots.place_at(pressed))).tolist()
                moves = dict(zip(held, map(tuple, places), strict=True))
            label = "Move a vertex" if len(held) == 1 else "Move a body"
            moved = partial(editing.with_vertices_moved, before, moves)
            if (
                self._editor.change(label, moved, live=True)
                and len(held) == 1
                and (body := self._editor.body)
            ):
                self._editor.choose(
                    self._editor.index, picking.vertex_near(body.vertices, at, self._reach(1e6))
                )
        return True

    def _let_go(self) -> None:
        self._drag = None

    def _add_vertex(self, position: QPointF) -> None:
        editor, at = self._editor, self._plots.place_at(position)
        if editor.vertex is None and (
            place := picking.place_on_side(editor.section, at, self._reach())
        ):
            editor.change("Add a vertex", partial(editing.joined, editor.section, [place]))
            self._press(position)
            editor.session.gestures.end()

    def _finish(self) -> None:
        editor, is_body = self._editor, self.mode == "body"
        add = editing.with_new_body if is_body else editing.with_new_layer
        if self._clicked and editor.change(
            f"Draw a {self.mode}", partial(add, editor.section, self._clicked)
        ):
            editor.choose(len(editor.section.bodies) - 1)
            self.take("edit")

    def _key(self, key: int) -> None:
        editor = self._editor
        if key == Qt.Key.Key_Escape:
            self.take("edit")
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        elif self.mode != "edit":
            del self._clicked[-1:]
            self.changed.emit()
        elif vertex := editor.vertex:
            editor.change(
                "Remove a vertex", partial(editing.without_vertex, editor.section, vertex)
            )
        else:
            editor.remove_body()
