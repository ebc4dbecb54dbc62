"""Small tables that are typed in: a section's boreholes, and the bounds of its freed values."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from app.views.section.editor import SectionEditor
from app.views.section.value_rows import number_text, typed_number
from app.views.widgets import column, label, named, run_or_cancel
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.section import Borehole, Section
from geocore.modelling.sections.editing import with_body_changed
from geocore.modelling.sections.free_values import spelt_out

Rows = list[list[str]]


class TypedTable(QDialog):
    """Hands its rows to `take`, and stays open with the reason if they are refused."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        about: str,
        headings: Sequence[str],
        rows: Rows,
        take: Callable[[Rows], object],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._take, self.problem = take, label(warning=True)
        self.table = named(QTableWidget(len(rows), len(headings)), title)
        self.table.setHorizontalHeaderLabels(list(headings))
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().hide()
        for number, cells in enumerate(rows):
            for place, text in enumerate(cells):
                self.table.setItem(number, place, QTableWidgetItem(text))
        buttons = run_or_cancel("OK", self._accept, self.reject)
        self.setLayout(
            column(
                label(about, wrap=True),
                (self.table, 1),
                self.problem,
                buttons,
                margin=10,
                spacing=6,
            )
        )
        self.resize(140 * len(headings), 360)

    def _accept(self) -> None:
        table = self.table
        table.setCurrentItem(None)  # type: ignore[call-overload]
        cells = (
            [table.item(r, c) for c in range(table.columnCount())] for r in range(table.rowCount())
        )
        try:
            self._take([[cell.text().strip() if cell else "" for cell in row] for row in cells])
        except IsogamError as error:
            self.problem.setText(str(error))
        else:
            self.accept()


def ask_for_boreholes(parent: QWidget, editor: SectionEditor) -> None:
    """Let boreholes and their tops be typed."""
    rows: Rows = []
    for hole in (hole for hole in editor.section.boreholes if not hole.imported):
        head = [hole.name, number_text(hole.distance), number_text(hole.collar)]
        tops = [*hole.tops, *[("", hole.depth)] * (hole.depth not in dict(hole.tops).values())]
        for name, depth in tops:
            rows.append([*head, name, number_text(depth)])
            head = [""] * 3

    def take(typed: Rows) -> None:
        section = editor.section
        holes = (
            *_boreholes(section, typed),
            *(each for each in section.boreholes if each.imported),
        )
        editor.change("Change the boreholes", lambda: section.changed(boreholes=holes))

    about = (
        "Begin each borehole with its name and distance, and give a row to each top. A depth with "
        "no name is the foot of the hole. With no collar, the hole starts on the ground. For a "
        "table of boreholes, choose it under More in the section's parameters."
    )
    headings = "Borehole", "Distance (m)", "Collar elevation (m)", "Top of", "Depth (m)"
    TypedTable(parent, "Boreholes", about, headings, rows + [[]] * 30, take).open()


def _boreholes(section: Section, rows: Rows) -> list[Borehole]:
    holes: list[Borehole] = []
    for name, *place, top, depth in (row for row in rows if any(row)):
        distance, collar = map(typed_number, place, ("distance", "collar"))
        if name and not (
            holes and holes[-1].name == name and distance in (None, holes[-1].distance)
        ):
            if distance is None:
                raise ParameterError("distance", f"is needed for {name}.")
            ground = float(section.ground_at(distance))
            holes.append(Borehole(name, distance, ground if collar is None else collar, 0))
        if not holes or (metres := typed_number(depth, "depth")) is None:
            raise IsogamError("Each row needs a depth, and the first a borehole's name.")
        hole = holes.pop()
        tops = (*hole.tops, *[(top, metres)] * bool(top))
        holes.append(Borehole(hole.name, hole.distance, hole.collar, max(hole.depth, metres), tops))
    return holes


def ask_for_bounds(parent: QWidget, editor: SectionEditor) -> None:
    """Let the least and the greatest of each freed value be typed."""
    bodies = editor.section.bodies
    freed = [(index, name) for index, body in enumerate(bodies) for name in spelt_out(body)]
    rows = [
        [
            f"{bodies[index].name} {name.replace('_', ' ')}",
            *map(number_text, bodies[index].bounds_of(name)),
        ]
        for index, name in freed
    ]

    def take(typed: Rows) -> None:
        section = editor.section
        for (index, name), (title, *limits) in zip(freed, typed, strict=True):
            bounds = {
                **section.bodies[index].bounds,
                name: tuple(typed_number(t, title) for t in limits),
            }
            if bounds[name] != section.bodies[index].bounds_of(name):
                section = with_body_changed(section, index, bounds=bounds)
        editor.change("Change the bounds", lambda: section)

    about = "A fit keeps each freed value within these. An empty cell sets no limit."
    dialog = TypedTable(parent, "Bounds", about, ("Value", "Least", "Greatest"), rows, take)
    for number in range(len(rows)):
        if item := dialog.table.item(number, 0):
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
    dialog.open()
