"""The view of lines: stepping, channels, the link to the map, and leaving readings out."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

import geocore
from tests.app.desk import choose, click, drag, pick, pixels
from tests.geocore.lines.surveys import flown, spoilt

SPIKE = 100


@pytest.fixture
def view(desk, tmp_path):
    survey = flown(lines=8, ties=2, step=10.0)
    geocore.write(
        spoilt(survey, 5000.0 * (np.arange(len(survey)) == SPIKE)), tmp_path / "lines.csv"
    )
    desk.drop(tmp_path / "lines.csv")
    assert desk.window.bottom_docks.is_shown("Lines")
    return desk.window.bottom_docks.view("Lines")


def on_plot(view, x, y, name="tmi"):
    box = view.plots.curves[name].getViewBox()
    return view.plots.mapFromScene(box.mapViewToScene(QPointF(x, y)))


def drag_slowly(widget, start, end):
    """pyqtgraph passes over moves that follow each other too closely."""
    QTest.mousePress(widget, Qt.LeftButton, pos=start)
    for at in ((start + end) / 2, end):
        QTest.qWait(15)
        QTest.mouseMove(widget, at)
    QTest.mouseRelease(widget, Qt.LeftButton, pos=end)


def test_a_key_steps_from_line_to_line_and_channels_are_ticked(desk, view):
    table = desk.selected.data
    desk.window.panels.setFocus()
    desk.key(Qt.Key_Period)
    assert view.lines.currentText() == "1010"
    np.testing.assert_array_equal(
        view.plots.curves["tmi"].yData, table["tmi"][table["line"] == 1010]
    )
    assert view.table.cells.rowAt(0) == np.argmax(table["line"] == 1010)
    pick(view.channels, "height")
    assert list(view.plots.curves) == ["height", "tmi"]
    desk.key(Qt.Key_Comma)
    desk.key(Qt.Key_Comma)
    assert view.lines.currentText() == "9010"


def test_the_cursor_and_the_chosen_reading_are_linked_to_the_map(desk, view):
    table = desk.selected.data
    QTest.qWait(15)
    QTest.mouseMove(view.plots.viewport(), on_plot(view, 500, 1000))
    assert desk.session.camera.pointer.x() == pytest.approx(table["x"][50], abs=15)
    row = int(np.argmax(table["line"] == 1030)) + 40
    click(desk.canvas, desk.at(table["x"][row], table["y"][row]))
    assert view.lines.currentText() == "1030"
    assert view.table.row == desk.session.row == pytest.approx(row, abs=1)


def test_a_spike_on_the_plot_and_a_turn_on_the_map_are_left_out_and_come_back(desk, view):
    table = desk.selected.data
    top = table["tmi"][SPIKE]
    drag_slowly(
        view.plots.viewport(), on_plot(view, 900, top + 200), on_plot(view, 1100, top - 900)
    )
    assert view.summary.text().startswith("1 selected")
    click(view.leave_out)
    desk.settle()
    assert np.flatnonzero(np.isnan(desk.selected.data["value"])).tolist() == [SPIKE]

    desk.menu("Select readings")
    x, y = table["x"][0], table["y"][0]
    drag(desk.canvas, desk.at(x - 50, y - 50), desk.at(x + 45, y + 50))
    desk.canvas.setFocus()
    desk.key(Qt.Key_Delete)
    assert desk.titles == ["lines", "Readings left out"]
    assert desk.selected.step.parameters["rows"] == "1-5, 101"
    desk.undo()
    assert desk.selected.step.parameters["rows"] == "101"
    desk.undo()
    assert desk.titles == ["lines"]


def test_a_result_is_plotted_with_its_source_and_what_was_taken_off(desk, view):
    desk.run("Level to the ties")
    assert list(view.plots.curves) == ["tmi", "levelled", "level_correction"]
    desk.run("Crossovers")
    assert desk.window.bottom_docks.is_shown("Table")
    assert desk.canvas.images[0].frame.request.rows[-1].content.column == "mistie"


def test_the_map_draws_the_flight_path_and_stacked_profiles(desk, view):
    def blue():
        desk.settle()
        image = pixels(desk.canvas).astype(int)
        return int((image[..., 2] - image[..., 0] > 50).sum())

    desk.window.panels.shown[0].panes[0].layer.setFocus()
    choose(desk.window.colour.drawn_as, "Flight path")
    assert blue() == 0
    choose(desk.window.colour.drawn_as, "Stacked profiles")
    assert blue() > 500


def test_a_base_station_is_plotted_against_time(desk, tmp_path):
    rows = (f"2020-05-01,10:{minute:02}:00,{50_000 + minute}" for minute in range(40))
    (tmp_path / "base.csv").write_text("\n".join(["date,time,nT", *rows]))
    desk.drop(tmp_path / "base.csv")
    curve = desk.window.bottom_docks.view("Lines").plots.curves["nT"]
    assert np.diff(curve.xData).tolist() == [60] * 39
