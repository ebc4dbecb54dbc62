"""What is typed is kept, lands where it was meant, or is refused with a word."""

import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit, QMessageBox

from app.dialogs.composer import Composer
from geocore.core import progress
from geocore.core.step import Step
from geocore.workflow import lineage
from geocore.workflow.project_file import read_project
from tests.app.desk import begin_typing, choose, click, type_in, wait_until
from tests.app.surveys import survey_file

CTRL = Qt.ControlModifier


@pytest.fixture
def desk(two_surveys):
    two_surveys.run("Upward continuation", height=500)
    return two_surveys


def test_a_parameter_is_taken_before_stepping_to_another_layer(desk):
    begin_typing(desk.entry("height"), 800)
    desk.key(Qt.Key_PageDown)
    assert (desk.selected.title, desk.titles) == ("east", ["west", "Up 800 m", "east"])


def test_a_limit_and_a_unit_go_to_the_layer_that_they_were_typed_for(desk):
    begin_typing(desk.window.colour.numbers["low"], 12)
    desk.key(Qt.Key_PageDown)
    assert [layer.look.low for layer in desk.project.tree()] == [None, 12, None]
    assert desk.window.colour.numbers["low"].text() == ""
    begin_typing(unit := desk.window.panels.panels[1].panes[0].unit, "pT")
    desk.key(Qt.Key_PageDown)
    assert [layer.data.unit for layer in desk.project.tree()] == ["nT", "nT", "pT"]
    assert unit.text() == "nT"


def test_a_name_and_a_height_are_taken_before_saving(desk, tmp_path):
    desk.save(path := tmp_path / "work.isogam")
    desk.window.tree.setFocus()
    desk.key(Qt.Key_F2)
    begin_typing(desk.window.tree.findChild(QLineEdit), "Regional")
    desk.key(Qt.Key_S, CTRL)
    assert read_project(path)[0].layers[-1].title == "Regional"
    begin_typing(desk.entry("height"), 800)
    desk.key(Qt.Key_S, CTRL)
    assert read_project(path)[0].layers[-1].step.parameters["height"] == 800
    assert not desk.session.modified


def test_the_suns_direction_is_taken_before_printing(desk):
    begin_typing(desk.window.sun.azimuth, 200)
    desk.key(Qt.Key_P, CTRL)
    assert desk.dialog(Composer).form.request().sun.azimuth == 200


@pytest.mark.parametrize("by_key", [True, False])
def test_quitting_asks_about_a_height_that_was_only_typed(desk, tmp_path, by_key):
    desk.save(tmp_path / "work.isogam")
    desk.activate()
    begin_typing(desk.entry("height"), 800)
    desk.key(Qt.Key_Q, CTRL) if by_key else desk.window.close()
    assert "not saved" in desk.dialog(QMessageBox).text()
    assert desk.window.isVisible()
    assert "Up 800 m" in desk.titles


@pytest.mark.parametrize("field", ["limit", "height", "name", "azimuth"])
def test_a_job_that_ends_leaves_the_typing_and_the_selection_alone(desk, field):
    window, id = desk.window, desk.selected.id
    window.computing.derive(1, [Step("tilt")])
    if field == "name":
        window.tree.rename()
    entry = {
        "limit": window.colour.numbers["low"],
        "height": desk.entry("height"),
        "name": window.tree.findChild(QLineEdit),
        "azimuth": window.sun.azimuth,
    }[field]
    begin_typing(entry, 2)
    desk.settle()
    assert "Tilt angle" in desk.titles
    QTest.keyClicks(entry, "50")
    QTest.keyClick(entry, Qt.Key_Return)
    desk.settle()
    layer = desk.project[id]
    held = layer.look.low, layer.step.parameters["height"], layer.name, desk.project.sun.azimuth
    assert [value in (250, "250") for value in held] == [
        field == each for each in ("limit", "height", "name", "azimuth")
    ]


