import zipfile

import numpy as np
import pyogrio
import pytest
import rasterio
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage

import geocore
from geocore.workflow.recipe import read_recipe, run_recipe
from tests.app.desk import choose, drag, press, type_in


@pytest.mark.parametrize(
    ("name", "kind", "driver"),
    [("a.tif", None, "GTiff"), ("a.asc", None, "AAIGrid"), ("a.grd", "Surfer 7", "GS7BG")],
)
def test_a_layer_goes_out_in_the_chosen_format(desk, tmp_path, name, kind, driver):
    desk.menu("Export the layer")
    desk.name_file(tmp_path / name, kind)
    with rasterio.open(tmp_path / name) as file:
        assert file.driver == driver
        np.testing.assert_allclose(file.read(1)[::-1], desk.selected.data.values, rtol=1e-7)


def test_a_folder_that_cannot_be_written_gives_a_message(desk, tmp_path):
    (tmp_path / "file").touch()
    desk.menu("Export the layer")
    desk.name_file(tmp_path / "file" / "a.tif")
    assert "a.tif: cannot be written" in desk.messages[0]


def test_the_view_as_png(desk, tmp_path):
    desk.menu("Export the view as PNG")
    desk.name_file(tmp_path / "view.png")
    assert QImage(str(tmp_path / "view.png")).size() == desk.window.panels.size()


def test_the_placed_image(desk, tmp_path):
    desk.menu("Export the placed image")
    desk.name_file(tmp_path / "grid.kmz")
    assert "doc.kml" in zipfile.ZipFile(tmp_path / "grid.kmz").namelist()


def test_contours_and_drawing_as_vectors(desk, tmp_path):
    type_in(desk.window.colour.numbers["interval"], 250)
    desk.menu("Export the contours")
    desk.name_file(tmp_path / "contours.gpkg")
    _, _, _, (_, levels) = pyogrio.raw.read(tmp_path / "contours.gpkg")
    assert set(levels % 250) == {0}
    desk.window.panels.setFocus()
    desk.key(Qt.Key_L)
    drag(desk.canvas, QPoint(150, 60), QPoint(250, 200))
    desk.menu("Export the drawing")
    desk.name_file(tmp_path / "drawing.geojson")
    assert "Lineament 1" in (tmp_path / "drawing.geojson").read_text()


def test_a_layers_chain_replays_as_a_recipe(desk, tmp_path):
    desk.run("Reduction to the pole")
    result = desk.run("Derivative", order=2).data
    desk.menu("Save its steps as a recipe")
    desk.name_file(tmp_path / "chain.toml")
    replayed = run_recipe(geocore.sample(), read_recipe(tmp_path / "chain.toml"))
    np.testing.assert_allclose(replayed.values, result.values, atol=1e-8)


def test_the_composer_remembers_its_page_and_finishes_its_export(desk, tmp_path):
    desk.menu("Print")
    composer = desk.dialog()
    choose(composer.form.paper, "A3")
    type_in(composer.form.title, "Block 7", Qt.Key_Tab)
    composer.export(str(tmp_path / "map.svg"))
    press(composer, "Close")
    desk.settle()
    assert "Block 7" in (tmp_path / "map.svg").read_text()
    press(composer, "Close")
    desk.menu("Print")
    again = desk.dialog().form
    assert (again.paper.currentText(), again.title.text()) == ("A3", "Block 7")
