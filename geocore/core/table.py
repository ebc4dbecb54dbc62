"""The table: stations, readings along flight lines, or solutions."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.columns import ROLES, is_label, usual_column, usual_columns, usual_role
from geocore.core.data import Data, Extent, Header, Region, Rows, html_table, with_facts_heeded
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid, frozen
from geocore.core.numerals import format_number, with_unit
from geocore.core.position_checks import axes_by_area, axes_by_degrees
from geocore.core.step import Step
from geocore.core.survey import Survey
from geocore.core.units import METRES_IN


@dataclass(frozen=True, eq=False, repr=False)
class Table(Data, kind="table", extension=".csv"):
    """Stations, readings along lines, or solutions: named columns of one length. It is immutable.

    `table["name"]` gives a column by its name or its role, and `geocore.to_pandas` all of them.

    Parameters
    ----------
    columns : mapping of str to array
        Numbers with NaN for null, or text.
    roles : mapping of str to str
        The columns chosen as `x`, `y`, `longitude`, `latitude`, `height`, `gravity`, `line` and
        `value`. Those not chosen are found by their usual names. An empty name says that no
        column has that role.
    units : mapping of str to str
        The unit of each column that has one.
    crs : str, optional
        The coordinate system of x and y, such as "EPSG:32652".
    name : str
        The name by which messages and maps call it.
    facts : mapping of str to str
        The file's header as text.
    steps : tuple of Step
        The operations that made it, oldest first.
    survey : Survey
        The record of what the columns mean.
    """

    columns: Mapping[str, np.ndarray]
    _: KW_ONLY
    roles: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None
    name: str = ""
    facts: Mapping[str, str] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    survey: Survey = field(default_factory=Survey)
    _seen: Header = ()  # The facts that the record has taken account of.

    def __post_init__(self) -> None:
        columns = {name: _immutable(column) for name, column in self.columns.items()}
        if len({column.shape for column in columns.values()}) > 1:
            raise ParameterError("columns", "must all have the same length.")
        object.__setattr__(self, "columns", columns)
        survey, header = with_facts_heeded(self.survey, self.facts, self._seen)
        object.__setattr__(self, "survey", survey)
        object.__setattr__(self, "_seen", header)

    def __repr__(self) -> str:
        return f"<Table {self.name!r}: {len(self)} rows of {', '.join(self.columns)}>"

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[self.require(name)]

    @cached_property
    def numeric(self) -> list[str]:
        """The names of the columns that hold numbers."""
        return [name for name, column in self.columns.items() if column.dtype != object]

    @property
    def main_column(self) -> str | None:
        """The column most worth mapping: the value or gravity, else one that is no position."""
        numeric = self.numeric
        named = [self.roles.get("value"), *usual_columns("value", numeric), self.find("gravity")]
        free = [name for name in numeric if name not in self.roles.values() and not is_label(name)]
        others = [name for name in free if usual_role(name) is None]
        return next((n for n in (*named, *others, self.find("height")) if n in numeric), None)

    def find(self, name: str) -> str | None:
        """The column that has this role or this name, if any."""
        if name in self.roles:
            return self.roles[name] or None
        if name in self.columns:
            return name
        alike = (column for column in self.columns if column.casefold() == name.casefold())
        return next(alike, None) or usual_column(name, self.columns)

    def require(self, name: str) -> str:
        """As `find`, but a missing column is an error."""
        column = self.find(name)
        if column is None and len(rivals := usual_columns(name, self.columns)) > 1:
            problem = f"{' and '.join(map(repr, rivals))} could each be this column."
            raise ParameterError(name, f"{problem} Choose one when opening the table.", rivals)
        if column is None or column not in self.columns:
            problem = f"{self.name or 'the table'} has no such column. Choose one of: "
            raise ParameterError(name, problem + ", ".join(self.columns), list(self.columns))
        return column

    def named_by(self, parameter: str, name: str) -> str:
        """The column that a parameter names. If there is none, the error is the parameter's."""
        if name in self.columns:
            return name
        try:
            return self.require(name)
        except ParameterError as error:
            raise ParameterError(parameter, f"{name!r}: {error.problem}", error.choices) from error

    def numbers(self, name: str) -> np.ndarray:
        """A column as floats. Text will do if most of it is numbers: the rest becomes null."""
        column = self[name]
        if column.dtype != object:
            return column.astype(float, copy=False)
        numbers = np.fromiter(map(_number, column), float, len(column))
        unread = np.flatnonzero(np.isnan(numbers) & (column != ""))
        if len(unread):
            found = f"the column {self.require(name)!r} holds text"
            found += f", such as {str(column[unread[0]])[:40]!r} in row {unread[0] + 1}."
            if len(unread) >= np.isfinite(numbers).sum():
                raise ParameterError(name, f"{found} Choose another.", self.numeric)
            progress.warn(f"In {len(unread):,} of its rows {found} They are taken as null.")
        return numbers

    def positions(self) -> tuple[np.ndarray, np.ndarray, str | None]:
        """x, y and their CRS: the projected columns if it is known, else longitude and latitude.

        Columns chosen by hand come before those found by name.
        """
        projected = self.find("x") and self.find("y")
        degrees = self.find("longitude") and self.find("latitude")
        chosen = "x" in self.roles, "longitude" in self.roles
        if degrees and not (projected and (chosen[0] if chosen[0] != chosen[1] else self.crs)):
            datum = systems.geographic_of(self.crs) if self.crs else systems.WGS84
            return self.numbers("longitude"), self.numbers("latitude"), datum
        if not projected and usual_columns("longitude", self.columns):
            self.require("longitude")
            self.require("latitude")
        return self._along("x"), self._along("y"), self.crs

    def _along(self, axis: str) -> np.ndarray:
        """x or y in the unit of the CRS, whatever unit its column states."""
        values, metres = self.numbers(axis), METRES_IN.get(self.units.get(self.require(axis), ""))
        if metres is None or systems.is_geographic(self.crs):
            return values
        factor = metres / systems.metres_per_unit(self.crs, 0)[0]
        # The survey foot is 2 parts in a million longer, and is written as ft too.
        return values if abs(factor - 1) < 1e-4 else values * factor

    @cached_property
    def extent(self) -> Extent | None:
        """A box a little larger than its points, or None if it has no positions."""
        try:
            x, y, crs = self.positions()
        except IsogamError:
            return None
        known = np.isfinite(x) & np.isfinite(y)
        if systems.is_geographic(crs):
            known &= (abs(x) <= 360) & (abs(y) <= 90)
        if not known.any():
            return None
        west, east, south, north = (
            float(extreme(axis, where=known, initial=start))
            for axis in (x, y)
            for extreme, start in ((np.min, np.inf), (np.max, -np.inf))
        )
        margin = 0.02 * max(east - west, north - south) or 0.01
        return Extent(Region(west - margin, east + margin, south - margin, north + margin), crs)

    def labelled(self, crs: str | None, unit: str | None) -> "Table":
        """A copy with whichever is given: the system of x and y, and the value column's unit."""
        table = (replace(self, crs=crs) if crs else self).with_axes_checked()
        if not unit:
            return table
        if (column := self.find("value")) is None:
            problem = f"{self.name or 'the table'} has no column chosen as its value. Choose one."
            raise ParameterError("unit", problem)
        return replace(table, units={**self.units, column: unit.strip()})

    def with_axes_checked(self) -> "Table":
        """This table with x and y swapped or set aside, if they are not what its CRS needs.

        Its own longitudes and latitudes tell, or else the area in which the system is used.
        """
        x, y, longitude, latitude = (self.find(role) or "" for role in ROLES[:4])
        if not (self.crs and {x, y} <= {*self.numeric} and systems.is_on_earth(self.crs)):
            return self
        east, north, title = self._along("x"), self._along("y"), systems.title(self.crs)
        axes = None
        if {longitude, latitude} <= {*self.numeric}:
            degrees = self.columns[longitude], self.columns[latitude]
            axes = axes_by_degrees(east, north, self.crs, *degrees)
        if axes is None and "x" not in self.roles and "east" not in x.casefold():
            axes = axes_by_area(east, north, self.crs)
            if axes is None:
                progress.warn(
                    f"{x!r} is taken as east and {y!r} as north, though {title} counts north "
                    "first. Choose the columns to change that."
                )
        if axes == "swapped":
            progress.warn(
                f"{x!r} runs north and {y!r} east, to judge by where they lie in {title}. They "
                "are taken so."
            )
            return replace(self, roles={**self.roles, "x": y, "y": x})
        if axes == "elsewhere":
            is_chosen = "x" in self.roles and "longitude" not in self.roles
            outcome = (
                "but they are used, as chosen"
                if is_chosen
                else "so longitude and latitude are used instead"
            )
            progress.warn(f"{x} and {y} are not in {title} by the table's own degrees, {outcome}.")
            return self if is_chosen else replace(self, roles={**self.roles, "x": "", "y": ""})
        return self

    def free_name(self, name: str) -> str:
        """The name for a new column, with a number if it is taken in any letter case."""
        taken = {column.casefold() for column in self.columns}
        numbered = (name if n == 1 else f"{name}_{n}" for n in count(1))
        return next(free for free in numbered if free.casefold() not in taken)

    def with_columns(self, columns: Mapping[str, np.ndarray], unit: str = "") -> "Table":
        """This table with these columns, all in one unit: new ones at its end, others in place."""
        units = {**self.units, **dict.fromkeys(columns if unit else (), unit)}
        return replace(self, columns={**self.columns, **columns}, units=units)

    def as_json(self) -> dict[str, Any]:
        """Its rows and each column's role, unit and statistics, besides what every kind has."""
        columns = [self._column_json(name) for name in self.columns]
        return super().as_json() | {"rows": len(self), "columns": columns}

    def _column_json(self, name: str) -> dict[str, Any]:
        role = next((role for role in ROLES if self.find(role) == name), None)
        column = {"name": name, "role": role, "unit": self.units.get(name, "")}
        measured = name in self.numeric and len(self)
        return column | (
            Grid(self.columns[name].astype(float)[None]).statistics._asdict() if measured else {}
        )

    def describe(self) -> Rows:
        """Its rows, columns and coordinate system."""
        return [
            ("Rows", f"{len(self):,}"),
            ("Columns", str(len(self.columns))),
            *super().describe(),
        ]

    def listing(self) -> Rows:
        """Each column's range and role."""
        title, system = super().listing()
        columns = [(f"  {n}", _column_text(self._column_json(n), len(self))) for n in self.columns]
        return [title, ("rows", str(len(self))), *columns, system]

    def _preview_html(self) -> str:
        headings = (f"{n} ({self.units[n]})" if self.units.get(n) else n for n in self.columns)
        return html_table(zip(*(c[:8] for c in self.columns.values()), strict=True), headings)


def _column_text(column: Mapping[str, Any], rows: int) -> str:
    if "min" not in column:
        told = ["text"]
    elif column["nulls"] == rows:
        told = ["all null"]
    else:
        low, high = format_number(column["min"], 8), with_unit(column["max"], column["unit"], 8)
        told = [f"{low} to {high}", *[f"{column['nulls']} null"] * bool(column["nulls"])]
    return "; ".join(told + [f"taken as {column['role']}"] * bool(column["role"]))


def _immutable(column: np.ndarray) -> np.ndarray:
    array = np.asarray(column)
    if array.dtype.kind not in "biufO":
        return frozen(array.astype(str).astype(object))
    # A broadcast view would warn at being asked whether it can be written to.
    return frozen(array.copy()) if 0 in array.strides or array.flags.writeable else array


def _number(text: str) -> float:
    try:
        number = float(text)
    except (TypeError, ValueError):
        return math.nan
    return number if math.isfinite(number) else math.nan
