import gc
import weakref

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geocore import Grid
from geocore.core.errors import ParameterError
from geocore.render.colormaps import COLORMAPS, palette
from geocore.render.look import Look
from geocore.render.overviews import coarsened
from geocore.render.stretch import colouring, histogram

SKEWED = np.random.default_rng(1).lognormal(3, 1.5, (300, 300))


def test_the_reports_looks_have_its_numbers_of_colours():
    assert [len(palette(Look(name))) for name in ("steps", "rainbow", "grey")] == [14, 128, 256]


@pytest.mark.parametrize("name", COLORMAPS)
def test_every_table_can_be_reversed(name):
    colours = palette(Look(name))
    assert colours.dtype == np.uint8
    assert not np.array_equal(colours[0], colours[-1])
    assert np.array_equal(palette(Look(name, reverse=True)), colours[::-1])


@pytest.mark.parametrize("name", ["geophysics", "steps", "vik", "roma"])
def test_lows_are_blue_and_highs_are_red(name):
    low, high = palette(Look(name))[[0, -1]]
    assert (low.argmax(), high.argmax()) == (2, 0)


def test_an_unknown_table_is_refused_with_the_choices():
    with pytest.raises(ParameterError, match="geophysics"):
        palette(Look("jet"))


def test_equalising_gives_each_colour_the_same_area():
    counts, _ = np.histogram(colouring(SKEWED, Look()).position(SKEWED), 8, (0, 1))
    np.testing.assert_allclose(counts, SKEWED.size / 8, rtol=0.01)


def test_limits_are_the_extremes_the_percentiles_or_those_given():
    def limits(**look):
        stretch = colouring(SKEWED, Look(**look))
        return stretch.low, stretch.high

    assert limits(stretch="linear") == (SKEWED.min(), SKEWED.max())
    assert limits(stretch="clipped", clip=5) == pytest.approx(np.percentile(SKEWED, [5, 95]))
    assert limits(low=10, high=50) == (10, 50)


def test_colours_fill_equal_steps_and_nulls_are_clear():
    look = Look(stretch="linear", low=0, high=2, colours=("#102030", "#405060"))
    colours = colouring(SKEWED, look).rgba([-5, 0.99, 1.01, 9, np.nan]).tolist()
    assert colours == [[16, 32, 48, 255]] * 2 + [[64, 80, 96, 255]] * 2 + [[0, 0, 0, 0]]


@given(
    st.sampled_from(["equalised", "linear", "clipped"]),
    st.sampled_from([0, -40, 58_000]),
    st.integers(-4, 6),
    st.integers(3, 12),
)
def test_ticks_are_true_and_do_not_crowd(stretch, level, power, count):
    fitted = colouring(level + SKEWED[:50] * 10.0**power, Look(stretch=stretch))
    positions, labels = zip(*fitted.ticks(count), strict=True)
    values = [float(label.replace(",", "")) for label in labels]
    np.testing.assert_allclose(fitted.position(values), positions, atol=1e-3)
    assert len(values) >= 2
    assert np.diff(positions).min() >= 0.69 / count


def test_ticks_are_round():
    ticks = colouring(np.array([48_889.0, 51_671]), Look(stretch="linear")).ticks(3)
    assert [label for _, label in ticks] == ["49,000", "50,000", "51,000"]


@pytest.mark.parametrize("values", [[np.nan] * 3, [5.0] * 3, [0, 0, 0, 0, 1], [1, np.inf, 2]])
def test_values_with_no_spread_still_have_a_bar(values):
    stretch = colouring(np.array(values), Look())
    assert -np.inf < stretch.low < stretch.high < np.inf
    assert stretch.ticks(5)


def test_a_sample_of_a_large_grid_keeps_its_extremes_and_its_shape():
    values = np.tile(np.arange(2048, dtype=np.float32), (1024, 1))
    values[5, 7] = -9
    grid = Grid(values)
    assert colouring(grid, Look(stretch="linear")).low == -9
    counts, _ = histogram(grid, 256, (0, 2048))
    assert counts.min() > 0.95 * counts.max()


def test_what_is_remembered_dies_with_the_grid():
    grid = Grid(SKEWED)
    kept = [colouring(grid, Look()).knots, coarsened(grid, 4, 4).values, grid.values]
    assert colouring(grid, Look("grey")).knots is kept[0]
    kept = [weakref.ref(array) for array in kept]
    del grid
    gc.collect(0)
    assert [array() for array in kept] == [None] * 3


@pytest.mark.parametrize("colormap", ["geophysics", "steps"])
@pytest.mark.parametrize("level", [0, 58_000])
def test_a_whole_tile_gets_the_very_colours_that_its_rows_get(colormap, level):
    values = (SKEWED + level).astype(np.float32)
    key = colouring(values, Look(colormap))
    values[0, :5] = np.nan, np.inf, -np.inf, 3e38, key.knots[100]
    assert np.array_equal(key.rgba(values.T), [key.rgba(row) for row in values.T])


def test_a_centred_stretch_has_zero_in_the_middle_and_treats_both_signs_alike():
    values = np.random.default_rng(0).lognormal(size=5000) - 1
    key = colouring(values, Look(stretch="centred"))
    assert key.high == -key.low == pytest.approx(np.percentile(values, 98))
    assert key.position([-0.5, 0, 0.5]).mean() == key.position(0) == 0.5
    assert key.position(key.high / 4) > 0.7
