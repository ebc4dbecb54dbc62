import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import geocore
from app.window.status_bar import readout
from tests.app.desk import choose, click, double_click, drag, pixels, press


def scroll(canvas, at, notches):
    angle = QPoint(0, 120 * notches)
    event = QWheelEvent(
        QPointF(at),
        QPointF(at),
        QPoint(),
        angle,
        Qt.NoButton,
        Qt.NoModifier,
        Qt.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(canvas, event)


def test_the_panels_share_pan_and_zoom_and_f_fits(desk):
    first, second, third = (panel.canvas for panel in desk.window.panels.shown)
    x, y = desk.selected.data.position(40, 50)
    start = desk.at(x, y, first)
    scroll(first, start, 5)
    assert (desk.at(x, y, third) - start).manhattanLength() <= 3
    drag(second, QPoint(100, 100), QPoint(130, 80))
    assert (desk.at(x, y, third) - start - QPoint(30, -20)).manhattanLength() <= 3
    desk.key(Qt.Key_F)
    assert desk.at(x, y, first) == start


def test_north_is_up_and_degrees_are_drawn_at_equal_scale(open_desk, tmp_path):
    values = np.zeros((40, 80)) + np.arange(40)[:, None] + 0.5
    geocore.write(geocore.Grid(values, 10, 59.8, 0.01, 0.01, crs="EPSG:4326"), tmp_path / "a.tif")
    desk = open_desk(tmp_path / "a.tif")
    image = pixels(desk.window.panels.panels[1].canvas).astype(int)
    rows, columns = np.nonzero(np.ptp(image[2:-2, 2:-2], axis=2) > 90)
    assert np.ptp(columns) / np.ptp(rows) == pytest.approx(1, abs=0.02)
    middle = image[:, image.shape[1] // 2]
    assert middle[rows.max() - 3].argmax() == 2, "blue, the lowest, is in the south"


def test_the_readout_gives_the_node_under_the_pointer(desk):
    grid, canvas = desk.selected.data, desk.canvas
    desk.session.camera.zoom(40, QPointF(*map(float, grid.position(90, 110))))
    QTest.mouseMove(canvas, desk.at(*grid.position(90, 110)))
    text = desk.window.status.readout.text()
    assert float(text.split("·")[-1].replace(",", "").replace("nT", "")) == pytest.approx(
        grid.values[110, 90], abs=0.06
    )
    assert "36.8" in text
    assert "127.8" in text


def test_the_readout_in_each_hemisphere_and_off_the_grid():
    assert readout(-70.5, -33.25, "EPSG:4326", None, 0.01) == "33.2500°S  70.5000°W"
    assert readout(12.34, 5, None, geocore.Grid(np.ones((2, 2))), 0.1) == "E 12.3   N 5.0"


def test_a_double_click_enlarges_a_panel_and_goes_back(desk):
    panels = desk.window.panels
    double_click(panels.panels[1].canvas, QPoint(30, 30))
    assert panels.shown == [panels.panels[1]]
    assert panels.panels[1].width() > 800
    double_click(panels.panels[1].canvas, QPoint(30, 30))
    assert len(panels.shown) == 3


def test_any_layer_can_be_kept_in_any_panel_and_shaded(desk):
    tilt = desk.run("Tilt angle")
    panel = desk.window.panels.panels[0]
    panel.panes[0].layer.setCurrentIndex(panel.panes[0].layer.count() - 1)
    choose(panel.panes[0].style, "Grey relief")
    desk.select("synthetic_chungju")
    picture = panel.canvas.images[0].frame.request.picture
    assert (picture.grid, picture.style) == (tilt.data, "relief")


def test_the_swipe_shows_each_layer_on_its_side(desk):
    desk.run("Tilt angle")
    desk.window.panels.setFocus()
    desk.key(Qt.Key_3)
    canvas = desk.canvas
    width, y, before = canvas.width(), 100, pixels(canvas)
    drag(canvas, QPoint(width // 2, y), QPoint(width // 2 + 120, y))
    changed = np.flatnonzero((pixels(canvas) != before)[200, 1:-1].any(axis=1))
    assert changed.min() >= width // 2 - 3
    assert changed.max() <= width // 2 + 123
    assert changed.size > 100


def test_the_raw_panel_writes_the_values_when_zoomed_in(desk):
    image = desk.window.panels.panels[0].canvas.images[0]
    assert image.frame.overlays is None
    for _ in range(11):
        desk.key(Qt.Key_Plus)
    assert image.frame.overlays is not None


def test_a_reprojected_result_takes_the_view_with_it(desk):
    desk.run("Reproject", crs="EPSG:4326")
    assert desk.session.camera.centre.x() == pytest.approx(127.875, abs=0.01)
    assert np.ptp(pixels(desk.canvas)[100, desk.canvas.width() // 2]) > 40


def test_a_ternary_image_finds_its_three_layers(open_desk, data):
    desk = open_desk(*(data / "surveys" / "pygmi_stack" / f"{n}.asc" for n in ("u", "k", "th")))
    desk.menu("Ternary image")
    press(desk.dialog(), "Make")
    desk.settle()
    picture = desk.canvas.images[0].frame.request.picture
    assert [grid.name for grid in (picture.grid, *picture.green_blue)] == ["k", "th", "u"]
    assert len(desk.window.panels.shown[0].panes[0].legend.key) == 3


def test_a_ticked_table_stays_over_the_grid(desk, tmp_path):
    desk.run("Tilt angle")
    (tmp_path / "s.csv").write_text("lon,lat,value\n127.8,36.8,1\n127.9,36.9,2\n127.85,36.95,4\n")
    desk.drop(tmp_path / "s.csv")
    desk.select("Tilt angle")
    assert desk.canvas.images[0].frame.overlays is not None
    tree = desk.window.tree
    box = tree.visualItemRect(tree.items[3])
    click(tree.viewport(), QPoint(box.left() + 9, box.center().y()))
    desk.select("Tilt angle")
    assert desk.canvas.images[0].frame.overlays is None


def test_the_scale_bar_measures_the_ground_in_web_mercator(open_desk, tmp_path):
    # At 60° N, a metre of Web Mercator is half a metre on the ground.
    grid = geocore.Grid(np.eye(21), 0, 8_399_738 - 1000, 100, 100, crs="EPSG:3857")
    geocore.write(grid, tmp_path / "mercator.tif")
    desk = open_desk(tmp_path / "mercator.tif")
    pixels_across = desk.at(2000, 8_399_738).x() - desk.at(0, 8_399_738).x()
    assert pixels_across * desk.session.camera.metres_per_pixel == pytest.approx(1000, rel=0.015)
