"""DEMs that are not plain heights above sea level are converted, passed over or warned of."""

from dataclasses import replace

import numpy as np
import pytest
import rasterio

import geocore
from geocore.core import progress
from geocore.formats.placement import affine_of
from tests.geocore.formats.grids.test_netcdf import MERCATOR, in_degrees, netcdf
from tests.geocore.gravity.grounds import ridges, scattered, station_table

HILLS = ridges(0.001, half=0.04)
HILLS = HILLS.with_values(HILLS.values - HILLS.values.min() + 300)
STATIONS = scattered(HILLS, 12)


def corrected(dem, stations=STATIONS, radius=400, **options):
    """The corrections, the warnings but that of coverage, and the notes."""
    table, notices = progress.with_notices(
        lambda: geocore.terrain(stations, dem=dem, radius=radius, **options)
    )
    warned = [n.message for n in notices if n.is_warning and "covers only" not in n.message]
    noted = [n.message for n in notices if not n.is_warning]
    return table["terrain_correction"], " ".join(warned), " ".join(noted)


@pytest.fixture(scope="module")
def right():
    correction, warned, noted = corrected([HILLS])
    assert warned + noted == ""
    return correction


def tiff(path, values, crs="EPSG:4326"):
    path.parent.mkdir(exist_ok=True)
    affine = rasterio.Affine.from_gdal(*affine_of(HILLS))
    with rasterio.open(path, "w", "GTiff", HILLS.nx, HILLS.ny, 1, crs, affine, "float32") as file:
        file.write(np.broadcast_to(values, HILLS.values.shape)[None, ::-1].astype("f4"))
    return path


def hills_netcdf(path, values=HILLS.values, **attrs):
    lon, lat = (axis.mean(axis=n) for n, axis in enumerate(HILLS.nodes()))
    return netcdf(path, in_degrees(lon, lat, values) | {"z": (("lat", "lon"), values, attrs)})


@pytest.mark.parametrize(
    ("crs", "factor"), [("EPSG:4326+6360", 3937 / 1200), ("EPSG:4326+5715", -1), ("EPSG:9518", 1)]
)
def test_a_vertical_system_is_applied_also_after_a_conversion(tmp_path, right, crs, factor):
    path = tiff(tmp_path / "dem.tif", factor * HILLS.values, crs)
    geocore.write(geocore.read(path), tmp_path / "dem.nc")
    for dem in (path, tmp_path / "dem.nc", geocore.build_dem(geocore.read(path))):
        correction, warned, _ = corrected([dem])
        assert (correction, warned) == (pytest.approx(right, abs=1e-3), "")


@pytest.mark.parametrize(
    ("unit", "size"), [("US survey feet", 0.3048006), ("feet above NGVD29", 0.3048), ("dm", 0.1)]
)
def test_a_unit_in_any_spelling_is_applied(right, unit, size):
    correction, warned, noted = corrected([HILLS.with_values(HILLS.values / size, unit=unit)])
    assert (correction, warned) == (pytest.approx(right, abs=1e-3), "")
    assert f"converted from {unit}" in noted


def test_a_unit_that_is_not_understood_is_named():
    assert "'cubits', is not understood" in corrected([replace(HILLS, unit="cubits")])[1]


def test_a_ship_over_depths_that_are_positive_down(tmp_path):
    lon, lat = np.linspace(-30.5, -29.5, 21), np.linspace(29.5, 30.5, 21)
    depths = {"z": (("lat", "lon"), np.full((21, 21), 3000, "f4"), {"positive": "down"})}
    path = netcdf(tmp_path / "a.nc", in_degrees(lon, lat, None) | depths)
    correction, warned, _ = corrected([path], station_table(-30.0, 30.0, 0.0), 40_000)
    assert (correction, warned) == (pytest.approx(199.1, abs=0.1), "")


def test_uneven_rows_serve_as_a_dem_also_as_text_in_a_folder(tmp_path):
    lon, ship = 129 + np.arange(24) / 6, station_table(131.0, 39.0, 0.0)
    x, y = np.meshgrid(lon, MERCATOR)
    (tmp_path / "text").mkdir()
    np.savetxt(tmp_path / "text/a.xyz", np.column_stack([x.flat, y.flat, [-1500] * x.size]), "%.4f")
    path = netcdf(tmp_path / "a.nc", in_degrees(lon, MERCATOR, np.full(x.shape, -1500.0)))
    # A flat disc of rock less water, 1,500 m thick and 10 km in radius.
    disc = 2 * np.pi * 6.6743e-6 * 1640 * (11_500 - np.hypot(10_000, 1500))
    for dem in (path, tmp_path / "text"):
        correction, _, noted = corrected([dem], ship, 10_000)
        assert (correction, "resampled" in noted) == (pytest.approx(disc, abs=0.1), True)


