import json

import numpy as np
import pytest
from scipy.stats import spearmanr

import geocore
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.operation import apply, caption_of
from geocore.filters.edge_uncertainty import uncertainty_of, uncertainty_step
from tests.geocore.filters import known_fields

SMALL = Grid(known_fields.random_field(64, depth=1, seed=0)[:16, :20], unit="nT")


def test_it_is_large_where_the_true_error_is():
    grid, truths = known_fields.sixty_prisms(0, (90, 72))
    error = geocore.derivative(grid).values - truths[1]
    error = abs(error - np.median(error))
    doubt = geocore.edge_uncertainty(grid, of="derivative").values
    assert spearmanr(doubt.ravel(), error.ravel())[0] > 0.6
    assert np.mean(error < 2 * doubt) > 0.85
    assert np.sqrt(np.mean(doubt**2)) < 3 * np.sqrt(np.mean(error**2))


def test_a_results_steps_become_one_plain_step_on_its_parent():
    grid = SMALL.with_values(known_fields.with_ragged_outline(SMALL.values))
    result = geocore.derivative(geocore.directional(grid, strike=-30, reject=True), order=2)
    step = uncertainty_step(result.steps)
    doubt = apply(step, grid)
    assert json.loads(json.dumps(step.parameters)) == step.parameters
    assert caption_of(step) == "Edge uncertainty of 2nd vertical"
    assert doubt.unit == "nT/m²"
    assert np.array_equal(np.isnan(doubt.values), np.isnan(grid.values))
    assert np.array_equal(doubt.values, uncertainty_of(grid, result.steps).values, equal_nan=True)


def test_a_mirrored_edge_is_less_certain_than_a_predicted_one():
    smooth = Grid(known_fields.random_field(64, depth=4, seed=0)[:16, :20])
    predicted, mirrored = (
        geocore.edge_uncertainty(smooth, of=f"derivative order=2 edges={edges}").statistics.mean
        for edges in ("predict", "mirror")
    )
    assert mirrored > 1.5 * predicted


@pytest.mark.parametrize(
    "of", ["", "height=3", "upwards", "upward", "upward height=-1", "upward height='", "despike"]
)
def test_what_is_not_a_fourier_filter_is_refused(of):
    with pytest.raises(ParameterError) as raised:
        geocore.edge_uncertainty(SMALL, of=of)
    assert raised.value.parameter == "of"
