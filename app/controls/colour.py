"""How the selected layer is coloured: colormap, stretch, limits, contours and whose relief."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from app.controls.file_choice import ask_to_open
from app.controls.histogram import Counts, Histogram, count_values
from app.controls.winnowing import Winnowing
from app.state.jobs import JobQueue
from app.state.session import Session
from app.state.tasks import Tasks
from app.views.entries import NumberEntry
from app.views.kinds import views_of
from app.views.widgets import Chooser, column, holding, icon_button, label, named, row
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.parameter import Parameter
from geocore.core.parameter_info import Number
from geocore.formats.colormap_files import read_colormap
from geocore.render.colormaps import COLORMAPS
from geocore.render.contours import suitable_interval
from geocore.render.look import Look
from geocore.workflow.project import Layer

_STRETCHES = {
    "equalised": "Equalised",
    "linear": "Linear",
    "clipped": "Clipped at 2%",
    "centred": "Centred on 0",
}
_DRAWN_AS = {"dots": "Dots", "path": "Flight path", "profiles": "Stacked profiles"}
CONTOUR_INTERVAL = Parameter("Contour interval", "number", Number(above=0))
_NUMBERS = {
    "low": Parameter("Lower limit", "number", Number()),
    "high": Parameter("Upper limit", "number", Number()),
    "interval": CONTOUR_INTERVAL,
}


class ColourPanel(QWidget):
    """The Colour dock. An empty limit or interval is chosen to suit, and shows in grey."""

    def __init__(self, session: Session, tasks: Tasks) -> None:
        super().__init__()
        self._session, self._tasks = session, tasks
        self._queue = JobQueue(self, "live")
        self._refused: Layer | None = None
        self.column = Chooser("Colour by", "The column to colour the points by", self._set_column)
        self.colormap = Chooser("Colormap", "The colours, from low to high", self._set_colormap)
        self.stretch = Chooser("Stretch", "How values spread over the colours", self._set_stretch)
        self.reverse = named(QCheckBox("Reverse"), "Reverse the colours")
        self.reverse.toggled.connect(lambda on: self._change_look(reverse=on))
        self.histogram = Histogram()
        self.histogram.dragged.connect(self._drag_limit)
        self.histogram.pressed.connect(session.gestures.begin)
        self.histogram.released.connect(session.gestures.end)
        self.numbers = {key: named(NumberEntry(), number.name) for key, number in _NUMBERS.items()}
        for key, entry in self.numbers.items():
            entry.setMinimumWidth(40)
            entry.committed.connect(partial(self._typed, key))
        self.contours = named(QCheckBox("Contours"), "Contours", "Draw labelled contours")
        self.contours.toggled.connect(self._set_contours)
        self.relief = Chooser(
            "Relief of", "Drape the colours on another layer's relief", self._drape
        )
        self.scale = Chooser("Scale of", "Share another layer's colour scale", self._share)
        self.size_column = Chooser("Size by", "The column to size the points by", self._set_size)
        tip = "Coloured dots, the flight path, or each line's values drawn out beside it"
        self.drawn_as = Chooser("Draw as", tip, lambda x: self._change("Redraw", drawn_as=x))
        self.winnowing = Winnowing(session)
        self.problem = label(warning=True)
        self._lay_out()
        self._rows.setRowVisible(self.problem, False)
        self._show_what_applies(None)
        session.layers_changed.connect(self._refresh)

    def _lay_out(self) -> None:
        rows = self._rows = QFormLayout()
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setSpacing(4)
        load = icon_button("open", "Load a Geosoft .tbl or GMT .cpt colormap", self._browse)
        self._colormap_row = row((self.colormap, 1), load)
        self._limits_row = row(self.numbers["low"], label("to"), self.numbers["high"])
        rows.addRow("Draw as", self.drawn_as)
        rows.addRow("Colour by", self.column)
        rows.addRow(self._colormap_row)
        rows.addRow(row((self.stretch, 1), self.reverse))
        rows.addRow(self.histogram)
        rows.addRow(self._limits_row)
        rows.addRow(self.contours, self.numbers["interval"])
        rows.addRow("Relief of", self.relief)
        rows.addRow("Scale of", self.scale)
        rows.addRow("Size by", self.size_column)
        rows.addRow(self.problem)
        self._colours = holding(rows)
        self.setLayout(column(self._colours, self.winnowing, None, margin=6))

    @property
    def _layer(self) -> Layer | None:
        layer = self._session.selected
        return layer if layer and views_of(layer.data).colour_values else None

    def _refresh(self) -> None:
        layer, project = self._layer, self._session.project
        selected = self._session.selected
        self.setEnabled(
            bool(layer or (selected and views_of(selected.data).winnowed_by(selected.data)))
        )
        self._colours.setVisible(layer is not None or selected is None)
        self._drop_refusal(layer)
        views = views_of(layer.data if layer else None)
        self._show_what_applies(layer)
        if layer is None:
            self._queue.cancel()
            self._show_measures((None, None))
            return
        owner = project.colour_owner(layer.id)
        look = owner.look
        own = [(look.colormap, look.colormap)] if look.colours else []
        self.colormap.offer([*own, *COLORMAPS.items()], look.colormap)
        self.stretch.offer(_STRETCHES.items(), look.stretch)
        others = [(x.id, project.full_title(x.id)) for x in project.grids() if x is not layer]
        self.relief.offer([(None, "itself"), *others], layer.relief)
        shared = [(x.id, project.full_title(x.id)) for x in self._scales_for(layer)]
        self.scale.offer([(None, "itself"), *shared], owner.id)
        for box, on in ((self.reverse, look.reverse), (self.contours, layer.contours is not None)):
            with QSignalBlocker(box):
                box.setChecked(on)
        values = {"low": look.low, "high": look.high, "interval": layer.contours or None}
        for key, value in values.items():
            self.numbers[key].show_text("" if value is None else f"{value:.10g}")
        if views.colour_columns:
            names, used = views.colour_columns(layer.data, layer.column)
            self.column.offer([(name, name) for name in names], used)
            self.drawn_as.offer(_DRAWN_AS.items(), layer.drawn_as)
            self.size_column.offer([("", "nothing"), *((n, n) for n in names)], layer.size_column)
        self._queue.run(
            partial(_histogram_and_interval, layer, owner, project.grid(layer.id)),
            self._show_measures,
        )

    def _show_what_applies(self, layer: Layer | None) -> None:
        views = views_of(layer.data if layer else None)
        has_values, is_grid = not (layer and layer.green_blue), views.shaded or layer is None
        for part, applies in (
            (self.drawn_as, bool(layer and layer.data.extent and views.has_lines(layer.data))),
            (self.column, views.colour_columns is not None),
            (self.size_column, views.colour_columns is not None),
            (self.histogram, has_values),
            (self.contours, is_grid and has_values),
            (self.relief, is_grid),
            (self.scale, bool(layer and has_values and self._scales_for(layer))),
        ):
            self._rows.setRowVisible(part, applies)
        for line in (self._colormap_row, self._limits_row):
            self._rows.setRowVisible(line, has_values)
        self.reverse.setVisible(has_values)

    def _scales_for(self, layer: Layer) -> list[Layer]:
        """The layers whose colour scale a grid could share: those in its unit with their own."""
        project = self._session.project
        units = {x.id: grid.unit for x in project.grids() if (grid := project.grid(x.id))}
        return [
            project[id]
            for id, unit in units.items()
            if id != layer.id
            and unit == units.get(layer.id)
            and (project[id].scale_of is None or id == layer.scale_of)
        ]

    def _drop_refusal(self, layer: Layer | None) -> None:
        """Take a refusal away once its layer changes, and repeat it if that goes out of sight."""
        refused = self._refused
        if refused is None or refused is layer:
            return
        self._refused = None
        self._rows.setRowVisible(self.problem, False)
        if refused is self._session.project.get(refused.id):
            self._tasks.not_taken(f"The colouring of “{refused.title}”", self.problem.text())

    def _show_measures(self, measures: tuple[Counts | None, float | None]) -> None:
        counts, interval = measures
        self.histogram.show_counts(counts)
        ends = (counts.colouring.low, counts.colouring.high) if counts else (None, None)
        for (key, entry), value in zip(self.numbers.items(), (*ends, interval), strict=True):
            entry.setPlaceholderText(key if value is None else f"{value:.6g}")

    def _change(self, label: str, *, live: bool = False, **changes: Any) -> None:
        if layer := self._layer:
            self._session.change_layer(label, layer.id, live=live, **changes)

    def _change_look(self, *, live: bool = False, **changes: Any) -> None:
        if layer := self._layer:
            owner = self._session.project.colour_owner(layer.id)
            look = replace(owner.look, **changes)
            self._session.change_layer("Change the colours", owner.id, live=live, look=look)

    def _set_colormap(self, name: str) -> None:
        if name in COLORMAPS:
            self._change_look(colormap=name, colours=())

    def _set_stretch(self, stretch: str) -> None:
        self._change_look(stretch=stretch)

    def _set_column(self, column: str) -> None:
        if layer := self._layer:
            look = replace(layer.look, low=None, high=None)
            self._change("Colour by another column", column=column, look=look)

    def _set_contours(self, on: bool) -> None:
        self._change("Change the contours", contours=0.0 if on else None)

    def _drape(self, relief: int | None) -> None:
        self._change("Drape", relief=relief)

    def _share(self, owner: int | None) -> None:
        self._change("Share a colour scale", scale_of=owner)

    def _set_size(self, column: str) -> None:
        self._change("Size the points", size_column=column)

    def _drag_limit(self, end: str, value: float) -> None:
        with suppress(ParameterError):
            self._check_order(end, value)
            self._change_look(live=True, **{end: value})

    def _check_order(self, end: str, value: float | None) -> None:
        look = self._session.project.colour_owner(self._layer.id).look if self._layer else Look()
        low, high = (value, look.high) if end == "low" else (look.low, value)
        if low is not None and high is not None and low >= high:
            other = f"below the upper, {high:g}" if end == "low" else f"above the lower, {low:g}"
            raise ParameterError(_NUMBERS[end].name, f"must be {other}.")

    def _typed(self, key: str) -> None:
        try:
            value = _NUMBERS[key].checked(self.numbers[key].text().strip() or None)
            if key == "interval":
                self._change("Change the contours", contours=value or 0.0)
            else:
                self._check_order(key, value)
                self._change_look(**{key: value})
        except ParameterError as error:
            self._refused = self._layer
            self.problem.setText(str(error))
            self._rows.setRowVisible(self.problem, True)
        self._refresh()

    def _browse(self) -> None:
        ask_to_open(self, "Load a colormap", "Colormaps (*.tbl *.cpt)", self.load)

    def load(self, path: Path) -> None:
        """Colour the selected layer with the colormap in a file."""
        self._tasks.run(
            f"Reading {path.name}",
            partial(read_colormap, path),
            lambda colours: self._change_look(colormap=path.name, colours=colours),
        )


def _histogram_and_interval(
    layer: Layer, owner: Layer, grid: Grid | None
) -> tuple[Counts | None, float | None]:
    """The histogram of the values behind a layer's colours, and the interval that suits it."""
    values_of = views_of(layer.data).colour_values
    values = values_of(owner.data, layer.column) if values_of else None
    counts = None if values is None else count_values(values, owner.look)
    return counts, suitable_interval(grid) if grid and layer.contours is not None else None
