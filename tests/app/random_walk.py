"""A seeded random walk through the window, checked against a new window after each step.

For long walks: python -m tests.app.random_walk FIRST_SEED LAST_SEED STEPS
"""

import random
import sys
import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, QSettings, Qt
from PySide6.QtWidgets import QAbstractButton, QDialog

import tests.conftest  # noqa: F401 (it chooses the platform without a display)
from app.state import settings
from app.window.application import application
from tests.app.appearance import appearance
from tests.app.desk import (
    Desk,
    begin_typing,
    choose,
    click,
    double_click,
    drag,
    handle_of,
    pick,
    press,
    tick,
    type_in,
)
from tests.app.surveys import EAST, survey_file

CTRL = Qt.ControlModifier
OPERATIONS = {
    "Upward continuation": {"height": 150},
    "Derivative": {},
    "Reduction to the pole": {},
    "Low-pass": {"wavelength": 500},
    "Tilt angle": {},
    "Resample": {"cell": 125},
    "Euler deconvolution": {"tolerance": 25},
    "Trace lineaments": {},
    "Reproject": {"crs": "EPSG:4326"},
}
TYPED = ("1", "2", "45", "120", "300", "900", "-5", "abc", "")


class Walk:
    """Each method named `do_…` is one kind of step."""

    def __init__(self, seed, folder):
        self.random, self.path, self.log = random.Random(seed), folder / f"{seed}.isogam", []
        west = survey_file(folder / "west.tif")
        self.files = west, survey_file(folder / "east.tif", EAST, facts={}, seed=1)
        self.desk = Desk(self.files)
        self.window = self.desk.window
        self.first, self.depth = self.desk.project, len(self.desk.session.history.past)

    def pick(self, options):
        options = list(options)
        return self.random.choice(options) if options else None

    def run(self, steps):
        moves = [name for name in dir(self) if name.startswith("do_")]
        moves += ["do_filter", "do_select", "do_edit", "do_type_then_act", "do_undo"] * 2
        try:
            for _ in range(steps):
                self.desk.activate()
                self.log.append(move := self.pick(moves))
                getattr(self, move)()
                self.close_dialogs()
                self.check()
            self.unwind()
        except Exception as error:
            error.add_note(f"After {len(self.log)} steps: {self.log[-12:]}; {self.desk.titles}")
            raise
        finally:
            self.desk.close()

    def close_dialogs(self):
        self.desk.settle()
        for dialog in self.window.findChildren(QDialog):
            dialog.reject()
        self.desk.settle()

    def check(self):
        fresh = Desk(self.files[:1])
        try:
            fresh.session.begin(*self.desk.session.snapshot())
            fresh.session.set_box(self.desk.session.box)
            for title in ("Profile", "Spectrum"):
                if self.window.bottom_docks.is_shown(title):
                    fresh.window.bottom_docks.show(title)
            fresh.settle()
            ours, theirs = appearance(self.desk), appearance(fresh)
        finally:
            fresh.close()
        unlike = {
            part: (ours[part], theirs.get(part)) for part in ours if ours[part] != theirs.get(part)
        }
        assert not unlike, f"in use, and in a new window: {unlike}"

    def unwind(self):
        self.window.toolbox.take("pan")
        while len(self.desk.session.history.past) > self.depth:
            self.desk.undo()
        assert self.desk.project is self.first

    def key(self, key, modifiers=Qt.NoModifier):
        self.window.panels.setFocus()
        self.desk.key(key, modifiers)

    def somewhere(self):
        size = self.desk.canvas.size()
        return QPoint(*(round(side * self.random.uniform(0.3, 0.7)) for side in size.toTuple()))

    def field(self, having):
        fields = self.window.parameters.form.fields if self.window.parameters.form else {}
        widgets = (getattr(field, having, None) for field in fields.values())
        return self.pick(widget for widget in widgets if widget and widget.isVisible())

    def do_select(self):
        if item := self.pick(self.window.tree.items.values()):
            self.window.tree.scrollToItem(item)
            box = self.window.tree.visualItemRect(item)
            click(self.window.tree.viewport(), QPoint(box.right() - 3, box.center().y()))

    def do_filter(self):
        title = self.pick(OPERATIONS)
        if self.window.entries[title].isEnabled() and len(self.desk.titles) < 10:
            self.desk.run(title, **OPERATIONS[title])

    def do_compare(self):
        if self.window.entries["Difference of the two"].isEnabled():
            self.desk.menu("Difference of the two")

    def do_ternary(self):
        if self.window.entries["Ternary image"].isEnabled():
            self.desk.menu("Ternary image")
            press(self.desk.dialog(), "Make")

    def do_edit(self):
        if entry := self.field("entry"):
            type_in(entry, self.pick(TYPED[:-1]) if entry.accessibleName() != "Cell" else 400)

    def do_edit_and_cancel(self):
        if (entry := self.field("entry")) and entry.accessibleName() != "Cell":
            type_in(entry, self.pick(TYPED))
            self.window.tasks.cancel()

    def do_choose(self):
        colour, pane = self.window.colour, self.window.panels.shown[0].panes[0]
        choosers = (
            self.field("chooser"),
            colour.stretch,
            colour.colormap,
            colour.relief,
            colour.scale,
            pane.layer,
        )
        if chooser := self.pick(c for c in choosers if c and c.isVisible() and c.isEnabled()):
            choose(chooser, chooser.itemText(self.random.randrange(chooser.count())))

    def do_drag(self):
        if (slider := self.field("slider")) and not slider.accessibleName().startswith("Cell"):
            start = handle_of(slider)
            drag(slider, start, start + QPoint(9, 0), start + QPoint(self.pick((-15, 20)), 0))

    def do_type_then_act(self):
        window = self.window
        unit = window.panels.shown[0].panes[0].unit
        entries = self.field("entry"), *window.colour.numbers.values(), unit, window.sun.azimuth
        usable = (e for e in entries if e and e.isVisible() and e.accessibleName() != "Cell")
        if entry := self.pick(each for each in usable if each.isEnabled()):
            begin_typing(entry, self.pick(("nT", "mGal") if entry is unit else TYPED[:-1]))
            then = self.pick((Qt.Key_PageDown, Qt.Key_PageUp, Qt.Key_Escape, None))
            self.desk.key(then) if then else self.do_select()
            self.desk.session.commit()

    def do_rename(self):
        if self.desk.selected:
            self.window.tree.setFocus()
            self.desk.key(Qt.Key_F2)
            begin_typing(self.window.tree.focusWidget(), self.pick(("A", "<b>B", "C/D")))
            self.desk.menu(self.pick(("Next layer", "Fit")))

    def do_draw(self):
        self.key(self.pick((Qt.Key_L, Qt.Key_O, Qt.Key_T)))
        for _ in range(3):
            click(self.desk.canvas, self.somewhere())
            if self.random.random() < 0.2:
                self.key(*self.pick(((Qt.Key_PageDown,), (Qt.Key_Z, CTRL))))
        self.key(Qt.Key_H)

    def do_stack(self):
        stack = self.window.stack
        self.window.docks["Stack"].raise_()
        if (layer := self.pick(self.desk.project.grids())) and self.random.random() < 0.5:
            style = self.pick(("Shaded", "Colour", "Grey", "Contours"))
            pick(stack.add, self.desk.project.full_title(layer.id), style)
        tick(stack.list, stack.list.item(self.random.randrange(stack.list.count())))
        choose(stack.blend, self.pick(("Normal", "Multiply", "Overlay")))
        click(self.pick((stack.forward, stack.back, stack.remove)))
        self.window.docks["Parameters"].raise_()

    def do_interpret(self):
        drawing, project = self.window.drawing, self.desk.project
        self.window.docks["Drawing"].raise_()
        if self.window.colour.winnowing.copy.isVisible():
            click(self.window.colour.winnowing.copy)
        elif feature := self.pick(project.features):
            self.key(Qt.Key_E)
            x, y = np.mean(feature.placed(self.desk.session.camera.crs).vertices[:2], axis=0)
            if np.isfinite(x + y) and self.desk.canvas.rect().contains(at := self.desk.at(x, y)):
                drag(self.desk.canvas, at, self.pick((at, self.somewhere())))
            press(drawing, self.pick(("Split", "Join", "Delete")))
        choose(drawing.meaning.category, self.pick(("fault", "unit", "fold axis")))
        self.key(Qt.Key_H)
        self.window.docks["Parameters"].raise_()

    def do_profile(self):
        self.key(Qt.Key_P)
        start, end = self.somewhere(), self.somewhere() + QPoint(40, 0)
        drag(self.desk.canvas, start, end)
        double_click(self.desk.canvas, (start + end) / 2)
        ticks = self.window.bottom_docks.view("Profile").layers
        if ticks.count() and self.random.random() < 0.5:
            click(ticks.viewport(), ticks.visualItemRect(ticks.item(0)).topLeft() + QPoint(9, 7))
        self.key(Qt.Key_H)

    def do_spectrum(self):
        if self.window.entries["Depth from the spectrum"].isEnabled():
            self.desk.menu("Depth from the spectrum")
            press(self.window.bottom_docks.view("Spectrum"), self.pick(("Add", "Make", "Fit")))

    def do_arrange(self):
        self.key(
            self.pick((Qt.Key_1, Qt.Key_2, Qt.Key_3, Qt.Key_4, Qt.Key_Plus, Qt.Key_BracketLeft))
        )

    def do_dismiss(self):
        buttons = self.window.messages.findChildren(QAbstractButton)
        if button := self.pick(b for b in buttons if b.isVisible()):
            click(button)

    def do_undo(self):
        if len(self.desk.session.history.past) > self.depth:
            self.desk.undo()

    def do_redo(self):
        self.key(Qt.Key_Y, CTRL)

    def do_remove(self):
        if self.desk.selected and (self.desk.selected.parent or self.random.random() < 0.2):
            self.window.tree.setFocus()
            self.desk.key(Qt.Key_Delete)

    def do_open(self):
        if sum(layer.parent is None for layer in self.desk.project.layers) < 2:
            self.desk.drop(self.pick(self.files))

    def do_save_and_reopen(self):
        if self.random.random() < 0.5:
            return
        self.key(Qt.Key_S, CTRL)
        if self.desk.session.path is None:
            self.desk.name_file(self.path)
        titles, said = self.desk.titles, appearance(self.desk)["messages"]
        self.unwind()
        self.desk.session.mark_saved(self.desk.project, self.path)
        self.desk.drop(self.path)
        assert (self.desk.titles, appearance(self.desk)["messages"]) == (titles, said)
        self.first, self.depth = self.desk.project, 0


if __name__ == "__main__":
    application()
    first, last, steps = map(int, sys.argv[1:])
    failures = []
    sys.excepthook = lambda *error: (failures.append(error), sys.__excepthook__(*error))
    for seed in range(first, last + 1):
        with tempfile.TemporaryDirectory() as scratch:
            QSettings.setPath(QSettings.IniFormat, QSettings.UserScope, scratch)
            settings.autosave_folder = lambda: Path(scratch, "autosave")
            try:
                Walk(seed, Path(scratch)).run(steps)
            except Exception:
                sys.excepthook(*sys.exc_info())
        print(f"Seed {seed}: {len(failures)} failures so far", flush=True)
    sys.exit(bool(failures))
