import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from tests.app.desk import click, click_item, double_click, drag, press, type_in


@pytest.fixture
def desk(desk):
    desk.key(Qt.Key_1)
    return desk


def test_the_sun_is_dragged_on_the_map(desk):
    desk.key(Qt.Key_S)
    middle, before = desk.canvas.rect().center(), desk.project.sun
    drag(desk.canvas, middle + QPoint(50, 0), middle + QPoint(-100, -100))
    assert desk.project.sun.azimuth == pytest.approx(315, abs=1)
    desk.undo()
    assert desk.project.sun == before


def test_the_ruler_gives_distance_and_bearing(desk):
    x, y = desk.selected.data.centre
    desk.key(Qt.Key_R)
    drag(desk.canvas, desk.at(x, y), desk.at(x + 6000, y - 8000))
    distance, _, _, bearing = desk.window.toolbox.active.tags()[1].split()
    assert float(distance) == pytest.approx(10, abs=0.1)
    assert float(bearing.rstrip("°")) == pytest.approx(143.1, abs=0.5)


def test_a_profile_follows_its_line_through_several_layers(desk, tmp_path):
    grid, tilt = desk.selected.data, desk.run("Tilt angle").data
    desk.key(Qt.Key_P)
    start, end = (desk.at(*grid.position(column, 100)) for column in (20, 160))
    drag(desk.canvas, start, end)
    desk.settle()
    view = desk.window.bottom_docks.view("Profile")
    assert list(view.curves) == ["synthetic_chungju", "Tilt angle"]
    assert view.table["distance_m"][-1] == pytest.approx(140 * 125, abs=150)

    desk.key(Qt.Key_H)
    before, middle = view.table["y"][0], (start + end) / 2
    drag(desk.canvas, middle, middle - QPoint(0, 40))
    desk.settle()
    assert view.table["y"][0] == pytest.approx(before + 40 * desk.session.camera.scale)

    press(view, "Export")
    desk.name_file(tmp_path / "profile.csv")
    rows = pd.read_csv(tmp_path / "profile.csv")
    np.testing.assert_allclose(rows.iloc[:, 4], tilt.sample(rows.x, rows.y), atol=1e-3)


def test_a_profile_labels_its_axis_with_the_unit_as_it_is_written(desk):
    desk.window.computing.set_unit(desk.selected.id, 'arc "')
    desk.settle()
    desk.key(Qt.Key_P)
    drag(desk.canvas, QPoint(300, 300), QPoint(500, 300))
    desk.settle()
    plot = desk.window.bottom_docks.view("Profile").plots.getItem(0, 0)
    assert plot.getAxis("left").label.toPlainText().strip() == 'arc "'


def test_lineaments_make_a_rose_diagram(desk):
    desk.key(Qt.Key_L)
    drag(desk.canvas, QPoint(300, 400), QPoint(500, 200))
    for at in (QPoint(300, 100), QPoint(350, 96)):
        click(desk.canvas, at)
    double_click(desk.canvas, QPoint(400, 92))
    assert [len(feature.vertices) for feature in desk.project.features] == [2, 3]
    rose = desk.window.drawing.rose
    assert np.flatnonzero(rose.lengths).tolist() == [4, 8]
    assert rose.summary.endswith("mostly 040°–050°")


def test_an_outline_is_drawn_reshaped_named_and_deleted_with_undo(desk):
    desk.key(Qt.Key_O)
    for at in (QPoint(300, 100), QPoint(500, 100), QPoint(9, 9)):
        click(desk.canvas, at)
    desk.key(Qt.Key_Backspace)
    click(desk.canvas, QPoint(400, 300))
    desk.key(Qt.Key_Return)
    (drawn,) = desk.project.features

    def corners():
        return [desk.at(*vertex).toTuple() for vertex in desk.project.features[0].vertices]

    desk.key(Qt.Key_E)
    drag(desk.canvas, QPoint(400, 300), QPoint(400, 350))
    double_click(desk.canvas, QPoint(400, 100))
    assert corners() == [(300, 100), (400, 100), (500, 100), (400, 350)]
    desk.key(Qt.Key_Backspace)
    drag(desk.canvas, QPoint(350, 100), QPoint(360, 120))
    assert corners() == [(310, 120), (510, 120), (410, 370)]

    drawing = desk.window.drawing
    desk.window.docks["Drawing"].raise_()
    click_item(drawing.list, drawing.list.item(0))
    QTest.keyClick(drawing.list, Qt.Key_F2)
    type_in(drawing.list.findChild(QLineEdit), "Pluton")
    desk.settle()
    assert desk.project.features[0].name == "Pluton"
    desk.canvas.setFocus()
    desk.key(Qt.Key_Delete)
    assert desk.project.features == ()
    for _ in range(6):
        desk.undo()
    assert desk.project.features == (drawn,)


def test_the_keyboard_alone_can_draw(desk):
    x, y = desk.selected.data.centre
    for key in (Qt.Key_T, Qt.Key_Right, Qt.Key_Space, Qt.Key_Escape):
        desk.key(key)
    (point,) = desk.project.features
    assert point.vertices[0] == pytest.approx((x + 30 * desk.session.camera.scale, y))
    assert desk.window.toolbox.holds("pan")


def test_two_clicks_make_a_span_as_a_drag_does(desk):
    desk.key(Qt.Key_B)
    click(desk.canvas, QPoint(300, 100))
    QTest.mouseMove(desk.canvas, QPoint(350, 150))
    assert desk.session.box is None
    click(desk.canvas, QPoint(400, 300))
    west, east, south, north = desk.session.box
    assert (north - south) / (east - west) == pytest.approx(2, abs=0.01)
    desk.key(Qt.Key_Escape)
    assert desk.session.box is None
