import numpy as np
import pytest

import geocore
from geocore.core.errors import IsogamWarning, ParameterError
from geocore.core.operation import caption_of
from tests.geocore.filters.known_fields import buried_prisms, relative_error, wave


def with_noise(grid, share):
    noise = np.random.default_rng(0).normal(0, share * grid.values.std(), grid.values.shape)
    return grid.with_values(grid.values + noise)


def test_upward_matches_the_field_computed_at_that_height():
    continued = geocore.upward(buried_prisms(), height=500)
    assert relative_error(continued, buried_prisms(height=500)) < 0.005


def test_upward_damps_a_sinusoid_by_its_closed_form():
    continued = geocore.upward(wave(160), height=30, edges="none")
    assert np.allclose(continued.values, wave(160).values * np.exp(-2 * np.pi * 30 / 160))


def test_a_height_beyond_the_grids_length_leaves_the_level_and_is_warned_of():
    grid = wave(160).with_values(wave(160).values.astype(np.float32) + 7)
    with pytest.warns(IsogamWarning, match="Try under 130 m"):
        assert np.allclose(geocore.upward(grid, height=1e300, edges="none").values, 7)


def test_downward_matches_the_field_computed_at_that_depth():
    continued = geocore.downward(buried_prisms(height=250), depth=250)
    assert relative_error(continued, buried_prisms()) < 0.005


@pytest.mark.filterwarnings("ignore:With a cut-off")
def test_downward_halves_the_gain_at_the_cutoff():
    continued = geocore.downward(wave(160), depth=20, cutoff=160, edges="none")
    assert np.allclose(continued.values, wave(160).values * np.exp(2 * np.pi * 20 / 160) / 2)


def test_the_chosen_cutoff_follows_the_noise_and_keeps_it_down():
    cutoffs = []
    for share, allowed in ((0.001, 0.02), (0.03, 0.12)):
        continued = geocore.downward(with_noise(buried_prisms(height=250), share), depth=250)
        assert relative_error(continued, buried_prisms()) < allowed
        cutoffs.append(continued.steps[-1].parameters["cutoff"])
    assert 200 < cutoffs[0] < cutoffs[1]


def test_a_cutoff_that_lets_noise_through_is_warned_of():
    with pytest.warns(IsogamWarning, match=r"mostly noise\. Give about"):
        geocore.downward(with_noise(buried_prisms(), 0.02), depth=300, cutoff=220)


def test_a_depth_below_the_sources_is_warned_of():
    with pytest.warns(IsogamWarning, match="Try a smaller depth"):
        continued = geocore.downward(with_noise(buried_prisms(), 0.02), depth=3000)
    assert continued.steps[0].parameters["cutoff"] > 2 * np.pi * 3000 / np.log(101)


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"depth": 2000, "cutoff": 200}, "cutoff"),
        ({"depth": 100, "cutoff": 150}, "cutoff"),
        ({"depth": 1e6}, "depth"),
        ({"depth": -5}, "depth"),
    ],
)
def test_an_impossible_descent_is_refused(given, name):
    with pytest.raises(ParameterError) as raised:
        geocore.downward(buried_prisms(), **given)
    assert raised.value.parameter == name


def test_the_result_is_named_for_its_height():
    assert (
        caption_of(geocore.upward(wave(1600, cell=100), height=1250, edges="none").steps[0])
        == "Up 1,250 m"
    )
