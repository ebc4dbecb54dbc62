"""Fixed widths, headers that change, and the files of instruments and other programs."""

import numpy as np
import pytest

import geocore
from geocore.core.errors import FileError, ParameterError
from tests.geocore.formats.tables.samples import opened, plain, survey, warned

STATIONS = {
    "STN": ["S1", "Oak Hill", "S3", "BM 12"],
    "LON": [117.25355, 117.19355, 117.26488, 117.19892],
    "LAT": [-25.11486, -25.273, -25.39173, -25.16347],
    "ELEV": [1143.25, 1348.31, 1326.05, 1190.96],
    "GOBS": [978706.919, 978674.552, 978682.289, 978677.21],
}
HEADER = "STN             LON      LAT   ELEV      GOBS"
TOUCHING = survey(
    HEADER,
    lambda n: ["{:9}{:10.5f}{:9.5f}{:7.2f}{:10.3f}".format(*(c[n] for c in STATIONS.values()))],
    4,
)
SPACED = survey(
    "STN             LON        LAT     ELEV        GOBS",
    lambda n: ["{:9}{:10.5f}{:11.5f}{:9.2f}{:12.3f}".format(*(c[n] for c in STATIONS.values()))],
    4,
)
CG5 = """\
/\tCG-5 SURVEY
Line\t   1.000N
/--LINE--STATION--ALT.--GRAV.--SD.--TILTX--TILTY-TEMP--TIDE--DUR-REJ--TIME--DEC.TIME+DATE--TERRAIN--DATE
 1.0000000 1.0000000 100.0000 3500.000 0.010 0.5 1.0 -1.00 0.020 60 0 09:00:00 45000.375 0.0 2023/04/15
 1.0000000 2.0000000 101.0000 3500.110 0.010 0.5 1.0 -1.00 0.020 60 0 09:01:00 45000.376 0.0 2023/04/15
"""  # noqa: E501
CG6 = """\
/\t\tCG-6 Survey
/Station\tDate\tTime\tCorrGrav\tLine\tX\tY\tLatGPS\tLonGPS\tElevGPS
P0\t2023-04-15\t09:00:00\t3500.0000\t1\t1.9\t-3.2\t45.000000\t7.000000\t300.0
P1\t2023-04-15\t09:01:00\t3500.1100\t1\t-4.6\t-7.3\t45.000000\t7.001000\t300.0
"""
BURRIS = """\
a1 abc B44 2017/12/05 15:56:20 3500 2800 0.482 -0.103 0.005 -0.033 -0.002 0 1600 35.14 -106.66
a2 abc B44 2017/12/05 15:56:33 3500.11 2800 0.487 -0.103 0.005 -0.033 0.002 0 1600 35.15 -106.67
"""
UBC = """\
75.0 22.0 57000 !! field
75.0 22.0 1
2 !! count
500511.8 6100950.5 1210.0 48.045 2.0
500144.2 6100948.6 1210.0 0.652 2.0
"""


@pytest.mark.parametrize("text", [SPACED, TOUCHING], ids=["names with spaces", "touching"])
def test_fixed_widths(tmp_path, text):
    assert plain(opened(tmp_path, text)[0]) == STATIONS


@pytest.mark.parametrize(("name", "cell"), [("ELEV", "1326.05"), ("GOBS", "978682.289")])
def test_a_blank_in_fixed_widths_is_null(tmp_path, name, cell):
    table, _ = opened(tmp_path, SPACED.replace(cell, " " * len(cell)).replace(" \n", "\n"))
    assert plain(table) == STATIONS | {name: [*STATIONS[name][:2], None, STATIONS[name][3]]}


def test_a_minus_that_touches_in_geosoft_xyz(tmp_path):
    text = "/ lon lat TMI\nLine 1\n140.50000-21.79500 51387.05\n140.51000-21.79600 51433.00\n"
    assert opened(tmp_path, text, "lines.xyz")[0]["lat"].tolist() == [-21.795, -21.796]


def test_the_comment_with_the_usual_names_names_the_channels(tmp_path):
    text = "/ Longitude Latitude Alt TMI\n/ Flown by Acme Ltd\nLine 10\n140.5 -21.8 380.5 51387\n"
    assert opened(tmp_path, text, "lines.xyz")[0].find("value") == "TMI"


