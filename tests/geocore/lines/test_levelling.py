"""Crossovers, levelling and microlevelling, on surveys whose true field is known."""

import numpy as np
import pytest

import geocore
from geocore import IsogamError, IsogamWarning, Table
from geocore.core import progress
from geocore.lines.line_index import line_index
from tests.geocore.lines.surveys import (
    SOUTH,
    WEST,
    flown,
    in_degrees,
    line_errors,
    only,
    osborne,
    spoilt,
)


def left(result, survey):
    return np.nanstd(result["value"] - survey["tmi"])


def test_a_crossing_is_interpolated_and_is_the_line_less_the_tie():
    columns = {"line": ["T1"] * 2 + ["L1"] * 2 + ["L2"] * 2, "x": [25, 25, 0, 100, 0, 100]}
    columns |= {"y": [-10, 30, 0, 0, 20, 20], "tmi": [0, 4, 10, 18, 5, 5]}
    found = geocore.crossovers(Table(columns, crs="EPSG:32633"))
    assert (found["line"].tolist(), found["tie"].tolist()) == (["L1", "L2"], ["T1", "T1"])
    assert found["mistie"] == pytest.approx([12 - 1, 5 - 3])


@pytest.mark.parametrize("bearing", [0, 37, 90])
def test_ties_are_known_by_their_direction_also_in_degrees(bearing):
    survey = flown(bearing)
    errors = np.where(survey["line"] >= 9000, 7.0, 0)
    for table in (survey, in_degrees(survey)):
        found = geocore.crossovers(spoilt(table, errors))
        assert (len(found), found["tie"].min(), found["line"].max()) == (120, 9000, 1290)
        assert np.median(found["mistie"]) == pytest.approx(-7, abs=0.05)


@pytest.mark.parametrize(
    ("survey", "most"),
    [
        ({}, 0.2),
        ({"spacing": 10.0, "step": 1.0}, 0.2),
        ({"mountains": True, "lines": 60, "ties": 6}, 5),
    ],
)
def test_shifted_lines_are_levelled(survey, most):
    survey = flown(**survey)
    assert left(geocore.level(spoilt(survey, line_errors(survey, 15))), survey) < most


def test_a_drift_is_taken_off_only_on_request():
    survey = flown()
    drifting = spoilt(
        survey, line_errors(survey, 10) * (survey["x"] - WEST) / 3000 * (survey["line"] < 9000)
    )
    assert left(geocore.level(drifting), survey) > 3
    assert left(geocore.level(drifting, drift=True), survey) < 1.5


def test_a_line_that_no_tie_holds_is_named_and_held_by_its_neighbours():
    survey = flown()
    short = only(survey, (survey["line"] != 1100) | (abs(survey["x"] - WEST - 2900) < 700))
    result, notes = progress.with_notices(
        lambda: geocore.level(spoilt(short, 30.0 * (short["line"] == 1100)))
    )
    assert any("No tie holds" in each.message and "1100" in each.message for each in notes)
    assert np.ptp(result["levelled"] - short["tmi"]) < 5


def test_lines_without_ties_are_warned_of_and_without_names_are_refused():
    with pytest.warns(IsogamWarning, match="No tie crosses"):
        geocore.level(flown(ties=0))
    with pytest.raises(IsogamError, match="split the log"):
        geocore.level(Table({name: flown()[name] for name in ("x", "y", "tmi")}))


def test_osborne_shifted_by_15_nanotesla_is_left_within_6(data):
    table = osborne(data)
    with progress.silenced():
        result = geocore.level(spoilt(table, line_errors(table, 15)))
    index = line_index(table)
    on_lines = index.rows[~index.is_tie[index.numbers]]
    assert np.std((result["levelled"] - table["value"])[on_lines]) < 4


@pytest.mark.parametrize("bearing", [90, 20])
def test_microlevelling_removes_corrugation_and_shows_it(bearing):
    survey = flown(bearing, lines=60, ties=0, seed=2)
    stripes = np.where(survey["line"] % 20, 3.0, -3.0)
    result = geocore.microlevel(spoilt(survey, stripes))
    assert left(result, survey) < 0.3 * 3
    assert result["corrugation"] + result["microlevelled"] == pytest.approx(survey["tmi"] + stripes)


@pytest.mark.parametrize("limit", [None, 2])
def test_a_dyke_along_the_lines_loses_no_more_than_the_limit(limit):
    survey = flown(ties=0)
    dyke = 200 / (1 + ((survey["y"] - SOUTH - 3000) / 150) ** 2)
    result = geocore.microlevel(
        spoilt(survey, dyke + np.where(survey["line"] % 20, 3.0, -3.0)), limit=limit
    )
    chosen = result.steps[-1].parameters["limit"]
    assert abs(result["corrugation"]).max() <= chosen + 1e-9 <= (limit or 15) + 1e-9


def test_steps_chain_through_csv_files(tmp_path):
    survey, path = flown(), tmp_path / "lines.csv"
    geocore.write(spoilt(survey, line_errors(survey, 15)), path)
    for step in (geocore.line_despike, geocore.level, geocore.microlevel):
        geocore.write(step(geocore.read(path)), path)
        path.with_name("lines.csv.isogam.json").unlink(missing_ok=True)
    result = geocore.read(path)
    assert result.find("value") == "microlevelled"
    assert left(result, survey) < 1
