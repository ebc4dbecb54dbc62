from dataclasses import replace

import numpy as np
import pytest

import geocore
from geocore.core import progress
from geocore.core.errors import Cancelled, ParameterError
from geocore.gravity.terrain import ZONES
from tests.geocore.gravity.grounds import (
    CASES,
    CONES,
    UNPINNED,
    coastal_survey,
    quadrature,
    ridges,
    round_dem,
    scattered,
    station_table,
)

HILL, ISLAND = CASES["hill"][0], CASES["island"][0]


def at_centre(dem, height, **options):
    result = geocore.terrain(station_table(127.5, 36.5, height), dem=dem, **options)
    return {name: column[0] for name, column in result.columns.items()}


def coarse(ground):
    return round_dem(ground, step=0.02, half=(2.2, 1.8))


@pytest.mark.parametrize("name", [*CASES, *UNPINNED, *CONES])
def test_round_ground_on_a_three_second_dem_matches_quadrature_on_the_sphere(name):
    ground, height, answer = {**CASES, **UNPINNED, **CONES}[name]
    result = at_centre(round_dem(ground), height, pin=name not in UNPINNED)
    assert result["terrain_correction"] == pytest.approx(
        answer, abs=0.11 if name in CONES else 0.015
    )
    assert result["dem_coverage"] == 1


def test_the_quadrature_itself_gives_the_closed_form_for_a_cap_of_water():
    dem = round_dem(CASES["ship"][0], step=0.1, half=(2.5, 2))
    assert quadrature(dem, 127.5, 36.5, 0, sectors=8)[0] == pytest.approx(138.481, abs=0.003)


def test_rough_coastal_mountains_match_an_independent_quadrature(riviera):
    table, dem = coastal_survey(riviera, 8)
    result = geocore.terrain(table, dem=[dem])
    answers = np.array(
        [
            quadrature(dem, *station, rings=500, sectors=500)
            for station in zip(*table.columns.values(), strict=True)
        ]
    )
    assert 0 < (table["height"] == 0).sum() < 8
    assert result["terrain_correction"] == pytest.approx(answers[:, 0], abs=0.05)
    assert result["terrain_sea"] == pytest.approx(answers[:, 1], abs=0.05)


def test_three_seconds_recover_rough_ground_that_is_known_between_the_nodes():
    truth, table = ridges(1 / 4800), scattered(ridges(1 / 4800, half=0.03), 10)
    result = geocore.terrain(table, dem=[ridges(1 / 1200)], radius=5000)
    stations = zip(*table.columns.values(), strict=True)
    answers = [quadrature(truth, *station, 5000, 150, 200)[0] for station in stations]
    assert result["terrain_correction"] == pytest.approx(answers, abs=0.05)


def test_each_zone_holds_what_its_ring_adds():
    dem = round_dem(ISLAND, step=0.005, half=(2, 1.6))
    result = at_centre(dem, 900)
    radii = [555, 20_000, 50_000, 166_735]
    within = [quadrature(dem, 127.5, 36.5, 900, r, rings=400, sectors=64)[0] for r in radii]
    assert [result[zone] for zone in ZONES] == pytest.approx(np.diff(within, prepend=0), abs=0.02)
    assert sum(result[zone] for zone in ZONES) == pytest.approx(result["terrain_correction"])
    near = at_centre(dem, 900, radius=20_000)
    assert near["terrain_correction"] == pytest.approx(within[1], abs=0.02)
    assert near["terrain_beyond_50km"] == 0


def test_densities_scale_the_land_and_the_sea():
    result = at_centre(coarse(CASES["ship"][0]), 0, density=2200, water_density=1000)
    assert result["terrain_sea"] == pytest.approx(138.49 * 1200 / 1640, abs=0.02)
    assert result["terrain_correction"] == result["terrain_sea"]


def test_distant_low_ground_above_the_station_can_make_the_correction_negative():
    rim = coarse(lambda r: np.where(r > 100_000, 500, 0))
    assert at_centre(rim, 0)["terrain_correction"] < -0.05


def test_pinning_removes_the_error_of_a_station_off_the_dem(notices):
    plain = round_dem(lambda r: 500 + 0 * r, half=(0.1, 0.1))
    pinned, loose = (at_centre(plain, 510, radius=5000, pin=pin) for pin in (True, False))
    assert loose["terrain_correction"] == pytest.approx(1.12, abs=0.01)
    assert 0 < pinned["terrain_correction"] < 0.05
    assert pinned["height_difference"] == loose["height_difference"] == 10
    assert not notices
    at_centre(plain, 1640, radius=5000)
    assert "1,140 m" in notices[0]


