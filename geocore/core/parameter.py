"""One parameter of an operation: its kind, read from its annotation, and the check of a value."""

import datetime
import inspect
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NoReturn, Union, get_args, get_origin

import numpy as np

from geocore.core import crs as systems
from geocore.core.data import Data, noun_of
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid, Region
from geocore.core.numerals import as_date, with_unit
from geocore.core.parameter_info import ColumnName, Crs, Number, ParameterInfo
from geocore.core.table import Table

ParameterType = Literal[
    "number", "integer", "switch", "choice", "text", "column", "crs", "date",
    "region", "numbers", "pairs", "source", "sources",
]  # fmt: skip

_PLAIN: dict[Any, ParameterType] = {
    float: "number",
    int: "integer",
    bool: "switch",
    datetime.date: "date",
    Region: "region",
}
_PAIR = re.compile(r"\s*([^=\s][^=]{0,200})=\s*([^\s=]+?)[,;]?(?:\s+|$)")


@dataclass(frozen=True)
class Parameter:
    """Everything that a flag, a form field, a recipe key and the reference need to know."""

    name: str
    kind: ParameterType
    info: ParameterInfo
    required: bool = False
    default: Any = None
    choices: tuple[str, ...] = ()
    admits: tuple[type[Data], ...] = (Grid, Table)
    """The kinds of data that it takes, if it is a further input."""

    @classmethod
    def declared(cls, name: str, annotation: Any, default: Any) -> "Parameter":
        """Read a keyword-only argument of an operation."""
        types, info = _unwrapped(annotation)
        choices = tuple(c for t in types if get_origin(t) is Literal for c in get_args(t))
        kind = "choice" if choices else _kind(types, info)
        required = default is inspect.Parameter.empty
        admits = _kinds_of_data(types) or cls.admits
        return cls(name, kind, info, required, None if required else default, choices, admits)

    @property
    def label(self) -> str:
        """Its name in a form."""
        return self.info.label or self.name.replace("_", " ").capitalize()

    @property
    def unit(self) -> str:
        """Its unit, if it is a number that has one."""
        return self.info.unit if isinstance(self.info, Number) else ""

    def checked(self, value: Any) -> Any:
        """The value in the declared type. Text is parsed, so flags and forms share these rules."""
        if value is None:
            if self.required:
                self._refuse("is needed. Give it a value.")
            return self.default
        match self.kind:
            case "number":
                return self._bounded(self._number(value))
            case "integer":
                return self._integer(value)
            case "switch":
                return self._switch(value)
            case "choice":
                return self._choice(value)
            case "date":
                return as_date(value, self.name)
            case "region":
                return self._region(value)
            case "numbers":
                return tuple(self._bounded(self._number(item)) for item in _listed(value))
            case "pairs":
                return self._pairs(value)
            case "source":
                return self._source(value)
            case "sources":
                return self._sources(value)
            case "crs":
                return self._crs(value)
        if isinstance(self.info, ColumnName) and self.info.or_number and not isinstance(value, str):
            return f"{self._number(value):.15g}"
        if not isinstance(value, str):
            self._refuse(f"must be text, not {value!r}.")
        return value

    def _refuse(self, problem: str) -> NoReturn:
        raise ParameterError(self.name, problem, self.choices)

    def _number(self, value: Any) -> float:
        try:
            number = float(value.replace("−", "-") if isinstance(value, str) else value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if isinstance(value, bool) or not math.isfinite(number):
            self._refuse(f"must be a number such as 12.5, not {value!r}.")
        return number

    def _bounded(self, number: float) -> float:
        limits = self.info
        if isinstance(limits, Number):
            given = with_unit(number, self.unit)
            if limits.above is not None and number <= limits.above:
                self._refuse(f"must be above {with_unit(limits.above, self.unit)}, not {given}.")
            if limits.at_least is not None and number < limits.at_least:
                least = with_unit(limits.at_least, self.unit)
                self._refuse(f"must be at least {least}, not {given}.")
            if limits.at_most is not None and number > limits.at_most:
                most = with_unit(limits.at_most, self.unit)
                self._refuse(f"must be at most {most}, not {given}.")
        return number

    def _integer(self, value: Any) -> int:
        number = self._bounded(self._number(value))
        if not number.is_integer():
            self._refuse(f"must be a whole number, not {number:g}.")
        return int(number)

    def _switch(self, value: Any) -> bool:
        if not isinstance(value, bool | np.bool_):
            self._refuse(f"must be true or false, not {value!r}.")
        return bool(value)

    def _choice(self, value: Any) -> str:
        spellings = {choice.casefold(): choice for choice in self.choices}
        typed = str(value).strip().casefold()
        if typed not in spellings:
            self._refuse(f"must be one of {', '.join(self.choices)}, not {value!r}.")
        return spellings[typed]

    def _region(self, value: Any) -> Region:
        sides = [self._number(side) for side in _listed(value)]
        if len(sides) != 4 or sides[0] >= sides[1] or sides[2] >= sides[3]:
            self._refuse("must be four coordinates, in the order west, east, south, north.")
        return Region(*sides)

    def _pairs(self, value: Any) -> dict[str, float]:
        """Numbers by name, from a mapping or from texts such as "A=1.5 B 7=2"."""
        if isinstance(value, Mapping):
            typed = [(str(name), number) for name, number in value.items()]
        else:
            items = value if isinstance(value, list | tuple) else [value]
            text = " ".join(map(str, items))
            typed, rest = _PAIR.findall(text), _PAIR.sub("", text)
            if rest.strip(" ,;"):
                self._refuse(f"must be a name, = and a number, as A=12.5, not {rest.strip()!r}.")
        pairs: dict[str, float] = {}
        for name, written in typed:
            number = self._bounded(self._number(written))
            if pairs.setdefault(name.strip(), number) != number:
                self._refuse(f"gives {name.strip()!r} two values. Give it one.")
        if self.required and not pairs:
            self._refuse("is needed. Give a name, = and a number, as A=12.5.")
        return pairs

    def _source(self, value: Any) -> Any:
        if not isinstance(value, (*self.admits, str, PathLike)):
            kinds = ", ".join(f"a {noun_of(kind)}" for kind in self.admits)
            self._refuse(f"must be {kinds} or a file's path, not {value!r}.")
        return value

    def _sources(self, value: Any) -> tuple[Any, ...]:
        sources = tuple(map(self._source, value if isinstance(value, list | tuple) else [value]))
        if self.required and not sources:
            self._refuse("is needed. Give at least one file or layer.")
        return sources

    def _crs(self, value: Any) -> str:
        try:
            return systems.normalised(str(value).strip())
        except ParameterError as error:
            self._refuse(error.problem)


def plain(value: Any) -> Any:
    """A checked value as JSON and TOML can hold it. Data stand as their name."""
    if isinstance(value, Data):
        return value.name
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return [f"{name}={plain(number)}" for name, number in value.items()]
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _listed(value: Any) -> list[Any]:
    if isinstance(value, str):
        return value.replace("/", " ").replace(", ", " ").split()
    return list(value) if isinstance(value, Sequence | np.ndarray) else [value]


def _unwrapped(annotation: Any) -> tuple[list[Any], ParameterInfo]:
    """The types that an annotation admits besides None, and its outermost metadata."""
    if get_origin(annotation) is Annotated:
        inner, *metadata = get_args(annotation)
        return _unwrapped(inner)[0], metadata[-1]
    if get_origin(annotation) in (Union, UnionType):
        parts = [_unwrapped(part) for part in get_args(annotation) if part is not NoneType]
        return [t for types, _ in parts for t in types], parts[0][1]
    return [annotation], ParameterInfo()


def _kinds_of_data(types: list[Any]) -> tuple[type[Data], ...]:
    return tuple(each for each in types if get_origin(each) is None and issubclass(each, Data))


def _kind(types: list[Any], info: ParameterInfo) -> ParameterType:
    for admitted in types:
        if get_origin(admitted) is Mapping:
            return "pairs"
        if get_origin(admitted) is Sequence:
            return "numbers" if get_args(admitted) == (float,) else "sources"
    if _kinds_of_data(types):
        return "source"
    if types[0] is not str:
        return _PLAIN[types[0]]
    return "column" if isinstance(info, ColumnName) else "crs" if isinstance(info, Crs) else "text"
