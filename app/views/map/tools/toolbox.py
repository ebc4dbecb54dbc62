"""The tools, one of which is active in every panel at once."""

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QPainter, QTransform

from app.state.session import Session
from app.views.map.tools.editor import Editor
from app.views.map.tools.measuring import BoxTool, Ruler
from app.views.map.tools.pen import LinePen, OutlinePen, PointPen
from app.views.map.tools.picking import Picker
from app.views.map.tools.profile import ProfileTool
from app.views.map.tools.readings import ReadingSelector
from app.views.map.tools.snapping import Snapping
from app.views.map.tools.sun import SunTool
from app.views.map.tools.tool import PointerEvent, Tool


class Toolbox(QObject):
    """The map's tools.

    `changed` asks the canvases to repaint, and `taken` names the active tool.
    """

    changed = Signal()
    progressed = Signal()
    taken = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        snapping = self._snapping = Snapping(session)
        self.profile, self.editor = ProfileTool(session), Editor(session, snapping)
        self.picker, self.readings = Picker(session), ReadingSelector(session)
        self.tools: dict[str, Tool] = {
            "pan": self.picker,
            "sun": SunTool(session),
            "ruler": Ruler(session),
            "profile": self.profile,
            "box": BoxTool(session),
            "readings": self.readings,
            "line": LinePen(session, snapping),
            "outline": OutlinePen(session, snapping),
            "point": PointPen(session, snapping),
            "edit": self.editor,
        }
        self.active = self._pressed = self.tools["pan"]
        for tool in self.tools.values():
            tool.changed.connect(self.changed)
            tool.progressed.connect(self.progressed)

    def take(self, name: str) -> None:
        """Make another tool the active one."""
        self.active.deactivate()
        self.active = self._pressed = self.tools[name]
        self.taken.emit(name)
        self.changed.emit()

    def holds(self, name: str) -> bool:
        """Whether that tool is the active one."""
        return self.active is self.tools[name]

    def press(self, pointer: PointerEvent) -> bool:
        """Offer a press to the active tool. The Pan tool can still drag the profile."""
        plain = self.holds("pan")
        self._pressed = self.profile if plain and self.profile.is_under(pointer) else self.active
        return self._pressed.press(pointer)

    def move(self, pointer: PointerEvent) -> None:
        """Pass on a move."""
        self._pressed.move(pointer)

    def release(self, pointer: PointerEvent) -> None:
        """Pass on a release."""
        self._pressed.release(pointer)
        self._pressed = self.active

    def double_click(self, pointer: PointerEvent) -> bool:
        """Offer a double-click to the active tool. The Pan tool can still bend the profile."""
        return (self.profile if self.holds("pan") else self.active).double_click(pointer)

    def key(self, key: Qt.Key) -> bool:
        """Pass on a key. An Escape that the tool does not want goes back to Pan."""
        if self.active.key(key):
            return True
        if key != Qt.Key.Key_Escape or self.holds("pan"):
            return False
        self.take("pan")
        return True

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        """Paint every tool's marks."""
        for tool in reversed(self.tools.values()):
            tool.paint(painter, to_pixels)
        self._snapping.paint(painter, to_pixels)
