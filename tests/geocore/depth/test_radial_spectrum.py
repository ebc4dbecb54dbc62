import numpy as np
import pytest

from geocore import Grid
from geocore.depth import radial_spectrum as module
from geocore.depth.radial_spectrum import power_spectrum_2d, radial_spectrum
from tests.geocore.depth.known_sources import layer_field, ragged


def slope_depth(rings, most):
    used = rings[rings.wavenumbers < most]
    return -np.polyfit(used.wavenumbers, np.log(used.power), 1, w=np.sqrt(used.counts))[0] / 2


def test_white_noise_has_its_variance_times_the_cell_area_and_the_stated_scatter():
    rings = radial_spectrum(Grid(np.random.default_rng(1).normal(0, 3, (400, 300)), 0, 0, 50, 20))
    assert np.average(rings.power, weights=rings.counts) == pytest.approx(9000, rel=0.03)
    assert np.std(np.log(rings.power / 9000) * np.sqrt(rings.counts)) == pytest.approx(1, abs=0.3)
    assert rings.wavenumbers[-1] == pytest.approx(np.pi / 50, rel=0.02)


@pytest.mark.parametrize("outline", [lambda grid: grid, ragged])
def test_the_slope_gives_the_depth_on_oblong_cells_with_a_trend(outline):
    values = layer_field(400, 1, (300, 200), (100, 60)) + 5e4 + np.arange(200)
    rings = radial_spectrum(outline(Grid(values, 0, 0, 100, 60)))
    assert slope_depth(rings, 0.012) == pytest.approx(400, rel=0.04)


def test_a_huge_grid_gives_the_same_spectrum_from_means_and_tiles(monkeypatch):
    grid = Grid(layer_field(150, 2, (600, 700)), 0, 0, 100, 100)
    whole = radial_spectrum(grid)
    monkeypatch.setattr(module, "_MOST_NODES", 300**2)
    monkeypatch.setattr(module, "_TILE", 128)
    pieced = radial_spectrum(grid)
    expected = np.interp(pieced.wavenumbers, whole.wavenumbers, np.log(whole.power))
    assert np.abs(np.log(pieced.power) - expected)[5:].mean() < 0.12
    assert power_spectrum_2d(grid).nx <= 384


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (20, 20)])
def test_a_tiny_or_flat_grid_has_no_power(shape):
    assert not radial_spectrum(Grid(np.ones(shape))).power.any()


def test_the_plane_peaks_at_a_waves_own_wavenumber_on_a_rotated_grid():
    frame = Grid(np.zeros((90, 120)), 0, 0, 10, 10, rotation=30)
    x, y = frame.nodes()
    plane = power_spectrum_2d(frame.with_values(np.cos(0.1 * x + 0.05 * y)))
    row, column = np.unravel_index(np.nanargmax(plane.values), plane.values.shape)
    assert np.abs(plane.position(column, row)) == pytest.approx([0.1, 0.05], abs=0.005)
