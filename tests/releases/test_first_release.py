"""What the first release stored. The files in `first/` were written by it, for good."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import geocore
from geocore.workflow.project_file import read_project
from tests.releases.stored import check_steps_give_what_is_stored, project_of

FIRST = Path(__file__).with_name("first")
TITLES = [
    "block", "dem", "stations", "Pole 52°/-7°", "Up 100 m", "1st vertical", "Tilt angle",
    "Shade 45°/45°", "Euler, index 3", "3-D image", "Slice at 250 m", "Less block",
    "Terrain correction", "Bouguer 2,400 kg/m³", "In WGS 84 / UTM zone 51N", "Ternary",
]  # fmt: skip


@pytest.fixture(params=["as stored", "saved again"])
def stored(request, tmp_path):
    return project_of(FIRST, request.param, tmp_path)


def test_its_project_opens_whole(stored):
    project, view = stored
    assert [layer.title for layer in project.layers] == TITLES
    block = project[1]
    assert (block.data.nx, block.data.ny, block.data.x0, block.data.dx) == (36, 32, 400_000, 100)
    assert (block.origin, block.contours, project[4].relief) == ("/surveys/block.grd", 10, 2)
    assert block.data.facts["title"] == "Block (synthetic)"
    assert (3 in project.stacked, list(project[3].data["station"])) == (True, ["A1", "A2", "A3"])
    assert (project[14].column, project[16].green_blue) == ("simple_bouguer", (4, 7))
    image = project[10].data
    assert (image.values.shape, image.thickness, len(image.misfits)) == ((6, 32, 36), 100, 10)
    assert (image.observed.unit, image.predicted.x0) == ("nT/m", 400_000)
    assert [feature.name for feature in project.features] == ["Fault", "Body", "Target"]
    assert project.features_in("Interpretation") == project.features
    assert project.overlays[0].features[0].vertices == ((127.9, 36.78),)
    assert (project.sun.azimuth, view.arrangement, view.selected) == (315, "two", 6)


@pytest.mark.filterwarnings("ignore::geocore.IsogamWarning")
def test_every_step_of_its_project_gives_the_stored_result_again(stored):
    check_steps_give_what_is_stored(stored[0], stored[0].layers[3:])


@pytest.mark.filterwarnings("error::geocore.IsogamWarning")
def test_its_recipe_gives_the_grid_that_it_exported():
    block, exported = read_project(FIRST / "project.isogam")[0][1].data, FIRST / "derivative.tif"
    result = geocore.run_recipe(block, geocore.read_recipe(FIRST / "recipe.toml"))
    np.testing.assert_allclose(result.values, geocore.read(exported).values, atol=1e-4)
    assert result.steps == geocore.read(exported).steps


def test_its_exported_volume_opens(tmp_path):
    stored = read_project(FIRST / "project.isogam")[0][10].data
    volume = geocore.read(shutil.copy(FIRST / "image.nc", tmp_path))
    np.testing.assert_array_equal(volume.values, stored.values)
    np.testing.assert_array_equal(volume.depths, [50, 150, 250, 350, 450, 550])
    assert (volume.misfits, volume.unit, volume.steps) == (stored.misfits, "A/m", stored.steps)


def test_a_volume_is_built_and_changed_as_it_was():
    observed = geocore.Grid([[1, np.nan]], 10, 20, 5, 5)
    volume = geocore.Volume(np.ones((3, 1, 2)), thickness=2, observed=observed, predicted=observed)
    np.testing.assert_array_equal(replace(volume, thickness=4).depths, [2, 6, 10])
    np.testing.assert_array_equal(volume.layer(1).values, [[1, np.nan]])
    assert (volume.layer(1).x0, volume.unit, volume.peak) == (10, "A/m", (0, 0, 0))


def test_facts_that_a_program_sets_are_still_heeded():
    continued = geocore.upward(replace(geocore.sample(), facts={}), height=100)
    with pytest.raises(geocore.IsogamError, match="inclination"):
        geocore.rtp(continued)
    stated = replace(continued, facts={"inclination": "60", "declination": "5"})
    assert geocore.rtp(stated).steps[-1].parameters["inclination"] == 60
