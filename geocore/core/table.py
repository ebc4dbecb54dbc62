"""The table: stations, readings along flight lines, or solutions."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np

from geocore.core import crs as systems
from geocore.core.columns import usual_column
from geocore.core.errors import ParameterError
from geocore.core.grid import frozen
from geocore.core.step import Step


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Named columns of one length: numbers with NaN for null, or text as an object array of str.

    `roles` names the columns chosen as `x`, `y`, `longitude`, `latitude`, `height`, `gravity`,
    `line` and `value`; those not chosen are found by their usual names. `crs` is that of x and y.
    """

    columns: Mapping[str, np.ndarray]
    _: KW_ONLY
    roles: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None
    name: str = ""
    facts: Mapping[str, str] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()

    def __post_init__(self) -> None:
        columns = {name: _immutable(column) for name, column in self.columns.items()}
        if len({column.shape for column in columns.values()}) > 1:
            raise ParameterError("columns", "must all have the same length.")
        object.__setattr__(self, "columns", columns)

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

    def find(self, name: str) -> str | None:
        """The column that has this role or this name, if any."""
        if name in self.roles:
            return self.roles[name]
        if name in self.columns:
            return name
        alike = (column for column in self.columns if column.casefold() == name.casefold())
        return next(alike, None) or usual_column(name, self.columns)

    def require(self, name: str) -> str:
        """As `find`, but a missing column is an error."""
        column = self.find(name)
        if column is None or column not in self.columns:
            problem = f"{self.name or 'the table'} has no such column. Choose one of: "
            raise ParameterError(name, problem + ", ".join(self.columns), list(self.columns))
        return column

    def numbers(self, name: str) -> np.ndarray:
        """A column as floats."""
        column = self[name]
        if column.dtype == object:
            raise ParameterError(name, f"the column {self.require(name)!r} holds text.")
        return column.astype(float, copy=False)

    def positions(self) -> tuple[np.ndarray, np.ndarray, str | None]:
        """x, y and their CRS: the projected columns if it is known, else longitude and latitude."""
        projected = self.find("x") and self.find("y")
        degrees = self.find("longitude") and self.find("latitude")
        if degrees and not (projected and self.crs):
            datum = systems.geographic_of(self.crs) if self.crs else systems.WGS84
            return self.numbers("longitude"), self.numbers("latitude"), datum
        return self.numbers("x"), self.numbers("y"), self.crs

    def with_columns(self, columns: Mapping[str, np.ndarray], unit: str = "") -> "Table":
        """This table with more columns at its end, all in one unit."""
        units = {**self.units, **dict.fromkeys(columns if unit else (), unit)}
        return replace(self, columns={**self.columns, **columns}, units=units)


def _immutable(column: np.ndarray) -> np.ndarray:
    array = np.asarray(column)
    if array.dtype.kind not in "biufO":
        return frozen(array.astype(str).astype(object))
    return frozen(array.copy()) if array.flags.writeable else array
