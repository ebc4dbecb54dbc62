"""The survey's record in the window: shown, corrected, and offered to the forms."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

import geocore
from tests.app.desk import click, click_item, press, type_in, wait_until


def record(desk):
    return dict(desk.window.parameters.description.record.rows)


def placeholders(form, *names):
    assert all(form.fields[name].entry.text() == "" for name in names)
    return [form.fields[name].entry.placeholderText() for name in names]


def correct(desk, **values):
    press(desk.window.parameters, "Correct")
    desk.settle()
    dialog = desk.dialog()
    for name, value in values.items():
        type_in(dialog.form.fields[name].entry, value, Qt.Key_Tab)
    press(dialog, "Run")
    desk.settle()


def pole_file(path, unit="nT", **facts):
    """The field of a point source 400 m below the sensor, whose structural index is 2."""
    x, y = np.meshgrid(*[np.arange(-48, 48) * 50.0] * 2)
    values = 1e8 * 400 / (x**2 + y**2 + 400**2) ** 1.5
    place = {"x0": 5e5, "y0": 6e6, "dx": 50, "dy": 50, "crs": "EPSG:32610"}
    geocore.write(geocore.Grid(values, **place, unit=unit, facts=facts), path)
    return path


@pytest.fixture
def flown(open_desk, tmp_path):
    facts = {"date": "1991-09-13", "sensor_height": "100", "contractor": "Aerodat"}
    return open_desk(pole_file(tmp_path / "flown.tif", **facts))


def test_the_record_is_shown_once_and_for_derived_layers_too(flown):
    panel = flown.window.parameters
    texts = [label.text() for label in panel.findChildren(QLabel) if label.isVisible()]
    assert [texts.count(text) for text in ("1991-09-13", "Sensor height", "Aerodat")] == [1, 1, 1]
    assert record(flown)["Sensor height"] == "100 m above the ground"

    flown.run("Upward continuation", height=250)
    assert record(flown)["Sensor height"] == "350 m above the ground"
    assert record(flown)["Date"] == "1991-09-13"
    assert panel.description.record.isVisible()
    assert panel.widget().width() <= panel.viewport().width()


def test_a_correction_reaches_the_source_and_its_results_and_is_undone(flown):
    flown.run("Upward continuation", height=250)
    correct(flown, sensor_height=60, date="")
    assert flown.titles == ["flown", "Up 250 m"]
    assert flown.selected.title == "Up 250 m"
    assert record(flown)["Sensor height"] == "310 m above the ground"
    assert "Date" not in record(flown)
    flown.select("flown")
    assert record(flown)["Sensor height"] == "60 m above the ground"
    assert "Date" not in dict(flown.window.parameters.description.header.rows)

    flown.undo()
    assert record(flown)["Sensor height"] == "350 m above the ground"
    assert record(flown)["Date"] == "1991-09-13"
    assert flown.messages == []


def test_an_impossible_correction_is_marked_and_changes_nothing(flown):
    before = flown.project
    correct(flown, inclination=120)
    assert flown.dialog().form.marks["inclination"].isVisible()
    assert flown.project is before


def test_angles_typed_once_are_offered_in_the_next_form_and_followed(open_desk, tmp_path):
    desk = open_desk(pole_file(tmp_path / "bare.tif"))
    desk.run("Reduction to the pole", inclination=61, declination=12)
    desk.select("bare")
    assert record(desk)["Inclination"] == "61°"

    desk.menu("Reduction to the equator")
    dialog = desk.dialog()
    assert placeholders(dialog.form, "inclination", "declination") == ["auto: 61", "auto: 12"]
    press(dialog, "Run")
    desk.settle()
    assert not desk.selected.step.parameters.keys() & {"inclination", "declination"}

    correct(desk, inclination=48)
    assert desk.selected.data.steps[-1].parameters["inclination"] == 48
    assert placeholders(desk.window.parameters.form, "inclination") == ["auto: 48"]


def test_a_pipelines_form_shows_the_record_as_its_step_will_find_it(flown):
    flown.menu("Pipeline")
    pipeline = flown.dialog()
    for name in ("upward", "euler"):
        click_item(pipeline.catalogue, pipeline.catalogue.items[name], twice=True)
        flown.settle()
        if name == "upward":
            type_in(pipeline.steps.form.fields["height"].entry, 250, Qt.Key_Tab)
    assert placeholders(pipeline.steps.form, "sensor_height") == ["auto: 350"]
    assert "sensor_height" not in pipeline.steps.steps[-1].parameters


def test_eulers_depth_follows_an_edit_of_the_continuation(flown):
    def depth():
        return np.median(flown.project.layers[-1].data["depth"])

    flown.run("Upward continuation", height=100)
    flown.run("Euler deconvolution", structural_index=2)
    assert depth() == pytest.approx(300, rel=0.1)
    flown.select("Up 100 m")
    type_in(flown.window.parameters.form.fields["height"].entry, 300)
    flown.settle()
    assert flown.titles[1] == "Up 300 m"
    assert depth() == pytest.approx(300, rel=0.1)
    assert flown.messages == []


def test_a_tile_that_does_not_suit_says_why_and_so_does_its_form(open_desk, tmp_path):
    desk = open_desk(pole_file(tmp_path / "bouguer.tif", unit="mGal"))
    tiles = desk.window.panels.gallery.tiles
    wait_until(lambda: tiles["Tilt"].image)
    assert (tiles["Pole"].image, tiles["Pole"].note) == (None, "Not for gravity")
    assert "magnetic field" in tiles["Pole"].toolTip()
    click(tiles["Pole"])
    assert desk.dialog().objection.isVisible()
    assert "holds gravity" in desk.dialog().objection.text()


def test_a_file_dropped_with_its_companion_opens_once_with_its_record(desk, tmp_path):
    grid = geocore.read(pole_file(tmp_path / "a.tif", date="1991-09-13"))
    geocore.write(grid, tmp_path / "drop.asc")
    assert (tmp_path / "drop.asc.isogam.json").exists()
    desk.drop(*sorted(tmp_path.glob("drop.*"), reverse=True))
    assert (desk.titles, desk.messages) == (["drop"], [])
    assert record(desk)["Date"] == "1991-09-13"
