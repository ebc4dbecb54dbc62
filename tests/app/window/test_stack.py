"""The layer stack in the window: rows, ticks, opacity, blends, order, and scanned maps."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtTest import QTest

import geocore
from app.state import settings
from app.views.map import frames
from geocore.core import crs as systems
from geocore.core.picture import Picture
from tests.app.appearance import appearance
from tests.app.desk import (
    Desk,
    choose,
    click,
    click_item,
    drag,
    handle_of,
    pick,
    pixels,
    tick,
    type_in,
)

RED, BLUE = (200, 0, 0), (0, 0, 200)


@pytest.fixture
def desk(desk):
    desk.session.change_layer("Keep the sample", 1, name="synthetic_chungju")
    desk.key(Qt.Key_1)
    desk.window.docks["Stack"].raise_()
    return desk


def rows(desk):
    view = desk.window.stack.list
    return [view.item(at).text() for at in range(view.count())]


def colour_at(desk, east=0, north=0):
    desk.settle()
    x, y = desk.project[1].data.centre
    at = desk.at(x + east, y + north)
    return pixels(desk.canvas)[at.y(), at.x()].astype(int)


def scan_in_degrees(desk, path):
    """A picture about the middle of the grid, red in the west and blue in the east."""
    grid = desk.selected.data
    longitude, latitude = map(float, systems.convert(*grid.centre, grid.crs, "EPSG:4326"))
    colours = np.uint8([[(*RED, 255)] * 20 + [(*BLUE, 255)] * 20] * 40)
    place = (0.0005, 0, longitude - 0.01, 0, -0.0005, latitude + 0.01)
    geocore.write(Picture(colours, place, crs="EPSG:4326"), path)
    return path


def test_one_grid_has_one_row_that_cannot_be_removed(desk):
    assert rows(desk) == ["The panel's layer"]
    assert not desk.window.stack.remove.isEnabled()
    tick(desk.window.stack.list, desk.window.stack.list.item(0))
    assert "Nothing is ticked" in desk.canvas.note


def test_a_scanned_map_in_another_system_is_laid_over_faded_blended_and_sent_back(desk, tmp_path):
    stack, bare = desk.window.stack, colour_at(desk, -300)
    desk.drop(scan_in_degrees(desk, tmp_path / "geology.tif"))
    assert rows(desk) == ["geology", "The panel's layer"]
    assert desk.selected.id == 1
    assert colour_at(desk, -300) == pytest.approx(0.6 * np.array(RED) + 0.4 * bare, abs=2)
    click_item(stack.list, stack.list.item(0))
    QTest.keyClick(stack.opacity, Qt.Key_End)
    assert (tuple(colour_at(desk, -300)), tuple(colour_at(desk, 300))) == (RED, BLUE)
    choose(stack.blend, "Multiply")
    assert colour_at(desk, -300) == pytest.approx(bare * RED / 255, abs=2)
    click(stack.back)
    assert rows(desk) == ["The panel's layer", "geology"]
    assert colour_at(desk, -300) == pytest.approx(bare, abs=1)
    desk.undo()
    tick(stack.list, stack.list.item(0))
    assert colour_at(desk, -300) == pytest.approx(bare, abs=1)


def test_a_png_opens_with_its_world_file(desk, tmp_path):
    x, y = desk.selected.data.centre
    Image.new("RGB", (10, 10), RED).save(tmp_path / "sheet.png")
    (tmp_path / "sheet.pgw").write_text(f"100\n0\n0\n-100\n{x - 450}\n{y + 450}\n")
    inside, outside = colour_at(desk, 400), colour_at(desk, 600)
    desk.drop(tmp_path / "sheet.png", tmp_path / "sheet.pgw")
    assert desk.titles == ["synthetic_chungju", "sheet"]
    assert tuple(colour_at(desk, 400)) != tuple(inside)
    assert tuple(colour_at(desk, 600)) == tuple(outside)


def test_colours_relief_and_contours_of_three_grids_are_saved_and_reopened(desk, tmp_path):
    stack = desk.window.stack
    tilt = desk.run("Tilt angle").title
    desk.select("synthetic_chungju")
    choose(desk.window.panels.shown[0].panes[0].style, "Colour map")
    flat = colour_at(desk, 500)
    pick(stack.add, tilt, "Grey relief")
    assert (colour_at(desk, 500) < flat).any()
    assert (colour_at(desk, 500) <= flat).all()
    pick(stack.add, "synthetic_chungju", "Contours")
    type_in(stack.interval, "-3")
    assert stack.problem.isVisible()
    type_in(stack.interval, "50")
    desk.settle()
    assert rows(desk)[:2] == ["synthetic_chungju (contours)", f"{tilt} (grey relief)"]
    assert desk.canvas.images[0].frame.request.rows[-1].content.interval == 50
    desk.save(tmp_path / "stack.isogam")
    before, other = appearance(desk)["stack"], Desk([tmp_path / "stack.isogam"])
    assert appearance(other)["stack"] == before
    other.close()
    desk.session.remove(2)
    assert len(rows(desk)) == 2


def test_a_row_that_is_dragged_in_the_list_moves_in_the_project(desk):
    stack = desk.window.stack
    for style in ("Grey relief", "Contours"):
        pick(stack.add, "synthetic_chungju", style)
    contours, relief, own = rows(desk)
    stack.list.model().moveRow(QModelIndex(), 0, QModelIndex(), 2)
    desk.settle()
    assert rows(desk) == [relief, contours, own]
    assert [row.style for row in desk.project.stack[1:]] == ["contours", "relief"]


def test_drags_over_two_lit_rows_end_sharp_and_are_undone_as_one(desk, monkeypatch):
    monkeypatch.setattr(frames, "_DRAFTED_FROM", 0)
    slider = desk.window.stack.opacity
    pick(desk.window.stack.add, "synthetic_chungju", "Grey relief")
    before = desk.project
    start = handle_of(slider)
    drag(slider, start, start / 1.5, start / 2)
    assert 0.3 < desk.project.stack[1].opacity < 0.7
    desk.undo()
    assert desk.project == before
    desk.key(Qt.Key_BracketRight)
    frame = desk.canvas.images[0].frame
    assert not frame.is_draft
    assert frame.image == frames.render_map(frame.request, None).image


def test_docks_stored_without_the_stack_give_it_a_tab(desk):
    window = desk.window
    window.docks["Stack"].setObjectName("Other")
    settings.stored().setValue("docks", window.saveState())
    later = Desk()
    docks = later.window.docks
    assert docks["Stack"] in later.window.tabifiedDockWidgets(docks["Drawing"])
    later.close()
