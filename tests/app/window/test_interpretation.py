"""Drawing an interpretation: sets, classes, snapping, splitting, joining, and traced lines."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

import geocore
from tests.app.desk import (
    begin_typing,
    choose,
    click,
    click_item,
    drag,
    pick,
    pixels,
    press,
    tick,
    type_in,
)


@pytest.fixture
def desk(desk):
    desk.key(Qt.Key_1)
    desk.window.docks["Drawing"].raise_()
    return desk


def line(desk, start, end):
    desk.menu("Lineament")
    drag(desk.canvas, QPoint(*start), QPoint(*end))
    return desk.project.features[-1]


def on_screen(desk):
    return [[desk.at(*at).toTuple() for at in f.vertices] for f in desk.project.features]


def give_name(desk, name):
    type_in(desk.dialog().findChild(QLineEdit), name)
    desk.settle()


def dykes(desk, tmp_path):
    """Open a strong ridge at x = 2,000 and a weak one at x = 4,000."""
    x = np.arange(120) * 50.0
    profile = sum(peak / (1 + ((x - at) / 120) ** 2) for at, peak in ((2000, 100), (4000, 30)))
    grid = geocore.Grid(np.tile(profile, (90, 1)), 0, 0, 50, 50, crs="EPSG:32652", unit="nT")
    geocore.write(grid, tmp_path / "dykes.nc")
    desk.drop(tmp_path / "dykes.nc")


def test_the_pen_draws_the_chosen_class_and_an_inferred_line_is_dashed(desk):
    meaning = desk.window.drawing.meaning
    choose(meaning.category, "dyke")
    dyke = line(desk, (300, 200), (500, 200))
    assert (dyke.name, dyke.category, dyke.set_name) == ("Dyke 1", "dyke", "Interpretation")

    def inked():
        desk.session.camera.point_at(None)
        desk.settle()
        return (abs(pixels(desk.canvas)[200, 310:490] - np.array([176, 0, 30])) < 30).all(1).mean()

    assert inked() == 1
    desk.key(Qt.Key_E)
    click(desk.canvas, QPoint(400, 200))
    choose(meaning.confidence, "inferred")
    begin_typing(meaning.remark, "Reversed")
    click(desk.canvas, QPoint(400, 400))
    assert (desk.project.features[0].remark, meaning.remark.text()) == ("Reversed", "")
    assert 0.5 < inked() < 0.75
    assert line(desk, (300, 300), (500, 300)).confidence == ""


def test_a_class_of_ones_own_is_offered_again(desk):
    meaning = desk.window.drawing.meaning
    choose(meaning.category, "another class")
    give_name(desk, "shear zone")
    assert line(desk, (300, 200), (500, 200)).category == "shear zone"
    choose(meaning.category, "fault")
    assert meaning.category.findText("shear zone") > 0


def test_vertices_snap_to_other_features_unless_that_is_turned_off(desk):
    first = line(desk, (300, 200), (500, 200))
    assert line(desk, (503, 204), (600, 300)).vertices[0] == first.vertices[1]
    assert line(desk, (400, 350), (400, 205)).vertices[1][1] == first.vertices[0][1]
    desk.key(Qt.Key_E)
    drag(desk.canvas, QPoint(400, 350), QPoint(597, 303))
    assert desk.project.features[2].vertices[0] == desk.project.features[1].vertices[1]
    click(desk.window.drawing.snap, QPoint(6, 9))
    line(desk, (303, 204), (200, 300))
    assert on_screen(desk)[-1][0] == (303, 204)


def test_vertices_snap_to_the_crest_under_the_pen(desk, tmp_path):
    dykes(desk, tmp_path)
    choose(desk.window.drawing.crest, "ridges")
    start, end = desk.at(2000, 1000) + QPoint(5, 0), desk.at(2000, 3000) - QPoint(5, 0)
    drawn = line(desk, start.toTuple(), end.toTuple())
    assert [x for x, _ in drawn.vertices] == pytest.approx([2000, 2000], abs=5)


def test_a_line_is_split_and_joined_again_with_undo(desk):
    whole = line(desk, (300, 200), (500, 200))
    desk.key(Qt.Key_E)
    click(desk.canvas, QPoint(300, 200))
    assert not desk.window.entries["Split the line"].isEnabled()
    click(desk.canvas, QPoint(380, 203))
    assert desk.project.features == (whole,)
    desk.key(Qt.Key_X)
    assert on_screen(desk) == [[(300, 200), (380, 200)], [(380, 200), (500, 200)]]
    click(desk.canvas, QPoint(340, 200))
    QTest.mouseClick(desk.canvas, Qt.LeftButton, Qt.ShiftModifier, QPoint(450, 200))
    assert len(desk.window.drawing.list.selectedItems()) == 2
    press(desk.window.drawing, "Join")
    assert on_screen(desk) == [[(300, 200), (380, 200), (500, 200)]]
    desk.undo()
    desk.undo()
    assert desk.project.features == (whole,)


def test_sets_are_rows_of_the_stack_and_the_rose_follows_the_set_and_its_classes(desk):
    drawing, stack = desk.window.drawing, desk.window.stack

    def petals():
        return np.flatnonzero(drawing.rose.lengths).tolist()

    line(desk, (300, 400), (500, 200))
    pick(drawing.sets.more, "New set")
    give_name(desk, "Interpretation")
    assert desk.project.set_names == ["Interpretation"]
    give_name(desk, "Late")
    line(desk, (300, 100), (400, 92))
    choose(drawing.meaning.category, "fault")
    line(desk, (600, 400), (620, 200))
    assert petals() == [0, 8]
    assert drawing.rose.lengths[0] / drawing.rose.lengths[8] == pytest.approx(2, abs=0.02)
    pick(drawing.classes, "fault")
    assert petals() == [8]
    click_item(drawing.list, drawing.list.item(0))
    pick(drawing.sets.more, "Move", "Interpretation")
    choose(drawing.sets.chooser, "Interpretation")
    assert petals() == [4, 8]

    desk.window.docks["Stack"].raise_()
    tick(stack.list, stack.list.item(0))
    desk.menu("Edit drawing")
    click(desk.canvas, QPoint(610, 300))
    assert desk.window.toolbox.editor.chosen == ()
    assert [row.name for row in desk.canvas.images[0].frame.request.rows][1:] == ["Interpretation"]


@pytest.mark.parametrize("name", ["drawn.gpkg", "drawn.geojson", "drawn.shp"])
def test_a_drawing_goes_out_to_a_file_and_comes_back_with_its_meaning(desk, tmp_path, name):
    choose(desk.window.drawing.meaning.category, "contact")
    choose(desk.window.drawing.meaning.confidence, "probable")
    line(desk, (300, 200), (500, 250))
    desk.menu("Export the drawing")
    desk.name_file(tmp_path / name)
    desk.undo()
    for _ in range(2):
        desk.menu("Import a drawing")
        desk.name_file(tmp_path / name)
    (back,) = desk.project.features
    assert (back.name, back.category, back.confidence) == ("Contact 1", "contact", "probable")
    placed = back.placed(desk.session.camera.crs)
    assert [desk.at(*at).toTuple() for at in placed.vertices] == [(300, 200), (500, 250)]


def test_traced_lines_are_thinned_live_and_those_left_are_copied_once(desk, tmp_path):
    dykes(desk, tmp_path)
    desk.run("Trace lineaments")
    thinning = desk.window.colour.winnowing
    assert thinning.isVisible()
    assert thinning.count.text() == "2 of 2 lines drawn"
    QTest.keyClick(thinning.sliders["strength", "low"], Qt.Key_Right)
    desk.settle()
    assert len(desk.canvas.images[0].frame.request.rows[-1].content.features) == 1
    choose(desk.window.drawing.meaning.category, "dyke")
    click(thinning.copy)
    (copied,) = desk.project.features
    assert (copied.category, copied.vertices[0][0]) == ("dyke", pytest.approx(2000, abs=10))
    assert not thinning.copy.isEnabled()


def test_worms_are_coloured_by_height(desk):
    desk.run("Worms (multiscale edges)")
    assert desk.canvas.images[0].frame.request.rows[-1].content.column == "height"
