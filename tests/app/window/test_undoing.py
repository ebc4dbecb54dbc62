"""Undo takes back what the interpreter thinks of as the last thing done."""

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import geocore
from app.state import gestures
from tests.app.desk import choose, drag, handle_of, press


def test_a_drag_with_a_pause_is_one_step_and_two_drags_are_two(two_surveys, monkeypatch):
    desk = two_surveys
    desk.run("Upward continuation", height=200)
    slider, heights = desk.window.parameters.form.fields["height"].slider, []
    for pause in (0, 1e9):
        monkeypatch.setattr(gestures, "_PAUSE_SECONDS", pause)
        heights.append(desk.selected.step.parameters["height"])
        start = handle_of(slider)
        drag(slider, start, start + QPoint(15, 0), release=False)
        desk.settle()
        QTest.mouseMove(slider, start + QPoint(30, 0))
        QTest.mouseRelease(slider, Qt.LeftButton, pos=start + QPoint(30, 0))
        desk.settle()
    for height in reversed(heights):
        desk.undo()
        assert desk.selected.step.parameters["height"] == height


def test_a_drag_recomputes_what_is_on_screen_and_the_rest_when_it_ends(two_surveys):
    desk = two_surveys
    desk.run("Upward continuation", height=200)
    unseen = desk.run("Derivative")
    desk.select("Up 200 m")
    seen = desk.run("Tilt angle")
    choose(desk.window.panels.panels[0].panes[0].layer, "› Tilt angle")
    desk.select("Up 200 m")
    before, slider = desk.project, desk.window.parameters.form.fields["height"].slider
    start = handle_of(slider)
    drag(slider, start, start + QPoint(30, 0), release=False)
    desk.settle()
    assert desk.project[unseen.id].data.values is unseen.data.values
    assert desk.project[seen.id].data.values is not seen.data.values
    QTest.mouseRelease(slider, Qt.LeftButton, pos=start + QPoint(30, 0))
    desk.settle()
    expected = geocore.derivative(desk.selected.data)
    np.testing.assert_array_equal(desk.project[unseen.id].data.values, expected.values)
    assert not any(layer.problem for layer in desk.project.layers)
    desk.undo()
    assert desk.project is before


def test_removing_a_layer_names_what_goes_with_it_from_elsewhere(two_surveys):
    desk = two_surveys
    desk.run("Upward continuation", height=200)
    desk.select("west")
    desk.run("Tilt angle")
    difference = desk.run("Arithmetic", other="Up 200 m").title
    desk.select("Up 200 m")
    before = desk.project
    desk.key(Qt.Key_Delete)
    assert desk.titles == ["west", "Tilt angle", "east"]
    assert difference in desk.messages[0]
    press(desk.window.messages, "Undo")
    assert desk.project is before
    assert not any("removed" in message for message in desk.messages)
