"""`isogam info` on records and projects, and a project's layer as any command's input."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import geocore
from geocore.core.feature import Feature
from geocore.core.step import Step
from geocore.workflow.project import Layer, Project
from geocore.workflow.project_file import write_project
from geocore.workflow.view import View


@pytest.fixture
def project(wave):
    grid = replace(wave, name="wave")
    layers = (
        Layer(1, grid),
        Layer(5, geocore.Table({"x": np.arange(3.0), "y": np.arange(3.0)}, name="stations")),
        Layer(7, geocore.upward(grid, height=200), 1, Step("upward", {"height": 200})),
    )
    fault = Feature("line", ((0, 4e6), (100, 4e6)), "Fault", "EPSG:32652")
    write_project(Project(layers, features=(fault,)), View(), Path("work.isogam"))
    return layers


def test_the_record_is_printed_after_the_rest(isogam, wave):
    geocore.write(replace(wave, facts={"date": "1991-09-13", "sensor_height": "300"}), "a.tif")
    assert isogam("upward a.tif up.tif --height 200").status == 0
    before, record = isogam("info up.tif").out.split("\nsurvey\n")
    assert before.split()[:5] == ["grid", "up", "nx", "ny", "32"]
    assert "sensor height  500 m above the ground" in record
    survey = json.loads(isogam("info up.tif --json").out)["survey"]
    assert (survey["date"], survey["sensor_height"]) == ("1991-09-13", 500)


def test_a_project_lists_its_layers_and_features(isogam, project):
    listed = json.loads(isogam("info work.isogam --json").out)
    names = [(layer["name"], layer["kind"]) for layer in listed["layers"]]
    assert names == [("wave", "grid"), ("stations", "table"), ("Up 200 m", "grid")]
    assert [step["operation"] for step in listed["layers"][2]["steps"]] == ["upward"]
    assert [feature["name"] for feature in listed["features"]] == ["Fault"]
    lines = [" ".join(line.split()) for line in isogam("info work.isogam").out.splitlines()]
    assert lines[2:] == [
        "2 stations table",
        "3 Up 200 m grid, made by Up 200 m",
        "features",
        "Fault line",
    ]


def test_a_layer_is_any_commands_input(isogam, project):
    assert json.loads(isogam("info work.isogam --band 2 --json").out)["rows"] == 3
    assert isogam("convert work.isogam up.tif --band 3").status == 0
    np.testing.assert_array_equal(geocore.read("up.tif").values, project[2].data.values)
    assert isogam("upward work.isogam again.tif --height 200 --band 1").status == 0
    np.testing.assert_allclose(geocore.read("again.tif").values, project[2].data.values, atol=1e-6)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("info work.isogam --band 4", "--band"),
        ("derivative work.isogam out.tif", "--band"),
        ("derivative work.isogam out.tif --band 2", "needs a grid"),
        ("info absent.isogam", "absent.isogam"),
        ("info damaged.isogam", "damaged.isogam"),
    ],
)
def test_a_wrong_layer_or_project_is_refused_plainly(isogam, project, line, words):
    Path("damaged.isogam").write_bytes(Path("work.isogam").read_bytes()[:3000])
    status, out, err = isogam(line)
    assert (status, out) == (1, "")
    assert words in err
    assert "Traceback" not in err
