"""What the view of lines shows of a table: its lines, its instants, and which columns to plot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geocore.core.columns import is_label
from geocore.core.data import typical_value
from geocore.core.instants import known_instants, time_column
from geocore.core.survey import ColumnRecord
from geocore.core.table import Table
from geocore.lines.channels import unit_of
from geocore.lines.line_index import LineIndex, line_index

_FEWEST_READINGS = 20
_TOTAL_FIELD = 15_000


@dataclass(frozen=True, eq=False)
class LineData:
    """A table's lines and, if it has them, each row's `seconds`.

    A record that is not `placed`, such as a base station's, is one line whose distance counts rows.
    """

    table: Table
    index: LineIndex
    seconds: np.ndarray | None
    placed: bool


def is_log(table: Table) -> bool:
    """Whether a table is a run of readings, along lines or in time, and not of separate places."""
    if (
        len(table) < _FEWEST_READINGS
        or table.find("gravity")
        or table.main_column in (None, "mistie")
    ):
        return False
    return bool((table.find("line") and table.extent) or time_column(table))


def line_data(table: Table) -> LineData:
    """All that plotting a table's lines needs. It takes a moment for a large one."""
    instants = known_instants(table)
    if table.extent:
        index = line_index(table)
    else:
        rows, nowhere = np.arange(len(table)), np.full(len(table), np.nan)
        one = np.array(["all"], object), np.array([False]), np.array([0, len(table)])
        index = LineIndex(*one, rows, rows + 1.0, nowhere, nowhere)
    index.names, index.numbers, index.lengths  # noqa: B018 (they are cached)
    return LineData(table, index, instants.seconds if instants else None, table.extent is not None)


def plottable(table: Table) -> list[str]:
    """The columns of numbers that are neither positions nor names."""
    places = {table.find(role) for role in ("x", "y", "longitude", "latitude", "line")}
    return [name for name in table.numeric if name not in places and not is_label(name)]


def plotted(table: Table, ticked: Sequence[str]) -> list[str]:
    """The ticked columns, or else the value with its source and what was taken off that."""
    if kept := [name for name in ticked if name in table.numeric]:
        return kept
    source = table.steps[-1].parameters.get("value") if table.steps else None
    before_last = list(table.columns)[-2:][0]
    correction = before_last if source and _is_correction(table, before_last) else None
    usual = dict.fromkeys([source, table.main_column, correction])
    return [name for name in usual if name in table.numeric]


def plot_groups(table: Table, names: Sequence[str]) -> list[tuple[str, list[str]]]:
    """The columns that can share an axis, each group with its unit."""
    groups: dict[object, list[str]] = {}
    for name in names:
        is_high = abs(typical_value(table.columns[name])) > _TOTAL_FIELD
        groups.setdefault((unit_of(table, name), _is_correction(table, name), is_high), []).append(
            name
        )
    return [(unit_of(table, group[0]), group) for group in groups.values()]


def _is_correction(table: Table, name: str) -> bool:
    return table.survey.columns.get(name, ColumnRecord()).quantity == "other"
