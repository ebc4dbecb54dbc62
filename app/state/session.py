"""The open project, its selection and its history. Every change passes through here."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from app.state.gestures import Gestures
from app.state.map_camera import MapCamera
from app.state.undo import UndoEntry, UndoHistory
from geocore.core.data import Data
from geocore.core.grid import Grid, Region
from geocore.workflow.lineage import with_data_edited
from geocore.workflow.project import Layer, Profile, Project
from geocore.workflow.view import View


class Session(QObject):
    """The open project, with its selection, view and undo history.

    `changed` follows every change; the other signals say what part it touched.
    """

    begun = Signal()
    committing = Signal()
    changed = Signal()
    layers_changed = Signal()
    selection_changed = Signal()
    sun_changed = Signal()
    features_changed = Signal()
    stack_changed = Signal()
    view_changed = Signal()
    box_changed = Signal()
    box_drawn = Signal()
    box_wanted = Signal()
    profile_changed = Signal()
    row_changed = Signal()
    line_changed = Signal()
    edited = Signal(int, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project()
        self.view = View()
        self.history = UndoHistory()
        self.camera = MapCamera(self)
        self.gestures = Gestures(self)
        self.is_typing: Callable[[], object] = lambda: False
        self.path: Path | None = None
        self.saved: Project | None = self.project
        self.box: Region | None = None
        self.row: int | None = None
        """The chosen row of the selected table, which the maps ring."""
        self._last_id = 0

    @property
    def selected(self) -> Layer | None:
        """The selected layer."""
        return self.project.get(self.view.selected)

    @property
    def source_grid(self) -> Layer | None:
        """The grid that the selected layer was made from, which may be itself."""
        return self.project.source_grid(self.selected.id) if self.selected else None

    @property
    def modified(self) -> bool:
        """Whether closing would lose work."""
        return self.project is not self.saved

    def new_id(self) -> int:
        """An id for a layer. None is given twice, since a dialog may still hold an old one."""
        self._last_id += 1
        return self._last_id

    def nearest(self, kinds: tuple[type, ...] = (Grid,)) -> Layer | None:
        """The selected layer if it is of one of these kinds, or else its last ancestor that is."""
        layer = self.selected
        while layer and not isinstance(layer.data, kinds):
            layer = self.project.get(layer.parent)
        return layer

    def operand(self, kinds: tuple[type, ...] = (Grid,)) -> Layer | None:
        """As `nearest`, for an operation: a ternary image has no values to work on."""
        layer = self.nearest(kinds)
        return None if layer and layer.green_blue else layer

    @property
    def on_screen(self) -> set[int]:
        """The layers that the panels may be showing, or taking relief or colours from."""
        kept = {self.view.selected, *(pane.shows for pane in self.view.panes)}
        kept |= set(self.project.profile.layers or ()) if self.project.profile else set()
        kept |= self.project.stacked
        shown = [layer for layer in self.project.layers if layer.id in kept]
        return {
            id
            for layer in shown
            for id in (layer.id, layer.relief, layer.scale_of)
            if id is not None
        }

    def commit(self) -> None:
        """Take whatever is being typed or dragged. Every action does this first."""
        self.committing.emit()
        self.gestures.end()

    def change(
        self,
        label: str,
        project: Project,
        *,
        select: int | None = None,
        gesture: object = None,
        work: bool = True,
    ) -> None:
        """Make a change that can be undone. Merely looking at a file is no `work` to be saved."""
        if not work and not self.modified and self.path is None:
            self.saved = project
        self.history.record(UndoEntry(label, self.project, self.view.selected), project, gesture)
        # A job that ends does not take the selection away from under the keys.
        stays = select is None or (project.get(self.view.selected) and self.is_typing())
        self._show(project, self.view.selected if stays else select)

    def change_layer(self, label: str, id: int, *, live: bool = False, **changes: Any) -> None:
        """Change how a layer is named or drawn."""
        project = self.project.changing(id, **changes)
        if project != self.project:
            self.change(label, project, gesture=self.gestures.token((label, id)) if live else None)

    def edit_data(self, label: str, id: int, data: Data, *, live: bool = False) -> None:
        """Give a layer data that were edited by hand. What is made from it follows."""
        gesture = self.gestures.token((label, id)) if live else object()
        self.change(label, with_data_edited(self.project, id, data), gesture=gesture)
        self.edited.emit(id, gesture)

    def change_sun(self, **changes: Any) -> None:
        """Move the sun, or change its light."""
        sun = replace(self.project.sun, **changes)
        if sun != self.project.sun:
            project = replace(self.project, sun=replace(sun, azimuth=sun.azimuth % 360))
            gesture = self.gestures.token("sun")
            self.change("Change the sun", project, gesture=gesture, work=False)

    def change_profile(self, label: str, profile: Profile | None) -> None:
        """Move the profile's line, tick other layers for it, or take it away."""
        if profile != self.project.profile:
            self.change(label, replace(self.project, profile=profile), work=False)

    def remove(self, id: int) -> None:
        """Remove a layer and all that is computed from it."""
        layer = self.project[id]
        self.change(f"Remove {layer.title}", self.project.without(id), select=layer.parent)

    def undo(self) -> None:
        """Take back the last change."""
        if self.history.past:
            entry = self.history.step(self.project, self.view.selected, back=True)
            self._show(entry.project, entry.selected)

    def redo(self) -> None:
        """Make again the change last taken back."""
        if self.history.future:
            entry = self.history.step(self.project, self.view.selected, back=False)
            self._show(entry.project, entry.selected)

    def select(self, id: int) -> None:
        """Select a layer."""
        self.commit()
        self._show(self.project, id)

    def select_next(self, by: int) -> None:
        """Step down or up the layer tree."""
        ids = [layer.id for layer in self.project.tree()]
        if self.selected:
            self.select(ids[(ids.index(self.selected.id) + by) % len(ids)])

    def arrange(self, **changes: Any) -> None:
        """Change the view, such as which panels are shown. That is no change to undo."""
        self.view = replace(self.view, **changes)
        self.view_changed.emit()

    def set_pane(self, index: int, **changes: Any) -> None:
        """Change what one panel shows."""
        panes = list(self.view.panes)
        panes[index] = replace(panes[index], **changes)
        self.arrange(panes=tuple(panes))

    def turn_to_line(self, number: int) -> None:
        """Plot another of the selected table's lines. The panels stay as they are."""
        self.view = replace(self.view, line=number)
        self.line_changed.emit()

    def set_drawing(self, **changes: Any) -> None:
        """Change what the pens draw, what they snap to, or what the rose counts."""
        self.arrange(drawing=replace(self.view.drawing, **changes))

    def set_box(self, box: Region | None) -> None:
        """Mark the part of the grid that forms will offer as their region."""
        self.box = box
        self.box_changed.emit()

    def choose_row(self, row: int | None) -> None:
        """Choose a row of the selected table, in every view at once."""
        if row != self.row:
            self.row = row
            self.row_changed.emit()

    def begin(self, project: Project, view: View, path: Path | None = None) -> None:
        """Put another project in this one's place, with no history."""
        self.history, self.path, self.saved = UndoHistory(), path, project
        self.view = replace(view, selected=None)
        self.begun.emit()
        self.set_box(None)
        self._last_id = max((layer.id for layer in project.layers), default=0)
        self._show(project, view.selected)
        self.view_changed.emit()
        self.camera.frame(view.region or self.camera.home)

    def snapshot(self) -> tuple[Project, View]:
        """What a project file holds."""
        return self.project, replace(self.view, region=self.camera.framing)

    def mark_saved(self, project: Project | None, path: Path | None) -> None:
        """Note which project the file holds."""
        self.saved, self.path = project, path
        self.changed.emit()

    def _show(self, project: Project, selected: int | None) -> None:
        if project.get(selected) is None:
            selected = project.layers[-1].id if project.layers else None
        before, reselected = self.project, selected != self.view.selected
        was, now = self.selected, project.get(selected)
        if reselected or (was and was.data) is not (now and now.data):
            self.choose_row(None)
        self.project, self.view = project, replace(self.view, selected=selected)
        if reselected or project.layers is not before.layers:
            self._aim_camera()
            self.layers_changed.emit()
        if reselected:
            self.selection_changed.emit()
        if project.sun != before.sun:
            self.sun_changed.emit()
        if project.features is not before.features:
            self.features_changed.emit()
        if project.stack is not before.stack:
            self.stack_changed.emit()
        if project.profile is not before.profile:
            self.profile_changed.emit()
        self.changed.emit()

    def _aim_camera(self) -> None:
        layer, crs = self.source_grid or self.selected, self.camera.crs
        if layer and (extent := layer.data.extent):
            self.camera.visit(*extent)
        if self.camera.crs != crs:
            self.set_box(None)
