"""Units, constants and vertical datums, wherever a file states them."""

import numpy as np
import pytest

import geocore
from geocore.core.errors import ParameterError
from tests.geocore.formats.tables.samples import joined, opened, warned

HEADER = "station,lon,lat,elev,gobs"
# With heights in feet, the free-air anomaly is 10 mGal at each station.
BODY = """\
S0,-92.10,38.5,820,979968.945
S1,-92.11,38.51,1000,979952.903
S2,-92.12,38.52,1180,979936.861
"""
PLAIN = f"{HEADER}\n{BODY}"
ROWS = [line.split(",") for line in BODY.splitlines()]
ALIGNED = """\
Station      Lon     Lat    Elev       Gobs
           (deg)   (deg)    (ft)     (mGal)
S0        -92.10   38.50     820 979968.945
S1        -92.11   38.51    1000 979952.903
S2        -92.12   38.52    1180 979936.861
"""
GEOSOFT = "/ lon lat elev gobs\n/ (deg) (deg) (ft) (mGal)\nLine 1\n" + joined(
    " ", [row[1:] for row in ROWS], []
)
IN_FEET = {
    "name": PLAIN.replace("elev", "elev_ft_NAVD88"),
    "unusual name": PLAIN.replace("elev", "Elev_lidar_2019_feet"),
    "prime": PLAIN.replace("elev", "Elev (')"),
    "Spanish": PLAIN.replace("elev", "Elevación (pies)"),
    "row below": f"{HEADER}\n,deg,deg,US ft,mGal\n{BODY}",
    "row above": f",deg,deg,ft,mGal\n{PLAIN}",
    "row among datums": f"{HEADER}\nID,NAD83,NAD83,NAVD88 ft,IGSN71\n{BODY}",
    "header of two rows": f"Station,Lon,Lat,Station,Observed\n,,,Elevation (ft),Gravity\n{BODY}",
    "aligned row": ALIGNED,
    "Geosoft row": GEOSOFT,
    "remark": "# All heights are in US survey feet above NGVD29\n" + PLAIN,
    "remark in two clauses": "# Vertical datum NAVD88, feet\n" + PLAIN,
    "general remark": "# Units: deg deg ft mGal\n" + PLAIN,
    "general and particular remarks": "# Map units: metres\n# Elevations in feet\n" + PLAIN,
    "closing remark": PLAIN + "# elevations in feet\n",
    "column": joined(",", [[*row, "ft"] for row in ROWS], [*HEADER.split(","), "elevunits"]),
    "column of two units": joined(
        ",",
        [[*ROWS[0], "ft"], [*ROWS[1][:3], "304.8", ROWS[1][4], "m"], [*ROWS[2], "feet"]],
        [*HEADER.split(","), "height_units"],
    ),
    "cells": PLAIN.replace("0,979", "0',979"),
}


def free_air(table, **options):
    return geocore.bouguer(table, **options)["free_air_anomaly"]


@pytest.mark.parametrize("where", IN_FEET)
def test_feet_are_converted_and_survive_a_csv_that_travels_alone(tmp_path, where):
    table, warnings = warned(tmp_path, IN_FEET[where])
    assert (free_air(table), warnings) == (pytest.approx(10, abs=0.01), "")
    geocore.write(table, tmp_path / "out.csv")
    alone, _ = opened(tmp_path, (tmp_path / "out.csv").read_bytes(), "alone.csv")
    assert free_air(alone) == pytest.approx(10, abs=0.01)


def test_feet_in_gdf2_survive_a_csv_that_travels_alone(tmp_path):
    fields = "STN:A4;LON:F8.2;LAT:F7.2;ELEV:I6:UNIT=feet;GOBS:F11.3"
    (tmp_path / "g.dfn").write_text(f"DEFN 1 ST=RECD,RT=;{fields};END DEFN\n")
    records = "".join("{:4}{:>8}{:>7}{:>6}{:>11}\n".format(*row) for row in ROWS)
    geocore.write(opened(tmp_path, records, "g.dat")[0], tmp_path / "out.csv")
    alone, _ = opened(tmp_path, (tmp_path / "out.csv").read_bytes(), "alone.csv")
    assert free_air(alone) == pytest.approx(10, abs=0.01)


def test_the_second_of_two_densities_is_gridded_from_a_csv_that_travels_alone(tmp_path):
    table, _ = opened(tmp_path, IN_FEET["name"].replace("-92.11", "-92.13"))
    twice = geocore.bouguer(geocore.bouguer(table), density=2000)
    geocore.write(twice, tmp_path / "out.csv")
    alone, _ = opened(tmp_path, (tmp_path / "out.csv").read_bytes(), "alone.csv")
    assert geocore.grid(alone).steps[-1].parameters["value"] == "simple_bouguer_2"


@pytest.mark.parametrize(
    "remark",
    [
        "Survey near Ft Sill; elevations by GPS",
        "Elevation error in cm",
        "Elevations from 20 ft contours",
        "Elevations converted from feet to metres",
        "Instrument height in cm",
    ],
)
def test_a_remark_about_something_else_gives_no_unit(tmp_path, remark):
    table, said = opened(tmp_path, f"# {remark}\n{PLAIN}")
    assert (table.units.get("elev", "m"), said) == ("m", "")


