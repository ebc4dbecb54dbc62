from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import geocore
from geocore import Grid, ParameterError, Survey, Table, Volume
from geocore.forward.section_field import curves
from geocore.workflow.project import Layer, Project
from geocore.workflow.project_file import read_project, write_project
from geocore.workflow.view import View
from tests.geocore.forward.prisms import Prism, magnetic_field
from tests.geocore.modelling.sections.known import warned

NODES = Grid(np.zeros((81, 81)), 0, 0, 50, 50)
SOUTHWARD = 2000, 3900, 2000, 100
RECORD = Survey(
    quantity="magnetic anomaly", sensor_height=80, inclination=35, declination=20, intensity=50_000
)


def survey():
    prism = Prism(1700, 2900, 1400, 1900, 150, 600, 0.02 * 50_000e-9 / (4e-7 * np.pi))
    field = magnetic_field(NODES, [prism], inclination=35, declination=20, height=80)
    return replace(field, survey=RECORD)


def test_a_profile_takes_its_field_and_height_from_the_survey():
    dem = NODES.with_values(NODES.values + 1000, unit="ft")
    section = geocore.new_section(survey(), through=SOUTHWARD, ground=dem)
    corners = np.add([(2000, -150), (2500, -150), (2500, -600), (2000, -600)], (0, 304.8))
    # Looking south, the left hand is east.
    body = geocore.Body("Prism", corners, strike=(-300, 900), susceptibility=0.02)
    (curve,) = curves(section.changed(bodies=[body]))
    assert (section.azimuth, curve.kind) == (180, "magnetic")
    assert curve.rms < 1e-4 * np.ptp(curve.observed)


def test_a_flight_line_has_its_own_heights():
    along = np.linspace(0, 3000, 61)
    columns = {
        "x": np.r_[along * 0.6, along],
        "y": np.r_[along * 0.8, 0 * along],
        "line": np.repeat([10, 20], 61),
    }
    table = Table(
        columns | {"altitude": np.tile(500 + along / 10, 2), "tmi": np.arange(122.0)}, survey=RECORD
    )
    section = geocore.new_section(table, line="10")
    assert section.azimuth == pytest.approx(36.87)
    assert section.observed["magnetic"].distance == pytest.approx(along)
    assert section.ground_at(1000) == pytest.approx(520)
    with pytest.raises(ParameterError, match="10, 20"):
        geocore.new_section(table)


def test_bare_tables_are_read_in_the_unit_given():
    gravity = Table({"column_1": [0.0, 10, 20], "column_2": [-1.0, -9, -2]})
    ground = Table({"column_1": [0.0, 20], "column_2": [100.0, 300]})
    options = {"quantity": "gravity", "ground": ground}
    section = geocore.new_section(gravity, distance_unit="km", **options)
    assert section.span == (0, 20_000)
    assert section.observed["gravity"].height == pytest.approx([100, 200, 300])
    assert "no unit" in warned(lambda: geocore.new_section(gravity, **options))[1]
    with pytest.raises(ParameterError, match="quantity"):
        geocore.new_section(gravity)


def test_what_lies_behind_is_placed_and_kept_by_a_project(tmp_path):
    Image.new("RGB", (20, 10), "red").save(tmp_path / "seismic.png")
    solutions = Table({"x": [2050.0, 3500], "y": [1900.0, 1900], "depth": [200.0, 300]})
    holes = Table(
        {
            "hole": ["A", "A"],
            "x": [2000.0] * 2,
            "y": [2900.0] * 2,
            "depth_ft": [1000.0, 100],
            "formation": ["Gneiss", "Till"],
        }
    )
    cells = np.arange(4.0)[:, None, None] + NODES.values
    section = geocore.new_section(
        survey(),
        through=SOUTHWARD,
        ground=NODES.with_values(NODES.values + 500),
        other=NODES.with_values(NODES.values + 3000, unit="µGal"),
        solutions=solutions,
        boreholes=holes,
        volume=Volume(cells, thickness=100, observed=NODES, predicted=NODES),
        picture=tmp_path / "seismic.png",
        picture_sides=(0, 3000, -900, 500),
    )
    write_project(Project((Layer(1, section),)), View(), tmp_path / "p.isogam")
    section = read_project(tmp_path / "p.isogam")[0][1].data
    assert section.solutions == ((2000, 300),)
    (hole,) = section.boreholes
    assert (hole.distance, hole.collar, hole.tops) == (
        1000,
        500,
        (("Till", 30.48), ("Gneiss", 304.8)),
    )
    assert section.volume.sample(1000, 250) == pytest.approx(2)
    assert section.picture.extent.region == pytest.approx((0, 3000, -900, 500))
    assert section.observed["gravity"].values == pytest.approx(3)
    assert section.observed["gravity"].height == pytest.approx(500)


def test_a_bent_profile_and_a_derivative_are_objected_to():
    assert (
        "bends" in warned(lambda: geocore.new_section(survey(), through=(*SOUTHWARD, 3900, 100)))[1]
    )
    slope = geocore.derivative(survey()).changed(unit="")
    assert "as measured" in warned(lambda: geocore.new_section(slope, through=SOUTHWARD))[1]


def test_a_typed_height_that_omits_a_continuation_draws_a_warning():
    continued = geocore.upward(survey(), height=200)
    with pytest.warns(geocore.IsogamWarning, match="Give 280 m"):
        geocore.new_section(continued, through=SOUTHWARD, sensor_height=80)