def test_dry_land_below_sea_level_can_be_declared(notices):
    basin = coarse(lambda r: -400 + 0 * r)
    dry = at_centre(basin, -400, dry=True)
    assert (dry["terrain_correction"], dry["terrain_sea"]) == pytest.approx((0, 0), abs=1e-3)
    assert not notices
    # Water overhead pulls upwards, nearly as a slab does.
    assert at_centre(basin, -400)["terrain_correction"] == pytest.approx(17.27, abs=0.3)
    assert "under water" in notices[0]


def test_a_dry_basin_and_a_sea_can_share_one_dem():
    basin = coarse(lambda r: np.where(r < 20_000, -400, np.where(r < 60_000, 200, -1500)))
    land = basin.with_values(np.where(basin.values == -1500, 0, basin.values))
    both = at_centre(basin, -400, dry_region=(127.1, 127.9, 36.2, 36.8))
    assert both["terrain_sea"] > 1
    assert both["terrain_correction"] - both["terrain_sea"] == pytest.approx(
        at_centre(land, -400, dry=True)["terrain_correction"], abs=0.03
    )
    with pytest.raises(ParameterError, match="degrees"):
        at_centre(basin, -400, dry_region=(3e5, 4e5, 4e6, 5e6))


def test_coverage_is_the_share_of_the_circle_with_heights(notices):
    dem = coarse(ISLAND)
    x, y = dem.nodes()
    half = dem.with_values(np.where(x > 127.505, np.nan, dem.values))
    assert at_centre(half, 900)["dem_coverage"] == pytest.approx(0.503, abs=0.003)
    assert "covers only part" in notices[0]
    small = round_dem(ISLAND, step=0.005, half=(0.5, 0.5))
    area = (1.005 * 89.6) * (1.005 * 111.0) / (np.pi * 166.735**2)
    assert at_centre(small, 900)["dem_coverage"] == pytest.approx(area, abs=0.002)
    holes = (np.random.default_rng(0).random(y.shape) < 0.3) & (abs(y - 36.5) > 0.01)
    riddled = dem.with_values(np.where(holes, np.nan, dem.values))
    assert at_centre(riddled, 900)["dem_coverage"] == pytest.approx(0.7, abs=0.02)


def test_a_station_that_cannot_be_done_gets_a_reason_and_stops_no_other():
    table = station_table([127.5, 10, 127.5, 500, np.nan, np.inf], 36.5, [1000, 0, np.nan, 0, 0, 0])
    result = geocore.terrain(table, dem=[coarse(HILL)])
    assert list(result["reason"]) == [
        "",
        "no DEM at the station",
        "no height",
        "impossible coordinates",
        "no coordinates",
        "impossible coordinates",
    ]
    assert list(np.isnan(result["terrain_correction"])) == [False, *[True] * 5]
    assert result["dem_coverage"][1] == 0


def test_a_result_does_not_depend_on_the_other_stations(riviera):
    table = scattered(riviera, 600)
    together = geocore.terrain(table, dem=[riviera])
    some = np.arange(599, 0, -100)
    apart = replace(table, columns={name: column[some] for name, column in table.columns.items()})
    for name, column in geocore.terrain(apart, dem=[riviera]).columns.items():
        assert (column == together[name][some]).all(), name


def test_it_reports_progress_and_can_be_cancelled():
    dem = coarse(ISLAND)
    table, seen = scattered(dem, 3000), []

    def watch(done):
        seen.append(done.fraction)
        if done.fraction > 0.2:
            monitor.cancelled.set()

    with progress.watching(progress.Monitor(watch)) as monitor, pytest.raises(Cancelled):
        geocore.terrain(table, dem=[dem])
    assert seen == sorted(seen)
    assert 0.2 < seen[-1] < 0.5


def test_the_map_holds_the_correction_of_a_station_or_ship_at_each_node():
    middle, wide = round_dem(ISLAND, step=0.002, half=(0.3, 0.2)), coarse(ISLAND)
    middle = middle.with_values(np.where(middle.nodes()[0] < 127.21, np.nan, middle.values))
    mapped = geocore.terrain_map(middle, every=25, dem=[wide])
    assert (mapped.nx, mapped.ny, mapped.dx, mapped.unit) == (13, 9, 0.05, "mGal")
    assert np.isnan(mapped.values[:, 0]).all()
    assert mapped.sample(127.5, 36.5) == pytest.approx(40.53, abs=0.05)
    ship = geocore.terrain(station_table(127.75, 36.65, 0.0), dem=[middle, wide])
    assert mapped.sample(127.75, 36.65) == pytest.approx(ship["terrain_correction"][0], abs=1e-3)
