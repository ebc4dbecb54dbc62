"""The filters that an interpreter tries first, and quick likenesses of their results."""

import math

from geocore.core import progress
from geocore.core.errors import Cancelled, IsogamError
from geocore.core.grid import Grid
from geocore.core.operation import apply, find_operation
from geocore.core.step import Step
from geocore.render.overviews import coarsened

USUAL_FILTERS = {
    "Pole": Step("rtp"),
    "1st vertical": Step("derivative"),
    "2nd vertical": Step("derivative", {"order": 2}),
    "Total gradient": Step("total_gradient"),
    "Tilt": Step("tilt"),
    "Horizontal gradient": Step("horizontal_gradient"),
    "Upward": Step("upward"),
    "High-pass": Step("highpass"),
    "Automatic gain": Step("automatic_gain"),
}
_MOST_NODES = 600_000


def thumbnail_grid(grid: Grid) -> Grid:
    """The grid itself if it is quick to filter, so that its edge prediction serves again."""
    factor = math.sqrt(grid.values.size / _MOST_NODES)
    return coarsened(grid, 2 * factor, 2 * factor) if factor > 1 else grid


def tried(grid: Grid, step: Step) -> tuple[Step, Grid | IsogamError]:
    """A step with values that suit the grid, and its result or why it needs to be told more."""
    if step.operation == "rtp" and grid.unit == "mGal":
        return step, IsogamError("Only a magnetic field can be reduced to the pole.")
    suggested = find_operation(step.operation).suggested(grid)
    step = Step(step.operation, {**suggested, **step.parameters})
    try:
        with progress.silenced():
            return step, apply(step, grid)
    except Cancelled:
        raise
    except IsogamError as error:
        return step, error
