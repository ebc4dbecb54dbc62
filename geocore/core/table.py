"""The table: stations, readings along flight lines, or solutions."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import count

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.columns import is_label, usual_column, usual_columns, usual_role
from geocore.core.data import Data, Header, with_facts_heeded
from geocore.core.errors import ParameterError
from geocore.core.grid import frozen
from geocore.core.step import Step
from geocore.core.survey import Survey
from geocore.core.units import METRES_IN


@dataclass(frozen=True, eq=False, repr=False)
class Table(Data, kind="table", extension=".csv"):
    """Named columns of one length: numbers with NaN for null, or text as an object array of str.

    `roles` names the columns chosen as `x`, `y`, `longitude`, `latitude`, `height`, `gravity`,
    `line` and `value`; those not chosen are found by their usual names, and an empty name says
    that no column has that role. `crs` is that of x and y.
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

    @property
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

    def labelled(self, crs: str | None, unit: str | None) -> "Table":
        """A copy with whichever is given: the system of x and y, and the value column's unit."""
        if not unit:
            return replace(self, crs=crs) if crs else self
        if (column := self.find("value")) is None:
            problem = f"{self.name or 'the table'} has no column chosen as its value. Choose one."
            raise ParameterError("unit", problem)
        return replace(self, crs=crs or self.crs, units={**self.units, column: unit.strip()})

    def free_name(self, name: str) -> str:
        """The name for a new column, with a number if it is taken in any letter case."""
        taken = {column.casefold() for column in self.columns}
        numbered = (name if n == 1 else f"{name}_{n}" for n in count(1))
        return next(free for free in numbered if free.casefold() not in taken)

    def with_columns(self, columns: Mapping[str, np.ndarray], unit: str = "") -> "Table":
        """This table with more columns at its end, all in one unit."""
        units = {**self.units, **dict.fromkeys(columns if unit else (), unit)}
        return replace(self, columns={**self.columns, **columns}, units=units)


def _immutable(column: np.ndarray) -> np.ndarray:
    array = np.asarray(column)
    if array.dtype.kind not in "biufO":
        return frozen(array.astype(str).astype(object))
    return frozen(array.copy()) if array.flags.writeable else array


def _number(text: str) -> float:
    try:
        number = float(text)
    except (TypeError, ValueError):
        return math.nan
    return number if math.isfinite(number) else math.nan
