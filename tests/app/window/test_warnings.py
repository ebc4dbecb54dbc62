"""A warning belongs to its layer, is marked in the tree, and goes with its cause."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from tests.app.desk import click, press, type_in
from tests.app.surveys import survey_file


def marks(desk):
    items = desk.window.tree.items.values()
    marked = {item.text(0): item.data(0, Qt.AccessibleDescriptionRole) for item in items}
    assert all(item.icon(0).isNull() != bool(marked[item.text(0)]) for item in items)
    return {title: mark for title, mark in marked.items() if mark}


@pytest.fixture
def warned(two_surveys):
    two_surveys.run("Total gradient")
    two_surveys.run("Upward continuation", height=300)
    return two_surveys


def test_a_warning_shows_with_its_layer_and_goes_with_undo(warned):
    (warning,) = warned.messages
    assert "potential field" in warning
    assert marks(warned) == {"Up 300 m": "warning"}
    warned.select("east")
    assert warned.messages == []
    warned.select("Up 300 m")
    warned.undo()
    assert (warned.messages, marks(warned)) == ([], {})
    warned.key(Qt.Key_Y, Qt.ControlModifier)
    assert warned.messages == [warning]


def test_it_is_saved_and_no_message_outlives_the_project(warned, tmp_path):
    said = warned.messages
    warned.save(tmp_path / "work.isogam")
    (tmp_path / "junk.tif").write_bytes(b"\0" * 99)
    warned.drop(tmp_path / "junk.tif")
    assert len(warned.messages) == 2
    warned.menu("New project")
    assert warned.messages == []
    warned.drop(tmp_path / "work.isogam")
    assert (warned.messages, marks(warned)) == (said, {"Up 300 m": "warning"})


def test_messages_take_one_line_until_they_are_clicked(warned):
    warned.run("Upward continuation", height=100)
    warned.run("Reduction to the pole")
    strip, line = warned.window.messages, warned.window.fontMetrics().height()
    assert len(warned.messages) > 1
    assert strip.height() < 2.2 * line
    click(next(text for text in strip.findChildren(QLabel) if text.isVisible()))
    warned.settle()
    texts = [text.text() for text in strip.findChildren(QLabel) if text.isVisible()]
    assert texts == warned.messages


def test_a_dismissed_warning_leaves_its_layer(warned):
    buttons = warned.window.messages.findChildren(type(warned.window.parameters.form.more))
    click(next(b for b in buttons if b.isVisible() and b.accessibleName().startswith("Dismiss")))
    assert (warned.messages, marks(warned)) == ([], {})


def test_a_missing_system_is_warned_of_until_one_is_assigned(open_desk, tmp_path):
    desk = open_desk(survey_file(tmp_path / "bare.tif", {"x0": 4e5, "y0": 6.1e6}))
    for values, left in (({"unit": "pT"}, 1), ({"crs": "EPSG:32610"}, 0)):
        press(desk.window.messages, "Assign")
        for name, value in values.items():
            type_in(desk.dialog().form.fields[name].entry, value)
        desk.settle()
        assert len(desk.messages) == len(marks(desk)) == left
    desk.undo()
    assert marks(desk) == {"bare": "warning"}


def test_a_child_that_cannot_follow_is_marked_and_blocks_nothing(two_surveys):
    desk = two_surveys
    desk.run("Resample", cell=100)
    parent = desk.selected.id
    low = desk.run("Low-pass", wavelength=400).title
    desk.run("Tilt angle")
    desk.select(desk.project[parent].title)
    type_in(desk.entry("cell"), 400)
    desk.settle()
    assert desk.selected.data.dx == 400
    assert marks(desk) == {low: "problem", "Tilt angle": "problem"}
    desk.select("Tilt angle")
    assert all(words in desk.messages[0] for words in ("out of date", low, "wavelength"))
    desk.select(low)
    type_in(desk.entry("wavelength"), 2000)
    desk.settle()
    assert (marks(desk), desk.messages) == ({}, [])
    assert [layer.data.dx for layer in desk.project.tree(parent)] == [400, 400]
