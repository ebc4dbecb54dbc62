"""Subtracting a field from a filtered grid, as if it had been subtracted before the filters."""

from collections.abc import Sequence

import numpy as np

from geocore.core import progress
from geocore.core.effects import Change
from geocore.core.grid import Grid
from geocore.core.operation import OPERATIONS, apply, survey_after
from geocore.core.step import Step
from geocore.core.survey import Survey

_PASSES = 4


def bending_steps(grid: Grid) -> Sequence[Step]:
    """The history from the first filter that bends a regional gradient, as the pole's does."""
    survey = grid.survey
    if not (survey.reduced or survey.filtered_by) or survey.is_potential_field is False:
        return ()
    records = (survey_after(Survey(), step, Change({})) for step in grid.steps)
    bending = (at for at, each in enumerate(records) if each.reduced or each.filtered_by)
    return grid.steps[next(bending, len(grid.steps)) :]


def can_repeat(steps: Sequence[Step]) -> bool:
    """Whether every step is a linear filter, or changes no value."""
    declared = (OPERATIONS.get(step.operation) for step in steps)
    return all(each and (each.linear or each.relabels) for each in declared)


def effect_through(field: np.ndarray, grid: Grid, steps: Sequence[Step]) -> np.ndarray:
    """How much of the grid is owed to a `field` that was in it before these, its last steps.

    Filtering the field alone would not tell: what a filter predicts beyond the edges depends on the
    anomalies too. So the unfiltered grid is recovered, and filtered with and without the field.
    """
    filters = [step for step in steps if OPERATIONS[step.operation].linear]

    def filtered(values: np.ndarray) -> np.ndarray:
        made = grid.with_values(values, survey=Survey())
        for step in filters:
            made = apply(step, made)
        return made.values

    def unfiltered(values: np.ndarray) -> np.ndarray:
        made = grid.with_values(values)
        for step in reversed(filters):
            if undo := OPERATIONS[step.operation].undo:
                made = undo(made, step.parameters)
        return made.values

    original, again = np.zeros_like(field), np.zeros_like(field)
    for done in range(_PASSES):
        progress.report(done / _PASSES, "Taking the main field through the filters")
        with progress.silenced():
            original = original + unfiltered(grid.values - again)
            again = filtered(original)
    with progress.silenced():
        return again - filtered(original - field)
