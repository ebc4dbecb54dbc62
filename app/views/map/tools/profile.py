"""Drawing and bending the profile's line, which the project keeps."""

from itertools import pairwise

from PySide6.QtCore import QPointF, Qt

from app.state.session import Session
from app.views.map.tools.measuring import Span
from app.views.map.tools.tool import PointerEvent
from geocore.core.feature import Feature
from geocore.workflow.project import Profile


class ProfileTool(Span):
    """The tool that draws the line which the profile view follows."""

    title = "Profile"
    shortcut = "P"
    hint = (
        "Drag a line for a profile, then either end or the line itself. "
        "Double-click the line to add a bend, or a bend to remove it."
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._moved = False
        session.profile_changed.connect(self._place)

    @property
    def profile(self) -> Profile | None:
        """The project's profile, or the one that is being dragged."""
        return self._drawn() if self._held and self._moved else self.session.project.profile

    def tags(self) -> tuple[str, str]:
        return "A", "B"

    def _drawn(self) -> Profile | None:
        vertices = tuple((point.x(), point.y()) for point in self.ends)
        if len(set(vertices)) < 2:
            return None
        crs = self.session.camera.crs
        return Profile(vertices, crs, self._ticks_that_apply_to(Profile(vertices, crs).line))

    def _ticks_that_apply_to(self, line: Feature) -> tuple[int, ...] | None:
        project = self.session.project
        ticked = project.profile.layers if project.profile else None
        grids = filter(None, map(project.grid, ticked or ()))
        return ticked if any(line.enters(grid.region, grid.crs) for grid in grids) else None

    def _place(self) -> None:
        profile = self.session.project.profile
        line = profile.line.placed(self.session.camera.crs).vertices if profile else ()
        self.ends, self._held, self._drawing = [QPointF(*at) for at in line], [], False
        self._moved = False
        self.changed.emit()

    def _follow_crs(self) -> None:
        if self._crs != self.session.camera.crs:
            self._crs = self.session.camera.crs
            self._place()

    def _keep(self, label: str) -> None:
        self.session.change_profile(label, self._drawn())
        self._place()

    def move(self, pointer: PointerEvent) -> None:
        self._moved |= bool(self._held) and pointer.place != self._last
        super().move(pointer)

    def release(self, pointer: PointerEvent) -> None:
        super().release(pointer)
        if self._moved and not self._held:
            self._keep("Move the profile" if self.session.project.profile else "Draw a profile")

    def double_click(self, pointer: PointerEvent) -> bool:
        under = self._under(pointer)
        if self._drawing or not under:
            return False
        if len(under) > 1:
            sides = (at for at, ends in enumerate(pairwise(self.ends)) if pointer.is_between(*ends))
            self.ends.insert(next(sides) + 1, pointer.place)
            self._keep("Bend the profile")
        elif 0 < under[0] < len(self.ends) - 1:
            del self.ends[under[0]]
            self._keep("Straighten the profile")
        return True

    def key(self, key: Qt.Key) -> bool:
        if self._drawing and key == Qt.Key.Key_Escape:
            self._place()
            return True
        return super().key(key)

    def deactivate(self) -> None:
        self._place()

    def clear(self) -> None:
        self.session.change_profile("Remove the profile", None)
        self._place()
