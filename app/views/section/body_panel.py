"""The panel of a section's bodies: which one is chosen, its values, and which of them are freed."""

from functools import partial

from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QCheckBox, QColorDialog, QMenu, QToolButton, QWidget

from app.views.entries import Entry
from app.views.section.editor import SectionEditor
from app.views.section.value_rows import ValueRows, typed_number
from app.views.widgets import Chooser, column, heading, icon_button, menu_button, named, row
from geocore.core.body import PROPERTIES, SHAPE
from geocore.core.numerals import with_unit
from geocore.modelling.sections import typed_values
from geocore.modelling.sections.editing import colour_of
from geocore.modelling.sections.free_values import AXES, spelt_out
from geocore.modelling.sections.rocks import ROCKS

_ROWS = {
    "density": ("Density", "The density contrast: the rock's own less the host's"),
    "susceptibility": ("Susceptibility", "The susceptibility contrast"),
    "remanence": ("Remanence", "The strength of the remanent magnetisation"),
    "remanence_inclination": ("  inclination", "The remanence's inclination, positive down"),
    "remanence_declination": ("  declination", "The remanence's declination from map north"),
    "position": ("Position", "The distance at which the body's centre line meets its top"),
    "top": ("Top", "The elevation of its highest vertex"),
    "bottom": ("Bottom", "The elevation of its lowest vertex"),
    "width": ("Width", "Its mean level width"),
    "dip": ("Dip", "Its dip, down from the profile's direction"),
}
_STRIKE_TIP = "One end along strike, in metres to the left of the profile's direction"
_EXTENSIONS = {
    "none": "A closed body",
    "both": "A layer",
    "start": "A layer at the start",
    "end": "A layer at the end",
}


class BodyPanel(QWidget):
    """Shows the editor's chosen body, and keeps nothing of its own."""

    def __init__(self, editor: SectionEditor) -> None:
        super().__init__()
        self._editor, self._colour = editor, ""
        self.bodies = Chooser("Body", "The body that is chosen", editor.choose)
        self.name = named(Entry(), "Name", "The body's name")
        self.name.committed.connect(
            lambda: editor.change_body("Rename a body", name=self.name.text().strip())
        )
        self.swatch = named(QToolButton(), "Colour", "Choose the body's colour")
        self.swatch.clicked.connect(self._ask_colour)
        self.rocks = menu_button("Rock", "Take the usual values of a common rock", self._list_rocks)
        self.extend = Chooser(
            "Kind",
            "A layer runs on past the profile's ends",
            lambda to: editor.change_body("Change a body's ends", extend=to),
        )
        self.values, self.vertex = (ValueRows(self._type, self._free) for _ in range(2))
        for name, (title, tip) in _ROWS.items():
            self.values.add(name, title, (PROPERTIES | SHAPE)[name], tip)
        for name, title in zip(typed_values.STRIKE_ENDS, ("Strike from", "Strike to"), strict=True):
            self.values.add(name, title, "m", _STRIKE_TIP, fitted=False)
            self.values.entries[name].setPlaceholderText("endless")
        for axis in AXES:
            self.vertex.add(axis, axis.capitalize(), "m", f"The chosen vertex's {axis}")
        self.all_vertices = named(
            QCheckBox("Fit every vertex"), "Fit every vertex", "Let Fit move each of its vertices"
        )
        self.all_vertices.clicked.connect(self._free_vertices)
        self._vertex_title = heading("")
        remove = icon_button("close", "Remove the body", editor.remove_body)
        head = (
            row((self.bodies, 1), remove),
            row((self.name, 1), self.swatch, self.rocks),
            self.extend,
        )
        self.setLayout(
            column(
                *head,
                self.values,
                row(self.all_vertices, None),
                self._vertex_title,
                self.vertex,
                spacing=3,
            )
        )

    def refresh(self) -> None:
        """Show the section as it now is."""
        editor = self._editor
        section, index, vertex = editor.section, editor.index, editor.vertex
        self.setVisible(index is not None)
        if index is None:
            return
        body = section.bodies[index]
        self.bodies.offer(enumerate(each.name for each in section.bodies), index)
        self.name.show_text(body.name)
        self.extend.offer(_EXTENSIONS.items(), body.extend)
        if self._colour != colour_of(section, index):
            self._colour, patch = colour_of(section, index), QPixmap(16, 16)
            patch.fill(QColor(self._colour))
            self.swatch.setIcon(QIcon(patch))
        values, free = typed_values.shown_values(section, body, vertex), set(spelt_out(body))
        self.values.show_values(values, free)
        self.vertex.show_values(values, {axis for axis in AXES if self._full_name(axis) in free})
        self.all_vertices.setChecked(
            sum(name.startswith(AXES) for name in free) == 2 * len(body.vertices)
        )
        self._vertex_title.setText(
            self._full_name("distance").replace("distance", "Vertex") if vertex else ""
        )
        self._vertex_title.setVisible(vertex is not None)

    def _full_name(self, name: str) -> str:
        body, vertex = self._editor.body, self._editor.vertex
        return (
            f"{name} {body.vertices.index(vertex) + 1}"
            if name in AXES and body and vertex
            else name
        )

    def _type(self, name: str, text: str) -> None:
        editor = self._editor
        section, index, vertex = editor.section, editor.index, editor.vertex
        if index is None:
            return
        number = section.bodies[index].vertices.index(vertex) if vertex else None
        label = f"Change the {name.replace('_', ' ')}"
        editor.change(
            label,
            lambda: typed_values.with_value(section, index, name, typed_number(text, name), vertex),
        )
        corners = editor.section.bodies[index].vertices
        editor.choose(index, None if number is None or number >= len(corners) else corners[number])
        self.refresh()

    def _free(self, name: str, is_free: bool) -> None:
        name = self._full_name(name)
        self._editor.session.commit()
        if body := self._editor.body:
            others = [each for each in spelt_out(body) if each != name]
            self._editor.change_body("Free or hold a value", free=(*others, *[name] * is_free))

    def _free_vertices(self, is_free: bool) -> None:
        self._editor.session.commit()
        if body := self._editor.body:
            others = [each for each in spelt_out(body) if not each.startswith(AXES)]
            self._editor.change_body(
                "Free or hold the vertices", free=(*others, *["vertices"] * is_free)
            )

    def _list_rocks(self, menu: QMenu) -> None:
        for name, rock in ROCKS.items():
            values = f"{with_unit(rock.density, 'kg/m³')}, {with_unit(rock.susceptibility, 'SI')}"
            menu.addAction(f"{name}\t{values}", partial(self._take_rock, name))

    def _take_rock(self, name: str) -> None:
        editor = self._editor
        editor.session.commit()
        if editor.index is not None:
            editor.change(
                f"Make it {name.lower()}",
                partial(typed_values.with_rock, editor.section, editor.index, name),
            )

    def _ask_colour(self) -> None:
        dialog = QColorDialog(QColor(self._colour), self)
        dialog.colorSelected.connect(
            lambda chosen: self._editor.change_body("Colour a body", colour=chosen.name())
        )
        dialog.finished.connect(dialog.deleteLater)
        dialog.show()
