"""Views and names keep no state of their own: they follow the project."""

import numpy as np
import pandas as pd
import pytest
import rasterio
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.app.desk import choose, click, click_item, double_click, drag, press, type_in
from tests.app.surveys import survey_file


@pytest.fixture
def spectrum(desk):
    desk.menu("Depth from the spectrum")
    return desk.window.bottom_docks.view("Spectrum")


def nudge(desk, spectrum):
    for _ in range(6):
        QTest.keyClick(spectrum.plot, Qt.Key_Right)
    desk.settle()
    return list(spectrum.fit.breaks)


def test_the_spectrum_follows_undo_the_form_and_reopening(desk, spectrum, tmp_path):
    unaided = spectrum.step
    picked = nudge(desk, spectrum)
    assert desk.selected.step.parameters["breaks"] == picked != unaided.parameters["breaks"]
    choose(desk.window.parameters.form.fields["method"].chooser, "band")
    desk.settle()
    assert (spectrum.method.value, list(spectrum.fit.breaks)) == ("band", picked)
    desk.save(tmp_path / "work.isogam")
    while len(desk.titles) > 1:
        desk.undo()
    assert spectrum.step == unaided
    desk.session.mark_saved(desk.project, None)
    desk.menu("New project")
    assert spectrum.fit is None
    desk.drop(tmp_path / "work.isogam")
    assert (spectrum.method.value, list(spectrum.fit.breaks)) == ("band", picked)


def test_picked_breaks_outlast_a_box_and_a_change_of_the_parent(desk):
    desk.run("Upward continuation", height=50)
    desk.menu("Depth from the spectrum")
    spectrum = desk.window.bottom_docks.view("Spectrum")
    picked, id = nudge(desk, spectrum), desk.selected.id
    x, y = desk.selected.data.centre
    desk.window.panels.setFocus()
    desk.key(Qt.Key_B)
    drag(desk.canvas, desk.at(x - 10e3, y - 11e3), desk.at(x + 10e3, y + 11e3))
    desk.settle()
    assert desk.selected.step.parameters["region"] == list(desk.session.box)
    assert desk.selected.step.parameters["breaks"] == picked
    desk.select("Up 50 m")
    type_in(desk.entry("height"), 60)
    desk.settle()
    assert spectrum.step == desk.project[id].step
    press(spectrum, "Make layer")
    desk.settle()
    assert (desk.selected.id, desk.selected.draft, len(desk.titles)) == (id, False, 3)
    nudge(desk, spectrum)
    assert desk.project[id].step.parameters["breaks"] == picked
    assert len(desk.titles) == 4


def test_the_pipeline_dialog_follows_its_layer(two_surveys):
    desk = two_surveys
    desk.run("Reduction to the pole", inclination=70, declination=10)
    desk.menu("Pipeline")
    pipeline = desk.dialog()
    click_item(pipeline.catalogue, pipeline.catalogue.items["tilt"], twice=True)
    desk.settle()
    before = pipeline.preview.after.map.image
    type_in(desk.entry("inclination"), 40)
    desk.settle()
    assert pipeline.windowTitle() == "Pipeline on Pole 40°/10°"
    assert pipeline.preview.after.map.image != before


def draw_profile(desk):
    x, y = desk.session.source_grid.data.centre
    desk.window.panels.setFocus()
    desk.key(Qt.Key_P)
    drag(desk.canvas, desk.at(x - 2000, y), desk.at(x + 2000, y))
    desk.settle()
    return desk.window.bottom_docks.view("Profile")


def test_the_profiles_axis_follows_the_unit(two_surveys):
    desk = two_surveys
    desk.session.change_layer("Rename", desk.run("Derivative", order=2).id, name="Sharp")
    view = draw_profile(desk)
    type_in(desk.entry("order"), 1)
    desk.settle()
    assert view.plots.getItem(1, 0).getAxis("left").labelText == "nT/m"


