"""Room for the map, and colours that suit what it shows."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from app.views.map import frames
from app.views.map.graticule import tick_values
from tests.app.appearance import appearance
from tests.app.desk import choose, drag, type_in


def key(desk, panel=-1):
    return desk.window.panels.shown[panel].panes[0].legend.key[0]


def test_each_result_opens_in_colours_that_suit_it(two_surveys):
    desk = two_surveys
    desk.run("Derivative")
    assert (desk.selected.look.colormap, key(desk).low) == ("polarity", -key(desk).high)
    assert desk.run("Upward continuation").look.stretch == "centred"
    assert desk.run("Total gradient").look == desk.project[1].look
    desk.select("west")
    desk.run("Tilt angle")
    assert (key(desk).low, key(desk).high) == (-90, 90)


def test_two_layers_share_one_colour_scale(two_surveys):
    desk = two_surveys
    desk.run("Upward continuation", height=500)
    assert key(desk).high < 0.6 * key(desk, 2).high
    choose(desk.window.colour.scale, "west")
    desk.settle()
    np.testing.assert_array_equal(key(desk).knots, key(desk, 2).knots)
    type_in(desk.window.colour.numbers["high"], 90)
    desk.settle()
    assert key(desk).high == key(desk, 2).high == 90


def test_the_sun_and_the_colours_give_a_volume_their_room(two_surveys):
    desk, docks = two_surveys, two_surveys.window.docks
    docks["Colour"].close()
    width = desk.window.central_view.width()
    desk.run("3-D imaging", layers=4)
    assert docks["Sun"].isHidden()
    assert desk.window.central_view.width() > width + 150
    desk.select("west")
    assert (docks["Sun"].isHidden(), docks["Colour"].isHidden()) == (False, True)


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (395_200, 431_000, ["400,000", "410,000", "420,000", "430,000"]),
        (-0.13, 0.21, ["-0.1", "0.0", "0.1", "0.2"]),
        (5, 5, []),
    ],
)
def test_coordinate_ticks_are_round(low, high, labels):
    assert [text for _, text in tick_values(low, high, 4)] == labels


def test_a_pan_and_a_dragged_limit_end_in_the_frame_that_drawing_afresh_gives(desk, monkeypatch):
    monkeypatch.setattr(frames, "_DRAFTED_FROM", 0)
    desk.key(Qt.Key_1)
    image, drafts = desk.canvas.images[0], []
    image.ready.connect(lambda: drafts.append(image.frame.is_draft))
    for by in (QPoint(37, -21), QPoint(-80, 0), QPoint(0, 55)):
        before = image.frame.scene.viewport
        drag(desk.canvas, QPoint(300, 300), QPoint(300, 300) + by)
        desk.settle()
        assert image.frame.scene.viewport.shared_with(before)
        appearance(desk)  # It compares each map with one drawn afresh.
    drag(desk.window.colour.histogram, QPoint(20, 20), QPoint(60, 20))
    desk.settle()
    assert (any(drafts), drafts[-1]) == (True, False)
    appearance(desk)
