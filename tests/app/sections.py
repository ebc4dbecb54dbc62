"""Hands for the section view."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.app.desk import click, double_click, drag, pick, press, type_in


class SectionDesk:
    def __init__(self, desk):
        self.desk, self.view = desk, desk.window.central_view.currentWidget()
        self.paper, self.panel = self.view.plots.viewport(), self.view.panel

    @property
    def section(self):
        return self.desk.selected.data

    def at(self, *vertex):
        return self.view.plots.pixel_of(vertex).toPoint()

    def draw(self, what, *vertices):
        press(self.view, f"Draw a {what}")
        for vertex in vertices[:-1]:
            click(self.paper, self.at(*vertex))
        double_click(self.paper, self.at(*vertices[-1]))
        self.desk.settle()

    def click(self, *vertex):
        click(self.paper, self.at(*vertex))
        self.desk.settle()

    def drag(self, *path, release=True):
        drag(self.paper, *(self.at(*vertex) for vertex in path), release=release)
        self.desk.settle()

    def type(self, name, text):
        rows = self.panel.values, self.panel.vertex, self.view.settings
        type_in(next(each.entries[name] for each in rows if name in each.entries), text)
        self.desk.settle()

    def free(self, *names):
        for name in names:
            click(self.panel.values.ticks.get(name) or self.panel.vertex.ticks[name])

    def fit(self):
        click(self.view.fit)
        self.desk.settle()

    def fill_table(self, button, *rows, first_column=0):
        press(self.view, button)
        dialog = self.desk.dialog()
        for number, cells in enumerate(rows):
            for place, text in enumerate(cells, first_column):
                dialog.table.setCurrentCell(number, place)
                if text != "":
                    QTest.keyClick(dialog.table, Qt.Key_F2)
                    type_in(dialog.table.focusWidget(), text)
                    self.desk.settle()
        press(dialog, "OK")
        self.desk.settle()
        return dialog


def model_the_weardale_granite(desk, folder):
    """The manual's walk-through, as far as the printing."""
    desk.drop(folder / "Weardale_topography.xz", folder / "bott_residual_bouguer.xg")
    desk.run("New section", quantity="gravity", distance_unit="km", ground="Weardale_topography")
    hands = SectionDesk(desk)
    hands.fill_table("Boreholes", ("Rookhope", 21789, 323, "Granite", 390), ("", "", "", "", 808))
    roof = (10_000, -500), (21_789, -67), (29_000, -700)
    hands.draw("body", *roof, (36_000, -8000), (8000, -8000))
    pick(hands.panel.rocks, "Granite")
    for name, value in {"density": -100, "strike_from": -10_000, "strike_to": 10_000}.items():
        hands.type(name, value)
    hands.free("density")
    for corner in (roof[0], roof[2]):
        hands.click(*corner)
        hands.free("distance")
    hands.fit()
    return hands
