"""The parts of the main window and their layout, which the menus act on."""

from functools import partial

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from app.controls.colour import ColourPanel
from app.controls.drawing_list import DrawingList
from app.controls.layer_tree import LayerTree
from app.controls.messages import MessageStrip
from app.controls.parameters import ParametersPanel
from app.controls.search import SearchBox
from app.controls.stack import StackPanel
from app.controls.sun import SunPanel
from app.state import settings
from app.state.computing import Computing
from app.state.session import Session
from app.state.tasks import Tasks
from app.views.entries import commit_typing, typing_in
from app.views.map.panels import Panels
from app.views.map.tools.toolbox import Toolbox
from app.views.widgets import column, holding
from app.window.actions import Actions
from app.window.bottom_docks import BottomDocks
from app.window.central_view import CentralView
from app.window.exporting import Exporting
from app.window.opening import Opening
from app.window.operation_launcher import OperationLauncher
from app.window.saving import Saving
from app.window.side_docks import SideDocks
from app.window.status_bar import StatusBar

_LEFT, _RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea


class Workspace(QMainWindow):
    """The maps in the middle, layers and parameters on the left, colour and sun on the right."""

    def __init__(self) -> None:
        super().__init__()
        session, tasks = self.session, self.tasks = Session(self), Tasks(self)
        session.is_typing = partial(typing_in, self)
        session.committing.connect(partial(commit_typing, self))
        self.entries = Actions(self, session.commit)
        computing = self.computing = Computing(session, tasks)
        self.toolbox = Toolbox(session)
        self.panels = Panels(session, computing, self.toolbox)
        self.central_view = CentralView(session, tasks, computing, self.panels)
        self.messages, self.search = MessageStrip(session, computing), SearchBox()
        self.tree, self.drawing = LayerTree(session), DrawingList(session, self.toolbox.editor)
        self.stack = StackPanel(session)
        self.parameters = ParametersPanel(session, computing)
        self.colour, self.sun = ColourPanel(session, tasks), SunPanel(session)
        self.status = StatusBar(session, tasks)
        self.opening = Opening(self, session, tasks)
        self.saving = Saving(self, session, tasks, computing)
        self.exporting = Exporting(self, session, tasks, self.central_view)
        self.launcher = OperationLauncher(self, session, tasks, computing)
        self.bottom_docks = BottomDocks(self, session, tasks, computing, self.toolbox)
        self.docks: dict[str, QDockWidget] = {}
        self._lay_out()
        self.side_docks = SideDocks(session, self.docks)

    def _lay_out(self) -> None:
        self.setCentralWidget(holding(column(self.messages, (self.central_view, 1), spacing=0)))
        self.setStatusBar(self.status)
        self.setTabPosition(_LEFT, QTabWidget.TabPosition.North)
        self.setCorner(Qt.Corner.BottomLeftCorner, _LEFT)
        self.setCorner(Qt.Corner.BottomRightCorner, _RIGHT)
        self.setDockOptions(QMainWindow.DockOption.AllowTabbedDocks)
        layers = self._dock("Layers", self.tree, _LEFT)
        parameters = self._dock("Parameters", self.parameters, _LEFT)
        for title, widget in (("Stack", self.stack), ("Drawing", self.drawing)):
            self.tabifyDockWidget(parameters, self._dock(title, widget, _LEFT))
        parameters.raise_()
        for tabbed in (parameters, self.docks["Stack"], self.docks["Drawing"]):
            tabbed.setTitleBarWidget(QWidget())  # Its tab has the title.
        colour, sun = self._dock("Colour", self.colour, _RIGHT), self._dock("Sun", self.sun, _RIGHT)
        self.resize(1340, 720)
        self.resizeDocks([layers, colour], [250, 225], Qt.Orientation.Horizontal)
        self.resizeDocks(
            [layers, parameters, colour, sun], [240, 400, 220, 420], Qt.Orientation.Vertical
        )

    def _dock(self, title: str, widget: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = self.docks[title] = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(widget)
        self.addDockWidget(area, dock)
        return dock

    def restore_layout(self) -> None:
        """Put the window and its docks where they were when it was last closed."""
        self._first_layout = self.saveState()
        stored = settings.stored()
        for key, restore in (("geometry", self.restoreGeometry), ("docks", self.restoreState)):
            if isinstance(state := stored.value(key), QByteArray):
                restore(state)
        # A layout that was stored before there was a Stack dock has no place for it.
        stack, drawing = self.docks["Stack"], self.docks["Drawing"]
        if isinstance(state, QByteArray) and "Stack".encode("utf-16-be") not in state.data():
            self.tabifyDockWidget(drawing, stack)
            self.docks["Parameters"].raise_()

    def reset_layout(self) -> None:
        """Put the docks back where they first were."""
        self.side_docks.restore()
        self.restoreState(self._first_layout)
        self.side_docks.follow()
