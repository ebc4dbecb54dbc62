"""Depth solutions as a table, ready to be drawn on the map."""

import math
from collections.abc import Mapping

import numpy as np

from geocore.core import progress
from geocore.core.effects import Change
from geocore.core.errors import IsogamError
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.survey import ColumnRecord, Survey
from geocore.core.table import Table


def solutions_effect(survey: Survey, change: Change) -> Survey:
    """The record of a table of solutions, which keeps the survey's date and holds no field."""
    columns = dict.fromkeys(change.new_columns, ColumnRecord(quantity="other"))
    return Survey(date=survey.date, columns=columns)


def solution_table(
    grid: Grid,
    places: tuple[np.ndarray, np.ndarray],
    columns: Mapping[str, tuple[np.ndarray, str]],
    remedy: str,
) -> Table:
    """One row at each fractional column and row, with values and units that include `depth`."""
    depth = columns["depth"][0]
    if not depth.size:
        raise IsogamError(f"{grid.name or 'The grid'} gives no sound solution. {remedy}")
    median = with_unit(significant(float(np.median(depth))), "m")
    progress.inform(f"Solutions kept: {depth.size:,}, at a median depth of {median}.")
    if np.median(depth) < -min(grid.cell_metres) / 4:
        progress.warn(
            "Most of the solutions lie above the ground. The sensor height is too great, or the "
            "sources are narrower than the method assumes, as they seem from high up."
        )
    decimals = 3 - math.floor(math.log10(min(*grid.cell_metres, 100)))
    x, y = grid.position(*places)
    return Table(
        {"x": x, "y": y}
        | {name: values.astype(float).round(decimals) for name, (values, _) in columns.items()},
        roles={"x": "x", "y": "y", "value": "depth"},
        units={name: unit for name, (_, unit) in columns.items() if unit},
        crs=grid.crs,
    )
