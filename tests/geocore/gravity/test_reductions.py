from dataclasses import replace

import numpy as np
import pyproj
import pytest

import geocore
from geocore.core.errors import IsogamError, ParameterError
from tests.geocore.gravity.grounds import CASES, clear_lake, round_dem, station_table

NAN = np.nan


def reduced(latitude=45.0, height=0.0, gravity=980_600.0, **options):
    return geocore.bouguer(station_table(10.0, latitude, height, gravity=gravity), **options)


@pytest.mark.parametrize(
    ("formula", "equator", "pole"),
    [
        ("GRS80", 978032.67715, 983218.63685),
        ("WGS84", 978032.53359, 983218.49378),
        ("1967", 978031.846, 983217.72),
    ],
)
def test_normal_gravity_has_the_published_values_whatever_the_height(formula, equator, pole):
    result = reduced([0.0, 90.0, -90.0], 2000.0, formula=formula)
    assert result["normal_gravity"] == pytest.approx([equator, pole, pole], abs=0.001)


def test_bullard_b_matches_lafehrs_table():
    result = reduced(height=[0, 100, 500, 1000, 2100, 3000, 4150, 5000])
    table = [0, 0.1430, 0.6442, 1.1117, 1.5187, 1.2166, -0.0003, -1.4981]
    assert result["bullard_b"] == pytest.approx(table, abs=1e-4)


def test_a_station_worked_through_term_by_term():
    result = reduced(45.0, 1000.0, 980_350.0)
    expected = {
        "normal_gravity": 980619.9203,
        "atmosphere_correction": 0.77856,
        "free_air_correction": 308.47708,
        "bouguer_slab": 111.9688,
        "free_air_anomaly": 39.3353,
        "simple_bouguer": -72.6335,
    }
    assert {name: result[name][0] for name in expected} == pytest.approx(expected, abs=5e-4)
    assert "complete_bouguer" not in result.columns
    assert result.roles["value"] == "simple_bouguer"


@pytest.mark.parametrize(("density", "radius"), [(2670, 166_735), (2200, 30_000)])
def test_slab_cap_and_terrain_leave_nothing_of_a_mast_on_a_plain_at_sea_level(density, radius):
    plain = round_dem(lambda r: 0 * r, step=0.05, half=(2.5, 2))
    mast = station_table(127.5, 36.5, 1500.0, gravity=979_400.0)
    result = geocore.bouguer(mast, dem=[plain], density=density, radius=radius, pin=False)
    assert result["complete_bouguer"] == pytest.approx(result["free_air_anomaly"], abs=0.005)


def test_under_a_ship_the_water_is_replaced_by_rock():
    sea = round_dem(CASES["ship"][0], step=0.05, half=(2.5, 2))
    result = geocore.bouguer(station_table(127.5, 36.5, 0.0, gravity=979_800.0), dem=[sea])
    assert result["complete_bouguer"] - result["free_air_anomaly"] == pytest.approx(
        138.49, abs=0.02
    )
    assert result.roles["value"] == "complete_bouguer"
    assert result.units["complete_bouguer"] == "mGal"


def test_clear_lake_matches_the_published_reductions(data):
    result = geocore.bouguer(
        clear_lake(data), formula="1967", atmosphere=False, terrain_column="TTC"
    )
    assert np.nanmax(abs(result["free_air_anomaly"] - result["FAA"])) < 0.035
    # The USGS rounded the slab to 0.1119 mGal/m, which is 0.1 mGal at the highest station.
    assert np.nanmax(abs(result["simple_bouguer"] - result["SBA"])) < 0.11
    assert np.nanmax(abs(result["complete_bouguer"] - result["CBA"])) < 0.11
    assert np.isfinite(result["complete_bouguer"]).sum() == 2859


def test_heights_above_the_ellipsoid_are_pointed_out(data, notices):
    result = geocore.bouguer(clear_lake(data), height="zWGS84", formula="1967", atmosphere=False)
    assert any("ellipsoid" in message for message in notices)
    geoid = (result["free_air_anomaly"] - result["FAA"]) / 0.3086
    assert -32 < np.nanmin(geoid) < np.nanmax(geoid) < -27


def test_the_users_columns_and_order_are_kept_even_where_names_clash(notices):
    table = station_table([10.0, 9.0], [45.0, 44.0], 0.0, gravity=980_600.0, name=["b", "a"])
    table = table.with_columns({"Simple_Bouguer": np.array([1.0, 2.0])})
    result = geocore.bouguer(table)
    assert list(result.columns)[:6] == list(table.columns)
    assert all((result[name] == table[name]).all() for name in table.columns)
    assert result.roles["value"] == "simple_bouguer_2"
    assert any("simple_bouguer_2" in message for message in notices)


def test_a_bad_station_gets_a_reason_and_stops_no_other(notices):
    result = reduced(
        [45, 95, NAN, 45, 45, 45, 45],
        [0, 0, 0, NAN, -9999, 0, 0],
        [*[980_600.0] * 5, NAN, -99999],
    )
    assert list(result["reason"]) == [
        "",
        "impossible coordinates",
        "no coordinates",
        "no height",
        "impossible height",
        "no gravity",
        "impossible gravity",
    ]
    assert list(np.isnan(result["simple_bouguer"])) == [False, *[True] * 6]
    assert any("6 of 7" in message for message in notices)


def test_feet_and_gravity_units_are_converted(notices):
    table = station_table(10.0, 45.0, 1000 / 0.3048, gravity=9_803_500.0)
    result = geocore.bouguer(replace(table, units={"height": "ft"}))
    assert result["simple_bouguer"] == pytest.approx(-72.6335, abs=5e-4)
    assert any("µm/s²" in message for message in notices)


def test_projected_stations_need_their_crs():
    x, y = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform([10.0], [45.0])
    table = geocore.Table({"x": x, "y": y, "height": [1000.0], "gravity": [980_350.0]})
    with pytest.raises(ParameterError, match="crs"):
        geocore.bouguer(table)
    result = geocore.bouguer(replace(table, crs="EPSG:32632"))
    assert result["simple_bouguer"] == pytest.approx(-72.6335, abs=5e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gravity": 3512.3}, "not absolute gravity"),
        ({"density": 2.67}, "at least 100 kg/m³"),
        ({"terrain_column": "TC"}, "no such column"),
        ({"gravity": np.array([])}, "no stations"),
    ],
)
def test_what_cannot_be_reduced_is_refused(options, message):
    with pytest.raises(IsogamError, match=message):
        reduced(**options)
