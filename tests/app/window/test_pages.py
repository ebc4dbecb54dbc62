"""The page shows what the screen shows, and says what it is."""

import pytest
from PySide6.QtCore import Qt

from app.dialogs.composer import Composer
from geocore.workflow.stack import with_layer_ticked
from tests.app.desk import Desk, choose, click, press, type_in, wait_until
from tests.app.surveys import FLOWN, survey_file


@pytest.fixture
def desk(open_desk, tmp_path):
    facts = {**FLOWN, "title": "Long Lake - 100m - MAG - Total Field"}
    return open_desk(survey_file(tmp_path / "lake.tif", facts=facts))


def printed(desk):
    """The page of the selected layer, and all its words."""
    desk.menu("Print")
    composer = desk.dialog(Composer)
    wait_until(lambda: composer.page)
    page, request = composer.page, composer.form.request()
    press(composer, "Close")
    return page, request, " ".join(mark.text for mark in page.marks if hasattr(mark, "text"))


def test_a_heading_says_what_the_values_now_are(desk):
    assert printed(desk)[0].title == "Long Lake - 100m - MAG - Total Field"
    desk.run("Reduction to the pole")
    desk.run("Upward continuation", height=200)
    page, _, words = printed(desk)
    assert page.title == "Long Lake: magnetic anomaly, reduced to the pole, continued 200 m upward"
    assert "from map north" in words


def test_the_note_gives_the_epoch_of_the_igrf(desk):
    desk.run("Arithmetic", operator="add", constant=57_000)
    desk.run("Remove the main field (IGRF)", height=1000)
    assert "IGRF of 1991-09-13" in printed(desk)[2]


def test_solutions_are_printed_as_the_screen_shows_them_each_with_its_key(desk):
    pole = desk.run("Reduction to the pole").title
    tilts = desk.run("Tilt-depth")
    desk.session.change("Show", with_layer_ticked(desk.project, tilts.id, True))
    desk.select(pole)
    desk.run("Euler deconvolution", structural_index=2, tolerance=20)
    page, request, words = printed(desk)
    assert request.maps[0].picture == desk.canvas.images[0].frame.request.picture
    assert page.title == "Long Lake: Euler, index 2"
    assert "Euler, index 2: depth below the ground (m)" in words
    assert f"{tilts.title}: depth below the ground (m)" in words
    assert "structural index 2" in words


def test_the_legend_lists_only_what_is_on_the_map(desk):
    desk.key(Qt.Key_1)
    desk.key(Qt.Key_T)
    x, y = desk.selected.data.centre
    desk.key(Qt.Key_Minus)
    click(desk.canvas, desk.at(x + 4000, y))
    assert "Marked point" not in printed(desk)[2]
    click(desk.canvas, desk.at(x, y))
    assert "Marked point" in printed(desk)[2]


def test_a_volume_is_printed_as_itself_and_its_slice_keeps_its_colours(desk):
    desk.run("3-D imaging", layers=4)
    assert printed(desk)[0].title == "Long Lake: magnetisation at 250 m below the ground"
    view = desk.window.central_view.currentWidget()
    press(view, "Make layer")
    desk.settle()
    assert desk.selected.look == view.look
    assert desk.selected.look.high > 0
    assert printed(desk)[0].title.startswith("Long Lake: slice of a model (Slice at ")


def test_pages_stay_in_the_project_and_a_template_goes_to_another_survey(desk, tmp_path):
    desk.menu("Print")
    form = desk.dialog(Composer).form
    type_in(form.title, "First", Qt.Key_Tab)
    press(form, "New")
    type_in(form.title, "Second", Qt.Key_Tab)
    choose(form.paper, "A2")
    press(form, "Save as template")
    desk.name_file(tmp_path / "firm.toml")
    press(desk.dialog(Composer), "Close")
    desk.save(tmp_path / "job.isogam")

    later = Desk([tmp_path / "job.isogam"])
    later.menu("Print")
    form = later.dialog(Composer).form
    assert (form.title.text(), form.paper.value) == ("Second", "A2")
    choose(form.chooser, "First")
    assert (form.title.text(), form.paper.value) == ("First", None)
    later.close()

    other = Desk()
    other.menu("Print")
    form = other.dialog(Composer).form
    press(form, "Use a template")
    other.name_file(tmp_path / "firm.toml")
    assert (form.title.text(), form.paper.value) == ("", "A2")
    other.close()