@pytest.mark.parametrize(
    ("first", "later", "separator"),
    [
        ("lon,lat,elev,gobs", "lat,lon,elev,gobs", ","),
        ("# lon lat elev gobs", "# lat lon elev gobs", " "),
        ("/ lon lat elev gobs\nLine 1", "/ lat lon elev gobs\nLine 2", " "),
    ],
)
def test_a_later_header_in_another_order_is_followed(tmp_path, first, later, separator):
    text = survey(first, lambda n: (27.25, -25.5, n, 978_700), 3, separator)
    text += survey(later, lambda n: (-25.5, 27.25, n, 978_700), 3, separator)
    table, said = opened(tmp_path, text)
    assert table["lon"].tolist() == [27.25] * 6
    assert "another order" in said


@pytest.mark.parametrize(
    ("later", "cells"),
    [
        ("lon,lat,elev_ft,gobs", (27.25, -25.5, 9, 978_700)),
        ("deg,deg,ft,mGal", (27.25, -25.5, 9, 978_700)),
        ("# lat,lon,gobs", (-25.5, 27.25, 978_700)),
    ],
)
def test_a_later_header_that_cannot_be_followed_is_refused(tmp_path, later, cells):
    text = survey("lon,lat,elev,gobs\ndeg,deg,m,mGal", lambda n: (27.25, -25.5, n, 978_700), 8)
    with pytest.raises(FileError, match=r"line 11 .* Split the file there"):
        opened(tmp_path, text + survey(later, lambda _: cells, 3))


@pytest.mark.parametrize(("text", "meter"), [(CG5, "CG-5"), (CG6, "CG-6"), (BURRIS, "Burris")])
def test_a_gravimeters_file_is_known_as_one(tmp_path, text, meter):
    table, said = opened(tmp_path, text, "day.txt")
    assert f"{meter} gravimeter" in said
    assert (table.find("x"), table["gravity"].tolist()) == (None, [3500, 3500.11])
    with pytest.raises(ParameterError, match="tie them to a base station"):
        geocore.bouguer(table)


@pytest.mark.parametrize("text", [UBC, UBC.replace("22.0 1", "22.0")], ids=["flag", "no flag"])
def test_ubc_observations_keep_the_field_and_the_errors(tmp_path, text):
    table, said = opened(tmp_path, text, "obs.mag")
    survey = table.survey
    assert (survey.inclination, survey.declination, survey.intensity) == (75, 22, 57_000)
    assert (table["value"].tolist(), table["error"].tolist(), said) == ([48.045, 0.652], [2, 2], "")
    assert "announces 3 readings" in warned(tmp_path, text.replace("2 !!", "3 !!"), "obs.mag")[1]


def test_ubc_gravity(tmp_path):
    table, _ = opened(tmp_path, UBC[UBC.index("2 !!") :], "obs.grv")
    assert (table["value"].tolist(), table.units[table.find("value")]) == ([48.045, 0.652], "mGal")


@pytest.mark.parametrize(
    "records",
    [
        "2.0 543497.293   10.5\n2.0 543998.269   11.5\n",
        "2.0\t543497.293\t10.5\n2.0\t543998.269\t11.5\n*\n",
    ],
    ids=["widths ignored", "closing star"],
)
def test_gdf2_as_it_is_really_written(tmp_path, records):
    (tmp_path / "g.dfn").write_text(
        "DEFN 1 ST=RECD,RT=DATA;LINE:F6.1\nDEFN 2 ST=RECD,RT=;EAST:F11.3\n"
        "DEFN 3 ST=RECD,RT=;MAG:F5.1\nDEFN 4 ST=RECD,RT=;END DEFN\n"
    )
    table, _ = opened(tmp_path, records, "g.dat")
    assert (table["EAST"].tolist(), table["MAG"].tolist()) == (
        [543497.293, 543998.269],
        [10.5, 11.5],
    )


@pytest.mark.filterwarnings("ignore::geocore.IsogamWarning")
def test_real_gdf2_that_ignores_its_widths(data):
    folder = data / "lines/aseg_gdf2"
    stations = geocore.read(folder / "Example_Gravity_LooneyTunesValley_1930.dat")
    assert stations["EAST"][0] == 543497.293
    assert np.ptp(geocore.bouguer(stations)["free_air_anomaly"] - stations["GFAAMGAL"]) < 0.05
    assert geocore.read(folder / "Example_GroundMag_HillValley_1985.dat")["EAST"][0] == 249393.84
