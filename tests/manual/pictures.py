"""Draws the manual's pictures from the samples: `python -m tests.manual.pictures [FOLDER]`."""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

import geocore
from app.state.jobs import JobQueue
from geocore import Feature, Step
from geocore.render.look import Look
from geocore.workflow.project import Link, Profile
from tests.app.desk import Desk, click_item, pixels, wait_until
from tests.app.sections import SectionDesk
from tests.conftest import ROOT

POLE = Step("remove_igrf"), Step("rtp")
FAMILIES = {
    "magnetic": (POLE[:1], [None, Step("rtp"), Step("rte"), Step("pseudogravity")]),
    "derivatives": (
        POLE,
        [
            Step("derivative"),
            Step("derivative", {"order": 2}),
            Step("derivative", {"axis": "x"}),
            Step("automatic_gain", {"window": 2000}),
        ],
    ),
    "edges": (
        POLE,
        [Step(name) for name in ("horizontal_gradient", "total_gradient", "tilt", "theta")],
    ),
    "continuation": (
        POLE,
        [
            Step("upward", {"height": 1000}),
            Step("downward", {"depth": 100}),
            Step("residual", {"height": 1000}),
            Step("remove_trend", {"order": 3}),
        ],
    ),
    "wavelength": (
        POLE,
        [
            Step("lowpass", {"wavelength": 3000}),
            Step("highpass", {"wavelength": 1500}),
            Step("bandpass", {"short": 1000, "long": 4000}),
            Step("directional", {"strike": 40}),
        ],
    ),
}


class Studio:
    """The window, and the folder that its pictures go to."""

    def __init__(self, folder):
        self.folder, self.desk = folder, Desk()
        self.window, self.session = self.desk.window, self.desk.session

    def begin(self, sample="A grid", *steps, arrangement="one"):
        self.session.mark_saved(self.desk.project, None)
        self.desk.menu("New project")
        self.window.bottom_docks.close()
        self.desk.menu(sample)
        self.session.arrange(arrangement=arrangement)
        return self.derive(self.desk.selected.id, *steps)

    def derive(self, parent, *steps):
        if steps:
            self.window.computing.derive(parent, steps)
            self.desk.settle()
        return self.desk.selected.id

    def shoot(self, name, widget=None):
        for _ in range(2):  # The gallery's tiles are drawn a moment after a change.
            pause = time.monotonic() + 0.3
            wait_until(lambda pause=pause: time.monotonic() > pause)
            wait_until(lambda: not any(q.busy for q in self.window.findChildren(JobQueue)))
        self.desk.settle()
        self.keep(name, Image.fromarray(pixels(widget or self.window)))

    def keep(self, name, image):
        image.convert("RGB").save(self.folder / f"{name}.jpg", quality=85, subsampling=0)

    def side_by_side(self, name, ids, style="shaded"):
        """Each layer in the window's one panel, under its title and over its colour bar."""
        self.session.arrange(arrangement="one", enlarged=3)
        panel, parts = self.window.panels, []
        panel.setFixedSize(330, 450)
        for id in ids:
            self.session.select(id)
            self.session.set_pane(3, shows=id, style=style)
            self.desk.settle()
            self.session.camera.fit()
            self.desk.settle()
            parts.append(pixels(panel))
        panel.setMinimumSize(0, 0)
        panel.setMaximumSize(10_000, 10_000)
        self.keep(name, Image.fromarray(np.hstack(parts)))

    def page(self, name):
        self.desk.menu("Print")
        composer = self.desk.dialog()
        composer.form.pages.change_setup(dpi=110)
        with tempfile.TemporaryDirectory() as scratch:
            composer.export(str(path := Path(scratch, "page.png")))
            self.desk.settle()
            with Image.open(path) as image:
                self.keep(name, image)
        return composer


def grids(studio):
    desk = studio.desk
    studio.begin(arrangement="four")
    studio.shoot("window")
    pole = studio.begin("A grid", *POLE)
    desk.menu("Pipeline")
    pipeline = desk.dialog()
    for name in ("upward", "derivative"):
        click_item(pipeline.catalogue, pipeline.catalogue.items[name], twice=True)
        desk.settle()
    studio.shoot("pipeline", pipeline)
    pipeline.close()
    studio.derive(pole, Step("tilt"))
    studio.session.arrange(arrangement="two")
    line = Profile(((390_000, 4_091_000), (408_000, 4_072_000)), "EPSG:32652")
    studio.session.change_profile("Profile", line)
    studio.window.bottom_docks.show("Profile")
    studio.shoot("profile")


