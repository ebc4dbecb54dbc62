"""The column that an operation on lines works on, and the columns that it adds."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.columns import usual_unit
from geocore.core.data import typical_value
from geocore.core.effects import Change
from geocore.core.errors import ParameterError
from geocore.core.grid import frozen
from geocore.core.operation import record_chosen
from geocore.core.parameter_info import ColumnName
from geocore.core.survey import ColumnRecord, Quantity, Survey, with_unit_heeded
from geocore.core.table import Table

MENU = "Lines"

Value = Annotated[
    str | None,
    ColumnName(
        "The column to work on. If empty, the table's value, such as its latest result.",
        suggest=lambda table: table.main_column,
    ),
]


def channel(table: Table, value: str | None) -> tuple[str, np.ndarray]:
    """The name and the numbers of the column that was asked for, or else of the table's value."""
    name = table.named_by("value", value) if value else table.find("value") or table.find("gravity")
    if name is None:
        problem = f"is needed. Choose one of: {', '.join(table.numeric)}."
        raise ParameterError("value", problem, table.numeric)
    if not value:
        progress.inform(f"The column {name!r} is taken as the value.")
    record_chosen(value=name)
    numbers = table.numbers(name)
    if not np.isfinite(numbers).any():
        raise ParameterError("value", f"the column {name!r} is empty. Choose another.")
    return name, numbers


def unit_of(table: Table, column: str) -> str:
    """A column's unit, stated or in its name."""
    return table.units.get(column) or usual_unit(column)


def quantity_of(table: Table, column: str) -> Quantity | None:
    """What a column measures, by the record or else by its role, unit and level."""
    stated = table.survey.columns.get(column, ColumnRecord()).quantity or table.survey.quantity
    by_role: dict[str | None, Quantity] = {table.find("gravity"): "gravity"}
    by_role[table.find("height")] = "elevation"
    if stated or column in by_role or column not in table.numeric:
        return stated or by_role.get(column)
    level = typical_value(table.columns[column])
    return with_unit_heeded(Survey(), unit_of(table, column), level).quantity


def with_channels(table: Table, source: str, columns: Mapping[str, np.ndarray]) -> Table:
    """The table with new columns in the unit of `source`. The last becomes its value."""
    for name, values in columns.items():
        free = table.free_name(name)
        table = table.with_columns({free: frozen(values)}, unit_of(table, source))
    return replace(table, roles={**table.roles, "value": free})


def same_quantity(survey: Survey, change: Change) -> Survey:
    """The effect of a correction: its result holds what its source did, and the rest no field."""
    if not (added := change.new_columns):
        return survey
    terms = {name: re.sub(r"_\d+$", "", name) for name in added}
    records = {name: ColumnRecord(quantity="other", term=term) for name, term in terms.items()}
    quantity = quantity_of(change.before, change["value"])
    records[added[-1]] = ColumnRecord(quantity=quantity, term=terms[added[-1]])
    return replace(survey, columns={**survey.columns, **records})