def test_remarks_that_give_two_units_are_named(tmp_path):
    text = f"# elevations in metres\n{PLAIN}# elevations in feet\n{PLAIN}"
    assert "give two units for 'elev'" in warned(tmp_path, text)[1]


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (PLAIN.replace("elev", "elev_furlongs"), "furlongs"),
        (PLAIN.replace("elev", "elev_feeet"), "feeet"),
        (PLAIN.replace("elev", "Elevation (1000 ft)"), "1000 ft"),
        (f"{HEADER}\n,deg,deg,cubits,mGal\n{BODY}", "cubits"),
        ("# Heights in inches\n" + PLAIN, "inches"),
    ],
)
def test_a_unit_that_is_not_understood_is_named(tmp_path, text, word):
    with pytest.warns(geocore.IsogamWarning) as caught:
        free_air(opened(tmp_path, text)[0])
    assert any(f"{word!r}, stated for" in str(warning.message) for warning in caught)


LESS = IN_FEET["name"].replace("9799", "19")


@pytest.mark.parametrize(
    "text",
    [
        LESS.replace("gobs", "gobs_minus_978000"),
        LESS.replace("gobs", "Gravity - 978000 (mGal)"),
        "# Observed gravity less 978,000 mGal\n" + LESS,
        "# 978000 mGal has been subtracted from the gravity\n" + LESS,
    ],
)
def test_a_stated_constant_is_added_to_gravity(tmp_path, text):
    assert free_air(opened(tmp_path, text)[0]) == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize(("digits", "offset"), [("19", 978_000), ("9", 979_000)])
def test_a_constant_that_is_not_stated_is_asked_for(tmp_path, digits, offset):
    table, _ = opened(tmp_path, IN_FEET["name"].replace("9799", digits).replace(",952.", ",992."))
    with pytest.raises(ParameterError, match="round constant") as refusal:
        free_air(table)
    assert refusal.value.parameter == "gravity_offset"
    assert free_air(table, gravity_offset=offset)[0] == pytest.approx(10, abs=0.01)


def test_gravity_in_gal_is_known_by_its_size(tmp_path):
    text = IN_FEET["name"].replace("979968.", "979.968").replace("979952.", "979.952")
    with pytest.warns(geocore.IsogamWarning, match="taken to be in Gal"):
        anomaly = free_air(opened(tmp_path, text.replace("979936.", "979.936"))[0])
    assert anomaly == pytest.approx(10, abs=0.01)


def test_heights_above_the_ellipsoid_lose_the_geoid_or_are_named(tmp_path):
    text = (
        "lon,lat,h_ell,geoid_sep,grav\n11,47.2,658,48,980639.891\n11.01,47.21,665,48,980638.635\n"
    )
    assert free_air(opened(tmp_path, text)[0]) == pytest.approx(10, abs=0.01)
    assert "subtract 'geoid_sep'" in warned(tmp_path, text.replace("h_ell", "height"))[1]
    remark = "# Heights are above the WGS84 ellipsoid\n"
    assert "'elev' is above the ellipsoid" in warned(tmp_path, remark + PLAIN)[1]


CRUISE = (
    "SURVEY_ID DATE TIME LAT LON CORR_DEPTH MAG_TOT MAG_RES GRA_OBS EOTVOS FREEAIR LINEID\n"
    "X95 19950304 1200 20 -30.0 4500 34918.3 50 978646.1 12.0 10\n"
    "X95 19950304 1201 20 -29.9999 4500 34918.3 50\n"
    "X95 19950304 1202 20 -29.9998 4500 34918.3 50 978646.1 12.0 10\n"
).replace(" ", "\t")


@pytest.mark.parametrize("height", [0, "0"])
def test_a_ship_takes_a_number_for_its_height(tmp_path, height):
    table, said = opened(tmp_path, CRUISE, "cruise.m77t")
    assert (said, table.units["MAG_TOT"]) == ("", "nT")
    with pytest.raises(ParameterError, match="0 for a ship"):
        free_air(table)
    with pytest.warns(geocore.IsogamWarning, match="no gravity"):
        anomaly = free_air(table, height=height)
    np.testing.assert_allclose(anomaly, [10, np.nan, 10], atol=0.05)


@pytest.mark.parametrize(
    ("text", "hints"),
    [
        ("date,lon,lat,tmi\n", {"date_order": "dmy"}),
        ("date,lon,lat,tmi\ndd/mm/yyyy,deg,deg,nT\n", {}),
        ("# Dates are DD/MM/YYYY\ndate,lon,lat,tmi\n", {}),
    ],
)
def test_the_order_of_dates_is_given_or_stated_and_travels(tmp_path, text, hints):
    table, _ = opened(tmp_path, text + "04/03/2019,140.5,-21.8,51387\n" * 2, **hints)
    geocore.write(table, tmp_path / "out.csv")
    alone, _ = opened(tmp_path, (tmp_path / "out.csv").read_bytes(), "alone.csv")
    for each in (table, alone):
        assert str(geocore.remove_igrf(each).survey.date) == "2019-03-04"
