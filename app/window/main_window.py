"""The main window, which connects the workspace's parts."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent

from app.state import settings
from app.views.entries import typing_in
from app.window import menus
from app.window.preloading import preload
from app.window.saving import WRITING
from app.window.workspace import Workspace
from geocore.core.step import Step


class MainWindow(Workspace):
    """The workspace with its menus, the signals between its parts, and its dropping and closing."""

    def __init__(self, *, map_first: bool = False) -> None:
        """With `map_first`, the operations are loaded only once the first map is on screen."""
        super().__init__()
        self._may_close = self._is_complete = False
        self._menus = menus.build(self)
        self._connect()
        for menu in self._menus.values():
            menu.aboutToShow.connect(self._complete)
        if not map_first:
            self._complete()
        self.restore_layout()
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
        preload(self, self._complete, lambda: self.bottom_docks.view("Misfit"))

    def _complete(self) -> None:
        if not self._is_complete:
            self._is_complete = True
            menus.complete(self, self._menus)
            self.panels.gallery.add_tiles(columns=3)
            self.entries.refresh()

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
        readings = self.toolbox.readings
        readings.leaving_out.connect(lambda: readings.leave_out(self.computing))
        self.toolbox.taken.connect(self._take_tool)
        self.toolbox.progressed.connect(self.entries.refresh)
        self.saving.replaced.connect(self._show_saved_profile)
        self.saving.replaced.connect(self.messages.clear)
        self.messages.import_wanted.connect(self.opening.import_table)
        session.begun.connect(self._drop_typing)
        session.box_wanted.connect(lambda: self.toolbox.take("box"))
        session.selection_changed.connect(self.docks["Parameters"].raise_)
        for signal in (session.changed, session.view_changed, self.bottom_docks.changed):
            signal.connect(self._refresh)

    def _drop_typing(self) -> None:
        for entry in typing_in(self):
            entry.revert()

    def _show_saved_profile(self) -> None:
        if self.session.project.profile:
            self.bottom_docks.show("Profile")

    def _take_from_search(self, step: Step) -> None:
        self.panels.setFocus()
        self.launcher.start(step)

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
        if not self._may_close:
            self.session.commit()
        at_work = self.computing.is_editing() or self.tasks.is_running(WRITING)
        if not self._may_close and (self.session.modified or at_work):
            event.ignore()
            self.saving.when_safe(self.close_anyway)
            return
        self.tasks.cancel_all()
        self.saving.autosave.close()
        self.bottom_docks.close()
        self.side_docks.restore()
        settings.stored().setValue("geometry", self.saveGeometry())
        settings.stored().setValue("docks", self.saveState())

    def close_anyway(self) -> None:
        """Close without asking about unsaved work."""
        self._may_close = True
        self.close()
