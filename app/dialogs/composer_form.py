"""The composer's choices, and the page that they ask for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from app.views.widgets import named
from geocore.core.errors import IsogamError
from geocore.core.grid import Region
from geocore.render.look import Sun
from geocore.render.pages.request import MOST_MAPS, PAPERS, Map, PageRequest, scale_from, scale_text
from geocore.render.pages.wording import default_title

_BEST_FIT = "Best fit"
_USUAL_SCALES = (5_000, 10_000, 25_000, 50_000, 100_000, 250_000, 500_000, 1_000_000)


class PageForm(QWidget):
    """The form that chooses the maps of a page, what is drawn over them, and the paper."""

    changed = Signal()

    def __init__(self, maps: Sequence[Map], selected: int, sun: Sun, view: Region | None) -> None:
        super().__init__()
        self._maps, self._sun, self._view = tuple(maps), sun, view
        self._view_crs = maps[selected].picture.grid.crs
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

        self.title = QLineEdit()
        self._add("&Title", self.title, "The title, printed as it is typed")
        self.title.textEdited.connect(self._type_title)
        self.typed_titles: dict[int, str] = {}
        """The titles typed here, each by the index of the map that was then the first."""
        self.layers = self._layer_list(selected)
        areas = [("Whole grid", False), ("Current view", True)]
        self.area = self._choice("&Area", "All of each grid, or the part now on screen", areas)
        self.area.setEnabled(view is not None)
        self._add_overlays(maps[selected])
        self._add_page_setup()
        self._show_title()

    @property
    def _ticked(self) -> list[int]:
        ticks = (self.layers.item(index).checkState() for index in range(len(self._maps)))
        return [index for index, tick in enumerate(ticks) if tick == Qt.CheckState.Checked]

    def _show_title(self) -> None:
        """A title belongs to its map, so the page has that of its first."""
        maps = [replace(self._maps[index], title="") for index in self._ticked]
        self.title.setEnabled(bool(maps))
        self.title.setPlaceholderText(default_title(maps) if maps else "")
        first = self._ticked[:1]
        self.title.setText("".join(self.typed_titles.get(i, self._maps[i].title) for i in first))
        self.title.setCursorPosition(0)

    def _type_title(self, text: str) -> None:
        self.typed_titles[self._ticked[0]] = text
        self.changed.emit()

    def _layer_list(self, selected: int) -> QListWidget:
        layers = QListWidget()
        layers.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layers.setTextElideMode(Qt.TextElideMode.ElideLeft)
        for index, map_ in enumerate(self._maps):
            item = QListWidgetItem(map_.name or f"Map {index + 1}", layers)
            ticked = index == selected
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        layers.setCurrentRow(selected)
        layers.itemChanged.connect(self._show_title)
        layers.itemChanged.connect(self.changed)
        self._add("&Maps", layers, f"Tick up to {MOST_MAPS} maps to set side by side")
        return layers

    def _add_overlays(self, selected: Map) -> None:
        self.contours = self._switch("C&ontours", "Labelled contours of each map", "Show")
        self.contours.setChecked(selected.contours)
        self.stations = self._switch("Stat&ions", "The points of the tables shown on the map")
        self.lineaments = self._switch("&Lineaments", "What is drawn or laid over the map")
        for switch, present in (
            (self.stations, any(len(map_.points) > map_.faint for map_ in self._maps)),
            (self.lineaments, any(map_.features for map_ in self._maps)),
        ):
            switch.setChecked(present)
            switch.setEnabled(present)

    def _add_page_setup(self) -> None:
        papers = [("Automatic", None), *((name, name) for name in PAPERS)]
        tip = "Automatic is A4, or the smallest paper that holds the scale"
        self.paper = self._choice("Pape&r", tip, papers)
        ways = [("Automatic", None), ("Portrait", "portrait"), ("Landscape", "landscape")]
        self.orientation = self._choice("Orie&ntation", "Which way up the paper lies", ways)
        scales = [(text, None) for text in (_BEST_FIT, *map(scale_text, _USUAL_SCALES))]
        self.scale = self._choice("&Scale", "Choose a true scale, or type one", scales)
        self.scale.setEditable(True)
        self.scale.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.scale.setCompleter(None)  # type: ignore[arg-type]
        resolutions = [(f"{dpi} dpi", dpi) for dpi in (100, 150, 200, 300, 600)]
        self.dpi = self._choice("Resol&ution", "How fine the exported image is", resolutions)
        self.dpi.setCurrentIndex(self.dpi.findData(PageRequest.dpi))

    def _add(self, label: str, field: QWidget, tip: str) -> None:
        self._rows.addRow(label, named(field, label.replace("&", ""), tip))

    def _choice(self, label: str, tip: str, items: Iterable[tuple[str, object]]) -> QComboBox:
        choice = QComboBox()
        for text, value in items:
            choice.addItem(text, value)
        choice.currentTextChanged.connect(self.changed)
        self._add(label, choice, tip)
        return choice

    def _switch(self, text: str, tip: str, label: str = "") -> QCheckBox:
        switch = QCheckBox(text)
        switch.toggled.connect(self.changed)
        self._add(label, switch, tip)
        switch.setAccessibleName(text.replace("&", ""))
        return switch

    @property
    def _remembered(self) -> dict[str, QComboBox]:
        boxes = self.area, self.paper, self.orientation, self.scale, self.dpi
        return {box.accessibleName(): box for box in boxes}

    def choices(self) -> dict[str, str]:
        """What the next page should begin with: the page set-up."""
        return {name: box.currentText() for name, box in self._remembered.items()}

    def restore(self, choices: Mapping[str, str]) -> None:
        """Make an earlier page's `choices` again."""
        for name, box in self._remembered.items():
            box.setCurrentText(choices.get(name, box.currentText()))

    def request(self) -> PageRequest:
        """The request as it now stands. It raises if the choices cannot make one."""
        ticked = [self._shown(self._maps[index]) for index in self._ticked]
        if not 1 <= len(ticked) <= MOST_MAPS:
            raise IsogamError(f"Tick one to {MOST_MAPS} maps.")
        typed = self.scale.currentText().strip()
        return PageRequest(
            tuple(ticked),
            self.title.text(),
            self.paper.currentData(),
            self.orientation.currentData(),
            None if typed.casefold() in ("", _BEST_FIT.casefold()) else scale_from(typed),
            self.dpi.currentData(),
            self._sun,
        )

    def _shown(self, map_: Map) -> Map:
        if self._view and self.area.currentData():
            map_ = map_.within(self._view, self._view_crs)
        return replace(
            map_,
            title="",
            contours=self.contours.isChecked(),
            points=map_.points if self.stations.isChecked() else map_.points[-1:] * map_.faint,
            features=map_.features if self.lineaments.isChecked() else (),
        )
