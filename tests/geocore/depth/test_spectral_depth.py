import json

import numpy as np
import pytest

import geocore
from geocore import Grid, IsogamError, IsogamWarning
from geocore.core.errors import ParameterError
from tests.geocore.depth.known_sources import layer_field, ragged, two_layers


def depths(fit):
    return [layer.depth for layer in fit.layers]


def noise(seed, shape, deviation=1.0):
    return np.random.default_rng(seed).normal(0, deviation, shape)


@pytest.fixture(scope="module")
def grid():
    return two_layers(0)[0]


@pytest.mark.parametrize("seed", range(8))
def test_two_layers_come_back_with_their_field_and_the_noise(seed):
    grid, deep = two_layers(seed)
    fit = geocore.spectrum(grid)
    assert depths(fit) == pytest.approx([2400, 350], rel=0.15)
    assert abs(fit.layers[0].depth - 2400) < 3 * fit.layers[0].uncertainty < 600
    assert fit.noise.deviation == pytest.approx(0.5, rel=0.05)
    kept = geocore.separate(grid, layer=1, breaks=fit.breaks, edges="mirror")
    assert np.corrcoef(kept.values.ravel(), deep.ravel())[0, 1] > 0.97


def test_the_cut_off_is_where_the_true_powers_cross(grid):
    # A layer of variance σ² has the power 8πh²σ²·exp(−2hk).
    crossing = np.log((2400 * 100 / (350 * 30)) ** 2) / (2 * (2400 - 350))
    deep, shallow = geocore.spectrum(grid).layers
    assert deep.short == shallow.long == pytest.approx(2 * np.pi / crossing, rel=0.1)


@pytest.mark.parametrize("depth", [350, 1000])
@pytest.mark.parametrize("deviation", [0, 0.02])
def test_one_layer_gives_one_even_with_no_noise_to_hide_the_leakage(depth, deviation):
    values = layer_field(depth, 3, (256, 256)) + noise(3, (256, 256), deviation)
    assert depths(geocore.spectrum(Grid(values, 0, 0, 100, 100))) == pytest.approx([depth], 0.05)


@pytest.mark.parametrize("side", [24, 64, 200])
def test_white_noise_gives_none_and_says_so(side):
    grid = Grid(noise(side, (side, side)))
    fit = geocore.spectrum(grid)
    assert fit.as_json()["layers"] == []
    assert "white noise" in str(fit)
    with pytest.raises(IsogamError, match="no layers to separate"):
        geocore.separate(grid, layer=1)


def test_a_ragged_outline_invents_no_layer(grid):
    assert depths(geocore.spectrum(ragged(grid))) == pytest.approx([2400, 350], rel=0.15)
    values = layer_field(600, 0, (256, 256)) + noise(0, (256, 256), 1e-3)
    assert depths(geocore.spectrum(ragged(Grid(values, 0, 0, 100, 100)))) == pytest.approx(
        [600], 0.03
    )


def test_the_fractal_correction_undoes_the_sources_own_slope():
    values = layer_field(500, 1, (256, 256), fractal=2.9) + noise(1, (256, 256), 1e-3)
    grid = Grid(values, 0, 0, 100, 100)
    assert depths(geocore.spectrum(grid, fractal=2.9)) == pytest.approx([500], rel=0.05)
    assert depths(geocore.spectrum(grid))[0] > 1000


def test_a_region_sees_only_its_own_sources():
    halves = np.hstack([layer_field(depth, 1, (160, 160)) for depth in (300, 800)])
    grid = Grid(halves + noise(1, halves.shape, 0.01), 0, 0, 100, 100)
    for west, depth in ((0, 300), (16000, 800)):
        fit = geocore.spectrum(grid, region=(west, west + 15900, 0, 16000))
        assert depths(fit) == pytest.approx([depth], rel=0.05)


def test_depths_are_in_metres_on_a_grid_in_feet():
    values = layer_field(350, 1, (128, 128))
    grid = Grid(values, 2e6, 5e5, 100 / 0.3048, 100 / 0.3048, crs="EPSG:2232")
    assert depths(geocore.spectrum(grid)) == pytest.approx([350], rel=0.03)


def test_the_fitted_breaks_give_the_same_fit_and_others_move_it(grid):
    fit = geocore.spectrum(grid)
    assert depths(geocore.spectrum(grid, breaks=fit.breaks)) == pytest.approx(depths(fit), 0.01)
    moved = geocore.spectrum(grid, breaks=[fit.breaks[1], 2000])
    assert moved.breaks == (2000, fit.breaks[1])
    assert moved.layers[0].depth < 0.7 * fit.layers[0].depth


@pytest.mark.parametrize("breaks", [[1e6], [3000, 3001], [150, 100], list(range(500, 4000, 400))])
def test_breaks_that_leave_no_slope_are_refused(grid, breaks):
    with pytest.raises(ParameterError, match="breaks"):
        geocore.spectrum(grid, breaks=breaks)


def test_a_break_within_one_layer_is_doubted(grid):
    with pytest.warns(IsogamWarning, match="Layers 2 and 3 have much the same slope"):
        fit = geocore.spectrum(grid, breaks=[4000, 900, 317])
    assert max(layer.uncertainty for layer in fit.layers[1:]) < 50


def test_the_result_reads_as_text_and_as_json(grid):
    fit = geocore.spectrum(grid)
    first, _, last = str(fit).splitlines()
    assert first.startswith("Layer 1: 2,")
    assert last.startswith("Noise floor: 0.5 nT")
    plain = json.loads(json.dumps(fit.as_json(), allow_nan=False))
    assert set(plain["layers"][0]) == {"depth", "uncertainty", "long", "short"}
    assert plain["noise_floor"]["long"] == plain["layers"][1]["short"]


def test_a_layer_too_deep_for_the_grid_is_doubted():
    grid = Grid(layer_field(1500, 1, (300, 300))[:48, :48], 0, 0, 100, 100)
    with pytest.warns(IsogamWarning, match="cannot fix its depth"):
        geocore.spectrum(grid, breaks=[1500, 200])


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (noise(0, (10, 200)), "too small to give a depth"),
        (np.pad(noise(0, (8, 90)), 30, constant_values=np.nan), "too small to give a depth"),
        (np.ones((40, 40)), "one value everywhere"),
        (np.indices((40, 40)).sum(axis=0), "is a plane"),
    ],
)
def test_a_grid_that_cannot_give_a_depth_is_refused(values, reason):
    with pytest.raises(IsogamError, match=reason):
        geocore.spectrum(Grid(values))


@pytest.mark.parametrize("name", ["mount_milligan_tf.grd", "lake_erie_rtf.grd"])
def test_the_lines_follow_a_real_survey(data, name):
    fit = geocore.spectrum(geocore.read(data / "surveys" / name))
    assert depths(fit) == sorted(depths(fit), reverse=True)
    miss = fit.lines.total(fit.fitted.wavenumbers) - np.log(fit.fitted.power)
    assert np.median(abs(miss)) < 0.2
