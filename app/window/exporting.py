"""Exporting from the project: grids, tables, pictures, vectors, recipes and printed pages."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QObject, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QStackedWidget, QWidget

import geocore
from app.controls.file_choice import ask_to_save
from app.state.session import Session
from app.state.tasks import Tasks
from app.views.map.pane import shown_in
from app.window.saving import WRITING
from geocore.core.atomic_write import replacing
from geocore.core.data import Data
from geocore.core.errors import FileError, IsogamError
from geocore.core.feature import FeatureSet
from geocore.core.grid import Grid
from geocore.formats.catalogue import all_formats
from geocore.render.contours import as_features, contours
from geocore.render.images import export_image
from geocore.render.look import Style
from geocore.workflow import lineage
from geocore.workflow.project import Layer
from geocore.workflow.project_pages import can_print

_VECTORS = {"GeoPackage": ".gpkg", "GeoJSON": ".geojson", "Shapefile": ".shp", "DXF": ".dxf"}
_IMAGES = {"GeoTIFF picture": ".tif", "Google Earth": ".kmz", "PNG with world file": ".png"}


class Exporting(QObject):
    """The export commands of the File menu.

    Each export asks for a file, then writes in the background what was there when it asked.
    """

    def __init__(
        self, window: QWidget, session: Session, tasks: Tasks, panels: QStackedWidget
    ) -> None:
        super().__init__(window)
        self._window, self._session, self._tasks, self._panels = window, session, tasks, panels

    def _ask(
        self, title: str, stem: str, kinds: Mapping[str, str], write: Callable[[Path, str], object]
    ) -> None:
        def start(path: Path, kind: str) -> None:
            def done(_: object) -> None:
                self._tasks.informed.emit(f"Wrote {path}")

            self._tasks.run(f"Writing {path.name}", partial(write, path, kind), done, key=WRITING)

        ask_to_save(self._window, title, stem, kinds, start)

    def _stem(self, layer: Layer | None) -> str:
        chain = self._session.project.lineage(layer.id) if layer else []
        return " ".join(link.title for link in chain) or "isogam"

    def layer(self) -> None:
        """The selected layer's values or, for a ternary image, its picture."""
        if layer := self._session.selected:
            self.image() if layer.green_blue else self.data(layer.data, self._stem(layer))

    def mapped(self) -> bool:
        """Whether the selected layer is itself a grid on the map, or a ternary image."""
        return self._session.project.grid(self._session.view.selected) is not None

    def data(self, data: Data, stem: str = "") -> None:
        """A grid, table or volume, in any format that can hold it."""
        formats = {f.title: f for f in all_formats() if f.write and isinstance(data, f.holds)}

        def write(path: Path, kind: str) -> None:
            # An extension that was typed outweighs the list, which only settles .grd.
            listed = path.suffix.lower() in formats[kind].extensions
            geocore.write(data, path, format=formats[kind].name if listed else None)

        kinds = {title: each.extensions[0] for title, each in formats.items()}
        self._ask(f"Export the {data.kind}", stem or data.name, kinds, write)

    def view(self) -> None:
        """The panels as they are on screen."""
        image, stem = self._panels.grab().toImage(), self._stem(self._session.selected)
        self._ask("Export the view", stem, {"PNG": ".png"}, lambda path, _: _write_png(image, path))

    def _style(self, layer: Layer) -> Style:
        """The style of the last panel that follows a layer, or else shaded."""
        session = self._session
        styles = [p.style for p in session.view.panes if shown_in(session, p) is layer]
        return styles[-1] if styles and styles[-1] != "raw" else "shaded"

    def image(self) -> None:
        """The selected grid, coloured and shaded, placed on the Earth."""
        project, layer = self._session.project, self._session.nearest()
        if layer and (picture := project.styled(layer.id, self._style(layer))):
            write = partial(export_image, picture, project.sun)
            self._ask("Export the image", self._stem(layer), _IMAGES, lambda path, _: write(path))

    def contours(self) -> None:
        """The selected grid's contours."""
        if (layer := self._session.nearest()) and (grid := self._session.project.grid(layer.id)):
            write = partial(_write_contours, grid, layer.contours or None)
            stem = f"{self._stem(layer)} contours"
            self._ask("Export the contours", stem, _VECTORS, lambda path, _: write(path))

    def drawing(self) -> None:
        """The lineaments, outlines and points."""
        write = partial(geocore.write, FeatureSet(self._session.project.features))
        self._ask("Export the drawing", "interpretation", _VECTORS, lambda path, _: write(path))

    def recipe(self) -> None:
        """The steps that made the selected layer."""
        project, layer = self._session.project, self._session.selected
        try:
            steps = lineage.steps_of(project, layer.id) if layer else []
        except IsogamError as error:
            self._tasks.complain(error)
            return
        write = partial(lineage.save_recipe, project, steps)
        self._ask("Save the recipe", "recipe", {"Recipe": ".toml"}, lambda path, _: write(path))

    def compose(self) -> None:
        """Open the print composer on a page of the selected layer."""
        from app.dialogs.composer import Composer
        from app.state.pages import Pages

        session, layer = self._session, self.printable()
        if layer is None:
            return
        cell = getattr(self._panels.currentWidget(), "cell", None)
        pages = Pages(session, layer.id, self._style(layer), cell)
        composer = Composer(pages, self._window)
        composer.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        composer.exported.connect(lambda path: self._tasks.informed.emit(f"Wrote {path}"))
        composer.finished.connect(pages.commit)
        composer.open()

    def printable(self) -> Layer | None:
        """The selected layer, if a page can show it."""
        layer = self._session.selected
        return layer if layer and can_print(layer) else None


def _write_png(image: QImage, path: Path) -> None:
    # Qt would not notice a disk that fills at the last bytes, so Python writes them.
    buffer = QBuffer()
    if not image.save(buffer, "PNG"):  # type: ignore[call-overload]
        raise FileError(path, "cannot be written: the view could not be made into a PNG.")
    with replacing(path) as draft:
        draft.write_bytes(buffer.data().data())


def _write_contours(grid: Grid, interval: float | None, path: Path) -> None:
    geocore.write(FeatureSet(as_features(contours(grid, interval), grid.crs)), path)
