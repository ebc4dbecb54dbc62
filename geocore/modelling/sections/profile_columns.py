"""A table as a profile: which columns hold its distances, heights and readings, in what units."""

from typing import Annotated, Literal

import numpy as np

from geocore.core import progress
from geocore.core.columns import is_ellipsoidal, strange_unit, words
from geocore.core.errors import ParameterError
from geocore.core.numerals import with_unit
from geocore.core.operation import record_chosen
from geocore.core.parameter_info import ColumnName, ParameterInfo
from geocore.core.section import FIELD_UNITS, FieldKind
from geocore.core.survey import MAGNETIC, Quantity
from geocore.core.table import Table
from geocore.core.units import METRES_IN, MGAL_IN, NANOTESLA_IN, SIZES, known_unit
from geocore.lines.channels import unit_of
from geocore.modelling.sections.trace import Trace

Distance = Annotated[
    str | None,
    ColumnName("A table's column of distances. If empty, it is found by name.", advanced=True),
]
DistanceUnit = Annotated[
    Literal["m", "km", "ft", "mi", "yd", "cm"] | None,
    ParameterInfo("The unit of a table's distances. If empty, the one it states, or else metres."),
]
ReadingsKind = Annotated[
    FieldKind | None, ParameterInfo("What the readings are, if their unit or name does not say.")
]

_DISTANCE_WORDS = ("distance", "dist", "chainage", "distancia", "거리")


def distance_column(table: Table, given: str | None) -> str | None:
    """The column of distances. A table that has none may be placed on the map instead."""
    if given:
        return table.named_by("distance", given)
    named = [name for name in table.columns if {*words(name)} & {*_DISTANCE_WORDS}]
    exact = [name for name in named if name.casefold() == "distance"]
    if len(exact or named) > 1:
        problem = f"{' and '.join(map(repr, named))} could each be this column. Choose one."
        raise ParameterError("distance", problem, named)
    if named or table.extent:
        return next(iter(exact or named), None)
    first = table.find("x") or next((n for n in table.numeric[:1] if n == "column_1"), None)
    if first is None:
        problem = f"{table.name or 'the table'} has no such column. Choose one of: "
        raise ParameterError("distance", problem + ", ".join(table.numeric), table.numeric)
    progress.inform(f"The column {first!r} is taken as the distance.")
    return first


def in_metres(table: Table, column: str, unit: str | None = None) -> np.ndarray:
    """A column of lengths, in the unit that it states, or else in `unit`, or else in metres."""
    stated = unit_of(table, column) or strange_unit(column)
    if stated and known_unit(stated) not in METRES_IN:
        problem = f"{column!r} is in {stated}, which is not a length that Isogam knows."
        raise ParameterError("distance", f"{problem} Convert it to metres.")
    if stated and unit and known_unit(stated) != unit:
        progress.warn(f"{column!r} says that it is in {stated}, so it is not taken as {unit}.")
    return table.numbers(column) * METRES_IN[known_unit(stated) or unit or "m"]


def distances_of(
    table: Table, given: str | None, unit: str | None
) -> tuple[np.ndarray, Trace | None]:
    """Each row's metres along the profile, and the trace if positions had to give them."""
    if column := distance_column(table, given):
        record_chosen(distance=column)
        return in_metres(table, column, unit), None
    trace = trace_through(table)
    return trace.located(*table.positions())[0], trace


def trace_through(table: Table) -> Trace:
    """The straight line on which a table's rows lie."""
    x, y, crs = table.positions()
    known = np.isfinite(x + y)
    trace = Trace.fitted(x[known], y[known], crs)
    if (width := trace.located(x[known], y[known], crs)[1].max()) > trace.length / 20:
        raise ParameterError(
            "distance",
            f"is needed, since the rows lie up to {with_unit(width, 'm', 3)} off any one line. "
            "Choose one line, or draw a profile through them.",
        )
    progress.inform(f"Distances are measured from the first row, towards {trace.azimuth:.0f}°.")
    return trace


def heights_of(table: Table) -> np.ndarray | None:
    """The stations' elevations in metres, if the table has them."""
    if (column := table.find("height")) is None:
        return None
    if is_ellipsoidal(column):
        progress.inform(f"The section's elevations are above the ellipsoid, as {column!r} is.")
    return in_metres(table, column)


def value_column(table: Table, given: str | None, distance: str | None) -> str:
    """The column of readings: the one given, the table's value, or the only one left."""
    if given:
        return table.named_by("value", given)
    taken = {distance, *map(table.find, ("x", "y", "longitude", "latitude", "height", "line"))}
    left = [name for name in table.numeric if name not in taken]
    named = [table.find("value")] if table.find("value") else []
    named += [] if "value" in table.roles else [table.find("gravity")] * bool(table.find("gravity"))
    if len(named or left) != 1:
        raise ParameterError("value", f"is needed. Choose one of: {', '.join(left)}.", left)
    name = str((named or left)[0])
    progress.inform(f"The column {name!r} is taken as the readings.")
    return name


def kind_of(quantity: Quantity | None, unit: str, name: str) -> FieldKind | None:
    """Whether readings are gravity or magnetic, by their record, their unit or their name."""
    said = " ".join(words(name))
    if quantity == "gravity" or known_unit(unit) in MGAL_IN:
        return "gravity"
    if quantity in MAGNETIC or known_unit(unit) in NANOTESLA_IN:
        return "magnetic"
    if any(word in said for word in ("grav", "bouguer", "free air")) or said == "gz":
        return "gravity"
    return "magnetic" if any(word.startswith(("mag", "tmi")) for word in words(name)) else None


def in_field_unit(values: np.ndarray, unit: str, kind: FieldKind, parameter: str) -> np.ndarray:
    """Readings in mGal or nT."""
    if unit and known_unit(unit) not in SIZES[kind]:
        problem = f"is in {unit}, and {kind} readings in {FIELD_UNITS[kind]} are needed."
        raise ParameterError(parameter, problem)
    values = values * SIZES[kind].get(known_unit(unit) or "", 1.0)
    if kind == "gravity" and (values > 970_000).any():
        raise ParameterError(parameter, "is absolute gravity. Reduce it to an anomaly first.")
    return values
