"""The middle of the window: the map panels, or the view of the selected layer's own kind."""

from collections.abc import Iterator

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStackedWidget, QWidget

from app.state.computing import Computing
from app.state.session import Session
from app.state.tasks import Tasks
from app.views.kinds import CentralPage, Host, views_of
from app.views.map.panels import Panels
from geocore.core.step import Step
from geocore.render.look import Look


class CentralView(QStackedWidget):
    """The stack of central views. Each lasts only while the project has a layer of its kind."""

    def __init__(
        self, session: Session, tasks: Tasks, computing: Computing, panels: Panels
    ) -> None:
        super().__init__()
        self._session, self._computing, self._panels = session, computing, panels
        self._host = Host(session, tasks, self._derive)
        self._views: dict[CentralPage, QWidget] = {}
        self._blank = QWidget()
        self.addWidget(panels)
        self.addWidget(self._blank)
        session.layers_changed.connect(self._follow)
        session.profile_changed.connect(self._follow)
        # Built in one go, a view would be a stall that is felt.
        self._building: Iterator[bool] = iter(())
        self._delay_timer = QTimer(self, singleShot=True, interval=5)
        self._delay_timer.timeout.connect(self._resume)

    @property
    def busy(self) -> bool:
        """Whether a view, or any picture in one, is on its way."""
        drawing = (getattr(view, "busy", False) for view in self._views.values())
        return self._delay_timer.isActive() or any(drawing)

    def _follow(self) -> None:
        selected = self._session.selected
        page = views_of(selected.data).central if selected else None
        if selected is None or page is None:
            self.setCurrentWidget(self._panels)
        elif page in self._views:
            profile = self._session.project.profile
            page.show(self._views[page], selected.data)
            page.show_profile(self._views[page], profile.line if profile else None)
            self.setCurrentWidget(self._views[page])
        else:
            self.setCurrentWidget(self._blank)  # The maps need not be drawn meanwhile.
            if not self._delay_timer.isActive():
                self._building = self._build(page)
                self._delay_timer.start()
        needed = {views_of(layer.data).central for layer in self._session.project.layers}
        for unused in [each for each in self._views if each not in needed]:
            self.removeWidget(view := self._views.pop(unused))
            view.deleteLater()

    def _resume(self) -> None:
        self._delay_timer.start() if next(self._building, False) else self._follow()

    def _build(self, page: CentralPage) -> Iterator[bool]:
        parts = []
        for part in page.build(self._host):
            parts.append(part)
            yield True
        self._views[page] = parts[-1]
        self.addWidget(parts[-1])
        yield True

    def _derive(self, step: Step, look: Look) -> None:
        if selected := self._session.selected:
            self._computing.derive(selected.id, [step], look=look)
