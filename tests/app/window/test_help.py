import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.dialogs.manual import Manual
from app.window import help_topics
from geocore.core.operation import OPERATIONS
from geocore.modelling.sections.body_shape import shape_of
from geocore.workflow.samples import SAMPLES
from resources import manual
from tests.app.desk import wait_until
from tests.app.sections import SectionDesk


def page_on_f1(desk, widget=None):
    widget = widget or desk.window.panels
    widget.activateWindow()
    widget.setFocus()
    wait_until(widget.isActiveWindow)
    QTest.keyClick(widget, Qt.Key_F1)
    opened = desk.dialog(Manual)
    name = opened.page.source().fileName()
    opened.close()
    desk.settle()
    return name


def test_f1_opens_the_page_for_what_is_on_screen(desk):
    assert page_on_f1(desk) == "first-survey.md"
    assert page_on_f1(desk, desk.window.colour.contours) == "colour.md"
    desk.run("Tilt angle")
    assert page_on_f1(desk) == "filters.md"
    for title, page in (("Print", "printing.md"), ("Depth to basement", "sections.md")):
        desk.menu(title)
        dialog = desk.dialog()
        assert page_on_f1(desk, dialog) == page
        dialog.reject()
    desk.menu("Flight lines")
    assert page_on_f1(desk) == "lines.md"
    desk.menu("A section")
    assert page_on_f1(desk, desk.window.tree) == "sections.md"


def test_every_page_that_f1_names_is_there():
    named = {*help_topics._OF_TITLES.values(), *help_topics._OF_MENUS.values()}
    named |= {each.manual_page for each in OPERATIONS.values() if each.manual_page}
    assert named <= {page.name for page in manual().glob("*.md")}


def test_each_sample_is_labelled_and_takes_the_last_ones_place(desk):
    for sample in SAMPLES:
        desk.menu(sample.title)
        assert len(desk.titles) == len(sample.makers)
        assert all(title.startswith("synthetic") for title in desk.titles)
        assert not desk.messages
    assert not desk.session.modified


def test_the_samples_do_what_their_hints_say(desk):
    desk.menu("Flight lines")
    desk.run("Diurnal correction", base="synthetic_base")
    desk.run("Level to the ties")
    assert np.median(abs(desk.run("Crossovers").data["mistie"])) < 2
    assert not desk.messages
    desk.menu("A gravimeter's day")
    assert len(desk.run("Adjust a meter's readings", base="S001=979800").data) == 9
    assert not desk.messages
    desk.menu("A basin")
    assert desk.run(
        "Depth to basement", contrast=-400, decay=3000
    ).data.values.max() == pytest.approx(2000, rel=0.05)
    assert not desk.messages
    desk.menu("A section")
    (hands := SectionDesk(desk)).fit()
    assert shape_of(hands.section.bodies[-1].vertices) == pytest.approx(
        (2950, -120, -1700, 200, 61.7), rel=0.05
    )
    assert not hands.view.doubts.text()
