"""What release 2.0 stored. The files in `second/` were written by it, for good."""

from pathlib import Path

import numpy as np
import pytest

import geocore
from geocore.workflow.project import Link
from geocore.workflow.project_file import read_project
from tests.releases.stored import check_steps_give_what_is_stored, project_of

SECOND = Path(__file__).with_name("second")
TITLES = [
    "synthetic_chungju", "synthetic_base_station", "synthetic_lines", "synthetic_meter",
    "synthetic_bodies", "synthetic_basin", "synthetic_section", "Less IGRF", "Pole 52°/-7°",
    "Up 100 m", "경사각", "Traced ridges", "Euler, index 1", "Diurnal corrected", "Levelled",
    "Adjusted stations", "Compact susceptibility", "Depth to basement",
]  # fmt: skip


@pytest.fixture(scope="module")
def project():
    return read_project(SECOND / "project.isogam")[0]


@pytest.fixture(params=["as stored", "saved again"])
def stored(request, tmp_path):
    return project_of(SECOND, request.param, tmp_path)


def check_section(section):
    sandstone, granite, dyke = section.bodies
    assert (sandstone.extend, sandstone.density, granite.strike) == ("both", -300, (-1500, 1500))
    assert (dyke.susceptibility, dyke.colour) == (0.03, "#5b9c7b")
    assert dyke.free == ("position", "top", "width", "dip")
    np.testing.assert_array_equal(dyke.vertices[2], [3200, -1700])
    assert (section.azimuth, section.field.inclination, section.host_density) == (90, 55, 2670)
    assert (section.boreholes[0].name, section.ground_at(250)) == ("BH1", pytest.approx(50.5))
    assert [len(each.distance) for each in section.observed.values()] == [121, 121]


def test_its_project_opens_whole(stored):
    project, view = stored
    assert [layer.title for layer in project.layers] == TITLES
    assert (view.arrangement, view.selected) == ("swipe", 11)
    tilt, survey = project[11], project[11].data.survey
    assert (tilt.look.stretch, tilt.contours, tilt.relief) == ("centred", 30, 9)
    assert (str(survey.date), survey.continued, survey.reduced) == ("1986-04-15", 100, "pole")
    assert project[14].step.parameters["base"] == Link(2)
    assert (project[15].drawn_as, project[15].plotted) == ("path", ("levelled",))
    assert project[3].data.survey.sensor_height == 120
    assert (project[17].data.property, project[17].data.mesh.dx[0]) == ("susceptibility", 200)
    check_section(project[7].data)


def test_its_interpretation_and_pages_open_whole(stored):
    project, _ = stored
    fault, pluton = project.features
    assert (fault.category, fault.is_inferred, fault.remark) == ("fault", True, "From the tilt")
    assert (pluton.shape, project.set_names) == ("outline", ["Structure", "Geology"])
    row = project.stack[1]
    assert (row.layer, row.style, row.opacity) == (11, "contours", 0.5)
    assert (len(project.profile.vertices), project.profile.layers) == (3, (9,))
    sheet, section = project.layouts
    assert (sheet.layers, sheet.title, section.layers) == ((9, 11), "Pole and tilt", (7,))
    assert (sheet.setup.paper, sheet.setup.scale, sheet.setup.rose) == ("A3", 50_000, True)


def test_every_step_of_its_project_gives_the_stored_result_again(project):
    check_steps_give_what_is_stored(project, project.layers[7:])


@pytest.mark.filterwarnings("error::geocore.IsogamWarning")
def test_its_recipe_gives_the_grid_that_it_exported(project):
    result = geocore.run_recipe(project[1].data, geocore.read_recipe(SECOND / "recipe.toml"))
    exported = geocore.read(SECOND / "tilt.grd")
    np.testing.assert_allclose(result.values, exported.values, atol=0.01)
    assert (exported.steps, exported.survey) == (project[11].data.steps, project[11].data.survey)


def test_its_other_exports_open(project):
    check_section(geocore.read(SECOND / "section.toml"))
    model, stations = geocore.read(SECOND / "model.nc"), geocore.read(SECOND / "stations.csv")
    np.testing.assert_array_equal(model.values, project[17].data.values)
    assert (model.property, model.steps) == ("susceptibility", project[17].data.steps)
    assert (stations["gravity"][0], stations.units["gravity"]) == (979_800, "mGal")
    assert stations.steps == project[16].data.steps


def test_its_template_sets_up_a_page(project, tmp_path):
    geocore.print_map(project[9].data, tmp_path / "page.svg", template=SECOND / "template.toml")
    page = (tmp_path / "page.svg").read_text("utf-8")
    assert all(words in page for words in ("Synthetic Surveys", "Synthetic data", "1:50,000"))