def families(studio):
    for name, (before, steps) in FAMILIES.items():
        source = studio.begin("A grid", *before)
        ids = [studio.derive(source, step) if step else source for step in steps]
        studio.side_by_side(f"filters-{name}", ids)
    source, ids = studio.begin("A grid", *POLE), []
    for stretch in ("equalised", "linear", "clipped", "centred"):
        ids.append(studio.derive(source, Step("crop", {"region": geocore.sample().region})))
        look = Look("polarity" if stretch == "centred" else "geophysics", stretch)
        studio.session.change_layer("Colour", ids[-1], look=look, name=stretch.capitalize())
    studio.side_by_side("stretches", ids, "colour")
    steps = Step("upward", {"height": 500}), Step("edge_uncertainty", {"of": "upward height=500"})
    studio.side_by_side("uncertainty", [studio.derive(source, step) for step in steps], "colour")


def depths(studio):
    pole = studio.begin("A grid", *POLE, arrangement="two")
    studio.desk.menu("Depth from the spectrum")
    studio.shoot("spectrum")
    studio.begin("A grid", *POLE, Step("euler", {"structural_index": 1}))
    studio.window.bottom_docks.close()
    studio.shoot("euler")
    studio.derive(pole, Step("lineaments"))
    studio.shoot("lineaments")


def drawing(studio):
    studio.begin("A grid", *POLE)

    def drawn(shape, kilometres, name, category):
        vertices = np.multiply(kilometres, 1000) + np.array([388_500, 4_067_750])
        return Feature(
            shape, tuple(map(tuple, vertices.tolist())), name, "EPSG:32652", category=category
        )

    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    features = (
        drawn("line", [(0.5, 16.9), (11, 13.7), (22, 10.4)], "Main fault", "fault"),
        drawn("line", [(7.0, 3.6), (13.7, 12.1)], "", "dyke"),
        drawn("line", [(15.3, 12.8), (22.1, 22.4)], "Long dyke", "dyke"),
        drawn(
            "outline",
            np.c_[7 + 3.6 * np.cos(turn), 20.2 + 3.7 * np.sin(turn)],
            "Zoned pluton",
            "unit",
        ),
        drawn("point", [(18.7, 21.4)], "Plug", "target"),
    )
    studio.session.change("Draw", replace(studio.desk.project, features=features))
    composer = studio.page("page")
    wait_until(lambda: composer.page)
    studio.shoot("composer", composer)
    composer.reject()


def readings(studio):
    desk = studio.desk
    studio.begin("Flight lines")
    desk.run("Diurnal correction", base="synthetic_base")
    desk.run("Level to the ties")
    studio.session.turn_to_line(20)
    studio.shoot("lines")
    studio.begin("A gravimeter's day", Step("adjust", {"base": ["S001=979800"]}))
    studio.shoot("drift")
    studio.begin("Gravity stations", Step("bouguer", {"dem": [Link(1)], "radius": 10_000}))
    studio.shoot("stations")


def models(studio):
    studio.begin("An inversion")
    studio.shoot("inversion")
    basin = studio.begin("A basin")
    studio.side_by_side(
        "basement",
        [basin, studio.derive(basin, Step("basement", {"contrast": -400, "decay": 3000}))],
        "colour",
    )
    studio.begin("A section")
    SectionDesk(studio.desk).fit()
    studio.shoot("section")
    studio.page("section-page").reject()


def draw_all(folder):
    studio = Studio(folder)
    try:
        for scenes in (grids, families, depths, drawing, readings, models):
            scenes(studio)
    finally:
        studio.desk.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as settings:
        os.environ["XDG_DATA_HOME"] = settings
        QSettings.setPath(QSettings.IniFormat, QSettings.UserScope, settings)
        application = QApplication([])
        application.setStyle("Fusion")
        draw_all(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs" / "pictures")
