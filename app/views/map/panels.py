"""The linked panels: one, two, four or a swipe."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from app.state.computing import Computing
from app.state.session import Session
from app.views.map.gallery import Gallery
from app.views.map.panel import Panel
from app.views.map.tools.toolbox import Toolbox
from geocore.workflow.view import Arrangement

COMPARED = (2, 3)


class Panels(QWidget):
    """The linked map panels. Until the grid has a result, the last of four shows the gallery."""

    hovered = Signal(object)

    def __init__(self, session: Session, computing: Computing, toolbox: Toolbox) -> None:
        super().__init__()
        self._session = session
        self._before_enlarging: Arrangement = "four"
        self._placed: list[QWidget] = []
        self.panels = [Panel(session, computing, toolbox, (index,)) for index in range(4)]
        self.swipe = Panel(session, computing, toolbox, COMPARED)
        self.gallery = Gallery(session, computing)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(2, 2, 2, 0)
        self._grid.setSpacing(4)
        for widget in (*self.panels, self.gallery, self.swipe):
            widget.setParent(self)
            widget.hide()
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        for panel in (*self.panels, self.swipe):
            panel.hovered.connect(self.hovered)
            panel.canvas.resized.connect(self._measure)
        for index, panel in enumerate(self.panels):
            panel.canvas.double_clicked.connect(partial(self.enlarge, index))
        self.setMinimumSize(420, 240)
        session.view_changed.connect(self._arrange)
        session.layers_changed.connect(self._arrange)
        self._arrange()

    @property
    def shown(self) -> list[Panel]:
        """The panels in sight."""
        return [widget for widget in self._placed if isinstance(widget, Panel)]

    def enlarge(self, index: int) -> None:
        """Show one panel alone, or go back."""
        arrangement = self._session.view.arrangement
        if arrangement == "one":
            self._session.arrange(arrangement=self._before_enlarging)
        else:
            self._before_enlarging = arrangement
            self._session.arrange(arrangement="one", enlarged=index)

    def _wanted(self) -> list[QWidget]:
        session, view = self._session, self._session.view
        match view.arrangement:
            case "one":
                return [self.panels[view.enlarged]]
            case "two":
                return [self.panels[index] for index in COMPARED]
            case "swipe":
                return [self.swipe]
        source = session.source_grid
        if source is None and not any(isinstance(pane.shows, int) for pane in view.panes):
            return [self.panels[3]]  # Four would all show the same points.
        bare = (
            source
            and not source.green_blue
            and view.panes[3].shows == "selection"
            and not any(session.project.tree(source.id))
        )
        return [*self.panels[:3], self.gallery if bare else self.panels[3]]

    def _arrange(self) -> None:
        wanted = self._wanted()
        if wanted == self._placed:
            return
        focused = self.isAncestorOf(self.window().focusWidget() or self.window())
        for widget in self._placed:
            self._grid.removeWidget(widget)
            if widget not in wanted:
                widget.hide()
        self._placed = wanted
        for index, widget in enumerate(wanted):
            rows, columns = (1 if len(wanted) > 2 else 2), (1 if len(wanted) > 1 else 2)
            self._grid.addWidget(widget, index // 2, index % 2, rows, columns)
            widget.show()
        self._grid.activate()
        self._measure()
        if focused:
            self.setFocus()

    def _measure(self) -> None:
        self._session.camera.resize(self.shown[0].canvas.size())
        self.setFocusProxy(self.shown[-1].canvas)
