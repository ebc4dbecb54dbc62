"""Inversions of known bodies, judged by the truth and by Harmonica's prisms."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import geocore
from geocore import ParameterError
from geocore.core import progress
from tests.geocore.chains import buried_ball
from tests.geocore.chains.buried_ball import warned
from tests.geocore.modelling import bodies
from tests.geocore.modelling.bodies import correlation, field_of, surveyed

FIELD = 60, 10


def inverted(case, field=FIELD, **flags):
    angles = {"inclination": field[0], "declination": field[1], "intensity": 5e4} if field else {}
    return warned(lambda: geocore.invert(case.table, dem=case.dem, **angles, **flags))


@cache
def slab_and_block():
    return inverted(surveyed())


def misfit(volume, case, field=FIELD):
    return np.std(case.table["value"] - field_of(volume, case.table, field))


def test_the_slab_and_block_are_found_with_no_flags_and_fit_to_their_noise():
    volume, warnings = slab_and_block()
    assert not warnings
    assert (volume.property, volume.unit, volume.mesh.datum) == (
        "susceptibility",
        "SI",
        "sea level",
    )
    assert correlation(volume, "slab and block") > 0.7
    assert misfit(volume, surveyed()) == pytest.approx(2, rel=0.1)
    assert volume.steps[-1].parameters["noise"] == pytest.approx(2, rel=0.1)


def test_the_cells_end_at_the_ground_and_deep_ones_are_held_least():
    volume, _ = slab_and_block()
    x, y, _ = bodies.centres_of(volume)
    ground = bodies.hill(x[0] - bodies.WEST, y[0] - bodies.SOUTH)
    assert abs(volume.ground - ground).max() < 0.51 * volume.thickness
    column = volume.auxiliary["detectable"][:, 25, 25]
    assert (np.diff(column[np.isfinite(column)]) > 0).all()


@pytest.mark.parametrize(("name", "field"), [("two depths", (-30, -15)), ("steep dyke", (75, 5))])
def test_the_same_defaults_serve_other_bodies_and_fields(name, field):
    volume, warnings = inverted(surveyed(name, field), field)
    assert correlation(volume, name) > 0.6
    assert not warnings


@pytest.mark.parametrize(("field", "noise"), [(None, 0.01), (FIELD, 2)])
def test_scattered_stations_on_rough_ground_are_fitted_to_their_noise(field, noise):
    def rough(x, y):
        return bodies.hill(x, y) + 40 + 35 * np.sin(x / 130) * np.cos(y / 170)

    x, y = np.random.default_rng(2).uniform(0, 2400, (2, 300))
    case = bodies.over("slab and block", x, y, rough(x, y) + 1, rough, field, noise)
    volume, _ = inverted(case, field, noise=noise)
    assert misfit(volume, case, field) < 1.15 * noise


def test_a_vector_finds_a_reversed_direction():
    case = surveyed("two depths", count=24, direction=(-40, 70))
    volume, _ = inverted(case, property="magnetisation", noise=2)
    found = [volume.auxiliary[name][volume.peak] for name in ("inclination", "declination")]
    assert bodies.angle_between(found, (-40, 70)) < 15


def test_bounds_hold():
    volume, _ = inverted(surveyed(count=24), upper=0.03, noise=2)
    assert (volume.statistics.min, volume.statistics.max) == pytest.approx((0, 0.03))


def test_a_noise_that_cannot_be_reached_is_said_and_nothing_is_invented():
    case = surveyed(count=24, noise=10)
    volume, warnings = inverted(case, noise=0.01, style="smooth", cell=200)
    assert "cannot be reached" in str(warnings)
    assert volume.statistics.max < 0.5


def test_a_model_too_large_is_refused_with_a_cell_that_fits():
    with pytest.raises(ParameterError, match="would fit") as refusal:
        inverted(surveyed(count=24), cell=0.5)
    assert 2 < float(re.search(r"Cells of ([\d.]+)", str(refusal.value))[1]) < 50


def test_stopping_keeps_the_model_so_far():
    case, seen, notices = surveyed(count=24), [], []

    def watch(report):
        if report.stop:
            seen.append(report.misfit)
            if len(seen) == 3:
                report.stop()

    with progress.watching(progress.Monitor(watch, notices.append)):
        volume = geocore.invert(case.table, dem=case.dem, inclination=60, declination=10)
    assert list(volume.misfits) == seen
    assert len(seen) == 3
    assert volume.statistics.max > 0
    assert any("stopped after 3" in notice.message for notice in notices)


def test_with_no_dem_the_ground_is_the_heights_less_the_sensor():
    volume, _ = inverted(replace(surveyed(count=24), dem=None), sensor_height=80, style="smooth")
    assert np.nanmax(volume.ground) == pytest.approx(150, abs=volume.thickness)


@pytest.mark.parametrize("name", ["model.nc", "model.msh"])
def test_a_model_goes_to_a_file_and_back(tmp_path, name):
    volume, _ = slab_and_block()
    geocore.write(volume, tmp_path / name)
    again = geocore.read(tmp_path / name.replace(".msh", ".mod"))
    np.testing.assert_allclose(again.values, volume.values, rtol=1e-6)
    np.testing.assert_allclose(bodies.centres_of(again), bodies.centres_of(volume))
    assert (again.crs, again.property, again.unit) == (volume.crs, "susceptibility", "SI")


def continued_ball(sensor_height):
    survey = replace(buried_ball.ANOMALY, sensor_height=0, intensity=5e4)
    grid = buried_ball.field(survey, buried_ball.nodes(31, 150.0))
    grid = grid.changed(survey=replace(survey, sensor_height=sensor_height))
    return geocore.upward(grid, height=200)


def test_a_continuation_is_allowed_for_where_no_sensor_height_is_known():
    volume = geocore.invert(continued_ball(None), cell=150)
    assert volume.steps[-1].parameters["sensor_height"] == 200
    assert volume.depths[volume.peak[0]] == pytest.approx(buried_ball.DEPTH, abs=75)


@pytest.mark.parametrize(("typed", "is_doubted"), [(80, True), (280, False)])
def test_a_typed_height_that_omits_a_continuation_draws_a_warning(typed, is_doubted):
    grid = continued_ball(80)
    _, warnings = warned(
        lambda: geocore.invert(grid, sensor_height=typed, cell=300, style="smooth")
    )
    assert any("Give 280 m" in each.message for each in warnings) == is_doubted
