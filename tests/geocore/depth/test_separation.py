from dataclasses import replace

import numpy as np
import pytest

import geocore
from geocore.core.errors import ParameterError
from geocore.core.operation import apply, caption_of
from tests.geocore.depth.known_sources import ragged, two_layers


@pytest.fixture(scope="module")
def grids():
    grid, deep = two_layers(1, shape=(200, 240))
    return replace(grid, values=grid.values + 50_000), deep


@pytest.mark.parametrize("method", ["matched", "band"])
def test_the_parts_sum_to_the_grid_and_the_deepest_is_the_deep_field(grids, method):
    grid, deep = grids
    parts = geocore.split(grid, method=method)
    assert list(parts) == ["layer1", "layer2", "noise"]
    assert sum(part.values for part in parts.values()) == pytest.approx(grid.values, abs=0.02)
    assert np.corrcoef(parts["layer1"].values.ravel(), deep.ravel())[0, 1] > 0.97
    # Of a layer's variance, (1 + x)·exp(−x) lies beyond the cut-off, where x = 2hk ≈ 1.1.
    assert parts["layer2"].values.std() == pytest.approx(30 * np.sqrt(2.1 / np.exp(1.1)), rel=0.12)
    assert abs(parts["layer2"].values.mean()) < 5
    assert parts["noise"].values.std() == pytest.approx(0.5, rel=0.3)


def test_passing_and_rejecting_are_complements_with_the_grids_nulls(grids):
    grid = ragged(grids[0])
    kept, rest = (geocore.separate(grid, layer=2, reject=reject) for reject in (False, True))
    np.testing.assert_allclose(kept.values + rest.values, grid.values, atol=0.02)


def test_the_history_holds_the_breaks_and_replays(grids):
    kept = geocore.separate(grids[0], layer=1, reject=True)
    assert caption_of(kept.steps[-1]) == "Without layer 1 of 2"
    assert apply(kept.steps[-1], grids[0]).values == pytest.approx(kept.values, abs=0.2)


@pytest.mark.parametrize(
    ("given", "problem"),
    [
        ({"layer": 3}, "at most 2"),
        ({"layer": 0}, "at least 1"),
        ({}, "is needed"),
        ({"noise": True, "breaks": [4000, 200]}, "no noise floor"),
    ],
)
def test_a_part_that_is_not_there_is_refused(grids, given, problem):
    with pytest.raises(ParameterError, match=problem):
        geocore.separate(grids[0], **given)
