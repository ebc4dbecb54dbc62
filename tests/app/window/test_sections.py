import re

import numpy as np
import pypdf
import pytest
import shapely
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import geocore
from geocore.modelling.sections.body_shape import shape_of
from tests.app.desk import click, double_click, drag, pick, press, type_in, wait_until
from tests.app.sections import SectionDesk, model_the_weardale_granite
from tests.geocore.modelling.sections.known import dyke, dyke_anomaly, model, stations
from tests.geocore.modelling.sections.test_new_section import SOUTHWARD, survey

ALONG = np.linspace(-2000, 2000, 101)
BOX = (-600, -200), (0, -200), (0, -600), (-600, -600)


@pytest.fixture
def hands(open_desk, tmp_path):
    geocore.write(stations(ALONG, 0, gravity=-np.exp(-((ALONG / 700) ** 2))), tmp_path / "line.csv")
    desk = open_desk(tmp_path / "line.csv")
    desk.run("New section")
    return SectionDesk(desk)


def test_the_weardale_granite_from_its_profile_to_a_printed_section(desk, data, tmp_path):
    hands = model_the_weardale_granite(desk, data / "models" / "weardale")
    (granite,) = hands.section.bodies
    assert (granite.name, granite.density) == ("Granite", pytest.approx(-137, abs=10))
    assert (21_789, -67) in granite.vertices
    assert hands.view.curves[0].rms < 1.6
    assert not desk.messages
    desk.menu("Print")
    composer = desk.dialog()
    wait_until(lambda: composer.page)
    press(composer, "Export")
    desk.name_file(tmp_path / "weardale.pdf")
    text = pypdf.PdfReader(tmp_path / "weardale.pdf").pages[0].extract_text()
    assert all(word in text for word in ("1:250,000", "Rookhope", "Granite", "kg/m³", "RMS"))
    assert re.search("Vertical exaggeration ×|No vertical exaggeration", text)


def test_the_curves_follow_a_drag_which_is_undone_as_one(hands):
    hands.draw("body", *BOX)
    hands.type("density", -300)
    before, curve = hands.section, hands.view.curves[0].computed
    hands.drag(BOX[1], (200, -200), (500, -150), release=False)
    assert np.ptp(hands.view.curves[0].computed) > np.ptp(curve)
    assert hands.section.bodies[0].vertices[1] == pytest.approx((500, -150), abs=8)
    QTest.mouseRelease(hands.paper, Qt.LeftButton, pos=hands.at(500, -150))
    hands.desk.undo()
    assert hands.section is before
    assert hands.view.curves[0].computed == pytest.approx(curve)


def test_a_drag_stops_short_of_a_crossed_outline_and_says_why(hands):
    hands.draw("body", *BOX)
    hands.drag(BOX[1], (100, -250), (-300, -900))
    assert hands.section.bodies[0].vertices[1] == pytest.approx((100, -250), abs=8)
    assert "crosses itself" in hands.view.refusal.text()


def test_neighbours_and_layers_leave_no_gap(hands):
    hands.draw("layer", (-1000, -700), (1000, -800))
    hands.draw("layer", (-1000, -1000), (1000, -1050))
    hands.draw("body", *BOX)
    hands.draw("body", BOX[1], (700, -300), BOX[2])
    hands.drag(BOX[2], (100, -500), (200, -550))
    hands.drag((1000, -800), (900, -600))
    for pair in (hands.section.bodies[:2], hands.section.bodies[2:]):
        one, other = (shapely.polygons(body.vertices) for body in pair)
        assert one.intersection(other).geom_type.endswith("LineString")
        assert not one.union(other).interiors
    assert min(z for _, z in hands.section.bodies[0].vertices) == pytest.approx(-800, abs=8)


def test_vertices_and_bodies_are_added_moved_and_removed(hands):
    hands.draw("body", *BOX)
    double_click(hands.paper, hands.at(-300, -200))
    assert len(hands.section.bodies[0].vertices) == 5
    hands.type("elevation", -90)
    assert shape_of(hands.section.bodies[0].vertices).top == -90
    QTest.keyClick(hands.view.plots, Qt.Key_Delete)
    hands.drag((-300, -400), (0, -400), (700, -500))
    assert np.array(hands.section.bodies[0].vertices) == pytest.approx(
        np.add(BOX, (1000, -100)), abs=15
    )
    QTest.keyClick(hands.view.plots, Qt.Key_Delete)
    assert (hands.section.bodies, len(hands.desk.titles)) == ((), 2)


