from dataclasses import replace

import numpy as np
import pytest

import geocore
from geocore import Grid, IsogamError
from geocore.core.errors import ParameterError
from tests.geocore.depth.known_sources import contact, dipole, ragged

BLANK = np.zeros((100, 120))
UPRIGHT = Grid(BLANK, 4e5, 6e6, 50, 50, crs="EPSG:32610")
TURNED = Grid(BLANK, 4e5, 6e6, 40, 60, rotation=25)
DEGREES = Grid(BLANK, 127, 37, 5e-4, 5e-4, crs="EPSG:4326")


def noisy(grid, deviation):
    return grid.with_values(
        grid.values + np.random.default_rng(1).normal(5e4, deviation, BLANK.shape)
    )


@pytest.mark.parametrize("nodes", [UPRIGHT, TURNED, DEGREES])
def test_euler_finds_a_dipole_in_noise(nodes):
    x, y = nodes.centre
    found = geocore.euler(noisy(dipole(nodes, x, y, 300), 0.1), structural_index=3)
    assert np.percentile(found["depth"], [25, 50, 75]) == pytest.approx(300, rel=0.05)
    column, row = nodes.index(np.median(found["x"]), np.median(found["y"]))
    assert (column, row) == pytest.approx((59.5, 49.5), abs=0.2)
    assert (found.crs, found.find("value"), found.units["depth"]) == (nodes.crs, "depth", "m")


def test_euler_keeps_to_its_region_skips_nulls_and_takes_off_the_sensor_height():
    x, y = UPRIGHT.centre
    pair = dipole(UPRIGHT, x - 1200, y, 200).values + dipole(UPRIGHT, x + 1200, y + 800, 350).values
    grid = ragged(UPRIGHT.with_values(pair))
    region = (x - 2200, x - 200, y - 1000, y + 1000)
    found = geocore.euler(grid, structural_index=3, region=region, sensor_height=80)
    assert np.median(found["depth"]) == pytest.approx(120, rel=0.05)
    assert found["x"].max() < x


@pytest.mark.parametrize("nodes", [UPRIGHT, TURNED])
def test_both_methods_find_a_contact_along_its_length(nodes):
    grid = contact(nodes, 200)
    traced = geocore.tilt_depth(grid)
    assert np.median(traced["strike"]) == pytest.approx(30, abs=1)
    for found in (traced, geocore.euler(grid, structural_index=0)):
        assert np.median(found["depth"]) == pytest.approx(200, rel=0.15)
        east, north = found["x"] - nodes.centre[0], found["y"] - nodes.centre[1]
        assert np.median(abs(east * np.cos(np.pi / 6) - north / 2)) < 25
        assert np.ptp(north) > 3000


@pytest.mark.parametrize("angle", [20, 45])
def test_tilt_depth_allows_for_its_angle_and_bears_noise(angle):
    found = geocore.tilt_depth(noisy(contact(UPRIGHT, 150), 0.3), angle=angle, sensor_height=50)
    assert np.median(found["depth"]) == pytest.approx(100, rel=0.15)


@pytest.mark.parametrize(("stated", "height"), [("120", 120), ("draped", 0)])
def test_the_headers_sensor_height_is_used_and_recorded(stated, height):
    found = geocore.tilt_depth(replace(contact(UPRIGHT, 300), facts={"sensor_height": stated}))
    assert np.median(found["depth"]) == pytest.approx(300 - height, abs=15)
    assert found.steps[-1].parameters["sensor_height"] == height


def test_noise_alone_gives_no_euler_solution():
    with pytest.raises(IsogamError, match="no sound solution"):
        geocore.euler(noisy(UPRIGHT, 1), structural_index=1)


@pytest.mark.parametrize(("window", "problem"), [(100, "four cells"), (9000, "wider than")])
def test_a_window_that_does_not_suit_the_grid_is_refused(window, problem):
    with pytest.raises(ParameterError, match=problem):
        geocore.euler(contact(UPRIGHT, 200), structural_index=0, window=window)


def test_a_small_grid_is_refused():
    small = Grid(np.arange(64.0).reshape(8, 8))
    for method in (geocore.tilt_depth, lambda grid: geocore.euler(grid, structural_index=1)):
        with pytest.raises(IsogamError, match="too small to give a depth: it has 8×8 nodes"):
            method(small)


def test_the_two_methods_roughly_agree_on_the_contacts_of_a_real_survey(data):
    survey = geocore.read(data / "surveys" / "mount_milligan_tf.grd")
    part = geocore.crop(survey, region=np.repeat(survey.centre, 2) + 9e3 * np.array([-1, 1, -1, 1]))
    pole = geocore.rtp(part, inclination=74.9, declination=24.5)
    found = geocore.tilt_depth(pole), geocore.euler(pole, structural_index=0, tolerance=20)
    assert min(map(len, found)) > 300
    assert 0.5 < np.median(found[0]["depth"]) / np.median(found[1]["depth"]) < 2
