from dataclasses import replace

import numpy as np
import pyproj
import pytest

import geocore
from geocore import Grid, IsogamError, IsogamWarning
from geocore.gridding.projection import suitable_crs
from tests.geocore.forward.storages import DEGREE, every_way, offsets, stored, swell, worst


def area(grid):
    return (grid.values.size - grid.statistics.nulls) * np.prod(grid.cell_metres)


@every_way
@pytest.mark.parametrize(("cell", "tolerance"), [(37, 1.5), (250, 3)])
def test_resampling_follows_the_field_to_its_edge(way, cell, tolerance):
    grid = stored(swell, way)
    result = geocore.resample(grid, cell=cell)
    x, y = offsets(result, way)
    error = result.values - swell(x, y)
    assert worst(error, 0) < tolerance
    assert worst(error[np.hypot(x, y) < 2000], 0) < 0.01
    assert result.cell_metres == pytest.approx((cell, cell), rel=1e-4)
    assert area(result) == pytest.approx(area(grid), rel=0.05)
    assert result.rotation == 0


@pytest.mark.parametrize("method", ["cubic", "linear", "nearest"])
def test_halving_the_cells_keeps_the_old_nodes_and_the_precision(method):
    grid = Grid(np.random.default_rng(0).normal(size=(9, 12)).astype("f4"), 5, 7, 10, 10)
    result = geocore.resample(grid, cell=5, method=method)
    assert worst(result.values[::2, ::2], grid) < 1e-5
    assert result.values.dtype == np.float32


@pytest.mark.parametrize("cell", [4, 12])
def test_coarser_cells_do_not_alias(cell):
    wave = np.sin(np.arange(400) * 2 * np.pi / (1.1 * cell))
    result = geocore.resample(Grid(np.tile(wave, (60, 1))), cell=cell)
    assert worst(result.values[:, 3:-3], 0) < 0.02


def test_resampling_to_the_nodes_of_another_grid():
    other = stored(lambda *_: np.nan, "rotated")
    result = geocore.resample(stored(swell), like=other)
    assert (result.x0, result.rotation) == (other.x0, 30)
    assert worst(result, stored(swell, "rotated")) < 1


@pytest.mark.parametrize(("cell", "words"), [(0.001, "too many"), (50_000, "too large")])
def test_an_absurd_cell_is_refused(cell, words):
    with pytest.raises(IsogamError, match=f"cell: .*{words}"):
        geocore.resample(stored(swell), cell=cell)


@pytest.mark.parametrize("way", ["plain", "oblong", "rotated", "ragged"])
def test_cropping_keeps_exactly_the_nodes_in_the_box(way):
    grid = stored(swell, way)
    result = geocore.crop(grid, region=(-1600, 99_999, -3450, 1250))
    x, y = grid.nodes()
    inside = grid.values[(x >= -1600.001) & (y >= -3450) & (y <= 1250)]
    assert np.array_equal(result.values[~np.isnan(result.values)], inside[~np.isnan(inside)])
    assert worst(result, swell(*result.nodes())) < 1e-9


def test_a_box_off_the_grid_is_refused():
    with pytest.raises(IsogamError, match=r"region: .* runs from -4,050 to 4,050"):
        geocore.crop(stored(swell), region=(5000, 6000, 0, 100))


def test_western_longitudes_crop_a_grid_that_counts_to_360():
    world = Grid(np.tile(np.arange(360.0), (9, 1)), crs="EPSG:4326")
    assert list(geocore.crop(world, region=(-90, -88, 0, 5)).values[0]) == [270, 271, 272]


@pytest.mark.parametrize(
    ("asked", "got"), [(None, "EPSG:32632"), ("EPSG:3035", "EPSG:3035"), (4230, "EPSG:4230")]
)
def test_reprojection_leaves_each_value_at_its_place(asked, got):
    grid = stored(swell, "degrees")
    result = geocore.reproject(grid, crs=asked)
    east, north = pyproj.Transformer.from_crs(got, 4326, always_xy=True).transform(*result.nodes())
    assert result.crs == got
    assert worst(result, swell((east - 9) * DEGREE[0], (north - 45) * DEGREE[1])) < 1
    assert result.cell_metres == pytest.approx((100, 100), rel=1e-3)
    assert area(result) == pytest.approx(area(grid), rel=0.03)


def test_a_grid_across_the_date_line_comes_back_whole():
    grid = replace(stored(swell, "degrees"), x0=179.95)
    back = geocore.reproject(geocore.reproject(grid), crs="EPSG:4326")
    assert back.nx < 90
    assert worst(geocore.arithmetic(grid, other=back).values[3:-3, 3:-3], 0) < 0.1


def test_reprojection_needs_a_system_and_doubts_a_distant_one():
    with pytest.raises(IsogamError, match="Assign"):
        geocore.reproject(stored(swell))
    with pytest.warns(IsogamWarning, match="far outside"):
        geocore.reproject(stored(swell, "degrees"), crs="EPSG:32636")


@pytest.mark.parametrize(
    ("box", "distortion"),
    [
        ((140.5, 140.8, -22.2, -21.7), 0.001),
        ((178, 182, -19, -16), 0.004),
        ((12, 33, -35, -17), 0.01),
        ((235, 293, 25, 49), 0.02),
        ((-76, -67, -55, -18), 0.005),
        ((95, 141, -10, 6), 0.02),
        ((-180, 180, -89, -65), 0.03),
    ],
)
def test_the_chosen_projection_is_nearly_true_to_scale(box, distortion):
    longitude, latitude = np.meshgrid(np.linspace(*box[:2], 19), np.linspace(*box[2:], 9))
    factors = pyproj.Proj(suitable_crs(longitude, latitude)).get_factors(longitude, latitude)
    assert worst(np.array([factors.meridional_scale, factors.parallel_scale]), 1) < distortion
