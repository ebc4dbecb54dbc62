from functools import cache

import numpy as np
import pytest

import geocore
from geocore.core.operation import find_operation
from tests.geocore.forward.storages import every_way, pole, same_nulls, stored, worst


def geology(x, y):
    return 54_000 + pole(x - 500, y) + 30 * np.sin(x / 1500 + y / 2000)


@cache
def striped(bearing, way="plain"):
    """Lines 200 m apart, whose errors repeat every two and every three."""

    def field(x, y):
        across = x * np.cos(np.radians(bearing)) - y * np.sin(np.radians(bearing))
        return geology(x, y) + 3 * np.cos(np.pi * across / 200) + 2 * np.sin(np.pi * across / 300)

    return stored(field, way)


@every_way
def test_the_stripes_go_and_the_geology_stays(way):
    bearing = 90 if way in ("plain", "rotated") else 25
    grid, truth = striped(bearing, way), stored(geology, way)
    result = geocore.decorrugate(grid, line_direction=bearing, line_spacing=200)
    assert np.nanstd(result.values - truth.values) < 0.2 * np.nanstd(grid.values - truth.values)
    assert result.statistics.max == pytest.approx(truth.statistics.max, abs=1.5)
    assert same_nulls(result, grid)


def test_features_across_the_lines_stay():
    grid = striped(0)
    assert worst(geocore.decorrugate(grid, line_direction=90, line_spacing=200), grid) < 0.5


def test_the_noise_can_be_limited_and_shown():
    lines = {"line_direction": 90, "line_spacing": 200, "limit": 2}
    noise = geocore.decorrugate(striped(90), **lines, keep="noise")
    assert worst(noise, 0) == 2
    assert worst(geocore.decorrugate(striped(90), **lines), striped(90).values - noise.values) == 0


@pytest.mark.parametrize(("bearing", "way"), [(0, "plain"), (90, "ragged"), (60, "rotated")])
def test_the_form_opens_on_the_lines_direction(bearing, way):
    suggested = find_operation("decorrugate").suggested(striped(bearing, way))
    assert suggested["line_direction"] == bearing


@pytest.mark.parametrize("wrong", [{"line_spacing": 20}, {"line_spacing": 9000}, {"length": 500}])
def test_impossible_lines_are_refused(wrong):
    with pytest.raises(geocore.IsogamError, match=next(iter(wrong))):
        geocore.decorrugate(striped(0), **{"line_direction": 0, "line_spacing": 200} | wrong)
