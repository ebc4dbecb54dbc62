"""Surveys in different places and systems are not mixed."""

import json

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from app.dialogs.composer import Composer
from geocore.formats.files import read_features
from tests.app.desk import click, drag, press, type_in, wait_until
from tests.app.surveys import WEST, survey_file
from tests.app.window.test_following import draw_profile


def draw_line(desk, east, north):
    x, y = desk.selected.data.centre
    desk.window.panels.setFocus()
    desk.key(Qt.Key_L)
    drag(desk.canvas, desk.at(x, y), desk.at(x + east, y + north))


@pytest.fixture
def drawn(two_surveys):
    two_surveys.key(Qt.Key_1)
    draw_line(two_surveys, 2000, 2000)
    two_surveys.select("east")
    draw_line(two_surveys, 2000, -2000)
    return two_surveys


def test_the_rose_counts_the_selected_surveys_lineaments(drawn):
    rose = drawn.window.drawing.rose
    assert np.flatnonzero(rose.lengths).tolist() == [13]
    drawn.select("west")
    assert np.flatnonzero(rose.lengths).tolist() == [4]


def test_a_geopackage_keeps_each_feature_in_its_own_system(drawn, tmp_path):
    drawn.menu("Export the drawing")
    drawn.name_file(tmp_path / "faults.gpkg")
    written = read_features(tmp_path / "faults.gpkg")
    assert [(f.crs, f.vertices) for f in written] == [
        (f.crs, f.vertices) for f in drawn.project.features
    ]


def test_a_line_begun_on_one_survey_is_not_ended_on_another(two_surveys, tmp_path):
    desk = two_surveys
    desk.key(Qt.Key_L)
    for _ in range(2):
        click(desk.canvas, QPoint(150, 100))
        click(desk.canvas, QPoint(250, 150))
        desk.key(Qt.Key_PageDown)
    assert [(f.crs, f.survey, len(f.vertices)) for f in desk.project.features] == [
        ("EPSG:32610", "west", 2),
        ("EPSG:32617", "east", 2),
    ]
    desk.menu("Export the drawing")
    desk.name_file(tmp_path / "faults.geojson", "GeoJSON")
    lines = json.loads((tmp_path / "faults.geojson").read_text())["features"]
    longitudes = [[round(x) for x, _ in line["geometry"]["coordinates"]] for line in lines]
    assert longitudes == [[-125, -125], [-81, -81]]


def test_undo_in_the_middle_of_an_outline_takes_back_a_corner(two_surveys):
    desk = two_surveys
    desk.run("Tilt angle")
    desk.window.panels.setFocus()
    desk.key(Qt.Key_O)
    for at in ((100, 100), (200, 100), (200, 180), (30, 30)):
        click(desk.canvas, QPoint(*at))
    desk.undo()
    desk.key(Qt.Key_Return)
    assert "Tilt angle" in desk.titles
    assert len(desk.project.features[0].vertices) == 3


def test_the_profile_stays_on_the_ground_over_a_grid_on_another_datum(two_surveys, tmp_path):
    desk = two_surveys
    view = draw_profile(desk)
    line, (start, _) = desk.project.profile, desk.window.toolbox.profile.ends
    desk.drop(survey_file(tmp_path / "old.tif", {**WEST, "crs": "EPSG:26710"}))
    assert desk.project.profile is line
    shift = desk.window.toolbox.profile.ends[0] - start
    assert 100 < np.hypot(shift.x(), shift.y()) < 400  # NAD27 against WGS 84
    assert np.isfinite(view.table["old"]).all()


def test_a_pages_title_belongs_to_its_layer(two_surveys):
    desk = two_surveys

    def titled(composer, text):
        wait_until(lambda: composer.page and composer.page.title == text)

    desk.menu("Print")
    composer = desk.dialog(Composer)
    type_in(composer.form.title, "Block 7", Qt.Key_Tab)
    titled(composer, "Block 7")
    maps = composer.form.layers
    for row in (0, 1):
        click(maps.viewport(), maps.visualItemRect(maps.item(row)).topLeft() + QPoint(9, 7))
    titled(composer, "east")
    press(composer, "Close")
    for layer, title in (("east", "east"), ("west", "Block 7")):
        desk.select(layer)
        desk.menu("Print")
        titled(composer := desk.dialog(Composer), title)
        press(composer, "Close")
