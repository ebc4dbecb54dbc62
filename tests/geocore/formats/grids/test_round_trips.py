import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import geocore
from geocore.core import crs as systems
from geocore.core.step import Step
from tests.geocore.formats.grids.support import (
    WRITABLE,
    heard,
    place_of,
    read,
    said,
    small_grid,
    write,
)

PLACED = [name for name in WRITABLE if not name.startswith("kier")]
SYSTEMS = [None, "EPSG:32652", "EPSG:26710", "EPSG:5186", "EPSG:2263", "EPSG:5070", "EPSG:28354"]


@st.composite
def any_grids(draw):
    width = draw(st.sampled_from([32, 64]))
    numbers = st.floats(-(2.0**40), 2.0**40, width=width) | st.just(np.nan)
    shape = array_shapes(min_dims=2, max_dims=2, min_side=2, max_side=12)
    values = draw(arrays(f"f{width // 8}", shape, elements=numbers))
    values[0, 0] = 12.5
    return geocore.Grid(
        values,
        *(draw(st.floats(1e3, 9e6)) * draw(st.sampled_from([1, -1])) for _ in "xy"),
        *(draw(st.floats(0.5, 5000)) for _ in "xy"),
        rotation=draw(st.sampled_from([0, 0, 30, -12.345, 90, 135])),
        crs=draw(st.sampled_from(SYSTEMS)),
        unit=draw(st.sampled_from(["", "nT", "nT/m²", "mGal"])),
    )


@pytest.mark.parametrize("name", WRITABLE)
@settings(max_examples=15)
@given(grid=any_grids())
def test_what_is_written_is_read_back(tmp_path_factory, name, grid):
    chosen, kier = WRITABLE[name], name.startswith("kier")
    # Listed point by point, a grid turned by a right angle is an upright one.
    if "rotation" in chosen.lacks or (name, grid.rotation) == ("xyz", 90):
        grid = replace(grid, rotation=0)
    back = read(write(grid, tmp_path_factory.mktemp("trip"), name), spacing=1 if kier else None)
    if name == "kier-cards":
        np.testing.assert_allclose(back.values, grid.values, rtol=1e-6, atol=0.00501)
    elif "double precision" in chosen.lacks:
        np.testing.assert_allclose(back.values, grid.values, rtol=2**-23, atol=1e-38)
    else:
        np.testing.assert_array_equal(back.values.astype(grid.values.dtype), grid.values)
    if not kier:
        np.testing.assert_allclose(back.corners, grid.corners, rtol=0, atol=1e-5)
        assert (back.crs, back.unit) == (grid.crs, grid.unit)


