"""The views that open below the maps when they are called for, and are only then built."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from app.state.computing import Computing
from app.state.session import Session
from app.state.tasks import Tasks
from app.views.kinds import KIND_VIEWS, DockPage, views_of
from app.views.map.gallery import Gallery
from app.views.map.tools.toolbox import Toolbox
from geocore.core.data import Data
from geocore.core.progress import Progress
from geocore.workflow.drift import drift_step

_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea
_OF_A_LAYER = ("Drift", "Lines")


class BottomDocks(QObject):
    """The docks of the gallery, profile, spectrum, lines, drift, misfit and kinds of data."""

    changed = Signal()
    export_wanted = Signal(object)

    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        tasks: Tasks,
        computing: Computing,
        toolbox: Toolbox,
    ) -> None:
        super().__init__(window)
        self._window, self._session, self._tasks = window, session, tasks
        self._computing, self._toolbox = computing, toolbox
        self._builders: dict[str, tuple[Callable[[], QWidget], int]] = {
            "Gallery": (self._gallery, 170),
            "Profile": (self._profile, 230),
            "Spectrum": (self._spectrum, 320),
            "Lines": (self._lines, 300),
            "Drift": (self._drift, 300),
            "Misfit": (self._misfit, 170),
        }
        for views in KIND_VIEWS.values():
            if page := views.dock:
                self._builders[page.title] = partial(self._linked, page), page.height
        self._docks: dict[str, QDockWidget] = {}
        self._profile_is_put_away = False
        self._paged: tuple[DockPage, Data] | None = None
        # Filled in the same turn as the rest of the window, a table would be a stall that is felt.
        self._due = QTimer(self, singleShot=True, interval=10)
        self._due.timeout.connect(self._follow_selection)
        session.layers_changed.connect(self._follow_soon)
        tasks.progressed.connect(self._follow_misfit)
        tasks.changed.connect(self._end_misfit)

    @property
    def busy(self) -> bool:
        """Whether the view of the selected layer has yet to follow it."""
        return self._due.isActive()

    def view(self, title: str) -> Any:
        """The view of that title."""
        if title not in self._docks:
            dock = self._docks[title] = QDockWidget(title, self._window)
            dock.setObjectName(title)
            dock.setWidget(self._builders[title][0]())
            dock.hide()
            dock.toggleViewAction().toggled.connect(self.changed)
            self._window.addDockWidget(_BOTTOM, dock)
        return self._docks[title].widget()

    def is_shown(self, title: str) -> bool:
        """Whether a view is open."""
        return title in self._docks and not self._docks[title].isHidden()

    def show(self, title: str) -> None:
        """Open a view, in place of any other that has not been moved elsewhere."""
        self.view(title)
        if self.is_shown(title):
            return
        for other in self._docks.values():
            if not other.isFloating() and self._window.dockWidgetArea(other) == _BOTTOM:
                other.hide()
        dock, height = self._docks[title], self._builders[title][1]
        dock.show()
        self._window.resizeDocks([dock], [height], Qt.Orientation.Vertical)

    def toggle(self, title: str) -> None:
        """Open a view, or close it."""
        self._docks[title].hide() if self.is_shown(title) else self.show(title)

    def close(self) -> None:
        """Close them all."""
        for dock in self._docks.values():
            dock.hide()

    def _linked(self, page: DockPage) -> QWidget:
        page.link(view := page.build(), self._session)
        return view

    def _gallery(self) -> QWidget:
        gallery = Gallery(self._session, self._computing)
        gallery.add_tiles()
        return gallery

    def _profile(self) -> QWidget:
        from app.views.profile.view import ProfileView

        view = ProfileView(self._session, self._toolbox.profile)
        view.export_wanted.connect(self.export_wanted)
        return view

    def _spectrum(self) -> QWidget:
        from app.controls.separation import SeparationPanel

        return SeparationPanel(self._session, self._computing)

    def _lines(self) -> QWidget:
        from app.views.lines.view import LinesView

        return LinesView(self._session, self._computing, self._toolbox.readings)

    def _drift(self) -> QWidget:
        from app.views.drift.view import DriftView

        return DriftView(self._session, self._computing)

    def suits(self, title: str) -> bool:
        """Whether the selected layer is one for the view "Lines" or "Drift"."""
        layer = self._session.selected
        if layer is None:
            return False
        return bool(
            drift_step(layer) if title == "Drift" else views_of(layer.data).has_lines(layer.data)
        )

    def step_line(self, by: int) -> None:
        """Plot a later or an earlier line."""
        self.view("Lines").step(by) if self.is_shown("Lines") else self.show("Lines")

    def _misfit(self) -> QWidget:
        from app.views.volume.running import RunningInversion

        return RunningInversion()

    def _follow_soon(self) -> None:
        layer = self._session.selected
        self._due.start() if layer and views_of(layer.data).dock else self._follow_selection()

    def _follow_selection(self) -> None:
        layer = self._session.selected
        page = views_of(layer.data).dock if layer else None
        before, self._paged = self._paged, (page, layer.data) if layer and page else None
        if before and before[0] is not page:
            before[0].show(self.view(before[0].title), None)
            self._docks[before[0].title].hide()
        self._yield_room(bool(layer and views_of(layer.data).central and not layer.data.extent))
        suited = next(filter(self.suits, _OF_A_LAYER), None)
        for title in _OF_A_LAYER:
            if title != suited and title in self._docks:
                self._docks[title].hide()
        if layer and page and not (before and before[1] is layer.data):
            page.show(self.view(page.title), layer.data)
            self.show(suited or page.title)

    def _yield_room(self, is_off_the_map: bool) -> None:
        """The map's profile is put away while a view that has no map takes the window."""
        if is_off_the_map and self.is_shown("Profile"):
            self._docks["Profile"].hide()
            self._profile_is_put_away = True
        elif self._profile_is_put_away and not is_off_the_map:
            self._profile_is_put_away = False
            self.show("Profile")

    def _follow_misfit(self, progress: Progress) -> None:
        if progress.misfit is not None:
            self.show("Misfit")
            self.view("Misfit").add(progress)

    def _end_misfit(self) -> None:
        if "Misfit" in self._docks and not self._tasks.labels:
            self.view("Misfit").clear()
            self._docks["Misfit"].hide()
