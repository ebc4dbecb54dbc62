"""The sensor's height, which turns a depth below the sensor into one below the ground."""

import math
from typing import Annotated

from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.core.operation import record_chosen
from geocore.core.parameter_info import Metres


def _in_header(grid: Grid) -> float | None:
    try:
        height = float(grid.facts.get("sensor_height", ""))
    except ValueError:
        return None
    return height if 0 <= height < math.inf else None


SensorHeight = Annotated[
    float | None,
    Metres("Above the ground. If empty, the header's, or else 0.", at_least=0, suggest=_in_header),
]


def settled_height(grid: Grid, given: float | None) -> float:
    """The height given, or else the header's, or else zero, saying which."""
    if given is not None:
        return given
    height = _in_header(grid)
    if height is None:
        progress.inform("No sensor height is known, so depths are below the sensor.")
    else:
        progress.inform(f"The header puts the sensor {with_unit(height, 'm')} above the ground.")
    record_chosen(sensor_height=height or 0.0)
    return height or 0.0
