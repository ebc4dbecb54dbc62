from dataclasses import replace

import numpy as np
import pyproj
import pytest

import geocore
from geocore.core.errors import ParameterError
from tests.geocore.gravity.grounds import CASES, distances, round_dem, station_table

ISLAND, _, ANSWER = CASES["island"]
TRUTH = round_dem(ISLAND, step=0.002, half=(0.3, 0.3))
LAND = TRUTH.with_values(np.maximum(TRUTH.values, 0))
ASHORE = TRUTH.values > 0


def soundings(count=6000):
    longitude, latitude = np.random.default_rng(0).uniform(-0.32, 0.32, (2, count))
    longitude, latitude = longitude + 127.5, latitude + 36.5
    return longitude, latitude, ISLAND(distances(longitude, latitude, (127.5, 36.5)))


def check_merged(dem):
    assert (dem.values[ASHORE] == TRUTH.values[ASHORE]).all()
    assert (dem.values[~ASHORE] <= 0).all()
    assert np.sqrt(np.mean((dem.values - TRUTH.values) ** 2)) < 5
    beyond = round_dem(ISLAND, step=0.05, half=(2, 2))
    result = geocore.terrain(station_table(127.5, 36.5, 900.0), dem=[dem, beyond])
    assert result["terrain_correction"] == pytest.approx(ANSWER, abs=0.1)


def test_a_bathymetry_grid_replaces_the_sea_and_leaves_the_land():
    check_merged(geocore.build_dem(LAND, bathymetry=round_dem(ISLAND, step=0.01, half=(1, 1))))


def test_soundings_of_height_in_degrees_with_some_nulls(notices):
    longitude, latitude, height = soundings()
    height[:3] = np.nan, -9999, 1e32
    check_merged(geocore.build_dem(LAND, bathymetry=station_table(longitude, latitude, height)))
    assert "3 soundings" in notices[0]


def test_soundings_of_depth_in_another_crs(notices):
    longitude, latitude, height = soundings()
    x, y = pyproj.Transformer.from_crs(4326, 32652, always_xy=True).transform(longitude, latitude)
    table = geocore.Table({"x": x, "y": y, "Depth (m)": -height}, crs="EPSG:32652")
    check_merged(geocore.build_dem(LAND, bathymetry=table))
    assert any("taken as depths" in message for message in notices)


def test_bathymetry_elsewhere_is_refused():
    for elsewhere in (replace(TRUTH, x0=10), station_table([1, 2, 3.0], [5, 7, 6.0], -50.0)):
        with pytest.raises(ParameterError, match="misses"):
            geocore.build_dem(LAND, bathymetry=elsewhere)


def test_tiles_are_joined_unchanged_and_a_missing_one_is_sea(tmp_path, notices):
    def part(row, column):
        values = LAND.values[row : row + 101, column : column + 101]
        return replace(LAND, values=values, x0=LAND.x0 + column * 0.002, y0=LAND.y0 + row * 0.002)

    for row, column in np.ndindex(3, 3):
        if (row, column) != (2, 2):
            geocore.write(part(100 * row, 100 * column), tmp_path / f"{row}{column}.tif")
    joined = geocore.build_dem(part(100, 100), tiles=[tmp_path])
    assert np.isnan(joined.values).sum() == 100 * 100
    assert np.nanmax(abs(joined.values - LAND.values)) == 0
    assert "10,000 nodes stay empty" in notices[-1]
    check_merged(geocore.build_dem(part(100, 100), tiles=[tmp_path], bathymetry=TRUTH))


def test_a_void_takes_the_shape_of_its_banks_and_not_the_bathymetry():
    values = LAND.values.copy()
    values[146:156, 152:160] = np.nan
    holed = LAND.with_values(values)
    built = geocore.build_dem(holed, bathymetry=round_dem(lambda r: -50 + 0 * r, step=0.1))
    assert abs(built.values - TRUTH.values)[ASHORE].max() < 25
    assert np.isnan(geocore.build_dem(holed, largest_void=1).values).sum() == 80


@pytest.mark.parametrize("name", ["N42E001.hgt", "n00_e006_3arc_v2.dt1"])
def test_the_voids_of_real_tiles_are_filled_and_nothing_else_changes(data, name):
    tile = geocore.read(data / "gravity/dem" / name)
    built, known = geocore.build_dem(tile), ~np.isnan(tile.values)
    assert built.statistics.nulls == 0
    assert (built.values[known] == tile.values[known]).all()
    assert tile.statistics.min - 20 < built.statistics.min < built.statistics.max
    assert built.statistics.max < tile.statistics.max + 100


def test_the_outside_of_a_ragged_dem_is_not_invented(data):
    dem = geocore.read(data / "surveys/wittichica_creek_dem.grd")
    assert geocore.build_dem(dem).statistics.nulls == dem.statistics.nulls
