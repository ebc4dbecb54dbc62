"""The same ground gives the same correction, however its DEM is laid out and stored."""

import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyproj
import pytest

import geocore
from geocore.core import progress
from geocore.core.errors import IsogamError
from geocore.gravity import dem_pyramid, dem_tiles
from tests.geocore.gravity.grounds import CASES, distances, round_dem, scattered, station_table

ISLAND, _, ANSWER = CASES["island"]


def correction(dem, at=(127.5, 36.5), **options):
    result = geocore.terrain(station_table(*at, 900.0), dem=dem, **options)
    assert result["dem_coverage"] == 1
    return result["terrain_correction"][0]


def projected_island(crs, at, cell, count, rotation=0.0):
    """`count` nodes each way, `cell` units apart."""
    projection = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    grid = geocore.Grid(np.zeros((count, count)), 0, 0, cell, cell, rotation=rotation, crs=crs)
    x0, y0 = np.subtract(projection.transform(*at), grid.centre)
    grid = replace(grid, x0=x0, y0=y0)
    places = projection.transform(*grid.nodes(), direction="INVERSE")
    return grid.with_values(ISLAND(distances(*places, at)))


def cut(dem, size, shared=0):
    return [
        replace(
            dem,
            values=dem.values[row : row + size + shared, column : column + size + shared],
            x0=dem.x0 + column * dem.dx,
            y0=dem.y0 + row * dem.dy,
            name=f"r{row}c{column}",
        )
        for row in range(0, dem.ny - shared, size)
        for column in range(0, dem.nx - shared, size)
    ]


@pytest.mark.parametrize(
    ("crs", "at", "cell", "rotation"),
    [
        ("EPSG:32652", (127.5, 36.5), 400, 0),
        ("EPSG:2227", (-121.0, 37.5), 1300, 30),
        ("EPSG:3857", (10.0, 60.0), 800, 0),
        ("EPSG:3031", (45.0, -89.9), 400, 0),
    ],
)
def test_projected_dems_in_feet_rotated_stretched_or_polar(crs, at, cell, rotation):
    dem = projected_island(crs, at, cell, 900, rotation)
    assert correction([dem], at) == pytest.approx(ANSWER, abs=0.03)


def test_across_the_antimeridian_in_either_convention():
    dem = round_dem(ISLAND, at=(180.02, -17), step=0.004, half=(1.7, 1.6))
    west, east = (
        replace(dem, values=dem.values[:, :420]),
        replace(dem, values=dem.values[:, 420:], x0=dem.x0 + 420 * dem.dx - 360),
    )
    answers = [
        correction(parts, (longitude, -17))
        for parts in ([dem], [replace(dem, x0=dem.x0 - 360)], [west, east])
        for longitude in (180.02, -179.98)
    ]
    assert answers == pytest.approx([ANSWER] * 6, abs=0.03)


@pytest.mark.parametrize("at", [(0.0, 89.0), (170.0, -88.2), (-100.0, 80.0), (0.0, 74.0)])
def test_a_geographic_dem_near_a_pole(at):
    longitude = np.arange(0.025, 360, 0.05)
    if abs(at[1]) < 85:
        longitude = at[0] + np.arange(-10, 10, 0.01)
    latitude = np.arange(max(at[1] - 1.6, -90), min(at[1] + 1.6, 90.001), 0.004)
    values = ISLAND(distances(longitude, latitude[:, None], at)).astype(np.float32)
    step = longitude[1] - longitude[0]
    dem = geocore.Grid(values, longitude[0], latitude[0], step, 0.004, crs="EPSG:4326")
    assert correction([dem], at) == pytest.approx(ANSWER, abs=0.03)


def test_the_finest_wins_in_whatever_order_they_come():
    fine = projected_island("EPSG:32652", (127.5, 36.5), 100, 601)
    wrong_under_it = round_dem(lambda r: np.where(r < 20_000, 3000, -2000), step=0.02, half=(2, 2))
    assert correction([wrong_under_it, fine]) == correction([fine, wrong_under_it])
    assert correction([wrong_under_it, fine]) == pytest.approx(ANSWER, abs=0.02)


def test_a_coarser_dem_shows_through_the_voids_of_a_finer():
    fine = round_dem(ISLAND, step=0.002, half=(0.3, 0.3))
    holed = fine.with_values(np.where(abs(fine.nodes()[0] - 127.56) < 0.02, np.nan, fine.values))
    wide = round_dem(ISLAND, step=0.005, half=(2, 1.6))
    assert correction([holed, wide]) == pytest.approx(ANSWER, abs=0.03)


@pytest.mark.parametrize("shared", [0, 1, 30])
def test_seams_do_not_show_where_tiles_abut_share_an_edge_or_overlap(riviera, shared):
    seam = 7 + np.array([499.3, 499.9, 500, 500.4, 501.2, 750]) / 1200
    table = station_table(seam, 43.8333, riviera.sample(seam, 43.8333))
    whole, tiled = (geocore.terrain(table, dem=d) for d in ([riviera], cut(riviera, 250, shared)))
    assert tiled["terrain_correction"] == pytest.approx(whole["terrain_correction"], abs=0.003)
    assert tiled["dem_coverage"] == pytest.approx(whole["dem_coverage"], abs=1e-4)


