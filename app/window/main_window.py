"""The main window, which assembles the rest."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDockWidget, QLineEdit, QMainWindow, QTabWidget, QWidget

from app.controls.colour import ColourPanel
from app.controls.drawing_list import DrawingList
from app.controls.layer_tree import LayerTree
from app.controls.messages import MessageStrip
from app.controls.parameters import ParametersPanel
from app.controls.search import SearchBox
from app.controls.sun import SunPanel
from app.state import settings
from app.state.computing import Computing
from app.state.session import Session
from app.state.tasks import Tasks
from app.views.map.panels import Panels
from app.views.map.tools.toolbox import Toolbox
from app.views.widgets import column, holding
from app.window import menus
from app.window.actions import Actions
from app.window.bottom_docks import BottomDocks
from app.window.central_view import CentralView
from app.window.exporting import Exporting
from app.window.opening import Opening
from app.window.operation_launcher import OperationLauncher
from app.window.preloading import preload
from app.window.saving import WRITING, Saving
from app.window.status_bar import StatusBar
from geocore.core.step import Step

_LEFT, _RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea


class MainWindow(QMainWindow):
    """The panels in the middle, layers and parameters on the left, colour and sun on the right."""

    def __init__(self) -> None:
        super().__init__()
        self.entries = Actions(self)
        session, tasks = self.session, self.tasks = Session(self), Tasks(self)
        computing = self.computing = Computing(session, tasks)
        self.toolbox = Toolbox(session)
        self.panels = Panels(session, computing, self.toolbox)
        self.central_view = CentralView(session, computing, self.panels)
        self.messages, self.search = MessageStrip(), SearchBox()
        self.tree, self.drawing = LayerTree(session), DrawingList(session, self.toolbox.editor)
        self.parameters = ParametersPanel(session, computing)
        self.colour, self.sun = ColourPanel(session, tasks), SunPanel(session)
        self.status = StatusBar(session, tasks)
        self.opening = Opening(self, session, tasks, computing)
        self.saving = Saving(self, session, tasks)
        self.exporting = Exporting(self, session, tasks, self.central_view)
        self.launcher = OperationLauncher(self, session, tasks, computing)
        self.bottom_docks = BottomDocks(self, session, tasks, computing, self.toolbox)
        self.docks: dict[str, QDockWidget] = {}
        self._may_close = False
        self._lay_out()
        menus.build(self)
        self._connect()
        self._restore_layout()
        self._refresh()
        self.setAcceptDrops(True)
        self.panels.setFocus()

    def start(self, files: Sequence[Path]) -> None:
        """Open the files, or else the sample, and offer whatever a crash left."""
        self.opening.open_all(files)
        if not files:
            self.opening.open_sample()
        self.saving.offer_autosaves()
        # The misfit opens in the middle of a job, when building it would take twice as long.
        preload(self, lambda: self.bottom_docks.view("Misfit"))

    def _lay_out(self) -> None:
        self.setCentralWidget(holding(column(self.messages, (self.central_view, 1), spacing=0)))
        self.setStatusBar(self.status)
        self.setTabPosition(_LEFT, QTabWidget.TabPosition.North)
        self.setCorner(Qt.Corner.BottomLeftCorner, _LEFT)
        self.setCorner(Qt.Corner.BottomRightCorner, _RIGHT)
        self.setDockOptions(QMainWindow.DockOption.AllowTabbedDocks)
        layers = self._dock("Layers", self.tree, _LEFT)
        parameters = self._dock("Parameters", self.parameters, _LEFT)
        self.tabifyDockWidget(parameters, self._dock("Drawing", self.drawing, _LEFT))
        parameters.raise_()
        for tabbed in (parameters, self.docks["Drawing"]):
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

    def _connect(self) -> None:
        session = self.session
        self.tasks.said.connect(self.messages.add)
        self.tasks.changed.connect(self.entries.refresh)
        self.central_view.currentChanged.connect(self.entries.refresh)
        self.panels.hovered.connect(self.status.read_out)
        self.search.chosen.connect(self._take_from_search)
        self.opening.project_given.connect(self.saving.open)
        self.opening.recipe_given.connect(self.launcher.pipeline)
        self.opening.colours_given.connect(self.colour.load)
        self.launcher.spectrum_wanted.connect(self._show_spectrum)
        self.bottom_docks.export_wanted.connect(self.exporting.data)
        self.toolbox.taken.connect(self._take_tool)
        session.begun.connect(self.messages.clear_warnings)
        session.box_wanted.connect(lambda: self.toolbox.take("box"))
        session.selection_changed.connect(self.docks["Parameters"].raise_)
        for signal in (session.changed, session.view_changed, self.bottom_docks.changed):
            signal.connect(self._refresh)

    def _take_from_search(self, step: Step) -> None:
        self.panels.setFocus()
        self.launcher.start(step)

    def after_typing(self, then: Callable[[], object]) -> None:
        """Go on once a value that is typed but not yet entered has taken effect."""
        if isinstance(entry := self.focusWidget(), QLineEdit) and entry.isModified():
            entry.editingFinished.emit()
        self.computing.when_edited(then)

    def _show_spectrum(self) -> None:
        if self.session.view.arrangement == "four":
            self.session.arrange(arrangement="two")  # There is no room for both.
        self.bottom_docks.show("Spectrum")

    def _take_tool(self, name: str) -> None:
        self.entries.refresh()
        self.status.remark.setText(self.toolbox.active.hint)
        self.panels.setFocus()
        if name in ("line", "outline", "point", "edit"):
            self.docks["Drawing"].show()
            self.docks["Drawing"].raise_()
        elif name == "profile":
            self.bottom_docks.show("Profile")

    def _refresh(self) -> None:
        session, name = self.session, ""
        if session.path:
            name = session.path.name
        elif session.selected:
            source = session.project.lineage(session.selected.id)[0]
            name = Path(source.origin).name or source.title
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] — Isogam" if name else "Isogam[*]")
        self.setWindowModified(session.modified)
        self.entries.refresh()

    def _restore_layout(self) -> None:
        self._first_layout = self.saveState()
        stored = settings.stored()
        for key, restore in (("geometry", self.restoreGeometry), ("docks", self.restoreState)):
            if isinstance(state := stored.value(key), QByteArray):
                restore(state)

    def reset_layout(self) -> None:
        """Put the docks back where they first were."""
        self.restoreState(self._first_layout)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        urls = event.mimeData().urls()
        self.opening.open_all([Path(url.toLocalFile()) for url in urls if url.isLocalFile()])
        event.acceptProposedAction()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.entries.recolour()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.sun.sweep.setChecked(False)
        if not self._may_close and (self.session.modified or self.tasks.is_running(WRITING)):
            event.ignore()
            self.saving.when_safe(self.close_anyway)
            return
        self.tasks.cancel_all()
        self.saving.autosave.close()
        self.bottom_docks.close()
        settings.stored().setValue("geometry", self.saveGeometry())
        settings.stored().setValue("docks", self.saveState())

    def close_anyway(self) -> None:
        """Close without asking about unsaved work."""
        self._may_close = True
        self.close()
