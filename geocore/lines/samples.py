"""Synthetic flight lines over the sample grid, with the record of their base station."""

import numpy as np

from geocore.core.instants import iso_texts
from geocore.core.survey import Survey
from geocore.core.table import Table
from geocore.forward.synthetic import sample

_START, _SPEED, _TURN_SECONDS = 513_907_200.0, 70.0, 90.0  # 15 April 1986, and m/s.
_LINE_SPACING, _TIE_SPACING, _STEP = 400.0, 3000.0, 50.0


def _diurnal(seconds: np.ndarray) -> np.ndarray:
    hours = (seconds - _START) / 3600
    return 25 * np.sin(hours / 2.2) + 4 * np.sin(hours * 5.3)


def sample_lines() -> Table:
    """East-west lines with ties, which hold the diurnal variation and an error for each line."""
    grid, random = sample(), np.random.RandomState(1990)
    west, _, south, _ = np.add(grid.region, 200)
    along, across = np.arange(0, 16_000.1, _STEP), np.arange(0, 18_000.1, _STEP)
    tracks = {
        str(10 * (n + 1)): (along[:: (-1) ** n], np.full(along.size, north))
        for n, north in enumerate(np.arange(200, 18_000, _LINE_SPACING))
    }
    for n, east in enumerate(np.arange(500, 16_000, _TIE_SPACING)):
        tracks[f"T{n + 1}"] = np.full(across.size, east), across[:: (-1) ** n]
    east, north = np.hstack(list(tracks.values()))
    number = np.repeat(np.arange(len(tracks)), [len(x) for x, _ in tracks.values()])
    seconds = _START + np.arange(number.size) * _STEP / _SPEED + number * _TURN_SECONDS
    x, y = west + east, (south + 2000 + north + 15 * np.sin(east / 900 + number)).round(1)
    errors = random.normal(0, 9, len(tracks))[number] + random.normal(0, 0.3, number.size)
    columns = {
        "line": np.array(list(tracks), object)[number],
        "datetime": iso_texts(seconds, 0),
        "x": x,
        "y": y,
        "altitude": np.full(x.size, 420.0),
        "tmi": (grid.sample(x, y) + _diurnal(seconds) + errors).round(2),
    }
    survey = Survey(date=grid.survey.date, sensor_height=120)
    units = {"tmi": "nT", "altitude": "m"}
    return Table(columns, units=units, crs=grid.crs, name="synthetic_lines", survey=survey)


def sample_base_station() -> Table:
    """A reading each half minute, from before the flight until after it."""
    seconds = _START + np.arange(-600, 6 * 3600, 30.0)
    columns = {"datetime": iso_texts(seconds, 0), "tmi": (50_100 + _diurnal(seconds)).round(2)}
    return Table(columns, units={"tmi": "nT"}, name="synthetic_base_station")
