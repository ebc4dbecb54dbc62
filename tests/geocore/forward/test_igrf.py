import datetime
from dataclasses import replace

import numpy as np
import ppigrf
import pytest

import geocore
from geocore import Grid, IsogamError, IsogamWarning, Table
from geocore.core import crs
from geocore.forward.main_field import main_field_of
from tests.geocore.forward.storages import stored


def intensity(longitude, latitude, height, *date):
    field = ppigrf.igrf(longitude, latitude, height / 1000, datetime.datetime(*date))
    return np.linalg.norm(field, axis=0)[0]


def test_chungju_in_1986():
    grid = Grid([[0]], 127.875, 36.875, crs="EPSG:4326", facts={"date": "1986-04"})
    field = main_field_of(grid)
    assert field.intensity == pytest.approx(49_980, abs=10)
    assert field[1:] == pytest.approx((52.2, -7.2), abs=0.05)


def test_declination_is_from_map_north():
    convergence = (129 - 127.875) * np.sin(np.radians(36.875))
    assert main_field_of(geocore.sample()).declination == pytest.approx(
        -7.2 + convergence, abs=0.05
    )


def test_osborne_in_the_southern_hemisphere():
    field = main_field_of(Grid([[0]], 140.67, -21.97, crs="EPSG:4326"), datetime.date(1990, 7, 1))
    assert field[1:] == pytest.approx((-53.2, 6.7), abs=0.15)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"crs": None}, "no coordinate system"),
        ({"crs": "EPSG:4326"}, "off the Earth"),
        ({"facts": {}}, "does not say when"),
        ({"facts": {"date": "spring"}}, "must be a date"),
        ({"facts": {"date": "1850-01-01"}}, "outside the IGRF"),
        ({"facts": {"date": "2031"}}, "outside the IGRF"),
    ],
)
@pytest.mark.parametrize("work", [main_field_of, geocore.remove_igrf])
def test_an_unknown_place_or_date_is_refused(work, changes, words):
    with pytest.raises(IsogamError, match=words):
        work(replace(geocore.sample(), **changes))


@pytest.mark.parametrize(
    "grid",
    [
        replace(geocore.sample(), rotation=25),
        stored(lambda *_: 52_000, "feet"),
        Grid(np.full((40, 50), 52_000.0), 110, -45, crs="EPSG:4326"),
    ],
)
def test_removal_from_a_grid_matches_the_model_at_each_node(grid):
    anomaly = geocore.remove_igrf(grid, date="2003-05-06", height=1200)
    places = [degrees[::13, ::11] for degrees in crs.to_degrees(*grid.nodes(), grid.crs)]
    removed = (grid.values - anomaly.values)[::13, ::11]
    assert removed == pytest.approx(intensity(*places, 1200, 2003, 5, 6), abs=0.05)


def test_each_reading_has_its_own_place_height_and_date():
    random = np.random.default_rng(1)
    places = random.uniform((170, -50, 0), (190, -30, 6000), (60, 3)).T
    readings = {"lon": places[0], "lat": places[1], "altitude": places[2]}
    readings |= {"date": np.repeat([19890610, 19930101], 30), "field": np.full(60, 55_000)}
    result = geocore.remove_igrf(Table(readings), value="field")
    exact = [*intensity(*places[:, :30], 1989, 6, 10), *intensity(*places[:, 30:], 1993, 1, 1)]
    assert result["main_field"] == pytest.approx(exact, abs=0.1)
    assert result["magnetic_anomaly"] == pytest.approx(55_000 - result["main_field"])
    assert list(result.columns)[:5] == list(readings)


def test_a_row_with_no_position_is_left_empty_and_no_column_is_overwritten():
    table = Table({"lon": [10, 10], "lat": [50, 999], "value": [48e3] * 2, "main_field": [1, 2]})
    with pytest.warns(IsogamWarning, match="left empty"):
        result = geocore.remove_igrf(table, date="2000-01-01")
    assert result["main_field_2"][0] == pytest.approx(intensity(10, 50, 0, 2000, 1, 1), abs=0.05)
    assert np.isnan(result["main_field_2"][1])
    assert list(result["main_field"]) == [1, 2]


def test_dates_that_could_be_read_two_ways_are_refused():
    table = Table({"lon": [10], "lat": [50], "value": [48e3], "Date": ["03/04/2021"]})
    with pytest.raises(IsogamError, match="order of day and month"):
        geocore.remove_igrf(table)


def test_removing_it_twice_is_warned_of():
    with pytest.warns(IsogamWarning, match="already an anomaly"):
        geocore.remove_igrf(geocore.remove_igrf(geocore.sample()))


def test_the_contractors_field_in_wisconsin(data):
    """The contractor used one date, and what fits a forecast of 2015, which had since drifted."""
    survey = geocore.read(data / "lines" / "wisconsin_magnetics.csv")
    result = geocore.remove_igrf(survey, value="TMI", date="2021-01-30")
    assert result.steps[-1].parameters["height_column"] == "Alt"
    difference = result["main_field"] - survey["igrf"]
    assert abs(difference.mean()) < 65
    assert difference.std() < 1 < 100 < survey["igrf"].std()
    first = Grid([[0]], survey["Lon"][0], survey["Lat"][0], crs="EPSG:4326")
    field = main_field_of(first, datetime.date(2021, 1, 20))
    assert field[1:] == pytest.approx((survey["inc"][0], survey["dec"][0]), abs=0.2)


@pytest.mark.parametrize(("chosen", "used"), [({}, "Alt"), ({"height": "Height"}, "Height")])
def test_the_heights_are_those_that_the_reader_took(tmp_path, chosen, used):
    path = tmp_path / "lines.csv"
    path.write_text("Lon,Lat,Alt,Height,TMI\n127,36,900,80,50000\n127.1,36,950,85,50010\n")
    table = geocore.read(path, columns=chosen)
    result = geocore.remove_igrf(table, date="1986-04-15")
    assert table.find("height") == result.steps[-1].parameters["height_column"] == used
