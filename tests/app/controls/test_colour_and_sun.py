import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.app.desk import choose, click, drag, pixels, press, type_in, wait_until


def test_brackets_turn_the_sun_fifteen_degrees(desk):
    for key in (Qt.Key_BracketLeft,) * 5 + (Qt.Key_BracketRight,):
        desk.key(key)
    assert desk.project.sun.azimuth == desk.window.sun.azimuth.value() == 345


def test_the_dial_takes_the_arrow_keys(desk):
    for key in (Qt.Key_Up, Qt.Key_Left):
        QTest.keyClick(desk.window.sun.dial, key)
    assert (desk.project.sun.azimuth, desk.project.sun.elevation) == (40, 50)


def test_the_sun_sweeps_until_it_is_stopped(desk):
    press(desk.window.sun, "Sweep")
    wait_until(lambda: desk.project.sun.azimuth > 50)
    desk.key(Qt.Key_W)
    stopped = desk.project.sun
    QTest.qWait(100)
    assert desk.project.sun == stopped


def test_each_control_of_the_light_changes_the_relief(desk):
    sun = desk.window.sun
    for change in (
        lambda: choose(sun.suns, "Three"),
        lambda: QTest.keyClick(sun.relief, Qt.Key_End),
        lambda: QTest.keyClick(sun.blend, Qt.Key_End),
        lambda: click(sun.observed, QPoint(6, 8)),
    ):
        before = pixels(desk.canvas)
        change()
        desk.settle()
        assert (pixels(desk.canvas) != before).any(axis=2).mean() > 0.2


def test_limits_are_typed_or_dragged(desk):
    colour = desk.window.colour
    choose(colour.stretch, "Linear")
    type_in(colour.numbers["low"], 49_900)
    desk.settle()
    drag(colour.histogram, QPoint(colour.histogram.width() - 6, 20), QPoint(130, 20))
    desk.settle()
    (key,) = desk.window.panels.panels[1].panes[0].legend.key
    assert key.low == 49_900
    assert key.high == desk.selected.look.high < desk.selected.data.statistics.max - 500


def test_a_limit_that_is_no_number_is_marked(desk):
    type_in(desk.window.colour.numbers["high"], "lots")
    assert desk.window.colour.problem.isVisible()
    assert desk.selected.look.high is None


def test_contours_are_drawn_at_an_interval_that_is_shown(desk):
    before = pixels(desk.canvas)
    click(desk.window.colour.contours, QPoint(6, 8))
    desk.settle()
    assert pixels(desk.canvas).mean() < before.mean()
    assert float(desk.window.colour.numbers["interval"].placeholderText()) in (50, 100, 200)


def test_one_layers_colour_is_draped_on_anothers_relief(desk):
    desk.run("Upward continuation", height=2000)
    smooth = pixels(desk.canvas).astype(int)
    choose(desk.window.colour.relief, "synthetic_chungju")
    desk.settle()
    draped = pixels(desk.canvas).astype(int)
    inside = np.s_[60:200, 160:280]
    assert (
        abs(np.diff(draped[inside], axis=0)).mean()
        > 1.5 * abs(np.diff(smooth[inside], axis=0)).mean()
    )
