"""Points on the map: their symbols, the pointer, the table, and winnowing."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import geocore
from geocore.workflow.project_file import read_project
from tests.app.desk import choose, click, drag, handle_of, pixels

X, Y = np.meshgrid(4e5 + 1000 * np.arange(5.0), 6.1e6 + 1000 * np.arange(4.0))


@pytest.fixture
def desk(open_desk, tmp_path):
    depths = 100.0 * np.arange(1, 21)
    columns = {"x": X.ravel(), "y": Y.ravel(), "depth": depths, "depth_error": depths[::-1] / 10}
    geocore.write(geocore.Table(columns, crs="EPSG:32610"), tmp_path / "solutions.csv")
    desk = open_desk(tmp_path / "solutions.csv")
    desk.key(Qt.Key_Minus)
    return desk


def place(desk, row):
    return desk.at(X.ravel()[row], Y.ravel()[row])


def areas(desk):
    """The pixels that each dot covers."""
    drawn = (pixels(desk.canvas) != 255).any(axis=2)
    places = (place(desk, row) for row in range(20))
    return np.array([drawn[p.y() - 12 : p.y() + 12, p.x() - 12 : p.x() + 12].sum() for p in places])


def test_hovering_shows_the_row(desk):
    QTest.mouseMove(desk.canvas, place(desk, 6) + QPoint(2, 1))
    assert "Row 7: " in desk.window.status.readout.text()
    assert "depth 700" in desk.window.status.readout.text()
    QTest.mouseMove(desk.canvas, place(desk, 6) + QPoint(30, 30))
    assert "Row" not in desk.window.status.readout.text()


def test_the_map_and_the_sorted_table_share_their_selection(desk):
    view = desk.window.bottom_docks.view("Table")
    view.cells.sortByColumn(2, Qt.DescendingOrder)
    desk.settle()
    plain = areas(desk)
    click(desk.canvas, place(desk, 6))
    assert [index.row() for index in view.cells.selectionModel().selectedRows()] == [13]
    view.cells.scrollToTop()
    click(view.cells.viewport(), view.cells.visualRect(view.model.index(1, 0)).center())
    desk.session.camera.point_at(None)
    assert np.flatnonzero(areas(desk) > plain).tolist() == [18]


def test_dots_are_sized_by_a_column(desk):
    assert len(set(areas(desk))) == 1
    choose(desk.window.colour.size_column, "depth_error")
    desk.settle()
    assert np.all(np.diff(areas(desk)[::5]) < 0)


def test_solutions_are_winnowed_live_and_stay_so(desk, tmp_path):
    winnowing = desk.window.colour.winnowing
    for limit in (("depth", "high"), ("depth_error", "high")):
        slider = winnowing.sliders[limit]
        start = handle_of(slider)
        drag(slider, start, start - QPoint(slider.width() // 4, 0), release=False)
        desk.settle()
        drawn = areas(desk) > 0
        QTest.mouseRelease(slider, Qt.LeftButton, pos=start - QPoint(slider.width() // 4, 0))
    deepest, largest = (each.high for each in desk.selected.ranges)
    table = desk.selected.data
    assert drawn.tolist() == list((table["depth"] <= deepest) & (table["depth_error"] <= largest))
    assert winnowing.count.text() == f"{drawn.sum()} of 20 points drawn"
    assert 4 < drawn.sum() < 12
    desk.save(tmp_path / "work.isogam")
    assert read_project(tmp_path / "work.isogam")[0].layers[0].ranges == desk.selected.ranges
