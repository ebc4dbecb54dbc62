"""Bringing files into the open project, whatever they turn out to be."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakSet

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QInputDialog, QLabel, QWidget

import geocore
from app.controls.file_choice import ask_for_files, ask_to_open
from app.controls.messages import CHOOSE_COLUMNS, NO_POSITIONS
from app.state import settings
from app.state.caches import with_caches_filled
from app.state.session import Session
from app.state.tasks import Message, Offer, Tasks
from app.views.kinds import KIND_VIEWS, views_of
from geocore.core import progress
from geocore.core.data import Data
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.feature import FeatureSet
from geocore.core.progress import Notice
from geocore.core.table import Table
from geocore.formats import survey_companion
from geocore.formats.catalogue import all_formats
from geocore.formats.files import is_feature_file, read_features
from geocore.formats.pictures import PICTURE, is_colour_tiff
from geocore.formats.section_model import is_section_model
from geocore.forward.synthetic import sample
from geocore.workflow.interpretation import imported, missing_from, with_features
from geocore.workflow.layer_warnings import with_warnings
from geocore.workflow.project import Layer, Project
from geocore.workflow.project_file import EXTENSION, is_project
from geocore.workflow.stack import with_layer_ticked, with_row
from geocore.workflow.stack_row import Overlay, StackRow

QUEUE = "opening"
_FIRST_HINT = "Drop a survey of your own on the window, or choose File ▸ Open."
VECTORS = "Vector files (*.shp *.gpkg *.geojson *.json)"
_PICTURES = "Placed pictures (*.tif *.tiff *.png *.jpg *.jpeg)"
_COMPANIONS = (
    ".gi", ".xml", ".prj", ".dfn", ".des", ".met", ".shx", ".dbf", ".cpg", ".tfw", ".hdr", ".sgrd",
    ".pgw", ".jgw", ".wld", "",
)  # fmt: skip


def patterns(kind: type[Data]) -> str:
    """The file dialog's patterns for the formats that hold a kind of data."""
    ends = (
        end for each in all_formats() if each.read and each.holds is kind for end in each.extensions
    )
    return " ".join(f"*{end}" for end in dict.fromkeys([*ends, *KIND_VIEWS[kind].archives]))


def _contents(path: Path, options: Mapping[str, Any]) -> Data | Overlay | None:
    """What a file holds, or None if it is a project."""
    if is_project(path):
        return None
    if is_feature_file(path):
        return Overlay(path.name, read_features(path))
    if not options and is_colour_tiff(path):
        options = {"format": PICTURE.name}
    return with_caches_filled(geocore.read(path, **options))


def _is_companion(path: Path, paths: Sequence[Path]) -> bool:
    """Whether a file only goes with another of these, as survey.grd.xml does with survey.grd."""
    if path.name.lower().endswith(survey_companion.ENDING):
        return path.with_name(path.name[: -len(survey_companion.ENDING)]) in paths
    others = (other for other in paths if other.suffix.lower() not in _COMPANIONS)
    stem = path.name.partition(".")[0]
    return path.suffix.lower() in _COMPANIONS and any(
        o.name.partition(".")[0] == stem for o in others
    )