@pytest.mark.parametrize("name", [*PLACED, "kier-cards"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4162"])
def test_degrees_keep_their_datum(tmp_path, name, crs):
    grid = small_grid(x0=-127.75, y0=-0.0125, dx=1 / 720, dy=1 / 900, crs=crs)
    back = read(write(grid, tmp_path, name))
    assert back.crs == crs
    assert place_of(back) == pytest.approx(place_of(grid), abs=1e-11)


@pytest.mark.parametrize("name", PLACED)
@pytest.mark.parametrize(
    "spelling",
    [
        "+proj=tmerc +lat_0=38 +lon_0=127.3 +k=0.9999 +x_0=2e5 +y_0=5e5 +datum=NAD83 +units=us-ft",
        "+proj=eqearth +lon_0=127 +datum=WGS84",
    ],
)
def test_a_system_without_a_code_keeps_its_place_on_earth(tmp_path, name, spelling):
    grid = small_grid(crs=systems.normalised(spelling))
    back = read(write(grid, tmp_path, name))
    here, there = (systems.convert(*g.centre, g.crs, "EPSG:4326") for g in (grid, back))
    np.testing.assert_allclose(there, here, atol=1e-8)


@pytest.mark.parametrize("name", ["geotiff", "netcdf", "geosoft"])
def test_history_survives_and_compression_loses_nothing(tmp_path, name):
    grid = replace(
        small_grid(facts={"title": '충주 <&> "x"', "date": "1986-04-15"}),
        values=np.tile(small_grid().values, (120, 60)),
        steps=(Step("upward", {"height": 500.0}), Step("crop", {"region": [0, 1, 2, 3]})),
    )
    plain = write(grid, tmp_path, name).stat().st_size
    path = write(grid, tmp_path, name, compress=True)
    back = read(path)
    assert plain > grid.values.nbytes > 4 * path.stat().st_size
    assert (back.facts, back.steps, back.values.dtype) == (grid.facts, grid.steps, np.float32)
    np.testing.assert_array_equal(back.values, grid.values)


@pytest.mark.parametrize("name", WRITABLE)
def test_a_warning_names_whatever_is_lost(tmp_path, name):
    grid = small_grid(rotation=30)
    path = tmp_path / f"out{WRITABLE[name].extensions[0]}"
    with heard() as warnings:
        geocore.write(grid, path, format=name)
    back = read(path, spacing=1)
    kept = {
        "rotation": back.rotation == pytest.approx(30),
        "position": back.x0 == pytest.approx(grid.x0),
        "coordinate system": back.crs == grid.crs,
        "unit": back.unit == "nT",
    }
    assert all(survived or what in said(warnings) for what, survived in kept.items())
    assert not warnings or name not in ("geotiff", "geosoft")


@pytest.mark.parametrize(
    ("name", "rotation"), [(name, 0) for name in PLACED if name != "geosoft"]
    + [("geotiff", 30), ("netcdf", 30)]
)  # fmt: skip
def test_gdal_finds_every_value_at_its_place(tmp_path, name, rotation):
    grid = small_grid(rotation=rotation)
    with rasterio.open(write(grid, tmp_path, name)) as dataset:
        x, y = (axis.ravel() for axis in grid.nodes())
        columns, rows = np.array(~dataset.transform @ (x, y)) - 0.5
        np.testing.assert_allclose([columns, rows], np.rint([columns, rows]), atol=1e-6)
        values = dataset.read(1, masked=True).astype(float).filled(np.nan)
        found = values[np.rint(rows).astype(int), np.rint(columns).astype(int)]
        np.testing.assert_allclose(found, grid.values.ravel(), rtol=1e-6)
        longitude, latitude = systems.convert(*grid.centre, dataset.crs.to_wkt(), "EPSG:4326")
    np.testing.assert_allclose((longitude, latitude), systems.to_degrees(*grid.centre, grid.crs))


@pytest.mark.parametrize("options", [{}, {"compress": True}])
@pytest.mark.parametrize("rotation", [0, -30])
def test_harmonica_reads_our_geosoft_grid(tmp_path, options, rotation):
    import harmonica

    grid = small_grid(rotation=rotation)
    array = harmonica.load_oasis_montaj_grid(write(grid, tmp_path, "geosoft", **options))
    np.testing.assert_array_equal(array.values, grid.values)
    np.testing.assert_allclose(geocore.from_xarray(array).corners, grid.corners, atol=1e-6, rtol=0)


def test_xarray_reads_our_netcdf(tmp_path):
    import xarray

    with xarray.open_dataset(write(small_grid(), tmp_path, "netcdf")) as dataset:
        assert dataset.z.sel(x=400_200, y=4_100_325) == small_grid().values[3, 2]
        assert (dataset.z.units, int(dataset.z.isnull().sum())) == ("nT", 1)


@pytest.mark.skipif(not shutil.which("gmt"), reason="GMT is not installed")
@pytest.mark.parametrize("name", ["netcdf", "geotiff", "surfer", "surfer6"])
def test_gmt_finds_every_value_at_its_place(tmp_path, name):
    grid = small_grid()
    command = ["gmt", "grd2xyz", write(grid, tmp_path, name).name]
    listing = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    expected = np.stack([*grid.nodes(), grid.values], -1)[::-1].reshape(-1, 3)
    np.testing.assert_allclose(np.loadtxt(listing.stdout.splitlines()), expected, rtol=1e-9)
