import numpy as np
import pytest
from scipy.ndimage import median_filter

import geocore
from tests.geocore.forward.storages import every_way, offsets, pole, same_nulls, stored, worst


@every_way
def test_despiking_takes_the_spikes_and_nothing_else(way):
    clean = stored(lambda x, y: pole(x, y, 300) + x / 100, way)
    spikes = np.zeros(clean.values.shape)
    spikes[20, 20], spikes[0, 40], spikes[60, 30:32], spikes[15, 31] = 80, -60, 500, 40
    result = geocore.despike(clean.with_values(clean.values + spikes))
    assert worst(result, clean) < 1.5
    assert worst(result.values[spikes == 0], clean.values[spikes == 0]) == 0
    assert same_nulls(result, clean)


def test_despiking_leaves_dykes_and_ordinary_noise():
    assert worst(geocore.despike(geocore.sample()), geocore.sample()) == 0
    noise = geocore.Grid(np.random.default_rng(0).normal(size=(100, 100)))
    assert (geocore.despike(noise).values != noise.values).mean() < 0.005


def test_no_threshold_gives_the_median_filter():
    noise = geocore.Grid(np.random.default_rng(0).normal(size=(30, 40)), dx=10, dy=20)
    result = geocore.despike(noise, window=90, threshold=0).values
    assert np.array_equal(result[2:-2, 4:-4], median_filter(noise.values, (5, 9))[2:-2, 4:-4])


@every_way
def test_automatic_gain_gives_a_growing_wave_one_amplitude(way):
    grid = stored(lambda x, y: 54_000 + np.exp(x / 3000) * np.sin(2 * np.pi * y / 300), way)
    x, y = offsets(grid, way)
    result, inner = geocore.automatic_gain(grid, window=900), np.hypot(x, y) < 2400
    assert worst(result.values[inner], np.sqrt(2) * np.sin(2 * np.pi * y / 300)[inner]) < 0.06
    assert same_nulls(result, grid)
    assert result.unit == ""


def test_the_gain_over_dead_ground_is_limited():
    grid = stored(lambda x, y: np.sin(2 * np.pi * y / 300) * np.where(x < 0, 1e-6, 1))
    assert worst(geocore.automatic_gain(grid, window=900, limit=10).values[:, :30], 0) < 1e-4


@pytest.mark.parametrize(
    ("operation", "window"),
    [(geocore.despike, 3), (geocore.despike, 5000), (geocore.automatic_gain, 20)],
)
def test_an_impossible_window_is_refused(operation, window):
    with pytest.raises(geocore.IsogamError, match=r"window: .* Give at"):
        operation(stored(pole), window=window)