class Opening(QObject):
    """The commands that open files.

    Files open one after another, in the order given. Those that are no layer are passed on.
    """

    project_given = Signal(object)
    recipe_given = Signal(object)
    colours_given = Signal(object)

    def __init__(self, window: QWidget, session: Session, tasks: Tasks) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self._tasks = tasks
        self._samples: WeakSet[Data] = WeakSet()

    def browse(self) -> None:
        """Ask for files to open."""
        titles = {kind: f"{kind.kind.capitalize().removesuffix('s')}s" for kind in KIND_VIEWS}
        kinds = {title: ends for kind, title in titles.items() if (ends := patterns(kind))}
        kinds["Projects"] = f"*{EXTENSION}"
        kinds = {"Surveys and projects": " ".join(kinds.values()), **kinds}
        filters = ";;".join(f"{title} ({ends})" for title, ends in kinds.items())
        ask_for_files(self._window, "Open", filters, self.open_all)

    def browse_tables(self) -> None:
        """Ask for a table, and then how to read it."""
        ask_to_open(
            self._window, "Import a table", f"Tables ({patterns(Table)})", self.import_table
        )

    def browse_overlays(self) -> None:
        """Ask for vector files to lay over the maps."""
        ask_for_files(self._window, "Lay over the map", VECTORS, self.open_all)

    def browse_pictures(self) -> None:
        """Ask for a scanned map to lay over the maps."""
        chosen = partial(self.open, format=PICTURE.name)
        ask_to_open(self._window, "Lay a picture over the map", _PICTURES, chosen)

    def browse_drawings(self) -> None:
        """Ask for a vector file whose features are to join the interpretation."""
        ask_to_open(self._window, "Import a drawing", VECTORS, self._import_drawing)

    def _import_drawing(self, path: Path) -> None:
        session = self._session

        def done(read: tuple[FeatureSet, tuple[Notice, ...]]) -> None:
            found, warnings = read
            new = missing_from(session.project, imported(found, session.camera.crs))
            if new:
                session.change(f"Import {path.name}", with_features(session.project, new))
            for warning in warnings:
                self._tasks.tell(warning)
            held = len(found.features) - len(new)
            already = f" The other {held:,} are in the interpretation already." * bool(held)
            self._tasks.informed.emit(f"Imported {len(new):,} of {path.name}'s features.{already}")

        work = partial(with_warnings, lambda: FeatureSet(read_features(path), name=path.stem))
        self._tasks.run(f"Reading {path.name}", work, done, key=QUEUE)

    def open_sample(self, makers: Sequence[Callable[[], Data]] = (sample,), hint: str = "") -> None:
        """Show a synthetic example. The first file that is opened takes its place."""

        def make() -> list[Data]:
            with progress.silenced():
                return [with_caches_filled(maker()) for maker in makers]

        def done(made: list[Data]) -> None:
            session = self._session
            self._samples.update(made)
            if self._holds_only_samples:
                layers = tuple(Layer(id, data) for id, data in enumerate(made, 1))
                session.begin(
                    Project(layers, session.project.sun),
                    replace(session.view, selected=len(made), region=None),
                )
            else:
                for data in made:
                    self._add(data, "")
            self._tasks.informed.emit(f"This sample is synthetic. {hint or _FIRST_HINT}")

        self._tasks.run("Making the sample", make, done, key=QUEUE)

    @property
    def _holds_only_samples(self) -> bool:
        session = self._session
        untouched = not session.modified and session.path is None
        return untouched and all(layer.data in self._samples for layer in session.project.layers)

    def open_all(self, paths: Sequence[Path]) -> None:
        """Open several files: a project first, for the rest to join, and no grid's companions."""
        for path in sorted(paths, key=lambda path: path.suffix.lower() != EXTENSION):
            if not _is_companion(path, paths):
                self.open(path)

    def open(self, path: Path, **options: Any) -> None:
        """Open a file of any kind. `options` are those of `geocore.read`."""
        if path.suffix.lower() == EXTENSION:
            self.project_given.emit(path)
            return
        passed_on = {
            ".toml": self.recipe_given,
            ".tbl": self.colours_given,
            ".cpt": self.colours_given,
        }
        if (signal := passed_on.get(path.suffix.lower())) and not is_section_model(path):
            # In its turn, so that it acts on a grid that was dropped with it.
            self._tasks.run(f"Reading {path.name}", lambda: path, signal.emit, key=QUEUE)
            return
        work = partial(with_warnings, partial(_contents, path, options))
        failed = partial(self._refused, path, options)
        self._tasks.run(
            f"Reading {path.name}", work, lambda read: self._take(path, *read), failed, key=QUEUE
        )

    def import_table(self, path: Path) -> None:
        """Open a table after its columns have been chosen by hand."""
        from app.dialogs.import_table import ImportDialog

        dialog = ImportDialog(path, self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(lambda: self.open(path, **dialog.options))
        dialog.show()

    def _take(
        self, path: Path, contents: Data | Overlay | None, warnings: tuple[Notice, ...]
    ) -> None:
        session = self._session
        if contents is None:
            self.project_given.emit(path)
            return
        settings.remember(path)
        if isinstance(contents, Overlay):
            project = with_row(session.project, StackRow(overlay=contents))
            session.change(f"Lay over {path.name}", project)
            for warning in warnings:
                self._tasks.tell(warning)
            return
        if views_of(contents).overlaid and contents.extent is None:
            warnings = (Notice(f"{path.name} {NO_POSITIONS}"), *warnings)
        self._add(contents, str(path.absolute()), warnings)

    def _add(self, data: Data, origin: str, warnings: tuple[Notice, ...] = ()) -> None:
        session = self._session
        if self._holds_only_samples:
            layer = Layer(1, data, origin=origin, warnings=warnings)
            session.begin(Project((layer,), session.project.sun), replace(session.view, selected=1))
            return
        views = views_of(data)
        pinned = views.opens_pinned(data) and bool(session.source_grid)
        layer = Layer(session.new_id(), data, origin=origin, warnings=warnings)
        project = with_layer_ticked(session.project.adding(layer), layer.id, pinned)
        # What has no controls of its own is best seen over the grid.
        select = None if pinned and not views.colour_values else layer.id
        session.change(f"Open {data.name}", project, select=select, work=False)

    def _refused(self, path: Path, options: Mapping[str, Any], error: IsogamError) -> None:
        if not isinstance(error, ParameterError):
            self._tasks.complain(error)
        elif error.choices or error.parameter in ("spacing", "encoding"):
            self._ask(path, options, error)
        else:
            offer = Offer(CHOOSE_COLUMNS, partial(self.import_table, path))
            self._tasks.said.emit(Message(str(error), True, (offer,)))

    def _ask(self, path: Path, options: Mapping[str, Any], error: ParameterError) -> None:
        dialog = QInputDialog(self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle(f"Open {path.name}")
        dialog.setLabelText(f"{error.parameter.capitalize()}: {error.problem}")
        dialog.setComboBoxItems(error.choices)
        for text in dialog.findChildren(QLabel):
            text.setTextFormat(Qt.TextFormat.PlainText)
            text.setWordWrap(True)
            text.setMinimumWidth(380)
        dialog.textValueSelected.connect(
            lambda answer: self.open(path, **{**options, error.parameter: answer})
        )
        dialog.show()