def test_a_bodys_values_are_typed_or_refused(hands):
    hands.draw("body", *BOX)
    pick(hands.panel.rocks, "Gabbro")
    type_in(hands.panel.name, "<b>Sill</b>")
    for name, text in {"strike_from": -500, "dip": 45, "width": "wide"}.items():
        hands.type(name, text)
    (body,) = hands.section.bodies
    assert (body.name, body.density, body.strike) == ("<b>Sill</b>", 330, (-500, 1e9))
    assert shape_of(body.vertices).dip == pytest.approx(45)
    assert hands.view.refusal.text().startswith("Width: must be a number")
    assert float(hands.panel.values.entries["width"].text()) == pytest.approx(600, abs=10)
    assert "distance" in hands.fill_table("Boreholes", ("B", "", "", "Clay", 5)).problem.text()


def test_a_fit_keeps_its_bounds_and_is_undone_and_saved(open_desk, tmp_path):
    geocore.write(stations(ALONG, 30, tmi=dyke_anomaly(ALONG, 30.0)), tmp_path / "line.csv")
    geocore.write(model(dyke(-250, 200, 90)), tmp_path / "guess.toml")
    desk = open_desk(tmp_path / "guess.toml", tmp_path / "line.csv")
    desk.run("New section", model="guess")
    hands = SectionDesk(desk)
    hands.free("top", "width", "dip")
    hands.fill_table("Bounds", ("", ""), ("", ""), (65, 100), first_column=1)
    guess = hands.section
    hands.fit()
    assert shape_of(hands.section.bodies[0].vertices).dip == pytest.approx(65, abs=0.01)
    assert "Dyke top: " in hands.view.estimates.text()
    assert "at a bound" in hands.view.doubts.text()
    desk.save(tmp_path / "p.isogam")
    again = SectionDesk(open_desk(tmp_path / "p.isogam"))
    assert again.section.bodies == hands.section.bodies
    assert again.view.doubts.text() == hands.view.doubts.text()
    desk.undo()
    assert hands.section is guess
    assert not hands.view.estimates.text()


def test_a_profile_on_the_map_is_modelled_and_follows_its_grid(open_desk, tmp_path):
    geocore.write(survey(), tmp_path / "survey.tif")
    desk = open_desk(tmp_path / "survey.tif")
    raised = desk.run("Upward continuation", height=20)
    desk.menu("Profile")
    drag(desk.canvas, desk.at(*SOUTHWARD[:2]), desk.at(2000, 2000), desk.at(*SOUTHWARD[2:]))
    section = desk.run("New section")
    hands = SectionDesk(desk)
    assert not desk.window.bottom_docks.is_shown("Profile")
    assert hands.section.azimuth == pytest.approx(180, abs=1)
    hands.draw("body", (2000, -150), (2500, -150), (2500, -600), (2000, -600))
    desk.select(raised.title)
    type_in(desk.entry("height"), 120)
    desk.settle()
    followed = desk.project[section.id].data
    assert followed.observed["magnetic"].height == pytest.approx(200)
    assert len(followed.bodies) == 1


def test_what_is_computed_from_a_section_follows_its_edits(hands):
    desk = hands.desk
    hands.draw("body", *BOX)
    hands.type("density", 100)
    response = desk.run("Response of a section", model="Section")
    desk.select("Section")
    hands.type("density", 200)
    wait_until(lambda: not desk.project[response.id].problem)
    assert desk.project[response.id].data["model_gravity"] == pytest.approx(
        2 * response.data["model_gravity"]
    )
    desk.undo()
    assert desk.project[response.id].data is response.data


def test_the_plotted_flight_line_is_offered(open_desk, tmp_path):
    columns = {
        "x": np.tile(ALONG, 2) + 5e5,
        "y": np.repeat([4e6, 4.001e6], 101),
        "line": np.repeat([7, 8], 101),
    }
    geocore.write(
        geocore.Table(columns | {"bouguer_mgal": np.arange(202.0)}), tmp_path / "lines.csv"
    )
    desk = open_desk(tmp_path / "lines.csv")
    desk.menu("Next line")
    assert desk.run("New section").title == "Section 8"
    click(SectionDesk(desk).view.tools["body"])
    assert desk.selected.data.observed["gravity"].values[0] == 101