def test_only_the_tiles_needed_are_read_from_a_folder_of_other_things(
    tmp_path, monkeypatch, notices
):
    dem = round_dem(ISLAND, step=0.005, half=(2, 1.6))
    (tmp_path / "east").mkdir()
    for tile in cut(dem, 401):
        geocore.write(tile, tmp_path / "east" / f"{tile.name}.tif")
    geocore.write(replace(dem, x0=140), tmp_path / "far.tif")
    geocore.write(round_dem(ISLAND, step=0.1), tmp_path / "hidden by finer.tif")
    geocore.write(station_table(1.0, 2.0, 3.0), tmp_path / "stations.csv")
    (tmp_path / "README").write_text("Tiles for the survey.\n")
    (tmp_path / "cut short.tif").write_bytes((tmp_path / "far.tif").read_bytes()[:20])
    read, as_grid = [], dem_tiles.as_grid
    monkeypatch.setattr(dem_tiles, "as_grid", lambda path: read.append(path) or as_grid(path))
    assert correction([tmp_path]) == pytest.approx(ANSWER, abs=0.03)
    assert [Path(path).parent.name for path in read] == ["east"] * 4
    assert len(notices) == 1
    assert "cut short.tif" in notices[0]


def test_memory_stays_bounded_when_stations_span_many_tiles(tmp_path, monkeypatch):
    monkeypatch.setattr(dem_pyramid, "_HEIGHT_BYTES", 2**22)
    tile = geocore.Grid(np.full((500, 500), 300, np.float32), 0, 0, 0.002, 0.002, crs="EPSG:4326")
    for longitude in range(60):
        geocore.write(replace(tile, x0=longitude), tmp_path / f"{longitude}.tif")
    monkeypatch.setattr("geocore.core.executors.cores", lambda: 2)
    table = station_table(np.arange(60) + 0.5, 0.5, 300.0)
    correction([tile], (0.5, 0.5), radius=20_000)
    tracemalloc.start()
    result = geocore.terrain(table, dem=[tmp_path], radius=20_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result["terrain_correction"] == pytest.approx(0, abs=1e-3)
    assert peak < 30 * tile.values.nbytes


def test_stations_and_a_dem_with_no_crs_share_a_plane_or_take_the_others(notices):
    dem = projected_island("EPSG:32652", (129, 36.5), 400, 900)
    table = geocore.Table({"x": [dem.centre[0]], "y": [dem.centre[1]], "elevation": [900.0]})
    for table_crs, dem_crs in ((None, None), (None, dem.crs), (dem.crs, None)):
        result = geocore.terrain(replace(table, crs=table_crs), dem=[replace(dem, crs=dem_crs)])
        assert result["terrain_correction"] == pytest.approx(ANSWER, abs=0.03)
    assert len(notices) == 2


def test_heights_in_feet_are_converted_and_impossible_ones_are_voids(notices):
    dem = round_dem(ISLAND, step=0.005, half=(2.2, 1.6))
    feet = dem.values / 0.3048
    feet[:, 0] = -99999
    assert correction([dem.with_values(feet, unit="ft")]) == pytest.approx(ANSWER, abs=0.03)
    assert "converted from ft" in notices[0]
    assert "taken as voids" in notices[1]


def test_a_sea_left_at_zero_over_bathymetry_is_pointed_out(notices):
    land = round_dem(lambda r: np.maximum(ISLAND(r), 0), step=0.002, half=(0.3, 0.3))
    correction([land, round_dem(ISLAND, step=0.02, half=(2, 2))])
    assert "building a DEM" in notices[0]


def test_what_is_no_dem_is_refused(tmp_path):
    dem = round_dem(ISLAND, step=0.1)
    for sources, message in (
        ([tmp_path], "holds no grid"),
        ([tmp_path / "absent.hgt"], "does not exist"),
        ([""], "empty path"),
        ([], "is needed"),
        ([scattered(dem, 3)], "is a table"),
        ([replace(dem, unit="nT")], "no DEM"),
        ([replace(dem, crs=None)], "no coordinate system"),
    ):
        with pytest.raises(IsogamError, match=message):
            correction(sources)


@pytest.mark.parametrize("name", ["wide.tif", "wide.nc"])
def test_of_a_large_file_only_the_pieces_in_reach_are_read(tmp_path, monkeypatch, name):
    dem = projected_island("EPSG:32652", (127.5, 36.5), 1000, 1200)
    values = dem.values.astype(np.float32)
    values[:500, :500] = np.nan  # A whole piece in reach is null, and is no damaged file.
    geocore.write(dem.with_values(values), tmp_path / name)
    stations = station_table(127.5, 36.5, 900.0)
    with progress.silenced():
        whole = geocore.terrain(stations, dem=tmp_path / name)
        read, read_part = [], dem_tiles.read_part
        monkeypatch.setattr(dem_tiles, "_PIECE", 100)
        monkeypatch.setattr(dem_tiles, "read_part", lambda *a: read.append(a) or read_part(*a))
        pieced = geocore.terrain(stations, dem=tmp_path / name)
    assert pieced["terrain_correction"] == pytest.approx(whole["terrain_correction"], abs=1e-4)
    assert 0 < len(read) <= 144 / 4
