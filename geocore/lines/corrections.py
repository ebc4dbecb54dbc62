"""Corrections for the platform: the lag of its sensor, and its heading."""

from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING
from geocore.core.errors import ParameterError
from geocore.core.instants import instants_of
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Metres, Number
from geocore.core.table import Table
from geocore.lines.channels import MENU, Value, channel, same_quantity, unit_of, with_channels
from geocore.lines.line_index import LineIndex, flown_lines, line_index
from geocore.lines.neighbours import line_bins, line_spacing


@operation(
    MENU,
    "Lag correction",
    suits=ANYTHING,
    effect=same_quantity,
    synonyms=("parallax", "herringbone", "layback", "stagger"),
    caption=lambda _: "Lag corrected",
)
def lag_correct(
    table: Table,
    *,
    seconds: Annotated[
        float | None,
        Number("How much later than its position each reading is logged.", unit="s"),
    ] = None,
    distance: Annotated[
        float | None, Metres("Or else, how far the sensor trails behind the logged position.")
    ] = None,
    value: Value = None,
) -> Table:
    """Move the values back along each line, to where they were measured.

    The rows keep their positions. The few at a line's end that nothing was measured for are null
    in the new column, `lag_corrected`.
    """
    if (seconds is None) == (distance is None):
        raise ParameterError("seconds", "give the lag either in seconds or as a distance.")
    name, values = channel(table, value)
    index, moved = line_index(table).known(values), np.full(len(table), np.nan)
    along = index.distance if seconds is None else instants_of(table).seconds[index.rows]
    for part in index.stretches():
        order = np.argsort(along[part], kind="stable")[: np.isfinite(along[part]).sum()]
        if len(order):
            rows, places = index.rows[part][order], along[part][order]
            later = places - places[0] + (seconds or distance or 0)
            moved[rows] = np.interp(later, places - places[0], values[rows], np.nan, np.nan)
    if np.isnan(moved).all():
        raise ParameterError("distance" if distance else "seconds", "is longer than every line.")
    index.warn_of_strays(values)
    return with_channels(table, name, {"lag_corrected": moved})


@operation(
    MENU,
    "Heading correction",
    suits=ANYTHING,
    effect=same_quantity,
    synonyms=("heading error", "stripes", "cloverleaf"),
    caption=lambda _: "Heading corrected",
)
def heading_correct(
    table: Table,
    *,
    north: Annotated[
        float | None,
        Number("How much too high it reads going north, and too low going south."),
    ] = None,
    east: Annotated[
        float | None,
        Number("How much too high it reads going east, and too low going west."),
    ] = None,
    value: Value = None,
) -> Table:
    """Take off the error that follows each line's direction: north × cosine + east × sine.

    If neither is given, the error along the flight lines is measured from how each line differs
    from those beside it. The result is the column `heading_corrected`.
    """
    name, values = channel(table, value)
    index = flown_lines(table, values)
    if north is None and east is None:
        size, turn = _measured(index, values[index.rows]), np.radians(index.direction)
        north, east = (significant(size * float(f(turn)), 4) for f in (np.cos, np.sin))
        record_chosen(north=north, east=east)
        progress.inform(
            f"Lines flown towards {index.direction:03.0f}° read "
            f"{with_unit(2 * size, unit_of(table, name), 3)} above those flown back."
        )
    turns = np.radians(index.bearings)
    errors = (north or 0) * np.cos(turns) + (east or 0) * np.sin(turns)
    corrected = np.full(len(table), np.nan)
    corrected[index.rows] = values[index.rows] - errors[index.numbers]
    index.warn_of_strays(values)
    return with_channels(table, name, {"heading_corrected": corrected})


def _measured(index: LineIndex, values: np.ndarray) -> float:
    """The error of the lines that run in the survey's direction."""
    bins = line_bins(index, values, 2 * (line_spacing(index) or 1e9))
    # Two neighbours on each side follow the geology's curve better than one.
    entries, factors = bins.between_neighbours(2 if index.is_parallel.sum() > 8 else 1)
    ways = np.cos(np.radians(index.bearings - index.direction))
    expected = (ways[bins.line[entries]] * factors).sum(axis=0)
    if not (tells := abs(expected) > 0.5).any():
        problem = "is needed, since no lines run side by side in opposite directions."
        raise ParameterError("north", problem)
    return float(np.median((bins.value[entries] * factors).sum(axis=0)[tells] / expected[tells]))
