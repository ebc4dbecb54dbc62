"""Columns that could fill one role, flags of validity, and numbers that stand for null."""

import numpy as np
import pytest

import geocore
from geocore.core import progress
from tests.geocore.formats.tables.samples import opened, survey, warned


def place(n):
    return round(35.41 + 0.01 * (n * 7 % 12), 2), round(97.51 + 0.013 * n, 3)


@pytest.mark.parametrize(
    "names",
    [
        "Height,MSL",
        "ELLIPSOID_HGT,GND_ELEV",
        "Ellip_Ht,Ortho_Ht",
        "h,H",
        "elev_wgs84,elev_egm96",
        "HAE,AMSL",
        "Z,Elev",
    ],
)
def test_names_that_settle_the_height_above_sea_level(tmp_path, names):
    text = survey(f"lat,lon,{names},grav", lambda n: (*place(n), 448 + n, 400 + n, 979_655))
    table, said = opened(tmp_path, text)
    assert table["height"][0] == 400
    assert f"rather than {names.split(',')[0]!r}" in said
    assert not warned(tmp_path, text)[1]


def test_one_height_in_two_units_is_no_rival(tmp_path):
    text = survey("lat,lon,elev_ft,elev_m", lambda n: (*place(n), 1000 + n, round(304.8 + n * 0.3)))
    table, said = opened(tmp_path, text)
    assert (table.find("height"), said) == ("elev_m", "")


@pytest.mark.parametrize(
    ("names", "chosen", "is_sure"),
    [
        ("GPS_Latitude,GPS_Longitude,Mag_Latitude,Mag_Longitude", 1, True),
        ("ShipLat,ShipLon,FishLat,FishLon", 1, True),
        ("Northing,Easting,Northing_Sensor,Easting_Sensor", 1, True),
        ("lat_raw,lon_raw,lat,lon", 1, True),
        ("Lat,Lon,Lat_corr,Lon_corr", 0, False),
    ],
)
def test_two_pairs_of_positions(tmp_path, names, chosen, is_sure):
    text = survey(f"{names},mag", lambda n: (*place(n), *(np.array(place(n)) + 0.001), 1))
    table, warnings = warned(tmp_path, text)
    np.testing.assert_allclose(np.array(table.positions()[:2])[:, 0] - [97.51, 35.41], chosen / 1e3)
    assert ("rather than" in warnings) != is_sure


def test_absolute_gravity_is_taken_before_a_meters_readings(tmp_path):
    text = survey("lat,lon,gravity,abs_gravity", lambda n: (*place(n), 3500 + n, 979_000 + n))
    assert opened(tmp_path, text)[0].find("gravity") == "abs_gravity"


def test_a_towfishs_altitude_is_not_above_the_sea(tmp_path):
    text = survey("lat,lon,Depth,Altitude,mag", lambda n: (*place(n), 8, 12, 1))
    assert opened(tmp_path, text)[0].find("height") is None


def flagged(folder, name, usual, unusual):
    return warned(
        folder,
        survey(f"lat,lon,mag,{name}", lambda n: (*place(n), 5e4 + n, unusual if n == 1 else usual)),
    )


@pytest.mark.parametrize(
    "flag",
    [
        ("MagValid", 1, 0),
        ("valid", "TRUE", "FALSE"),
        ("use", "Y", "N"),
        ("Reject", "", "x"),
        ("bad_data", 0, 1),
        ("QC", "PASS", "FAIL"),
    ],
)
def test_a_reading_that_is_plainly_flagged_is_null_and_kept_aside(tmp_path, flag):
    table, warnings = flagged(tmp_path, *flag)
    assert np.flatnonzero(np.isnan(table["mag"])).tolist() == [1]
    assert table["mag_flagged"][1] == 50_001
    assert "flags line 3 as bad" in warnings


@pytest.mark.parametrize("flag", [("flag", 0, 1), ("Status", "A", "V"), ("GPS_Fix", 4, 0)])
def test_a_flag_of_unknown_meaning_is_named(tmp_path, flag):
    table, warnings = flagged(tmp_path, *flag)
    assert table["mag"][1] == 50_001
    assert f"{flag[0]!r} flags line 3" in warnings


@pytest.mark.parametrize("flag", [("FixQuality", 4, 5), ("land_use", 1, 0), ("pass", 1, 0)])
def test_other_columns_flag_nothing(tmp_path, flag):
    table, warnings = flagged(tmp_path, *flag)
    assert (table["mag"][1], warnings) == (50_001, "")


@pytest.mark.parametrize("code", [99999, 9999, 999.99, -99, -999.25, -888, -32768, 1e10, -1e6])
def test_codes_that_stand_clear_of_the_values_are_null(tmp_path, code):
    text = survey(
        "lat,lon,elev,mag,anomaly",
        lambda n: (*place(n), *([code] * 3 if n in (1, 2) else (300 + 5 * n, 5e4 + n, 20 + n))),
    )
    table, said = opened(tmp_path, text)
    for name in ("elev", "mag", "anomaly"):
        assert np.flatnonzero(np.isnan(table[name])).tolist() == [1, 2]
    assert "taken as null in elev, mag, anomaly" in said


@pytest.mark.parametrize(
    ("name", "values", "nulls"),
    [
        ("mag", [50_200, 0, 50_210, 50_190], 1),
        ("anomaly", [-3000, 9999, 2500, 9999, 10], 2),
        ("anomaly", [200, 0, 210, 190], 0),
        ("anomaly", [-60, -99, 10, -99, 40], 0),
        ("elev", [300, 999, 310, 305], 0),
        ("x", [99_990, 99_999, 100_020, 100_005], 0),
    ],
)
def test_a_code_is_null_only_if_it_cannot_have_been_measured(tmp_path, name, values, nulls):
    text = survey(f"lat,lon,t,{name}", lambda n: (*place(n), n, values[n]), len(values))
    assert np.isnan(opened(tmp_path, text)[0][name]).sum() == nulls


def test_a_null_that_a_remark_declares(tmp_path):
    text = survey("# Null value: -7\nlat,lon,t,anomaly", lambda n: (*place(n), n, -n))
    assert np.flatnonzero(np.isnan(opened(tmp_path, text)[0]["anomaly"])).tolist() == [7]


@pytest.mark.parametrize(
    "name",
    [
        "gravity/bushveld_gravity.csv",
        "gravity/clear_lake_usgs_stations.csv",
        "gravity/southern_africa_gravity.csv",
        "lines/aseg_gdf2/Example_Gravity_LooneyTunesValley_1930.dat",
        "lines/aseg_gdf2/usgs_tempest.dat",
        "lines/cerritos/cerritos_datos_estaciones.csv",
        "lines/geosoft_xyz/falcon_L1033700.xyz",
        "lines/instruments/MagArrow.csv",
        "lines/instruments/Magdrone.csv",
        "lines/wisconsin_magnetics.csv",
        "models/montes_claros.csv",
        "models/raglan/obs.mag",
    ],
)
def test_real_surveys_are_placed_with_no_warning(data, name):
    notices = []
    with progress.watching(progress.Monitor(on_notice=notices.append)):
        x, _, _ = geocore.read(data / name).positions()
    assert np.isfinite(x).all()
    assert [notice.message for notice in notices if notice.is_warning] == []