def test_the_profiles_ticks_go_with_the_project(two_surveys, tmp_path):
    desk = two_surveys
    view = draw_profile(desk)
    first = view.layers.visualItemRect(view.layers.item(0))
    click(view.layers.viewport(), first.topLeft() + QPoint(9, 7))
    desk.settle()
    assert (desk.project.profile.layers, list(view.curves)) == ((), [])
    desk.menu("New project")
    desk.drop(survey_file(tmp_path / "third.tif"))
    assert list(draw_profile(desk).curves) == ["third"]


def test_a_profile_bends_is_saved_and_exports(two_surveys, tmp_path):
    desk = two_surveys
    desk.key(Qt.Key_1)
    view, (x, y) = draw_profile(desk), desk.selected.data.centre
    double_click(desk.canvas, desk.at(x, y))
    drag(desk.canvas, desk.at(x, y), desk.at(x, y + 1500))
    desk.save(tmp_path / "work.isogam")
    bent = desk.project.profile
    desk.menu("New project")
    assert desk.window.toolbox.profile.ends == []
    desk.drop(tmp_path / "work.isogam")
    assert desk.project.profile == bent
    press(view, "Export")
    desk.name_file(tmp_path / "bent.csv")
    rows = pd.read_csv(tmp_path / "bent.csv")
    assert rows.iloc[-1, 0] == pytest.approx(2 * np.hypot(2000, 1500), rel=0.02)
    np.testing.assert_allclose(
        np.diff(rows.iloc[:, 0]), np.hypot(*np.diff([rows.x, rows.y])), rtol=1e-3
    )
    np.testing.assert_allclose(rows.iloc[:, 3], desk.selected.data.sample(rows.x, rows.y), 1e-4)
    double_click(desk.canvas, desk.at(*bent.vertices[1]))
    assert len(desk.project.profile.vertices) == 2


def test_a_differences_name_follows_its_operator_and_its_parents(two_surveys):
    desk = two_surveys
    desk.run("Reduction to the pole", inclination=70, declination=10)
    desk.menu("Difference of the two")
    assert desk.selected.title == "Pole 70°/10° less west"
    choose(desk.window.parameters.form.fields["operator"].chooser, "add")
    desk.settle()
    desk.select("Pole 70°/10°")
    type_in(desk.entry("inclination"), 60)
    desk.settle()
    assert desk.titles[2] == "Pole 60°/10° plus west"


@pytest.fixture
def ternary(open_desk, tmp_path):
    names = enumerate(("k", "th", "u"))
    desk = open_desk(*(survey_file(tmp_path / f"{name}.tif", seed=seed) for seed, name in names))
    desk.select("k")
    desk.run("Upward continuation", height=100)
    desk.menu("Ternary image")
    choose(desk.dialog().channels[0], "Up 100 m")
    press(desk.dialog(), "Make")
    desk.settle()
    return desk


def test_a_ternary_follows_its_red_and_goes_with_any_channel(ternary):
    desk = ternary
    assert not desk.window.entries["Derivative"].isEnabled()
    desk.select("Up 100 m")
    type_in(desk.entry("height"), 300)
    desk.settle()
    red = desk.selected.data
    desk.select("Ternary")
    assert desk.canvas.images[0].frame.request.picture.grid is red
    desk.select("th")
    desk.key(Qt.Key_Delete)
    assert desk.titles == ["k", "Up 300 m", "u"]
    assert "Ternary" in desk.messages[0]


def test_a_ternary_is_exported_as_a_picture(ternary, tmp_path):
    ternary.menu("Export the layer")
    ternary.name_file(tmp_path / "ternary.tif")
    with rasterio.open(tmp_path / "ternary.tif") as file:
        red, green, blue = file.read((1, 2, 3)).reshape(3, -1)
    assert np.corrcoef([red, green, blue])[np.triu_indices(3, 1)].max() < 0.95
