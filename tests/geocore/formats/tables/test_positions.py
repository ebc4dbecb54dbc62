"""Positions as files give them: sides, packed angles, swapped axes, missing fixes and strays."""

import numpy as np
import pytest

import geocore
from tests.geocore.formats.tables.samples import opened, survey, warned

WEST = 97.51 + 0.013 * np.arange(12)
SOUTH = 35.41 + 0.01 * (np.arange(12) * 7 % 12)


def minutes(angle):
    return f"{int(angle)}{angle % 1 * 60:07.4f}"


def seconds(angle, point=""):
    whole, rest = divmod(round(angle * 36_000), 36_000)
    return f"{whole}{point}{rest // 600:02}{rest % 600 // 10:02}{'' if point else '.'}{rest % 10}"


WRITTEN = {
    "lat,lat_hem,lon,lon_hem": lambda x, y: (y, "S", x, "W"),
    "NS,lat,EW,lon": lambda x, y: ("s", y, "w", x),
    "lat,,lon,": lambda x, y: (y, "S", x, "W"),
    "lat,lon,hemisphere": lambda x, y: (y, x, "SW"),
    "lat,lon,lat_dir,lon_dir": lambda x, y: (y, x, "South", "Oeste"),
    "lat,lat_sign,lon,lon_sign": lambda x, y: (y, -1, x, -1),
    "lat,N/S,lon,E/W": lambda x, y: (y, "S", x, "" if x == WEST[3] else "W"),
    "Lat (deg S),Longitude West": lambda x, y: (y, x),
    "# Longitude is positive west\nlat,lon": lambda x, y: (-y, x),
    "lat,ns,lon,ew": lambda x, y: (minutes(y), "S", f"0{minutes(x)}", "W"),
    "Lat,Lon": lambda x, y: (f"{minutes(y)}S", f"{minutes(x)}W"),
    "LAT,LON": lambda x, y: (f"-{seconds(y)}", f"-{seconds(x)}"),
    "Lat (DD.MMSS),Lon (DD.MMSS)": lambda x, y: (f"-{seconds(y, '.')}", f"-{seconds(x, '.')}"),
    "Latitude,,NS,Longitude,,EW": lambda x, y: (35, y % 1 * 60, "S", 97, x % 1 * 60, "W"),
    "latitude,min,longitude,min": lambda x, y: (-35, y % 1 * 60, -97, x % 1 * 60),
    "lat_rad,lon_rad": lambda x, y: np.radians([-y, -x]),
    "lat_e7,lon_e7": lambda x, y: (round(-1e7 * y), round(-1e7 * x)),
    "lon,lat": lambda x, y: (-y, -x),
}


@pytest.mark.parametrize("header", WRITTEN)
def test_every_way_of_writing_degrees_gives_one_place_also_when_read_again(tmp_path, header):
    text = survey(f"{header},mag,t", lambda n: (*WRITTEN[header](WEST[n], SOUTH[n]), 50_200, n))
    table, _ = opened(tmp_path, text)
    geocore.write(table, tmp_path / "out.csv")
    alone, _ = opened(tmp_path, (tmp_path / "out.csv").read_bytes(), "alone.csv")
    for each in (table, alone):
        np.testing.assert_allclose(each.positions()[:2], [-WEST, -SOUTH], rtol=0, atol=3e-5)


def test_sides_and_times_that_stand_apart_between_spaces(tmp_path):
    text = survey(
        "when lat lon mag",
        lambda n: (f"2020-01-01 10:00:{n:02}", SOUTH[n], "S", WEST[n], "W", 50_200),
        separator=" ",
    )
    table, _ = opened(tmp_path, text)
    np.testing.assert_allclose(table.positions()[:2], [-WEST, -SOUTH])
    assert table["when"][1] == "2020-01-01 10:00:01"


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("lat,lon,hem_lon", (35.4, 97.5, "O"), "'O', which is not understood as a side"),
        ("lat,lon,t", (3912345.5, 512385.5, 1), "which are not degrees"),
    ],
)
def test_degrees_that_are_not_understood_are_named(tmp_path, header, row, cause):
    assert cause in warned(tmp_path, survey(f"{header},mag", lambda n: (*row, n)))[1]


def test_a_heading_of_north_is_no_side(tmp_path):
    text = survey("lon,lat,direction,mag", lambda n: (WEST[n], SOUTH[n], "NS"[n % 2], 1))
    table, said = opened(tmp_path, text)
    assert (table["latitude"].min() > 0, said) == (True, "")


@pytest.mark.parametrize(
    ("header", "north", "east", "crs"),
    [
        ("X,Y", 5_512_345, 3_512_345, "EPSG:31467"),
        ("x,y", 3_912_345, 512_345, "EPSG:32614"),
        ("X (north),Y (east)", 478_293, 280_216, None),
    ],
)
def test_x_that_is_north(tmp_path, header, north, east, crs):
    text = survey(f"{header},mag,t", lambda n: (north + 77 * n, east + 33 * n, 1, n))
    x, y, _ = opened(tmp_path, text, crs=crs)[0].positions()
    assert (x[0], y[0]) == (east, north)


