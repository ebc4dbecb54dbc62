"""The table of a survey's crossings and their mis-ties."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.declarations import ABOUT_ZERO, ANYTHING
from geocore.core.effects import Change
from geocore.core.errors import IsogamError
from geocore.core.numerals import with_unit
from geocore.core.operation import operation
from geocore.core.parameter_info import Metres
from geocore.core.survey import ColumnRecord, Survey
from geocore.core.table import Table
from geocore.core.units import METRES_IN
from geocore.lines.channels import MENU, Value, channel, unit_of
from geocore.lines.crossings import Crossings, find_crossings
from geocore.lines.line_index import LineIndex, flown_lines
from geocore.lines.neighbours import line_spacing


def _effect(survey: Survey, change: Change) -> Survey:
    columns = {"mistie": ColumnRecord(quantity="other", term="mistie")}
    return Survey(quantity="other", date=survey.date, columns=columns)


@operation(
    MENU,
    "Crossovers",
    suits=ANYTHING,
    effect=_effect,
    synonyms=("mis-ties", "misties", "intersections", "tie lines", "crossings"),
    colours=ABOUT_ZERO,
)
def crossovers(
    table: Table,
    *,
    value: Value = None,
    longest_gap: Annotated[
        float | None,
        Metres(
            "The longest step along a line to interpolate across. If empty, 20 of its usual steps.",
            above=0,
            advanced=True,
        ),
    ] = None,
) -> Table:
    """List every crossing of two lines, with its mis-tie: the line's value less the tie's.

    Values are interpolated linearly, and a gap in a line crosses nothing. Ties are known by a name
    such as T100, by a column such as `line_type`, or else by running across most other lines.
    """
    name, values = channel(table, value)
    index = replace(flown_lines(table, values), longest_step=longest_gap)
    unit = unit_of(table, name)
    crossings = find_crossings(index)
    if not len(crossings):
        raise IsogamError(
            f"No two of the {len(index):,} lines of {table.name or 'the table'} cross."
        )
    values = values[index.rows]
    on_line, on_tie = crossings.at(values)
    columns, crs = _positions(table, index, crossings)
    units = dict.fromkeys(columns, "°") if systems.is_geographic(crs) else {}
    columns |= dict(zip(("line", "tie"), index.labels[crossings.lines], strict=True))
    measured = {"mistie": on_line - on_tie, "line_value": on_line, "tie_value": on_tie}
    units |= dict.fromkeys(measured if unit else (), unit)
    columns |= measured | {"gradient": gradients(crossings, index, values, line_spacing(index))}
    units |= {"gradient": f"{unit}/m"} if unit else {}
    if (rise := height_differences(crossings, index, table)) is not None:
        columns["height_difference"], units["height_difference"] = rise, "m"
    progress.inform(
        f"{len(crossings):,} crossings, with {index.is_tie.sum():,} of {len(index):,} lines as "
        f"ties. The mis-ties have {mistie_summary(on_line - on_tie, unit)}."
    )
    roles = {"line": "line", "value": "mistie", "height": ""}
    return replace(table, columns=columns, roles=roles, units=units, crs=crs)


def mistie_summary(misties: np.ndarray, unit: str) -> str:
    """The size of some mis-ties in words."""
    median, rms = float(np.median(abs(misties))), float(np.sqrt(np.mean(misties**2)))
    return f"a median size of {with_unit(median, unit, 3)} and an RMS of {with_unit(rms, unit, 3)}"


def gradients(
    crossings: Crossings, index: LineIndex, values: np.ndarray, spacing: float
) -> np.ndarray:
    """The RMS horizontal gradient within two line spacings of each crossing, along its two lines.

    At the crossing alone it would vanish on a peak, where a difference in height matters most.
    """
    reach = np.maximum(2 * spacing, 4 * index.steps[crossings.lines])
    offsets = np.linspace(-1, 1, 9)[:, None, None] * reach
    # The lines are laid end to end, so that one search serves them all.
    begins = np.cumsum(index.lengths + 1) - index.lengths - 1
    places = (crossings.at(index.distance) + offsets).clip(0, index.lengths[crossings.lines])
    near = np.interp(
        places + begins[crossings.lines], index.distance + begins[index.numbers], values
    )
    steps = np.diff(places, axis=0)
    squares = (np.diff(near, axis=0) ** 2 / np.where(steps, steps, 1)).sum(axis=0)
    return np.sqrt((squares / steps.sum(axis=0)).sum(axis=0))


def height_differences(crossings: Crossings, index: LineIndex, table: Table) -> np.ndarray | None:
    """The metres by which each line passes over its tie, if the table has heights."""
    if (name := table.find("height")) is None or name not in table.numeric:
        return None
    line, tie = crossings.at(table.numbers(name)[index.rows])
    return (line - tie) * METRES_IN.get(unit_of(table, name), 1)


def _positions(
    table: Table, index: LineIndex, crossings: Crossings
) -> tuple[dict[str, np.ndarray], str | None]:
    x, y, crs = table.positions()
    first, second = index.rows[crossings.before[0]], index.rows[crossings.before[0] + 1]
    east, north, in_degrees = x[second] - x[first], y[second] - y[first], systems.is_geographic(crs)
    if in_degrees:
        east = east - 360 * np.rint(east / 360)
    places = x[first] + crossings.fraction[0] * east, y[first] + crossings.fraction[0] * north
    names = ("longitude", "latitude") if in_degrees else ("x", "y")
    return dict(zip(names, places, strict=True)), crs
