import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractSlider, QComboBox, QLineEdit, QWidget

import geocore
from app.controls.fields import FormContext
from app.controls.form import Form
from geocore.core.operation import OPERATIONS
from geocore.core.step import Step
from tests.app.desk import click, drag, press, type_in, wait_until


def test_every_operation_has_a_menu_entry_and_a_form_with_named_fields(desk):
    for operation in OPERATIONS.values():
        assert desk.window.entries[operation.title].toolTip()
        form = Form(operation, FormContext(desk.session, desk.selected.data), {})
        for field in form.fields.values():
            assert field.focusProxy().accessibleName()
            assert field.focusProxy().toolTip()
        form.deleteLater()


def test_every_control_has_a_name_and_takes_the_keyboard(desk):
    desk.run("Upward continuation")
    for control in desk.window.findChildren(QWidget):
        own = isinstance(control, QAbstractButton | QAbstractSlider | QComboBox | QLineEdit)
        if own and control.isVisible() and not control.objectName().startswith(("qt_", "Scroll")):
            if control.parent().inherits("QLineEdit") or control.inherits("QScrollBar"):
                continue
            assert control.accessibleName(), control
            assert control.toolTip(), control.accessibleName()
            in_menu = getattr(control, "defaultAction", lambda: None)()
            assert in_menu or control.focusPolicy() & Qt.TabFocus, control.accessibleName()


def test_the_window_fits_a_small_screen(desk):
    desk.run("Reduction to the pole")
    assert desk.window.minimumSizeHint().width() <= 1024
    assert desk.window.minimumSizeHint().height() <= 660


def test_the_pole_form_opens_with_the_headers_field(desk):
    assert desk.run("Reduction to the pole").title == "Pole 52°/-7°"


def test_a_negative_height_is_marked_beside_its_field(desk):
    before = desk.project
    desk.run("Upward continuation", height=-5)
    form = desk.dialog().form
    assert form.marks["height"].isVisible()
    assert "above 0 m" in form.marks["height"].text()
    assert desk.project is before


def test_a_refusal_from_the_job_brings_the_form_back(desk):
    desk.run("Low-pass", wavelength=10)
    dialog = desk.dialog()
    assert dialog.form.marks["wavelength"].isVisible()
    type_in(dialog.form.fields["wavelength"].entry, 1000)
    desk.settle()
    assert len(desk.titles) == 2


def test_an_edit_recomputes_what_derives_from_it_and_can_be_undone(desk):
    grid = desk.selected.data
    desk.run("Upward continuation", height=500)
    first = desk.run("Derivative").data
    desk.select("Up 500 m")
    type_in(desk.window.parameters.form.fields["height"].entry, 1500)
    desk.settle()
    assert desk.titles[1:] == ["Up 1,500 m", "1st vertical"]
    expected = geocore.derivative(geocore.upward(grid, height=1500))
    np.testing.assert_allclose(desk.project.layers[2].data.values, expected.values, atol=1e-6)
    desk.undo()
    assert desk.project.layers[2].data is first
    assert desk.window.parameters.form.fields["height"].entry.text() == "500"
    desk.key(Qt.Key_Y, Qt.ControlModifier)
    assert desk.titles[1] == "Up 1,500 m"


def test_a_slider_moves_the_map_while_it_is_held(desk):
    before = desk.run("Upward continuation", height=250).data
    slider = desk.window.parameters.form.fields["height"].slider
    handle = QPoint(round(slider.value() / slider.maximum() * (slider.width() - 14) + 7), 7)
    drag(slider, handle, handle + QPoint(20, 0), handle + QPoint(50, 0), release=False)
    desk.settle()
    assert slider.isSliderDown()
    assert desk.selected.step.parameters["height"] > 600
    assert desk.canvas.images[0].frame.request.picture.grid is desk.selected.data
    QTest.mouseRelease(slider, Qt.LeftButton, pos=handle + QPoint(50, 0))
    entry = desk.window.parameters.form.fields["height"].entry
    assert float(entry.text()) == desk.selected.step.parameters["height"]
    assert np.std(desk.selected.data.values) < np.std(before.values)


def test_a_job_starts_again_if_its_input_changes_meanwhile(desk):
    grid, up = desk.selected.data, desk.run("Upward continuation", height=500)
    desk.window.computing.edit(up.id, Step("upward", {"height": 2000}))
    desk.window.computing.derive(up.id, [Step("derivative")])
    desk.settle()
    expected = geocore.derivative(geocore.upward(grid, height=2000))
    np.testing.assert_allclose(desk.selected.data.values, expected.values, atol=1e-6)


