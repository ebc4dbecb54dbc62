"""The filters that an interpreter tries first, and quick previews of their results."""

import math

from geocore.core import progress
from geocore.core.errors import Cancelled, IsogamError
from geocore.core.grid import Grid
from geocore.core.operation import apply, find_operation, presets_in
from geocore.core.step import Step
from geocore.render.overviews import coarsened

_MOST_NODES = 600_000


def thumbnail_grid(grid: Grid) -> Grid:
    """The grid itself if it is quick to filter, so that its edge prediction serves again."""
    factor = math.sqrt(grid.values.size / _MOST_NODES)
    return coarsened(grid, 2 * factor, 2 * factor) if factor > 1 else grid


def gallery_steps() -> dict[str, Step]:
    """The title and the step of each tile of the gallery, in order."""
    return {preset.title: step for preset, step in presets_in("gallery")}


def try_step(grid: Grid, step: Step) -> tuple[Step, Grid | IsogamError]:
    """A step with values that suit the grid, and its result or why it needs to be told more."""
    suggested = find_operation(step.operation).suggested(grid)
    step = Step(step.operation, {**suggested, **step.parameters})
    try:
        with progress.silenced():
            return step, apply(step, grid)
    except Cancelled:
        raise
    except IsogamError as error:
        return step, error
