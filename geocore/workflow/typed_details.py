"""A date, angle or height typed into one step becomes the survey's, so that it is typed once."""

import math
from dataclasses import replace
from typing import Any

from geocore.core import crs as systems
from geocore.core.data import Data
from geocore.core.errors import ParameterError
from geocore.core.ground import turned_bearing
from geocore.core.operation import find_operation
from geocore.core.step import Step
from geocore.core.survey import Survey

ANGLES, HEIGHTS = ("inclination", "declination"), ("sensor_height", "altitude")
DETAILS = ("date", *ANGLES, *HEIGHTS)


def details_typed(step: Step, data: Data, source: Data) -> dict[str, Any]:
    """What a step on `data` states, in the terms of the `source` that `data` was made from."""
    try:
        typed = find_operation(step.operation).typed_parts(step.parameters)
    except ParameterError:
        return {}  # Running the step will say what is wrong.
    for part in typed.keys() & HEIGHTS:
        typed[part] -= data.survey.continued - source.survey.continued
    if typed.get("sensor_height", 0) < 0:
        del typed["sensor_height"]
    if data.survey.reduced or not typed.keys() >= set(ANGLES):
        return {part: value for part, value in typed.items() if part not in ANGLES}
    if data.extent and source.extent and source.extent.crs and data.crs:
        (west, east, south, north), target = data.extent.region, source.extent.crs
        x, y = map(
            float,
            systems.convert((west + east) / 2, (south + north) / 2, data.crs, target, roughly=True),
        )
        typed["declination"] = turned_bearing(typed["declination"], x, y, data.crs, target)
    return typed


def details_learnt(typed: dict[str, Any], earlier: dict[str, Any], known: Survey) -> dict[str, Any]:
    """The typed details that the survey lacks, or that it has only from `earlier` typing."""

    def is_open(part: str) -> bool:
        now, then = getattr(known, part), earlier.get(part)
        if isinstance(now, float) and then is not None:
            return math.isclose(now, then, abs_tol=0.02)
        return now is None or now == then

    closed = {part for part in typed if not is_open(part)}
    closed |= set(ANGLES) if closed & set(ANGLES) else set()
    return {part: value for part, value in typed.items() if part not in closed}


def with_details_of(data: Data, survey: Survey) -> Data:
    """The data with the date, angles and heights of that record, and their own other parts."""
    details = {part: getattr(survey, part) for part in DETAILS}
    return data.changed(survey=replace(data.survey, **details))