def test_a_tables_own_degrees_show_that_x_is_north(tmp_path):
    text = "latitude,longitude,X,Y,height,gravity\n36.9,127.9,478293.58,280216.22,100,979875.228\n"
    table, warnings = warned(tmp_path, text, crs="EPSG:5186")
    assert "'X' runs north" in warnings
    assert geocore.bouguer(table)["free_air_anomaly"] == pytest.approx(10, abs=0.01)


def test_axes_that_could_be_either_way_are_named(tmp_path):
    text = survey("X,Y,mag,t", lambda n: (-35_000 + n, -8000 + n * n, 1, n))
    assert "counts north first" in warned(tmp_path, text, crs="EPSG:6677")[1]


def test_gem_writes_latitude_under_x(tmp_path):
    header = "/Gem Systems GSM-19GW 1000001 v7.0\n/X Y elevation nT sq time\nline  000000"
    row = "046.50{0:02}002  014.29999{0:02}  000500  48450.00 99 1200{0:02}.0"
    table, warnings = warned(tmp_path, survey(header, lambda n: [row.format(n)]), crs="EPSG:4326")
    x, y, _ = table.positions()
    assert (x[0], y[0]) == (14.29999, 46.5000002)
    assert "latitude under 'X'" in warnings


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("# Datum: NAD 27\nlon,lat,mag,t\n{}", "EPSG:4267"),
        ("# Converted from NAD27 to WGS84\nlon,lat,mag,t\n{}", None),
        ("# Surveyed 50 stations\nlon,lat,mag,t\n{}", None),
        ("lon,lat,mag,epsg\n{}", "EPSG:4301"),
    ],
)
def test_a_stated_datum(tmp_path, text, crs):
    assert opened(tmp_path, text.format("127.5,36.5,1,4301\n127.6,36.7,2,4301\n"))[0].crs == crs


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("x,y,mag,UTM_Zone", "34K", "says 34, but"),
        ("x,y,mag,Hemisphere", "N", "says N, but"),
        ("# EPSG:32734\nx,y,mag,t", 1, "it names WGS 84 / UTM zone 34S"),
    ],
)
def test_a_stated_system_that_is_not_the_given_one_is_named(tmp_path, header, cell, cause):
    text = survey(header, lambda n: (5e5 + n, 7e6 + n * n, 1, cell))
    assert cause in warned(tmp_path, text, crs="EPSG:32735")[1]


@pytest.mark.parametrize("spread", [0.001, 2.1])
def test_no_fix_is_no_position(tmp_path, spread):
    text = survey(
        "lat,lon,mag,t",
        lambda n: (5.2 + n * spread, 9.4 + n * 5 % 12 * spread, 4e4, n) if n else (0, 0, 4e4, n),
    )
    table, warnings = warned(tmp_path, text)
    assert np.flatnonzero(np.isnan(table["lat"])).tolist() == [0]
    assert "both 0 in line 2" in warnings


@pytest.mark.parametrize("header", ["x,y,mag,t", "lon,lat,mag,t"])
def test_the_origin_of_a_lattice_is_a_position(tmp_path, header):
    table, said = opened(tmp_path, survey(header, lambda n: (n % 4 * 2.5, n // 4 * 2.5, 1, n)))
    assert (table.positions()[0][0], said) == (0, "")


def test_a_lost_minus_is_named_and_left_out_of_the_grid(tmp_path):
    text = survey("lat,lon,mag,t", lambda n: (SOUTH[n], WEST[n] * (1 if n == 4 else -1), n, n))
    table, warnings = warned(tmp_path, text)
    assert "line 6 lies far from the rest" in warnings
    with pytest.warns(geocore.IsogamWarning, match="leaves out row 5"):
        assert geocore.grid(table).crs == "EPSG:32614"


@pytest.mark.parametrize("between", ["", "0"])
@pytest.mark.parametrize("sparse", [(2,), (0, 1, 2)])
def test_rows_between_gps_fixes_are_filled_along_the_track(tmp_path, between, sparse):
    def row(n):
        fix = [round(52 + n * 1e-5, 5), round(9 + n * 2e-5, 5), 80 + n]
        return *(between if n % 5 and at in sparse else fix[at] for at in range(3)), 49_650

    table, warnings = warned(tmp_path, survey("lat,lon,alt,mag", row, 23))
    along = np.arange(23)
    np.testing.assert_allclose(table.positions()[:2], [9 + along * 2e-5, 52 + along * 1e-5], 1e-12)
    assert (table["height"], warnings) == (pytest.approx(80 + along), "")


def test_stations_are_never_filled(tmp_path):
    text = survey(
        "station,lat,lon,elev,mag", lambda n: (n, SOUTH[n], WEST[n], "" if n % 3 else 9, 1)
    )
    assert np.isnan(opened(tmp_path, text)[0]["height"]).sum() == 8
