import numpy as np
import pytest
import xarray

import geocore
from geocore.core.errors import ParameterError
from geocore.core.step import Step
from tests.geocore.formats.grids.support import place_of, small_grid


@pytest.mark.parametrize(
    "changes",
    [{}, {"rotation": 25}, {"x0": 127.1, "y0": 36.2, "dx": 0.1, "dy": 0.01, "crs": "EPSG:4162"}],
)
def test_a_grid_comes_back_from_xarray(changes):
    grid = small_grid(
        facts={"date": "1986-04-15"}, steps=(Step("upward", {"height": 5}),), **changes
    )
    back = geocore.from_xarray(geocore.to_xarray(grid))
    np.testing.assert_array_equal(back.values, grid.values)
    assert place_of(back) == pytest.approx(place_of(grid), rel=1e-10)
    for label in ("crs", "unit", "name", "facts", "steps"):
        assert getattr(back, label) == getattr(grid, label)


def test_a_grid_mapping_that_xarray_left_behind_is_named(tmp_path):
    geocore.write(small_grid(), tmp_path / "a.nc")
    with pytest.warns(geocore.IsogamWarning, match="decode_coords"):
        geocore.from_xarray(xarray.load_dataset(tmp_path / "a.nc")["z"])
    whole = xarray.load_dataset(tmp_path / "a.nc", decode_coords="all")
    assert geocore.from_xarray(whole["z"]).crs == "EPSG:32652"


def test_harmonica_takes_our_array_and_we_take_its_result():
    import harmonica

    x, y = small_grid().nodes()
    slope = harmonica.derivative_easting(geocore.to_xarray(small_grid().with_values(3 * x + 7 * y)))
    back = geocore.from_xarray(slope)
    np.testing.assert_allclose(back.values, 3)
    assert place_of(back) == place_of(small_grid())


def test_an_array_in_another_order_is_turned_and_stays_writable():
    array = xarray.DataArray([[1, 2], [3, 4], [5, 6]], [("x", [0, 10, 20]), ("y", [9, 5])])
    grid = geocore.from_xarray(array)
    array[0, 0] = 99
    assert (grid.values.tolist(), place_of(grid)) == ([[2, 4, 6], [1, 3, 5]], (0, 5, 10, 4, 0))


@pytest.mark.parametrize(
    "array",
    [
        np.ones((2, 2)),
        xarray.DataArray(np.ones((2, 2))),
        xarray.DataArray(np.ones((2, 2, 2))),
        xarray.DataArray(np.ones((2, 3)), [("y", [0, 1]), ("x", [0, 1, 1])]),
    ],
)
def test_what_is_no_grid_is_refused(array):
    with pytest.raises(ParameterError, match=r"^array"):
        geocore.from_xarray(array)
