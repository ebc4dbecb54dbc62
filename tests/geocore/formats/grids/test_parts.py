"""Part of a file holds what the same rows and columns of the whole do."""

import numpy as np
import pytest
import rasterio
import xarray

import geocore
from geocore.formats.files import read_part

VALUES = np.arange(63, dtype=np.float32).reshape(7, 9) + 0.5
X, Y = 5e5 + 10.0 * np.arange(9), 4e6 + 20.0 * np.arange(7)


def check(path):
    part = read_part(path, (slice(1, 4), slice(5, 9)))
    assert (part.x0, part.y0, part.dx, part.dy) == (X[5], Y[1], 10, 20)
    np.testing.assert_array_equal(part.values, VALUES[1:4, 5:9])


@pytest.mark.parametrize("east", [1, -1])
@pytest.mark.parametrize("north", [1, -1])
def test_part_of_a_geotiff_in_any_order(tmp_path, east, north):
    x, y = X[::east][0] - 5 * east, Y[::north][0] - 10 * north
    place = {"crs": "EPSG:32652", "transform": rasterio.Affine(10 * east, 0, x, 0, 20 * north, y)}
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 9, 7, 1, dtype="float32", **place) as file:
        file.write(VALUES[::north, ::east], 1)
    check(tmp_path / "a.tif")


@pytest.mark.filterwarnings("ignore:.*names no coordinate system")
@pytest.mark.parametrize("dims", [("y", "x"), ("x", "y")])
@pytest.mark.parametrize("east", [1, -1])
@pytest.mark.parametrize("north", [1, -1])
def test_part_of_a_netcdf_file_in_any_order(tmp_path, east, north, dims):
    array = xarray.DataArray(VALUES, {"y": Y, "x": X}, name="z")[::north, ::east]
    array.transpose(*dims).to_netcdf(tmp_path / "a.nc", engine="scipy")
    check(tmp_path / "a.nc")


def test_a_part_names_an_undeclared_null_without_a_count(tmp_path):
    values = np.where(VALUES > 30, VALUES, -9999)
    geocore.write(geocore.Grid(values, crs="EPSG:32652"), tmp_path / "a.tif")
    with pytest.warns(geocore.IsogamWarning, match="the value -9999 looks like a null"):
        read_part(tmp_path / "a.tif", (slice(1, 6), slice(0, 9)))
