"""The events that Qt documents for macOS, sent by hand."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QAction, QFileOpenEvent, QNativeGestureEvent, QPointingDevice, QWheelEvent
from PySide6.QtWidgets import QApplication

from app.window.finder import FinderFiles
from tests.app.desk import wait_until
from tests.app.surveys import survey_file

AT = QPointF(100, 80)


def test_only_about_and_quit_move_to_the_applications_menu(desk):
    roles = {title: action.menuRole() for title, action in desk.window.entries.items()}
    assert {title: role for title, role in roles.items() if role != QAction.NoRole} == {
        "Quit": QAction.QuitRole,
        "About Isogam": QAction.AboutRole,
    }


def test_files_from_the_finder_open_without_their_companions(desk, qapp, tmp_path):
    survey_file(tmp_path / "block.grd")
    FinderFiles(desk.window, desk.window.opening.open_all).listen(qapp)
    for name in ("block.grd.xml", "block.grd"):
        QApplication.sendEvent(qapp, QFileOpenEvent(str(tmp_path / name)))
    wait_until(lambda: desk.titles == ["block"])
    assert not desk.messages


def test_a_pinch_zooms_about_the_fingers(desk):
    before, place = desk.session.camera.scale, desk.canvas.to_pixels.inverted()[0].map(AT)
    device = QPointingDevice.primaryPointingDevice()
    pinch = QNativeGestureEvent(Qt.ZoomNativeGesture, device, 2, AT, AT, AT, 0.25, QPointF())
    QApplication.sendEvent(desk.canvas, pinch)
    assert desk.session.camera.scale == pytest.approx(before / 1.25)
    assert desk.at(place.x(), place.y()) == AT.toPoint()


@pytest.mark.parametrize(
    ("phase", "keys", "pans"),
    [
        (Qt.ScrollUpdate, Qt.NoModifier, True),
        (Qt.ScrollUpdate, Qt.ControlModifier, False),
        (Qt.NoScrollPhase, Qt.NoModifier, False),
    ],
)
def test_two_fingers_pan_and_a_wheel_zooms(desk, phase, keys, pans):
    before, place = desk.session.camera.scale, desk.canvas.to_pixels.inverted()[0].map(AT)
    scroll = QWheelEvent(AT, AT, QPoint(12, 30), QPoint(24, 60), Qt.NoButton, keys, phase, False)
    QApplication.sendEvent(desk.canvas, scroll)
    assert (desk.session.camera.scale == before) == pans
    assert desk.at(place.x(), place.y()) == AT.toPoint() + QPoint(12, 30) * int(pans)
