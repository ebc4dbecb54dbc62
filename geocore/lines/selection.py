"""Leaving readings out."""

from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.data import Region
from geocore.core.declarations import ANYTHING, Preset
from geocore.core.errors import ParameterError
from geocore.core.operation import operation
from geocore.core.parameter_info import ParameterInfo
from geocore.core.row_ranges import rows_in
from geocore.core.table import Table
from geocore.lines.channels import MENU, Value, channel, same_quantity, with_channels
from geocore.lines.line_index import label_text


@operation(
    MENU,
    "Leave out readings",
    suits=ANYTHING,
    effect=same_quantity,
    synonyms=("delete", "dummy", "mask", "edit", "turns", "spike"),
    caption=lambda _: "Readings left out",
    presets=(Preset("lines", "Leave out"),),
)
def leave_out(
    table: Table,
    *,
    rows: Annotated[
        str | None, ParameterInfo("The rows to leave out, counted from 1, as 12, 40-55.")
    ] = None,
    lines: Annotated[
        str | None, ParameterInfo("The lines to leave out, with commas between their names.")
    ] = None,
    region: Annotated[
        Region | None,
        ParameterInfo("A box whose readings are left out, in the table's coordinates."),
    ] = None,
    value: Value = None,
) -> Table:
    """Copy a column to `kept_readings`, with null for the readings that are left out.

    Later steps work on that column, so they pass over those readings, and nothing is lost.
    """
    if not (rows or lines or region):
        raise ParameterError("rows", "is needed, unless lines or a region are given.")
    name, values = channel(table, value)
    left_out = rows_in(rows or "", len(table), "rows")
    if lines:
        left_out |= _on_lines(table, lines)
    if region:
        x, y, _ = table.positions()
        left_out |= (
            (x >= region.west) & (x <= region.east) & (y >= region.south) & (y <= region.north)
        )
    tell = progress.inform if left_out.any() else progress.warn
    tell(f"{left_out.sum():,} of {len(table):,} readings are left out.")
    return with_channels(table, name, {"kept_readings": np.where(left_out, np.nan, values)})


def _on_lines(table: Table, lines: str) -> np.ndarray:
    from pandas import factorize

    codes, labels = factorize(table["line"])
    names = [label_text(label) for label in labels.tolist()]
    wanted = [name.strip() for name in lines.split(",") if name.strip()]
    if unknown := [name for name in wanted if name not in names]:
        raise ParameterError("lines", f"there is no line {unknown[0]!r}. One is {names[0]!r}.")
    return np.isin(codes, [names.index(name) for name in wanted])
