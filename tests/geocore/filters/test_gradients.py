from functools import cache

import numpy as np
import pytest

import geocore
from geocore.filters.gradients import gradients
from tests.geocore.forward.storages import (
    every_way,
    offsets,
    pole,
    pole_gradient,
    same_nulls,
    stored,
    worst,
)


def exact_tilt(east, north):
    level, down = pole_gradient(east, north)
    return np.degrees(np.arctan2(down, level))


def exact_tilt_gradient(east, north):
    radius = np.hypot(east, north)
    return (exact_tilt(radius, 0) - exact_tilt(radius + 0.01, 0)) / 0.01


@cache
def total_field(way):
    return stored(lambda x, y: 54_000 + pole(x, y), way)


@every_way
def test_the_components_point_east_north_and_down(way):
    grid = total_field(way)
    x, y = offsets(grid, way)
    steps = np.eye(3) * 0.01
    for component, (east, north, down) in zip(gradients(grid), steps, strict=True):
        assert worst(component, (pole(x + east, y + north, 500 - down) - pole(x, y)) / 0.01) < 0.002


@every_way
@pytest.mark.parametrize(
    ("operation", "exact", "tolerance", "unit"),
    [
        (geocore.total_gradient, lambda x, y: np.hypot(*pole_gradient(x, y)), 0.002, "nT/m"),
        (geocore.horizontal_gradient, lambda x, y: pole_gradient(x, y)[0], 0.001, "nT/m"),
        (geocore.tilt, exact_tilt, 0.5, "°"),
        (geocore.theta, lambda x, y: abs(exact_tilt(x, y)), 0.5, "°"),
        (geocore.tilt_gradient, exact_tilt_gradient, 0.002, "°/m"),
    ],
)
def test_edge_maps_over_a_buried_pole(way, operation, exact, tolerance, unit):
    grid = total_field(way)
    x, y = offsets(grid, way)
    near, result = np.hypot(x, y) < 1000, operation(grid)
    assert worst(result.values[near], exact(x, y)[near]) < tolerance
    assert same_nulls(result, grid)
    assert result.unit == unit


@every_way
def test_the_vertical_integral_of_a_derivative_is_the_field(way):
    result = geocore.vertical_integral(stored(lambda x, y: pole_gradient(x, y)[1], way))
    assert np.nanstd(result.values - stored(pole, way).values) < 0.5
    assert result.unit == "nT·m"


@pytest.mark.parametrize("operation", [geocore.tilt, geocore.tilt_gradient, geocore.total_gradient])
def test_a_level_grid_has_no_edges(operation):
    assert not operation(geocore.Grid(np.full((20, 30), 5.0))).values.any()
