import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication

from app.views.table.view import TableView
from geocore import Table

CONTROL = Qt.KeyboardModifier.ControlModifier
STATIONS = Table(
    {
        "station": np.array(["b", "", "=A1", "C"]),
        "g": [2.5, np.nan, -1.123456789012, 2.5],
        "n": [1, 2, 3, 4],
    },
    units={"g": "mGal"},
)


@pytest.fixture
def view(qtbot):
    view = TableView()
    qtbot.addWidget(view)
    view.show_table(STATIONS)
    with qtbot.waitActive(view):
        view.show()
        view.activateWindow()
    view.setFocus()
    QGuiApplication.clipboard().clear()
    return view


def shown(view, column):
    return [view.model.index(row, column).data() for row in range(view.model.rowCount())]


def click_heading(qtbot, view, column):
    header = view.cells.horizontalHeader()
    place = QPoint(header.sectionViewportPosition(column) + 15, header.height() // 2)
    with qtbot.waitSignal(view.model.dataChanged):
        qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=place)


def copied(qtbot):
    qtbot.waitUntil(lambda: bool(QGuiApplication.clipboard().text()))
    return QGuiApplication.clipboard().text()


def test_headings_show_units_and_points_line_up(view):
    assert view.model.headerData(1, Qt.Orientation.Horizontal) == "g (mGal)"
    assert shown(view, 1) == ["2.500000000", "", "-1.123456789", "2.500000000"]
    assert view.summary.text() == "4 rows, 3 columns"


def test_computed_columns_show_seven_digits_and_positions_ten(view):
    third = np.array([1 / 3])
    view.show_table(Table({"lon": 127 + third, "slab": 864 + third, "normal": 979660 + third}))
    assert [shown(view, c)[0] for c in range(3)] == ["127.3333333", "864.3333", "979660.333"]


def test_clicks_sort_up_then_down_then_as_in_the_file_with_nulls_last(qtbot, view):
    for order in ("3142", "1432", "1234"):
        click_heading(qtbot, view, 1)
        assert "".join(shown(view, 2)) == order
    click_heading(qtbot, view, 0)
    assert shown(view, 0) == ["=A1", "b", "C", ""]
    assert view.model.headerData(0, Qt.Orientation.Vertical) == "3"


def test_the_keyboard_sorts_and_copies_every_digit_and_no_formula(qtbot, view):
    shifted = CONTROL | Qt.KeyboardModifier.ShiftModifier
    view.cells.setCurrentIndex(view.model.index(0, 1))
    with qtbot.waitSignal(view.model.dataChanged):
        qtbot.keyClick(view.cells, Qt.Key.Key_Down, shifted)
    qtbot.keyClick(view.cells, Qt.Key.Key_A, CONTROL)
    qtbot.keyClick(view.cells, Qt.Key.Key_C, shifted)
    assert copied(qtbot).splitlines()[:2] == ["station\tg\tn", "'=A1\t-1.123456789012\t3"]


def test_a_million_rows_are_read_only_where_they_show(qtbot, view):
    view.show_table(Table({"n": np.arange(10**6)}))
    qtbot.keyClick(view.cells, Qt.Key.Key_End, CONTROL)
    qtbot.keyClick(view.cells, Qt.Key.Key_C, CONTROL)
    assert copied(qtbot) == "999999\n"
    view.show_table(None)
    assert (view.model.rowCount(), view.summary.text()) == (0, "No table")
