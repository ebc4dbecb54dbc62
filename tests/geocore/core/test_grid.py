import numpy as np
import pyproj
import pytest

from geocore import Grid, IsogamError
from geocore.core import crs
from geocore.core.ground import axes_at


def test_a_grid_cannot_be_changed_even_through_the_array_it_was_given():
    values = np.zeros((2, 3), np.float32)
    grid = Grid(values)
    values[0, 0] = 1
    assert grid.values[0, 0] == 0
    assert grid.values.dtype == np.float32
    with pytest.raises(ValueError, match="read-only"):
        grid.values[0, 0] = 1


def test_masked_whole_numbers_become_nulls():
    grid = Grid(np.ma.masked_equal(np.array([[1, -9], [3, 8]], np.int16), -9))
    assert grid.statistics == (1, 1, 8, 4)


@pytest.mark.parametrize(
    ("given", "named"),
    [({"values": [1, 2]}, "values"), ({"dx": -1}, "dx"), ({"y0": np.nan}, "y0")],
)
def test_an_impossible_grid_names_what_is_wrong(given, named):
    with pytest.raises(IsogamError, match=f"^{named}:"):
        Grid(**{"values": np.ones((2, 2)), **given})


def test_rotation_is_anticlockwise_about_the_first_node():
    grid = Grid(np.ones((3, 5)), 100, 200, 10, 20, rotation=90)
    assert grid.position(4, 2) == pytest.approx((60, 240))
    assert grid.index(60, 240) == pytest.approx((4, 2))
    assert grid.region == pytest.approx((50, 110, 195, 245))


def test_cells_in_degrees_and_feet_have_their_published_lengths():
    degrees = Grid(np.ones((1, 1)), 0, 45, 1, 1, crs="EPSG:4326")
    assert degrees.cell_metres == pytest.approx((78_847, 111_132), abs=1)
    feet = Grid(np.ones((1, 1)), dx=3937, dy=3937, crs="EPSG:2229")
    assert feet.cell_metres == pytest.approx((1200, 1200))


def test_true_north_leans_towards_the_central_meridian():
    x, y = crs.convert(126, 30, "EPSG:4326", "EPSG:32652")
    assert axes_at("EPSG:32652", float(x), float(y)).map_bearing(0) == pytest.approx(
        3 * np.sin(np.radians(30)), abs=0.01
    )


def test_sampling_is_bilinear_and_null_off_the_grid():
    grid = Grid(np.array([[0, 10, np.nan], [20, 30, 40]]))
    sampled = grid.sample([0.5, 0.25, 1.9, 1.4, -0.6], [0.5, 0, 0.1, 0, 0])
    np.testing.assert_allclose(sampled, [15, 2.5, np.nan, 10, np.nan])


def test_a_system_may_be_given_as_a_number_or_as_pyprojs():
    for given in (32652, pyproj.CRS(32652)):
        assert Grid([[0]], crs=given).crs == "EPSG:32652"