def test_an_impossible_angle_is_refused_with_a_word_when_another_layer_is_clicked(two_surveys):
    desk = two_surveys
    pole = desk.run("Reduction to the pole")
    desk.activate()
    begin_typing(desk.entry("inclination"), 120)
    desk.select("east")
    (message,) = desk.messages
    assert all(words in message for words in (pole.title, "not changed", "Inclination", "90"))
    assert desk.project[pole.id] is pole
    desk.run("Tilt angle")
    assert desk.messages == []


def test_a_lower_limit_above_the_upper_is_refused_with_a_word(desk):
    colour = desk.window.colour
    type_in(colour.numbers["high"], 40)
    type_in(colour.numbers["low"], 50)
    assert (desk.selected.look.low, desk.selected.look.high) == (None, 40)
    assert colour.numbers["low"].text() == ""
    assert colour.problem.isVisible()
    assert "below the upper, 40" in colour.problem.text()
    desk.key(Qt.Key_PageDown)
    assert not colour.problem.isVisible()
    assert "below the upper" in desk.messages[0]


def test_escape_drops_the_typing(desk):
    before = desk.project
    begin_typing(desk.entry("height"), 800)
    desk.key(Qt.Key_Escape)
    desk.key(Qt.Key_Return)
    assert (desk.project, desk.entry("height").text()) == (before, "500")


def test_a_cancelled_edit_leaves_the_form_and_is_not_applied_with_the_next(desk, monkeypatch):
    started = threading.Event()

    def endless(*_, **__):
        started.set()
        while True:
            progress.checkpoint()

    with monkeypatch.context() as patch:
        patch.setattr(lineage, "edited", endless)
        type_in(desk.entry("height"), 800)
        wait_until(started.is_set)
        click(desk.window.status.cancel)
        desk.settle()
    assert desk.entry("height").text() == "500"
    form = desk.window.parameters.form
    click(form.more)
    choose(form.fields["edges"].chooser, form.fields["edges"].parameter.choices[-1])
    desk.settle()
    assert desk.selected.step.parameters.keys() == {"height", "edges"}
    assert desk.selected.step.parameters["height"] == 500


@pytest.mark.parametrize("refused", [-5, 10], ids=["by the form", "by the job"])
def test_a_refused_edit_leaves_the_form_and_its_reason_stays(desk, refused):
    layer = desk.run("Low-pass", wavelength=1000)
    type_in(desk.entry("wavelength"), refused)
    desk.settle()
    assert desk.selected is layer
    assert desk.entry("wavelength").text() == "1000"
    assert list(desk.window.parameters.form.marked) == ["wavelength"]


def test_a_value_that_needs_a_partner_waits_for_it(two_surveys):
    desk = two_surveys
    desk.run("Reduction to the pole")
    click(desk.window.parameters.form.more)
    type_in(desk.entry("mag_inclination"), 40)
    desk.settle()
    type_in(desk.entry("mag_declination"), 15)
    desk.settle()
    asked = desk.selected.step.parameters
    assert (asked["mag_inclination"], asked["mag_declination"]) == (40, 15)


def test_undo_in_a_field_takes_back_the_typing_and_then_the_change(desk):
    desk.activate()
    type_in(entry := desk.entry("height"), 800)
    desk.settle()
    QTest.keyClick(entry, Qt.Key_End)
    QTest.keyClicks(entry, "0")
    desk.key(Qt.Key_Z, CTRL)
    assert (entry.text(), desk.selected.title) == ("800", "Up 800 m")
    desk.key(Qt.Key_Z, CTRL)
    assert (entry.text(), desk.selected.title, entry.hasFocus()) == ("500", "Up 500 m", True)
    type_in(desk.window.sun.azimuth, 200)
    desk.key(Qt.Key_Z, CTRL)
    assert (desk.window.sun.azimuth.value(), desk.project.sun.azimuth) == (45, 45)


def test_a_file_that_opens_meanwhile_does_not_take_the_typing(desk, tmp_path):
    desk.activate()
    begin_typing(desk.entry("height"), 800)
    desk.drop(survey_file(tmp_path / "third.tif"))
    desk.key(Qt.Key_Return)
    assert desk.titles == ["west", "Up 800 m", "east", "third"]
