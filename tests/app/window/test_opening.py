import json

import numpy as np
import pytest
import rasterio
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QInputDialog, QLineEdit

import geocore
from app.state import settings
from tests.app.desk import choose, click, pixels, press, type_in

PLACE = {"x0": 400_000, "y0": 4_000_000, "dx": 50, "dy": 50}


def grid_file(path, crs="EPSG:32652", values=None):
    values = np.random.default_rng(0).normal(500, 20, (30, 40)) if values is None else values
    geocore.write(geocore.Grid(values, **PLACE, crs=crs), path)
    return path


def test_it_starts_on_the_sample_and_the_first_file_takes_its_place(desk, tmp_path):
    assert "synthetic" in desk.window.windowTitle()
    desk.menu("Open")
    desk.name_file(grid_file(tmp_path / "충주 grid.tif"))
    assert desk.titles == ["충주 grid"]
    assert settings.recent_files() == [tmp_path / "충주 grid.tif"]
    assert not desk.session.modified


def test_a_sample_that_was_worked_on_stays(desk, tmp_path):
    desk.run("Tilt angle")
    desk.drop(grid_file(tmp_path / "a.tif"))
    assert len(desk.titles) == 3


@pytest.mark.parametrize(
    ("name", "cause"),
    [("missing.grd", "does not exist"), ("noise.grd", "is not a grid"), ("null.tif", "null")],
)
def test_a_bad_file_gives_a_message_and_leaves_the_work(desk, tmp_path, name, cause):
    (tmp_path / "noise.grd").write_bytes(bytes(range(256)) * 9)
    shape = {"width": 4, "height": 4, "count": 1, "dtype": "float32"}
    transform = rasterio.Affine(10, 0, 0, 0, -10, 40)
    with rasterio.open(tmp_path / "null.tif", "w", transform=transform, **shape) as file:
        file.write(np.full((1, 4, 4), np.nan, "float32"))
    before = desk.project
    desk.drop(tmp_path / name)
    (message,) = desk.messages
    assert name in message
    assert cause in message
    assert desk.project is before


def test_undeclared_nulls_are_masked_on_request_and_that_can_be_undone(open_desk, data):
    desk = open_desk(data / "surveys" / "flin_flon_tmi_geographic.tif")
    press(desk.window.messages, "Mask")
    desk.settle()
    assert desk.selected.data.statistics.nulls == 87_229
    assert len(desk.titles) == 1
    desk.undo()
    assert desk.selected.data.statistics.nulls == 0


def test_a_missing_coordinate_system_is_assigned_from_the_warning(open_desk, tmp_path):
    desk = open_desk(grid_file(tmp_path / "bare.tif", crs=None))
    desk.key(Qt.Key_T)
    click(desk.canvas)
    press(desk.window.messages, "Assign")
    type_in(desk.dialog().form.fields["crs"].entry, "EPSG:32652")
    desk.settle()
    assert desk.selected.data.crs == desk.session.camera.crs == "EPSG:32652"
    assert desk.project.features[0].crs == "EPSG:32652"
    assert desk.titles == ["bare"]


def test_it_asks_for_a_spacing_that_the_file_lacks(desk, tmp_path):
    values = np.arange(12, dtype="<f4")
    header = np.array([4, 3], "<i2").tobytes() + np.array([11, 0], "<f4").tobytes()
    (tmp_path / "grid.bin").write_bytes(header + values.tobytes())
    desk.drop(tmp_path / "grid.bin")
    question = desk.dialog(QInputDialog)
    assert not question.isModal()
    type_in(question.findChild(QLineEdit), 125)
    desk.settle()
    assert desk.selected.data.dx == 125


def test_it_asks_which_band(desk, tmp_path):
    shape = {"width": 4, "height": 4, "count": 2, "dtype": "float32", "crs": "EPSG:32652"}
    transform = rasterio.Affine(10, 0, 0, 0, -10, 40)
    with rasterio.open(tmp_path / "two.tif", "w", transform=transform, **shape) as file:
        file.write(np.arange(1, 33, dtype="float32").reshape(2, 4, 4))
        file.descriptions = ("potassium", "thorium")
    desk.drop(tmp_path / "two.tif")
    question = desk.dialog(QInputDialog)
    choose(question.findChild(QComboBox), "thorium")
    press(question, "OK")
    desk.settle()
    assert desk.selected.data.statistics.min == 17


def test_stations_show_as_a_table_and_as_points_coloured_by_value(desk, tmp_path):
    (tmp_path / "s.csv").write_text(
        "lon,lat,gravity\n127,36,979800\n128,37,979900\n127,37,979850\n"
    )
    desk.drop(tmp_path / "s.csv")
    assert desk.window.bottom_docks.is_shown("Table")
    image, low, high = pixels(desk.canvas), desk.at(127, 36), desk.at(128, 37)
    assert image[low.y(), low.x()].argmax() == 2
    assert image[high.y(), high.x()][0] == 255


def test_a_table_without_positions_offers_the_import_dialog(desk, tmp_path):
    (tmp_path / "odd.csv").write_text("p,q,r,s\n1,2,3,4\n4,5,7,1\n9,1,2,8\n")
    desk.drop(tmp_path / "odd.csv")
    press(desk.window.messages, "Choose columns")
    assert "odd.csv" in desk.dialog().windowTitle()


def test_a_vector_file_is_laid_over_the_map_at_its_place(desk, tmp_path):
    road = {"type": "LineString", "coordinates": [[127.875, 36.7], [127.875, 37.1]]}
    (tmp_path / "road.geojson").write_text(json.dumps(road))
    before = pixels(desk.canvas)
    desk.drop(tmp_path / "road.geojson")
    columns = np.nonzero((pixels(desk.canvas) != before).any(axis=2))[1]
    assert abs(np.median(columns) - desk.canvas.width() / 2) < 4
    desk.undo()
    assert desk.project.overlays == ()


def test_a_dropped_colour_table_colours_the_layer(desk, tmp_path):
    (tmp_path / "reds.cpt").write_text("0 40/0/0 1 255/0/0\n")
    desk.drop(tmp_path / "reds.cpt")
    canvas = desk.window.panels.panels[1].canvas
    assert tuple(pixels(canvas)[canvas.height() // 2, canvas.width() // 2][1:]) == (0, 0)


def test_the_layout_is_remembered(open_desk):
    first = open_desk()
    first.window.docks["Colour"].close()
    first.key(Qt.Key_Q, Qt.ControlModifier)
    assert not first.window.isVisible()
    second = open_desk()
    assert second.window.docks["Colour"].isHidden()
    second.menu("Reset the layout")
    assert second.window.docks["Colour"].isVisible()
