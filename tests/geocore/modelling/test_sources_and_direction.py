"""Equivalent sources over mountains, and magnetisation's direction, against Harmonica's prisms."""

import numpy as np
import pytest

import geocore
from geocore import Grid, IsogamError, ParameterError
from tests.geocore.chains.buried_ball import warned
from tests.geocore.modelling import bodies
from tests.geocore.modelling.bodies import SOUTH, WEST, draped, mountains


def error(grid, true):
    known = np.isfinite(grid.values)
    assert known.mean() > 0.9
    return np.std((grid.values - true)[known]) / np.std(true[known])


def test_draped_lines_go_to_a_level_with_no_tuning():
    case, field = draped()
    level, warnings = warned(lambda: geocore.equivalent_sources(case.table, elevation=800))
    assert error(level, field(*level.nodes(), 800)) < 0.02
    assert level.survey.altitude == 800
    assert not warnings


def test_a_draped_grid_goes_to_another_drape():
    case, field = draped()
    x, y = np.meshgrid(*[np.arange(0, 6001, 100.0)] * 2)
    values = field(x + WEST, y + SOUTH, mountains(x, y) + 100)
    grid = Grid(values, WEST, SOUTH, 100, 100, crs=bodies.CRS, unit="nT")
    higher = geocore.equivalent_sources(grid, dem=case.dem, sensor_height=100, clearance=250)
    x, y = higher.nodes()
    assert error(higher, field(x, y, mountains(x - WEST, y - SOUTH) + 250)) < 0.02
    assert higher.survey.sensor_height == 250
    with pytest.raises(ParameterError, match="dem"):
        geocore.equivalent_sources(grid, elevation=800)


def test_directions_are_found_within_their_stated_uncertainty():
    errors = []
    for seed in range(100, 109):
        grid, (inclination, declination), true = bodies.remanent(seed)
        found = geocore.magnetisation_direction(
            grid, inclination=inclination, declination=declination
        )
        errors.append(bodies.angle_between((found.inclination, found.declination), true))
        assert errors[-1] < found.uncertainty
    assert np.median(errors) < 3
    assert max(errors) < 8


def test_a_flat_box_has_no_direction():
    flat = Grid(np.ones((30, 30)), dx=50, dy=50, unit="nT")
    with pytest.raises(IsogamError, match="one value everywhere"):
        geocore.magnetisation_direction(flat, inclination=60, declination=0)
