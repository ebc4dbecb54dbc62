"""The height of a grid above the ground, which turns a depth below it into one below the ground."""

from typing import Annotated

from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.core.operation import record_chosen
from geocore.core.parameter_info import Metres
from geocore.core.survey import Survey

SensorHeight = Annotated[
    float | None,
    Metres(
        "The grid's height above the ground, with any continuation. If empty, the survey's.",
        at_least=0,
        recorded=lambda grid: grid.survey.sensor_height,
        states="sensor_height",
    ),
]


def choose_height(grid: Grid, given: float | None) -> float:
    """The height given, or else the survey's. With neither, the sensor stands for the ground."""
    survey = grid.survey
    if given is not None:
        check_given_height(survey, given)
        return given
    if survey.sensor_height is None:
        height, told = survey.continued, "No sensor height is known, so depths are below the sensor"
    else:
        height = survey.sensor_height
        side = "above" if height >= 0 else "below"
        told = f"The survey puts the grid {with_unit(abs(height), 'm')} {side} the ground"
    progress.inform(told + allowance(survey))
    record_chosen(sensor_height=height)
    return height


def check_given_height(survey: Survey, given: float) -> None:
    """Say that a typed height is taken to include any continuation, or warn if it seems not to."""
    if _omits_continuation(survey, given):
        progress.warn(
            f"The sensor height of {with_unit(given, 'm')} seems to leave out "
            f"{_continuation(survey)}, so the depths may be that much off. Give "
            f"{with_unit(given + survey.continued, 'm')}, or leave it empty."
        )
    elif survey.continued:
        progress.inform(f"The sensor height given was taken to include {_continuation(survey)}.")


def allowance(survey: Survey) -> str:
    """The end of a sentence about a height, which names any continuation that it allows for."""
    return f", allowing for {_continuation(survey)}." if survey.continued else "."


def _continuation(survey: Survey) -> str:
    way = "up" if survey.continued > 0 else "down"
    return f"the continuation {way} by {with_unit(abs(survey.continued), 'm')}"


def _omits_continuation(survey: Survey, given: float) -> bool:
    height, continued = survey.sensor_height, survey.continued
    if height is None:
        return given < continued
    return abs(given - (height - continued)) < abs(given - height)
