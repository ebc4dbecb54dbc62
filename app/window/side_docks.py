"""The Colour and Sun docks give up their room while they do not apply."""

from collections.abc import Mapping

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QDockWidget

from app.state.session import Session
from app.views.kinds import views_of


class SideDocks(QObject):
    """Hides a dock that has nothing to act on, and brings back only those that it hid."""

    def __init__(self, session: Session, docks: Mapping[str, QDockWidget]) -> None:
        super().__init__(session)
        self._session, self._docks = session, docks
        self._put_away: set[str] = set()
        self._applied = {"Colour": True, "Sun": True}
        session.layers_changed.connect(self.follow)

    def follow(self) -> None:
        """Show and hide the docks to suit the selected layer."""
        project, layer = self._session.project, self._session.selected
        views = views_of(layer.data if layer else None)
        lit = views.central is None and any(project.grid(each.id) for each in project.layers)
        only_thinned = bool(layer and not views.colour_values and views.winnowed_by(layer.data))
        self._docks["Colour"].setWindowTitle("Thinning" if only_thinned else "Colour")
        for title, applies in (("Colour", bool(views.colour_values or only_thinned)), ("Sun", lit)):
            self._set(title, applies or layer is None)

    def restore(self) -> None:
        """Bring back what was put away, so that the layout which is stored is the one chosen."""
        for title in self._applied:
            self._set(title, True)

    def _set(self, title: str, applies: bool) -> None:
        dock, applied, self._applied[title] = self._docks[title], self._applied[title], applies
        if applied and not applies and not dock.isHidden():
            self._put_away.add(title)
            dock.hide()
        elif applies and title in self._put_away:
            self._put_away.remove(title)
            dock.show()
