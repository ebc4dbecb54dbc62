import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft

import geocore
from geocore.core.grid import Grid
from geocore.filters.prediction.coarse_to_fine import fast_length
from geocore.filters.transform import filled
from tests.geocore.filters import known_fields
from tests.geocore.filters.known_fields import buried_prisms, relative_error


def point_masses(shape, cell, seed):
    """The closed-form field, and its vertical derivative, of masses on and around a grid."""
    random = np.random.default_rng(seed)
    x, y = Grid(np.zeros(shape), 0, 0, *cell).nodes()
    field, derivative = np.zeros(shape), np.zeros(shape)
    for _ in range(25):
        east, north = random.uniform(-0.1, 1.1, 2) * (x.max(), y.max())
        depth = random.uniform(0.03, 0.12) * x.max()
        square = (x - east) ** 2 + (y - north) ** 2 + depth**2
        field += depth**3 / square**1.5
        derivative += depth**2 * (3 * depth**2 / square - 1) / square**1.5
    return Grid(field, 0, 0, *cell), derivative


def test_over_prisms_the_error_is_a_fraction_of_harmonicas():
    cases = [known_fields.sixty_prisms(seed) for seed in range(2)]
    shares = [known_fields.shares_of_harmonicas_error(*case) for case in cases]
    assert (np.mean(shares, axis=0) <= (0.7, 0.5, 0.2, 0.9)).all()


def test_on_a_real_survey_the_error_is_a_fraction_of_harmonicas(data):
    survey = geocore.read(data / "surveys/mount_milligan_tf.grd")
    shares = [known_fields.shares_of_harmonicas_error(*cut) for cut in known_fields.cuts(survey, 8)]
    assert (np.mean(shares, axis=0) <= (0.9, 0.75, 0.4, 1.0)).all()


@pytest.mark.parametrize(
    ("shape", "cell", "ragged"),
    [((600, 700), (1, 1), False), ((600, 700), (1, 1), True), ((150, 700), (1, 4), True)],
)
def test_a_large_grid_is_right_to_its_edge(shape, cell, ragged):
    grid, truth = point_masses(shape, cell, seed=0)
    if ragged:
        grid = grid.with_values(known_fields.with_ragged_outline(grid.values))
    mirrored = relative_error(geocore.derivative(grid, edges="mirror"), truth)
    assert relative_error(geocore.derivative(grid), truth) < min(
        0.1, mirrored if ragged else mirrored / 2
    )


def test_a_narrow_margin_does_not_wrap_one_side_onto_the_other():
    x, y = np.meshgrid(np.arange(600.0), np.arange(600.0))

    def field(depth):
        return depth / ((x - 150) ** 2 + (y - 300) ** 2 + depth**2) ** 1.5

    assert relative_error(geocore.upward(Grid(field(15)), height=100), field(115)) < 0.02


@pytest.mark.parametrize("nulls", ["a hole", "a tenth", "half", "stripes"])
def test_holes_are_filled_with_the_field(nulls):
    truth = buried_prisms()
    row, column = np.indices(truth.values.shape)
    chance = np.random.default_rng(0).random(row.shape)
    missing = {
        "a hole": np.hypot(row - 42, column - 38) < 3.5,
        "a tenth": chance < 0.1,
        "half": chance < 0.5,
        "stripes": column % 3 > 0,
    }[nulls]
    result = filled(truth.with_values(np.where(missing, np.nan, truth.values))).values
    assert np.array_equal(result[~missing], truth.values[~missing])
    assert relative_error(result, truth) < 0.02


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_a_single_row_is_a_profile_across_long_bodies(turn):
    x = np.arange(-200.0, 200)[None]
    continued = geocore.upward(Grid(turn(8 / (x**2 + 8**2))), height=6)
    assert relative_error(continued, turn(14 / (x**2 + 14**2))) < 0.01


def test_a_constant_grid_stays_constant():
    grid = Grid(known_fields.with_ragged_outline(np.full((30, 40), 54_000.25, np.float32)))
    assert np.nanmax(abs(geocore.derivative(grid).values)) == 0
    for result in geocore.rtp(grid, **known_fields.FIELD), geocore.downward(grid, depth=1):
        assert np.array_equal(result.values, grid.values, equal_nan=True)


def test_the_prediction_does_not_depend_on_the_unit_or_the_level():
    grid, _ = point_masses((40, 50), (1, 1), seed=1)
    other = geocore.derivative(grid.with_values(grid.values * -1e-9 + 1e-6))
    assert relative_error(other.values * -1e9, geocore.derivative(grid)) < 1e-4


@given(
    rows=st.integers(1, 24),
    columns=st.integers(1, 24),
    known=st.sampled_from([0, 0.1, 0.6, 1]),
    dx=st.sampled_from([0.01, 1, 7]),
    dtype=st.sampled_from([np.float32, np.float64]),
)
def test_any_small_grid_gives_a_tame_result_with_its_own_nulls(rows, columns, known, dx, dtype):
    random = np.random.default_rng(rows * columns)
    values = random.uniform(-1, 1, (rows, columns)).astype(dtype)
    values.flat[1:] = np.where(random.random(values.size - 1) < known, values.flat[1:], np.nan)
    with warnings.catch_warnings(action="error"):
        result = geocore.upward(Grid(values, dx=dx), height=1).values
    assert np.array_equal(np.isnan(result), np.isnan(values))
    assert np.nanmax(abs(result)) < 2


@given(st.integers(1, 20_000))
def test_fast_lengths_are_scipys(least):
    assert fast_length(least) == fft.next_fast_len(least, real=True)