@pytest.mark.parametrize(
    ("typed", "title"),
    [
        ("RTP", "Pole 52°/-7°"),
        ("1VD", "1st vertical"),
        ("2vd", "2nd vertical"),
        ("analytic signal", "Total gradient"),
    ],
)
def test_the_search_box_finds_synonyms(desk, typed, title):
    desk.key(Qt.Key_F, Qt.ControlModifier)
    assert desk.window.search.hasFocus()
    type_in(desk.window.search, typed)
    desk.settle()
    if len(desk.titles) == 1:
        press(desk.dialog(), "Run")
        desk.settle()
    assert desk.selected.title == title


def test_one_click_in_the_gallery_makes_the_layer_and_a_second_finds_it(desk):
    desk.key(Qt.Key_G)
    tiles = desk.window.bottom_docks.view("Gallery").tiles
    wait_until(lambda: all(tile.image for tile in tiles.values()))
    for title in ("Tilt", "1st vertical", "Tilt"):
        click(tiles[title])
        desk.settle()
    assert desk.titles[1:] == ["Tilt angle", "1st vertical"]
    assert desk.selected.title == "Tilt angle"
    assert {layer.parent for layer in desk.project.layers[1:]} == {1}


def test_the_difference_of_the_compared_layers(desk):
    grid, up = desk.selected.data, desk.run("Upward continuation").data
    desk.menu("Difference of the two")
    np.testing.assert_allclose(desk.selected.data.values, up.values - grid.values)


def test_edge_uncertainty_of_a_result_takes_one_click(desk):
    desk.run("Upward continuation")
    desk.menu("Edge uncertainty")
    values = desk.selected.data.values
    assert desk.selected.title.startswith("Edge uncertainty of Up")
    assert values[0].mean() > 2 * values[100:120, 80:100].mean()


def test_a_box_on_the_map_is_what_crop_offers(desk):
    x, y = desk.selected.data.centre
    desk.key(Qt.Key_B)
    drag(desk.canvas, desk.at(x - 5000, y - 2500), desk.at(x + 5000, y + 2500))
    cropped = desk.run("Crop").data
    assert (cropped.nx, cropped.ny) == pytest.approx((80, 40), abs=2)


def test_layers_are_stepped_through_renamed_and_removed_by_keys(desk):
    desk.run("Upward continuation", height=500)
    desk.run("Tilt angle")
    desk.key(Qt.Key_PageUp)
    desk.window.tree.setFocus()
    desk.key(Qt.Key_F2)
    type_in(desk.window.tree.findChild(QLineEdit), "<b>regional")
    desk.settle()
    assert desk.titles[1:] == ["<b>regional", "Tilt angle"]
    desk.window.tree.setFocus()
    desk.key(Qt.Key_Delete)
    assert len(desk.titles) == 1
    desk.undo()
    assert len(desk.titles) == 3


def test_a_typed_unit_reaches_the_results(desk):
    desk.run("Derivative")
    type_in(desk.window.panels.panels[1].panes[0].unit, "mGal")
    desk.settle()
    assert desk.selected.data.unit == "mGal/m"


def test_help_opens_the_manual(desk):
    desk.key(Qt.Key_F1)
    manual = desk.dialog()
    assert "survey" in manual.page.toPlainText()
    QTest.keyClick(manual.contents, Qt.Key_Down)
    assert "PgUp" in manual.page.toPlainText()


def test_a_form_left_open_never_runs_on_a_later_layer(desk):
    desk.run("Upward continuation")
    desk.menu("Derivative")
    dialog = desk.dialog()
    desk.undo()
    desk.window.computing.derive(1, [Step("tilt")])
    desk.settle()
    press(dialog, "Run")
    desk.settle()
    assert desk.titles[1:] == ["Tilt angle"]
    assert "removed" in desk.messages[0]


def test_undo_takes_back_a_job_that_has_not_arrived(desk):
    desk.run("Upward continuation", height=500)
    entry = desk.window.parameters.form.fields["height"].entry
    type_in(entry, 2000)
    desk.window.entries["Undo"].trigger()
    desk.settle()
    assert (desk.titles[1:], entry.text()) == (["Up 500 m"], "500")


def test_the_brackets_turn_the_sun_from_a_number_field(desk):
    desk.run("Upward continuation", height=500)
    entry = desk.window.parameters.form.fields["height"].entry
    entry.setFocus()
    desk.key(Qt.Key_BracketRight)
    assert (desk.project.sun.azimuth, entry.text()) == (60, "500")
