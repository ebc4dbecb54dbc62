import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import geocore
from app.dialogs.batch import BatchDialog
from geocore.core.step import Step
from geocore.workflow.recipe import read_recipe
from resources import ready_made
from tests.app.desk import click, click_item, press, type_in


@pytest.fixture
def pipeline(desk):
    desk.menu("Pipeline")
    return desk.dialog()


def add(desk, pipeline, name, **values):
    click_item(pipeline.catalogue, pipeline.catalogue.items[name])
    QTest.keyClick(pipeline.catalogue, Qt.Key_Return)
    desk.settle()
    for key, value in values.items():
        type_in(pipeline.steps.form.fields[key].entry, value)
    desk.settle()


def test_steps_are_added_reordered_removed_saved_and_opened(desk, pipeline, tmp_path):
    add(desk, pipeline, "upward", height=300)
    add(desk, pipeline, "tilt")
    add(desk, pipeline, "lowpass", wavelength=900)
    click(pipeline.steps.up)
    click(pipeline.steps.up)
    click_item(pipeline.steps.list, pipeline.steps.list.item(2))
    click(pipeline.steps.remove)
    press(pipeline, "Save recipe")
    desk.name_file(tmp_path / "mine")
    expected = (Step("lowpass", {"wavelength": 900}), Step("upward", {"height": 300}))
    assert read_recipe(tmp_path / "mine.toml") == expected
    click(pipeline.steps.remove)
    press(pipeline, "Open recipe")
    desk.name_file(tmp_path / "mine.toml")
    assert tuple(pipeline.steps.steps) == expected


def test_the_preview_draws_the_filters_response(desk, pipeline):
    add(desk, pipeline, "upward", height=100)
    k, response = pipeline.preview.curves[2].getData()
    within = (k > 2) & (k < 19)
    np.testing.assert_allclose(response[within], np.exp(-0.1 * k[within]), rtol=0.15)
    assert pipeline.preview.after.map.image != pipeline.preview.before.map.image


def test_a_step_that_cannot_run_is_marked_and_nothing_is_made(desk, pipeline):
    add(desk, pipeline, "upward", height=-5)
    add(desk, pipeline, "tilt")
    press(pipeline, "Run")
    desk.settle()
    assert pipeline.isVisible()
    assert pipeline.steps.current == 0
    assert pipeline.steps.form.marks["height"].isVisible()
    assert len(desk.titles) == 1


def test_a_ready_made_recipe_runs(desk):
    title, path = list(ready_made().items())[4]
    desk.menu(title)
    press(desk.dialog(), "Run")
    desk.settle()
    assert [layer.step for layer in desk.project.layers[1:]] == list(read_recipe(path))


def test_a_file_that_is_no_recipe_keeps_the_steps(desk, pipeline, tmp_path):
    add(desk, pipeline, "tilt")
    (tmp_path / "bad.toml").write_text("[[step]]\noperation = 'upwad'\n")
    press(pipeline, "Open recipe")
    desk.name_file(tmp_path / "bad.toml")
    assert "bad.toml" in pipeline.problem.text()
    assert pipeline.steps.steps == [Step("tilt")]


def test_a_folder_is_run_and_its_damaged_file_reported(desk, pipeline, tmp_path):
    (tmp_path / "in").mkdir()
    geocore.write(desk.selected.data, tmp_path / "in" / "good.tif")
    (tmp_path / "in" / "bad.grd").write_bytes(b"\0" * 700)
    add(desk, pipeline, "upward", height=300)
    press(pipeline, "Run on a folder")
    batch = desk.dialog(BatchDialog)
    type_in(batch.inputs, tmp_path / "in", Qt.Key_Tab)
    type_in(batch.results, tmp_path / "out", Qt.Key_Tab)
    press(batch, "Start")
    desk.settle()
    assert "bad.grd" in batch.log.toPlainText()
    assert geocore.read(tmp_path / "out" / "good.tif").steps[-1].parameters["height"] == 300
