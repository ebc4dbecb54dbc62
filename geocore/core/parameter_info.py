"""What an operation says about a parameter beyond its type, as `Annotated` metadata."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from os import PathLike
from typing import Any, Literal

from geocore.core.grid import Grid
from geocore.core.numerals import round_number
from geocore.core.table import Table

Source = Grid | Table | str | PathLike[str]
"""A further input: a value in Python, a path in a command or recipe, a layer in the window."""


@dataclass(frozen=True)
class ParameterInfo:
    """One sentence of help, and how a form should open.

    `suggest` takes the operation's input and returns a value that suits it, or None. An `advanced`
    parameter is folded away in forms. A `transient` one says how to compute and not what, so that
    no form, recipe or history holds it. `recorded` gives the value that the input's Survey holds
    for it, and `states` names the part of the Survey that a typed value tells. A form opens
    with what is `picked` in the window: the profile on the map, or the line that is plotted.
    """

    help: str = ""
    _: KW_ONLY
    label: str = ""
    suggest: Callable[[Any], Any] | None = None
    recorded: Callable[[Any], Any] | None = None
    states: str = ""
    advanced: bool = False
    transient: bool = False
    picked: Literal["", "profile", "line"] = ""


@dataclass(frozen=True, kw_only=True)
class Number(ParameterInfo):
    """A number with a unit and limits."""

    unit: str = ""
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None


@dataclass(frozen=True, kw_only=True)
class Metres(Number):
    """A length, also on grids in feet or degrees."""

    unit: str = "m"


@dataclass(frozen=True, kw_only=True)
class Degrees(Number):
    """An angle, clockwise from map north or down from the horizontal."""

    unit: str = "°"
    at_least: float | None = -360
    at_most: float | None = 360


@dataclass(frozen=True)
class ColumnName(ParameterInfo):
    """Text that names a column of the input table, or with `or_number` one value for all rows."""

    or_number: bool = False


@dataclass(frozen=True)
class Crs(ParameterInfo):
    """Text that names a coordinate system."""


def cells(count: float) -> Callable[[Grid], float]:
    """Suggest a round length of about so many cells."""
    return lambda grid: round_number(count * max(grid.cell_metres))
