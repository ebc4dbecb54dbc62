"""The last net under the readers: results that make no physical sense name their likely cause."""

from dataclasses import replace

import numpy as np
import pytest

import geocore
from tests.geocore.chains.buried_ball import warned
from tests.geocore.gravity.grounds import station_table

FOOT = 0.3048


def messages(work):
    return " ".join(warning.message for warning in warned(work)[1])


def stations(metres, free_air, stated=1.0, latitude=45.0):
    """Stations at 45°, whose normal gravity is 980,619.92 mGal, with heights times `stated`."""
    gravity = 980_619.92 - 0.3086 * np.asarray(metres) + free_air
    return station_table(10.0, latitude, np.multiply(metres, stated), gravity=gravity)


def hills(seed, base, relief, count):
    """Heights, and anomalies that follow them by the slab's pull besides geology of 5 mGal."""
    random = np.random.default_rng(seed)
    metres = base + relief * random.random(count)
    return metres, 0.112 * (metres - metres.mean()) + random.normal(random.normal(10, 20), 5, count)


SURVEYS = [
    (250, 100, 3),
    (100, 300, 40),
    (1500, 800, 500),
    (400, 15, 60),
    (0, 150, 100),
    (600, 0, 1),
]


@pytest.mark.parametrize("survey", SURVEYS, ids=str)
def test_heights_in_feet_are_suspected_and_heights_in_metres_are_not(survey):
    for seed in range(10):
        metres, free_air = hills(seed, *survey)
        assert not messages(lambda: geocore.bouguer(stations(metres, free_air)))  # noqa: B023
        told = messages(lambda: geocore.bouguer(stations(metres, free_air, 1 / FOOT)))  # noqa: B023
        assert "'height' seem to be in feet" in told


def test_metres_that_are_labelled_as_feet_are_suspected():
    table = replace(stations(*hills(0, 800, 300, 40)), units={"height": "ft"})
    assert "seem to be in metres" in messages(lambda: geocore.bouguer(table))


def test_a_volcanic_island_and_a_trench_are_believed():
    metres = np.linspace(0, 4200, 50)
    assert not messages(lambda: geocore.bouguer(stations(metres, 230 + 0.11 * metres)))
    assert not messages(lambda: geocore.bouguer(stations(np.zeros(9), np.linspace(-350, -200, 9))))


def test_a_latitude_that_is_degrees_off_is_suspected():
    table = stations(*hills(0, 200, 100, 40), latitude=38.0)
    assert "latitudes are likely wrong" in messages(lambda: geocore.bouguer(table))


def test_real_stations_are_suspected_only_when_their_heights_are_made_feet(data):
    table = geocore.read(data / "gravity/southern_africa_gravity.csv")
    assert not messages(lambda: geocore.bouguer(table))
    longitude, latitude, _ = table.positions()
    squares = np.floor(longitude) * 1000 + np.floor(latitude)
    caught = []
    for square in np.unique(squares):
        if np.count_nonzero(rows := squares == square) >= 10:
            place, height, gravity = (
                (longitude[rows], latitude[rows]),
                table["height"][rows],
                table["gravity"][rows],
            )
            metres, feet = (
                station_table(*place, height / size, gravity=gravity) for size in (1, FOOT)
            )
            assert not messages(lambda: geocore.bouguer(metres))  # noqa: B023
            caught.append("in feet" in messages(lambda: geocore.bouguer(feet)))  # noqa: B023
    assert np.mean(caught) > 0.9


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, ""),
        ({"latitude": 21.9}, "the latitude were south"),
        ({"longitude": -140.7}, "the longitude were east"),
        ({"tmi": 51_400_000.0}, "seem to be in pT"),
        ({"tmi": 514_000.0}, "seem to be in 0.1 nT"),
        ({"tmi": 300.0}, "already an anomaly"),
        ({"tmi": 69_000.0}, "a constant was added"),
        ({"longitude": -46.6, "latitude": -23.5, "tmi": 25_000.0}, "the date were about 19"),
    ],
    ids=str,
)
def test_a_total_field_far_from_the_igrf_names_the_likely_cause(changes, cause):
    """At Osborne in Queensland the field was about 51,400 nT in 2020."""
    columns = {"longitude": 140.7, "latitude": -21.9, "height": 300.0, "tmi": 51_400.0} | changes
    told = messages(lambda: geocore.remove_igrf(station_table(**columns), date="2020-01-01"))
    assert cause in told
    assert bool(told) == bool(cause)


def test_a_grid_in_the_wrong_hemisphere_is_suspected():
    southern = replace(geocore.sample(), crs="EPSG:32752")
    assert "Check the positions" in messages(lambda: geocore.remove_igrf(southern))
