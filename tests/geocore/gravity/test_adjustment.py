"""From a gravimeter's readings to stations: tides, drift, scale factors, faults and places."""

import re

import numpy as np
import pandas as pd
import pytest

import geocore
from geocore import ParameterError, Table
from geocore.core import progress
from geocore.core.instants import iso_texts
from geocore.gravity.tides import tide_correction

TRUE = {"A": 980_000.0, "B": 980_012.5, "C": 979_991.25, "D": 980_030.0}
ROUTE, START = "ABCDABCDABCDA", 1_600_070_400.0
SYNTHETIC = {"sta1": 50, "sta2": 48, "sta3": 45, "sta4": 48.5, "sta5": 46}


def day(route=ROUTE, errors=0, start=START, gain=1.0, meter="M1", **columns):
    hours = np.arange(len(route)) / 2
    noise = np.random.default_rng(0).normal(0, 0.002, len(route))
    true = np.array([TRUE.get(name, 980_001) for name in route])
    readings = (true - 980_000) * gain + 3000 + 0.02 * hours + noise + errors
    columns |= {"station": list(route), "meter": [meter] * len(route), "gravity": readings}
    return Table({"datetime": iso_texts(start + 3600 * hours, 0), **columns})


def adjusted(table, **given):
    return geocore.adjust(table, **{"base": {"A": TRUE["A"]}, "tide": False} | given)


def warned(table, **given):
    result, notices = progress.with_notices(lambda: adjusted(table, **given))
    return result, " ".join(each.message for each in notices if each.is_warning)


def worst(result, truth=TRUE):
    return abs(result["gravity"] - [truth[name] for name in result["station"]]).max()


def test_the_tide_follows_tsofts_within_a_microgal(data):
    rows = (data / "gravity/meters/n221005b.TSF").read_text().partition("[DATA]")[2].split()
    rows = np.array(rows, float).reshape(-1, 8)
    seconds = [pd.Timestamp(*map(int, row[:6])).timestamp() for row in rows]
    apart = tide_correction(seconds, 11.0250998, 46.8673325, 1955) + rows[:, 6] / 1e4
    assert abs(apart - apart.mean()).max() < 0.001


def test_the_meters_own_tide_is_replaced_and_its_height_taken_off():
    count = len(ROUTE)
    tide = tide_correction(START + 1800 * np.arange(count), 15, 47)
    heights = np.where(np.array(list(ROUTE)) == "B", 0.7, 0.2)
    place = {"longitude": np.full(count, 15.0), "latitude": np.full(count, 47.0)}
    for applied in (0 * tide, tide):
        table = day(
            errors=applied - tide - 0.3086 * heights,
            tide_applied=applied,
            instrument_height=heights,
            **place,
        )
        assert worst(adjusted(table, tide=True)) < 0.005


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
def test_the_synthetic_networks_are_recovered_or_the_wild_one_flagged(data, number):
    table = geocore.read(data / f"gravity/meters/synthetic/Test{number}.txt")
    result, notices = progress.with_notices(lambda: adjusted(table, base="sta1=50 sta3=45"))
    assert any(each.is_warning for each in notices) == (number == 5)
    assert number == 5 or worst(result, SYNTHETIC) < 0.005


def test_three_cg6_meters_give_the_absolute_values_of_a_calibration_line(data):
    first, *others = sorted((data / "gravity/meters").glob("CG-6*"))
    absolute = (
        pd.read_excel(data / "gravity/meters/absolute.xlsx", index_col=0)["gravity_eff"] / 1000
    )
    result = geocore.adjust(
        geocore.read(first), others=others, base=absolute[["P01", "P08"]].to_dict()
    )
    # The absolute values hold 0.683 m above marks whose gradients differ by 0.1 mGal/m.
    assert worst(result, absolute) < 0.04
    assert np.isfinite(geocore.bouguer(result)["simple_bouguer"]).all()


def test_a_scale_is_given_or_fixed_by_two_bases_or_by_another_meter():
    stretched = day(gain=1.002)
    assert worst(adjusted(stretched)) == pytest.approx(0.06, abs=0.005)
    assert worst(adjusted(stretched, scale={"m1": 1 / 1.002})) < 0.005
    assert worst(adjusted(stretched, base={"A": TRUE["A"], "D": TRUE["D"]})) < 0.005
    other = day(meter="M2", start=START + 86_400, errors=500)
    assert worst(adjusted(stretched, others=[other], scale="M2=1")) < 0.005


def test_a_bad_occupation_and_a_tare_are_flagged_and_mended():
    numbers = np.arange(1, len(ROUTE) + 1)
    for errors, said, remedy in (
        (0.2 * (numbers == 6), r"occupation 6 .* off by \+0\.(19|20)", {"omit": "6"}),
        (0.3 * (numbers >= 7), r"jumped by \+0\.(29|30).* before occupation 7", {"tares": "7"}),
    ):
        assert re.search(said, warned(day(errors=errors))[1])
        mended, still = warned(day(errors=errors), **remedy)
        assert (worst(mended) < 0.005, still) == (True, "")


def test_a_curved_drift_is_followed_and_errors_grow_with_noise():
    result = adjusted(day(errors=0.005 * (np.arange(len(ROUTE)) / 2) ** 2))
    assert (result.steps[-1].parameters["drift"], worst(result) < 0.005) == (2, True)
    noisy = adjusted(day(errors=np.random.default_rng(1).normal(0, 0.012, len(ROUTE))))
    assert noisy["gravity_error"][1] > 2 * adjusted(day())["gravity_error"][1] > 0


def test_stations_that_reach_no_base_have_no_value():
    result, said = warned(day(), others=[day("XYX", start=START + 86_400)])
    assert "no value: X, Y" in said
    assert np.isnan(result["gravity"]).tolist() == [False] * 4 + [True] * 2
    assert "no drift is taken off" in warned(day("ABC"))[1]
    with pytest.raises(ParameterError, match="no station is named 'Q'"):
        adjusted(day(), base="Q=1")


def test_places_are_joined_by_station_and_go_into_bouguer():
    places = {
        "Station": list("dcba"),
        "lon": [15.0] * 4,
        "lat": [39.0] * 4,
        "elev_ft": [4, 3, 2, 1000.0],
    }
    result = adjusted(day(), stations=Table(places))
    assert result["height"][0] == pytest.approx(304.8)
    assert geocore.bouguer(result)["bouguer_slab"][0] == pytest.approx(0.11197 * 304.8, abs=0.01)
