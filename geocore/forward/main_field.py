"""The Earth's main field, from the International Geomagnetic Reference Field."""

import datetime
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.dates import days_of
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.ground import axes_at
from geocore.core.numerals import as_date
from geocore.core.survey import Survey
from geocore.core.table import Table

FIRST_DAY, LAST_DAY = datetime.date(1900, 1, 1), datetime.date(2030, 1, 1)


class MainField(NamedTuple):
    """Intensity in nT, inclination in degrees down, and declination from map north."""

    intensity: float
    inclination: float
    declination: float


def main_field_of(grid: Grid, date: datetime.date | None = None) -> MainField:
    """The IGRF at sea level in the middle of the grid, on `date` or else the survey's date."""
    crs = require_earth_crs(grid.crs, grid.name)
    date = survey_date(grid, date)
    longitude, latitude = systems.to_degrees(*grid.centre, crs)
    check_positions(longitude, latitude, grid.name)
    east, north, up = components(longitude, latitude, 0.0, [date])[:, 0]
    level = np.hypot(east, north)
    declination = axes_at(crs, *grid.centre).map_bearing(np.degrees(np.arctan2(east, north)))
    return MainField(
        float(np.hypot(level, up)),
        float(np.degrees(np.arctan2(-up, level))),
        float(declination),
    )


def components(
    longitude: ArrayLike, latitude: ArrayLike, height: ArrayLike, dates: list[datetime.date]
) -> np.ndarray:
    """The field in nT as `[east | true north | up, date, ...]`, at heights in metres."""
    import ppigrf

    moments = [datetime.datetime(date.year, date.month, date.day) for date in dates]
    # At the very poles there is no east.
    latitude = np.clip(latitude, -89.9999, 89.9999)
    return np.array(ppigrf.igrf(longitude, latitude, np.divide(height, 1000), moments))


def require_earth_crs(crs: str | None, name: str) -> str:
    """The coordinate system, which must give a place on the Earth."""
    if crs is None or not systems.is_on_earth(crs):
        raise IsogamError(
            f"{name or 'The input'} has no coordinate system that places it on the Earth, "
            "so its main field is unknown. Assign one, such as EPSG:32652."
        )
    return crs


def check_positions(longitude: np.ndarray, latitude: np.ndarray, name: str) -> None:
    """Refuse coordinates that their system cannot hold."""
    if not (np.isfinite(longitude).all() and (abs(latitude) <= 90).all()):
        raise IsogamError(
            f"The coordinates of {name or 'the input'} lie off the Earth in its coordinate "
            "system. Assign the right one."
        )


def survey_date(data: Grid | Table, date: datetime.date | None) -> datetime.date:
    """The date given, or else the survey's, which the IGRF must cover."""
    found = date or data.survey.date
    if found is None and data.facts.get("date"):
        found = as_date(data.facts["date"])  # This says what is wrong with it.
    if found is None:
        raise ParameterError(
            "date",
            f"is needed, since {data.name or 'the input'} does not say when it was surveyed. "
            "Give one such as 1986-04-15.",
        )
    return check_igrf_date(found)


def median_date(days: np.ndarray) -> datetime.date | None:
    """The middle one of some dates given as ordinals, unless all are null."""
    known = days[np.isfinite(days)]
    return datetime.date.fromordinal(int(np.median(known))) if known.size else None


def dated_by_rows(survey: Survey, table: Table) -> Survey:
    """The record with the median date of a table's rows, if it has none and they can be read."""
    with suppress(IsogamError), progress.silenced():
        if survey.date is None and (days := days_of(table)) is not None:
            return replace(survey, date=median_date(days))
    return survey


def check_igrf_date(date: datetime.date) -> datetime.date:
    """The date, if the IGRF covers it."""
    if not FIRST_DAY <= date <= LAST_DAY:
        raise ParameterError(
            "date",
            f"{date} is outside the IGRF, which runs from {FIRST_DAY} to {LAST_DAY}. "
            "Give the date on which the survey was made.",
        )
    return date
