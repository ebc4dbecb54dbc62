import numpy as np
import pytest

from geocore import Table
from geocore.core.columns import usual_column, usual_role, usual_unit
from geocore.core.errors import ParameterError

NAMES = {
    "x": ["X", "Easting (m)", "E_Nad83", "EAST_MGA", "xWGS84_UTM10N", "GNSS_Easting_GDA94MGA54"],
    "y": ["northing_m", "N_Nad83", "UTMY", "Y_COORD"],
    "longitude": ["LONG", "lonWGS84", "GDA94LON", "Longitude (°E)", "경도"],
    "latitude": ["Lat.", "GDA94LAT", "LAT_GDA94", "latitude_dd"],
    "height": ["height_sea_level_m", "zWGS84", "GPS_HT", "Ell_HGT", "Elev [ft]", "표고(m)"],
    "gravity": ["gravity_mgal", "OG", "GRAV_AAGD07", "ObsGrav", "g_obs", "Observed gravity (mGal)"],
    "line": ["flight_line", "Line", "Line No"],
    "value": ["total_field_anomaly_nt", "TMI", "MAG_LEV", "complete_bouguer"],
    None: ["X_Sferics", "EM", "Tx_Height", "RAD_ALT", "Normal_Grav", "lat_correction", "Zone"],
}


@pytest.mark.parametrize(("role", "name"), [(r, n) for r, names in NAMES.items() for n in names])
def test_usual_names(role, name):
    assert usual_role(name) == role


def test_the_plainer_name_and_the_height_above_sea_level_win():
    assert usual_column("x", ["x_utm", "Easting", "E"]) == "Easting"
    assert (
        usual_column("height", ["height_geometric_m", "height_sea_level_m"]) == "height_sea_level_m"
    )


def test_equally_good_names_are_never_guessed_between():
    table = Table({"lon_wgs84": [1.0], "lon_nad27": [2.0], "lat": [3.0]})
    with pytest.raises(ParameterError) as refusal:
        table.positions()
    assert refusal.value.choices == ("lon_wgs84", "lon_nad27")


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("gravity_mgal", "mGal"),
        ("TMI (nT)", "nT"),
        ("g [µm/s²]", "µm/s²"),
        ("g (um s-2)", "µm/s²"),
        ("g (10^-8 m/s2)", "µGal"),
        ("TotalField_uT", "µT"),
        ("time_UT", ""),
        ("m", ""),
        ("lon_m", ""),
    ],
)
def test_units_in_names(name, unit):
    assert usual_unit(name) == unit


def test_positions_are_in_the_unit_of_their_system():
    table = Table({"x": [1.5], "y": [1000.0]}, units={"x": "km", "y": "ft"})
    np.testing.assert_allclose(table.positions()[:2], [[1500], [304.8]])


def test_columns_chosen_by_hand_come_before_those_found():
    table = Table({"lon": [1], "lat": [2], "a": [3], "b": [4]}, roles={"x": "a", "y": "b"})
    assert table.positions() == (3, 4, None)


def test_the_main_column_is_no_position_or_label():
    assert Table({"station": [1], "x": [1], "y": [1], "z": [1], "K": [1]}).main_column == "K"
    assert Table({"x": [1], "y": [1], "z": [1]}).main_column == "z"


@pytest.mark.parametrize(
    ("name", "role", "unit"),
    [
        ("elev_ft_NAVD88", "height", "ft"),
        ("ELEVFT", "height", "ft"),
        ("Elevation in feet", "height", "ft"),
        ("Height (US survey feet)", "height", "ft"),
        ("Elev (ft above sea level)", "height", "ft"),
        ("ft_elev", "height", "ft"),
        ("ORTHOHTM", "height", "m"),
        ("MSL", "height", ""),
        ("g_uGal_obs", "gravity", "µGal"),
        ("GravMicroGal", "gravity", "µGal"),
        ("Grav_mGal_IGSN71", "gravity", "mGal"),
        ("radar.ft.agl", None, "ft"),
        ("dz (nT/m)", None, "nT/m"),
        ("METER_HGT", None, ""),
        ("Z_nT", None, "nT"),
        ("Mag_X", None, ""),
        ("pt_id", None, ""),
    ],
)
def test_a_unit_may_stand_anywhere_in_a_name(name, role, unit):
    assert (usual_role(name), usual_unit(name)) == (role, unit)


@pytest.mark.parametrize(
    ("name", "unit"),
    [("simple_bouguer", "mGal"), ("terrain_correction", "mGal"), ("magnetic_anomaly", "nT")],
)
def test_the_latest_of_two_results_is_the_value(name, unit):
    table = Table({"gravity": [1], "complete_bouguer": [1], name: [2], f"{name}_2": [3]})
    assert table.find("value") == table.main_column == f"{name}_2"
    assert usual_unit(f"{name}_2") == unit
