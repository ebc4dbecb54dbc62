"""The composer's choices: which page, its maps, its paper and its title block."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QTabWidget,
    QWidget,
)

from app.controls.file_choice import ask_to_open, ask_to_save
from app.state.jobs import JobQueue
from app.state.pages import Pages
from app.views.map.pane import STYLES
from app.views.widgets import Chooser, button, column, holding, label, named, row
from geocore.core.errors import ParameterError
from geocore.render.pages.logo import read_logo
from geocore.render.pages.request import (
    MOST_MAPS,
    PAPERS,
    PageRequest,
    PageSetup,
    scale_from,
    scale_text,
)
from geocore.render.pages.template import read_template, setup_in, write_template
from geocore.render.pages.wording import usual_title
from geocore.render.printing import PARAMETERS
from geocore.workflow.project_pages import can_print, layout_name, section_on

_BEST_FIT = "Best fit"
_USUAL_SCALES = (5_000, 10_000, 25_000, 50_000, 100_000, 250_000, 500_000, 1_000_000)
_SETUP = {each.name for each in fields(PageSetup)}
_ID = Qt.ItemDataRole.UserRole
_PICTURES = "Pictures (*.png *.jpg *.jpeg *.tif *.tiff *.bmp *.gif *.webp)"


class PageForm(QWidget):
    """The form of the layout that is being composed. It keeps no state but a half-typed scale."""

    changed = Signal()
    refused = Signal(object)

    def __init__(self, pages: Pages) -> None:
        super().__init__()
        self.pages, self._files = pages, JobQueue(self)
        self._files.failed.connect(self.refused)
        self.warnings: list[str] = []
        """What the last template held that the composer cannot apply."""
        self._shows: list[Callable[[], object]] = []
        self.chooser = Chooser("Page", "The pages that the project keeps", self._choose_page)
        new = button("New", "Begin another page of the same maps", partial(self._do, pages.add))
        remove = button("Remove", "Remove this page", partial(self._do, pages.remove))
        self.tabs = named(QTabWidget(), "Parts of the page")
        self.tabs.setToolTip("")
        self._add_maps(self._tab("&Maps"))
        self._add_title_block(self._tab("Title &block"))
        use = button("Use a template…", "Take another page's set-up", self._ask_template)
        save = button("Save as template…", "Keep this set-up for other surveys", self._ask_to_save)
        self.setLayout(
            column(row((self.chooser, 1), new, remove), (self.tabs, 1), row(use, save), spacing=6)
        )
        self._show()

    def request(self) -> PageRequest:
        """The request as it now stands. It raises if the choices cannot make one."""
        self._typed_scale()
        request = self.pages.request()
        self.title.setPlaceholderText(usual_title(request))
        if request.maps and self.pages.layout.contours is None:
            with QSignalBlocker(self.contours):
                self.contours.setChecked(request.maps[0].own_contours is not None)
        return request

    def _tab(self, title: str) -> QFormLayout:
        rows = QFormLayout()
        rows.setContentsMargins(6, 6, 6, 6)
        rows.setVerticalSpacing(4)
        rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.tabs.addTab(holding(rows), title)
        return rows

    def _add_maps(self, rows: QFormLayout) -> None:
        self._map_rows = rows
        self.title = self._text(rows, "&Title", "title", "The title, printed as it is typed")
        self.layers = self._layer_list(rows)
        self.area = Chooser("Area", "All of each layer, or a part of it", self._choose_area)
        self.cut = Chooser("Cut", "The slice or section of the volume", self._choose_cut)
        self.exaggeration = Chooser(
            "Exaggeration",
            "How much a section's heights are stretched",
            lambda times: self._set("cut", replace(self.pages.layout.cut, exaggeration=times)),
        )
        for chooser in (self.area, self.cut, self.exaggeration):
            rows.addRow(chooser.accessibleName(), chooser)
        styles = list(STYLES.items())
        self.style_chooser = self._choice(rows, "St&yle", "style", "How grids are drawn", styles)
        self.contours = self._switch("C&ontours", "contours", "Labelled contours of each map")
        self.stations = self._switch("Po&ints", "points", "The tables that are ticked in the stack")
        self.lineaments = self._switch(
            "&Features", "features", "What is drawn or laid over the map"
        )
        self.inset = self._switch("Inset", "inset", "A small map that shows where this one lies")
        self.rose = self._switch("Rose", "rose", "The strikes of the lines, as in the Drawing dock")
        self._overlays = holding(row(self.contours, self.stations, self.lineaments, None))
        self._figures = holding(row(self.inset, self.rose, None))
        rows.addRow("Show", self._overlays)
        rows.addRow("Add", self._figures)
        self._add_paper(rows)

    def _add_paper(self, rows: QFormLayout) -> None:
        papers = [(None, "Automatic"), *((name, name) for name in PAPERS)]
        tip = "Automatic is A4, or the smallest paper that holds the scale"
        self.paper = self._choice(rows, "Pape&r", "paper", tip, papers)
        ways = [(None, "Automatic"), ("portrait", "Portrait"), ("landscape", "Landscape")]
        tip = "Which way up the paper lies"
        self.orientation = self._choice(rows, "Orie&ntation", "orientation", tip, ways)
        self.scale = named(QComboBox(editable=True), "Scale", "Choose a true scale, or type one")
        self.scale.addItems([_BEST_FIT, *map(scale_text, _USUAL_SCALES)])
        self.scale.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.scale.setCompleter(None)  # type: ignore[arg-type]
        self.scale.currentTextChanged.connect(self._type_scale)
        rows.addRow("&Scale", self.scale)
        resolutions = [(dpi, f"{dpi} dpi") for dpi in (100, 150, 200, 300, 600)]
        tip = "How fine the exported image is"
        self.dpi = self._choice(rows, "Resol&ution", "dpi", tip, resolutions, "{} dpi")

    def _add_title_block(self, rows: QFormLayout) -> None:
        self.firm = self._text(rows, "Firm", "firm", "The firm that made the page")
        self.client = self._text(rows, "Client", "client", "The client that it is for")
        self._logo = label()
        kinds, take = _PICTURES, self._take_logo
        choose = button(
            "Choose…", "Choose a logo", partial(ask_to_open, self, "Choose a logo", kinds, take)
        )
        self._no_logo = button("Clear", "Print no logo", partial(self._set, "logo", ""))
        rows.addRow("Logo", row((self._logo, 1), choose, self._no_logo))
        self.credit = self._paragraph(rows, "Credit", "Whose the data are, and under what licence")
        self.remarks = self._paragraph(rows, "Remarks", "A note to the reader")
        self.name = self._text(
            rows, "Page's name", "name", "Its name in the list. It is not printed."
        )

    def _layer_list(self, rows: QFormLayout) -> QListWidget:
        layers = named(QListWidget(), "Maps", f"Tick up to {MOST_MAPS} maps to set side by side")
        layers.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layers.setTextElideMode(Qt.TextElideMode.ElideLeft)
        project = self.pages.project
        for layer in filter(can_print, project.tree()):
            item = QListWidgetItem(project.full_title(layer.id), layers)
            item.setData(_ID, layer.id)
            if layer.id in self.pages.layout.layers[:1]:
                layers.setCurrentItem(item)
        layers.itemChanged.connect(self._tick)
        rows.addRow("M&aps", layers)
        return layers

    def _text(self, rows: QFormLayout, title: str, name: str, tip: str) -> QLineEdit:
        entry = named(QLineEdit(), title.replace("&", ""), tip)
        entry.textEdited.connect(partial(self._set, name))

        def show() -> None:
            if entry.text() != self._value(name):
                entry.setText(self._value(name))
                entry.setCursorPosition(0)

        self._shows.append(show)
        rows.addRow(title, entry)
        return entry

    def _paragraph(self, rows: QFormLayout, title: str, tip: str) -> QPlainTextEdit:
        entry, name = named(QPlainTextEdit(tabChangesFocus=True), title, tip), title.lower()
        entry.textChanged.connect(lambda: self._set(name, entry.toPlainText()))

        def show() -> None:
            if entry.toPlainText() != self._value(name):
                with QSignalBlocker(entry):
                    entry.setPlainText(self._value(name))

        self._shows.append(show)
        rows.addRow(title, entry)
        return entry

    def _choice(
        self,
        rows: QFormLayout,
        title: str,
        name: str,
        tip: str,
        options: list[tuple[Any, str]],
        other: str = "{}",
    ) -> Chooser:
        chooser = Chooser(title.replace("&", ""), tip, partial(self._set, name))

        def show() -> None:
            value = self._value(name)
            _offer(chooser, options, value, other.format(value))

        self._shows.append(show)
        rows.addRow(title, chooser)
        return chooser

    def _switch(self, text: str, name: str, tip: str) -> QCheckBox:
        switch = named(QCheckBox(text), text.replace("&", ""), tip)
        switch.clicked.connect(lambda: self._set(name, switch.isChecked()))

        def show() -> None:
            if self._value(name) is not None:  # Otherwise the map itself says, in `request`.
                switch.setChecked(self._value(name))

        self._shows.append(show)
        return switch

    def _value(self, name: str) -> Any:
        return getattr(self.pages.layout.setup if name in _SETUP else self.pages.layout, name)

    def _set(self, name: str, value: Any) -> None:
        (self.pages.change_setup if name in _SETUP else self.pages.change)(**{name: value})
        self._show(keep_scale=True)

    def _do(self, change: Callable[[], object]) -> None:
        change()
        self._show()

    def _show(self, *, keep_scale: bool = False) -> None:
        pages, layout, project = self.pages, self.pages.layout, self.pages.project
        names = (layout_name(project, each) for each in pages.layouts)
        self.chooser.offer(
            [(at, f"{at + 1}. {name}") for at, name in enumerate(names)], pages.index
        )
        for show in self._shows:
            show()
        with QSignalBlocker(self.layers):
            for item in map(self.layers.item, range(self.layers.count())):
                ticked = item.data(_ID) in layout.layers
                item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        if not keep_scale:
            with QSignalBlocker(self.scale):
                scale = layout.setup.scale
                self.scale.setCurrentText(scale_text(scale) if scale else _BEST_FIT)
        self._logo.setText("Chosen" if layout.setup.logo else "None")
        self._no_logo.setEnabled(bool(layout.setup.logo))
        self._show_parts()
        self.warnings = []
        self.changed.emit()

    def _show_parts(self) -> None:
        """Offer the parts of a map or of a volume that can be printed."""
        layout, cuts = self.pages.layout, self.pages.cuts()
        areas: list[tuple[Any, str]] = [((None, None), "Whole layer")]
        areas += [(self.pages.in_sight, "Current view")] * bool(self.pages.in_sight)
        _offer(self.area, areas, (layout.region, layout.crs), "As it was saved")
        _offer(self.cut, cuts, replace(layout.cut, exaggeration=None), "As it was saved")
        times = [(None, "Automatic"), *((float(n), f"×{n}") for n in (1, 2, 3, 5, 10, 20))]
        _offer(self.exaggeration, times, layout.cut.exaggeration, f"×{layout.cut.exaggeration}")
        is_model = section_on(self.pages.project, layout) is not None
        is_section = is_model or bool(cuts and layout.cut.line)
        for widget, applies in (
            (self.area, not is_section),
            (self.cut, bool(cuts)),
            (self.exaggeration, is_section),
            (self.style_chooser, not (cuts or is_model) or len(layout.layers) > 1),
            (self._overlays, not is_model),
            (self._figures, not is_model),
        ):
            self._map_rows.setRowVisible(widget, applies)

    def _choose_page(self, index: int) -> None:
        self.pages.index = index
        self._show()

    def _choose_area(self, area: Any) -> None:
        self.pages.change(region=area[0], crs=area[1])
        self._show(keep_scale=True)

    def _choose_cut(self, cut: Any) -> None:
        self._set("cut", replace(cut, exaggeration=self.pages.layout.cut.exaggeration))

    def _tick(self, item: QListWidgetItem) -> None:
        others = tuple(id for id in self.pages.layout.layers if id != item.data(_ID))
        ticked = (item.data(_ID),) * (item.checkState() == Qt.CheckState.Checked)
        self._do(partial(self.pages.change_maps, others + ticked))

    def _typed_scale(self) -> float | None:
        typed = self.scale.currentText().strip()
        return None if typed.casefold() in ("", _BEST_FIT.casefold()) else scale_from(typed)

    def _type_scale(self) -> None:
        # One that cannot be read yet is refused by `request`, once the typing pauses.
        with suppress(ParameterError):
            self.pages.change_setup(scale=self._typed_scale())
        self.changed.emit()

    def _take_logo(self, path: Path) -> None:
        self._files.run(partial(read_logo, path), partial(self._set, "logo"))

    def _ask_template(self) -> None:
        def read(path: Path) -> None:
            self._files.run(partial(read_template, path, PARAMETERS), self._use_template)

        ask_to_open(self, "Use a page template", "Page templates (*.toml)", read)

    def _use_template(self, options: dict[str, Any]) -> None:
        own = {name: options[name] for name in ("style", "contours", "remarks") if name in options}
        self._do(partial(self.pages.change, setup=setup_in(options), **own))
        if others := sorted(options.keys() - _SETUP - own.keys()):
            self.warnings = [f"The template's {', '.join(others)} is for the map command only."]

    def _ask_to_save(self) -> None:
        layout = self.pages.layout

        def write(path: Path, _: str) -> None:
            more = {"style": layout.style, "contours": self.contours.isChecked()}
            self._files.run(partial(write_template, layout.setup, path, **more), lambda _: None)

        ask_to_save(self, "Save the page template", "page", {"Page template": ".toml"}, write)


def _offer(chooser: Chooser, options: list[tuple[Any, str]], value: Any, other: str) -> None:
    """Offer some options, and under the title `other` the present value if it is none of them."""
    is_listed = any(value == each for each, _ in options)
    chooser.offer([*options, *[(value, other)] * (not is_listed)], value)
