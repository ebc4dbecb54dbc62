"""Occupations, each a run of readings at one station, and the days that they fall in."""

from typing import TYPE_CHECKING

import numpy as np

from geocore.core.instants import HOUR
from geocore.core.robust import MAD_TO_SIGMA
from geocore.gravity.meter_readings import PLACE

if TYPE_CHECKING:
    from pandas import DataFrame

_SETTING_UP = 0.005  # The mGal by which two occupations differ, however steady each is.
_LONGEST_PAUSE, _NIGHT = HOUR, 6 * HOUR


def occupations_of(readings: "DataFrame") -> "DataFrame":
    """The mean `reading` of each occupation with its `error`, in order of meter and time.

    `day` numbers each meter's spells of work, so that one which passes midnight in UTC is whole.
    """
    pause = readings["seconds"].diff()
    is_new_day = (readings["meter"] != readings["meter"].shift()) | (pause > _NIGHT)
    is_new = is_new_day | (readings["key"] != readings["key"].shift()) | (pause > _LONGEST_PAUSE)
    readings = readings.assign(day=is_new_day.cumsum() - 1, occupation=is_new.cumsum())
    by_occupation = readings["occupation"]
    # A knock or an earthquake spoils one reading of several.
    away = (
        readings["reading"] - readings["reading"].groupby(by_occupation).transform("median")
    ).abs()
    usual = MAD_TO_SIGMA * away.groupby(by_occupation).transform("median")
    steady = readings[away <= np.maximum(5 * usual, 4 * _SETTING_UP)].groupby("occupation")
    means = steady[["seconds", "reading"]].mean().join(steady[list(PLACE)].median())
    return means.assign(
        **{name: steady[name].first() for name in ("station", "key", "meter", "day")},
        readings=steady.size(),
        error=np.hypot(_SETTING_UP, steady["reading"].sem().fillna(0)),
    ).reset_index()
