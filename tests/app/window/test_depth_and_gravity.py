import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from geocore import Grid, Table, Volume
from tests.app.desk import click, drag, press, wait_until


def test_a_moved_break_moves_the_map_and_the_parts_sum_to_the_grid(desk):
    grid = desk.selected.data
    desk.menu("Depth from the spectrum")
    view = desk.window.bottom_docks.view("Spectrum")
    assert view.fit.layers
    assert len(desk.titles) == 1

    press(view, "Add break")
    desk.settle()
    first = desk.selected
    assert first.step.operation == "separate"
    for _ in range(6):
        QTest.keyClick(view.plot, Qt.Key_Right)
    desk.settle()
    assert desk.selected.id == first.id
    assert desk.selected.step == view.step != first.step
    assert desk.canvas.images[0].frame.request.picture.grid is desk.selected.data

    desk.select("synthetic_chungju")
    desk.session.remove(first.id)
    press(view, "Split")
    desk.settle()
    parts = [layer.data.values for layer in desk.project.layers[1:]]
    np.testing.assert_allclose(sum(parts), grid.values, atol=0.1)


def test_a_box_is_imaged_with_its_misfit_shown_and_a_slice_becomes_a_layer(desk):
    x, y = desk.selected.data.centre
    desk.key(Qt.Key_B)
    drag(desk.canvas, desk.at(x - 2000, y - 2000), desk.at(x + 2000, y + 2000))
    misfits = []
    desk.window.bottom_docks.changed.connect(
        lambda: misfits.append(desk.window.bottom_docks.is_shown("Misfit"))
    )
    volume = desk.run("3-D imaging", layers=6).data
    assert isinstance(volume, Volume)
    assert abs(volume.observed.nx - 32) <= 2
    assert misfits == [True, False]
    assert not desk.window.entries["Ruler"].isEnabled()
    press(desk.window.central_view.currentWidget(), "Make layer")
    desk.settle()
    assert desk.selected.data.unit == "A/m"
    assert desk.window.panels.isVisible()
    assert desk.window.entries["Ruler"].isEnabled()


def test_euler_solutions_lie_on_the_map_coloured_by_depth(desk):
    assert isinstance(desk.run("Euler deconvolution").data, Table)
    assert desk.canvas.images[0].frame.request.rows[-1].content.column == "depth"


def test_stations_are_taken_to_a_complete_bouguer_map(open_desk, data):
    folder = data / "gravity"
    desk = open_desk(folder / "bushveld_topo_1min.nc", folder / "bushveld_gravity.csv")
    desk.menu("Bouguer anomaly")
    dialog = desk.dialog()
    dems = dialog.form.fields["dem"].list
    click(dems.viewport(), dems.visualItemRect(dems.item(0)).topLeft() + QPoint(9, 7))
    press(dialog, "Run")
    wait_until(lambda: len(desk.titles) == 3, seconds=200)
    anomaly = desk.run("Grid readings").data
    assert isinstance(anomaly, Grid)
    assert anomaly.steps[-1].parameters["value"] == "complete_bouguer"
    assert -160 < anomaly.statistics.mean < -90