def test_ellipsoidal_heights_are_warned_of_until_the_geoid_is_taken_off(tmp_path):
    stated = [
        tiff(tmp_path / "a.tif", HILLS.values, "EPSG:4979"),
        tiff(tmp_path / "dem_ellipsoid.tif", HILLS.values),
        hills_netcdf(tmp_path / "a.nc", standard_name="height_above_reference_ellipsoid"),
    ]
    for path in stated:
        assert "holds ellipsoidal heights" in corrected([path])[1]
    lowered = geocore.arithmetic(geocore.read(stated[0]), operator="subtract", constant=1)
    assert corrected([lowered])[1] == ""


def test_gebcos_standard_name_is_not_believed_against_its_long_name(tmp_path):
    names = {"standard_name": "height_above_reference_ellipsoid"}
    path = hills_netcdf(tmp_path / "a.nc", long_name="Elevation relative to sea level", **names)
    assert corrected([path])[1] == ""


@pytest.mark.parametrize(
    ("name", "values", "warns"),
    [
        ("AUXFILES/N36_E127_XYZ.tif", 2, False),
        ("N36_E127_BITMASK.tif", 1, False),
        ("N36_E127_count.tif", HILLS.values // 10, False),
        ("A.tif", HILLS.values // 50 % 3, True),
    ],
)
def test_a_mask_in_the_folder_is_passed_over_and_named(tmp_path, right, name, values, warns):
    tiff(tmp_path / "N36_E127_dem.tif", HILLS.values)
    mask = tiff(tmp_path / name, values)
    correction, warned, noted = corrected([tmp_path])
    assert (correction, bool(warned)) == (pytest.approx(right, abs=1e-3), warns)
    assert mask.name in warned + noted


def test_files_for_the_same_ground_are_named_only_if_they_disagree(tmp_path):
    tiff(tmp_path / "a.tif", HILLS.values)
    tiff(tmp_path / "b.tif", HILLS.values.round() + 3)
    assert corrected([tmp_path])[1:] == ("", "")
    tiff(tmp_path / "b.tif", HILLS.values / 10)
    assert "a.tif and b.tif overlap" in corrected([tmp_path])[1]


def test_a_tile_named_after_a_slope_is_a_dem(tmp_path, right):
    tiff(tmp_path / "north_slope.tif", HILLS.values)
    geocore.write(replace(HILLS, x0=128), tmp_path / "beside.tif")
    assert corrected([tmp_path]) == (pytest.approx(right, abs=1e-3), "", "")


HEIGHT = STATIONS["height"]
SCATTER = np.random.default_rng(0).normal(0, 3, len(HEIGHT))


@pytest.mark.parametrize(
    ("height", "ground", "cause"),
    [
        (HEIGHT / 0.3048, HILLS.values, "stations' heights are in feet"),
        (HEIGHT, HILLS.values / 0.3048, "DEM's heights are in feet"),
        (HEIGHT + 25 + SCATTER, HILLS.values, "ellipsoidal heights (all lie above it)"),
        (HEIGHT + SCATTER, HILLS.values + 48, "ellipsoidal heights (all lie below it)"),
        (HEIGHT, -HILLS.values, "are depths"),
        (0 * HEIGHT, HILLS.values, "these are ships"),
        (HEIGHT, 0 * HILLS.values + 2, "is a mask"),
        (HEIGHT, HILLS.values[::-1, ::-1], "wrong coordinate system"),
    ],
)
def test_the_likely_cause_of_a_misfit_is_named(height, ground, cause):
    stations = station_table(STATIONS["longitude"], STATIONS["latitude"], height)
    warned = corrected([HILLS.with_values(ground.copy())], stations)[1]
    assert cause in warned
    assert ", or that " not in warned


def test_stations_that_all_miss_the_dem_are_told_to_check_the_system():
    assert "Check the coordinate system" in corrected([replace(HILLS, x0=3)])[1]


def test_ordinary_scatter_and_unpinned_stations_in_the_air_are_not_warned_of():
    for lift, pin in ((3 * SCATTER, True), (30, False)):
        stations = station_table(STATIONS["longitude"], STATIONS["latitude"], HEIGHT + lift)
        assert corrected([HILLS], stations, pin=pin)[1] == ""


def test_ships_that_a_coast_puts_ashore_do_not_make_the_dem_depths():
    coast = HILLS.with_values(HILLS.values - np.sort(HEIGHT)[-4] - 1)
    stations = station_table(STATIONS["longitude"], STATIONS["latitude"], 0.0)
    assert "depths" not in corrected([coast], stations)[1]
