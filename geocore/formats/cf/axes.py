"""Which of a file's variables are coordinates, and which way each of them runs."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core.errors import FileError
from geocore.formats.cf.packing import Packing, packing_of
from geocore.formats.cf.udunits import degrees_in, stated_unit
from geocore.formats.cf.variable import Variable, Variables

MOST_COORDINATES = 10_000_000

_COMPASS = {
    "X": re.compile(r"(lon|long|lng|longitude|east|easting)s?"),
    "Y": re.compile(r"(lat|latitude|north|northing)s?"),
}
_LETTERS = {
    "X": re.compile(r"n?x(c|t|axis|coord|coords|dim|pos)?|e|col|cols|columns?"),
    "Y": re.compile(r"n?y(c|t|axis|coord|coords|dim|pos)?|n|rows?"),
}
_ANGLES = {"lon", "long", "lng", "longitude", "lat", "latitude"}
_AXIS_TYPES = {"X": "X", "Y": "Y", "LON": "X", "LAT": "Y", "GEOX": "X", "GEOY": "Y"}


@dataclass(frozen=True)
class Coordinate:
    """A variable of positions, with its name."""

    name: str
    variable: Variable

    @property
    def unit(self) -> str:
        """Its unit, as the file spells it."""
        return stated_unit(self.variable)

    @property
    def direction(self) -> str:
        """Whether it runs along "X" or "Y", or "" if it does not say.

        The plainest statement wins, so an `x` whose long name is "northing" runs along Y.
        """
        text = self.variable.text
        standard, described = words_in(text("standard_name")), words_in(text("long_name"))
        named, stated = words_in(self.name), (text("axis") or text("_CoordinateAxisType")).upper()
        clues = (
            _direction_of_unit(self.unit),
            _only_match(_COMPASS, standard) or _only_match(_LETTERS, standard),
            _only_match(_COMPASS, named) or _only_match(_COMPASS, described),
            _AXIS_TYPES.get(stated, ""),
            "" if stated else _only_match(_LETTERS, named) or _only_match(_LETTERS, described),
        )
        return next(filter(None, clues), "")

    @property
    def is_angular(self) -> bool:
        """Whether it is a longitude or a latitude: by its unit, or with none by its names."""
        if self.unit:
            return degrees_in(self.unit) is not None
        names = self.name, self.variable.text("standard_name"), self.variable.text("long_name")
        return not _ANGLES.isdisjoint(words_in(" ".join(names)))


def words_in(text: str) -> list[str]:
    """A name's words in lower case, parted at punctuation, digits and capitals."""
    return re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower())


def _direction_of_unit(unit: str) -> str:
    toward = re.fullmatch(r"deg(?:rees?)?[ _]?(e(ast)?|w(est)?|n(orth)?|s(outh)?)", unit.lower())
    return "" if not toward or unit.lower() in ("degrees", "degs") else "XY"[toward[1][0] in "ns"]


def _only_match(patterns: dict[str, re.Pattern[str]], words: list[str]) -> str:
    found = [way for way, pattern in patterns.items() if any(map(pattern.fullmatch, words))]
    return found[0] if len(found) == 1 else ""


def is_position(name: str, variable: Variable) -> bool:
    """Whether a variable surely holds the nodes' positions, and not data."""
    plain = re.fullmatch(r"(nav_)?(x|y|lon|lat|longitude|latitude|easting|northing)", name.lower())
    standard = re.fullmatch(
        r"(longi|lati)tude|projection_._coordinate", variable.text("standard_name")
    )
    return bool(plain or standard or _direction_of_unit(stated_unit(variable)))


def axis_along(dimension: str, variables: Variables) -> str | None:
    """The name of the variable that gives the coordinates along a dimension."""
    along = [name for name, each in variables.items() if each.dims == (dimension,)]
    others = [name for name in along if name != dimension and is_position(name, variables[name])]
    if dimension in along and not (others and is_count(variables[dimension])):
        return dimension
    return next(iter(others), None)


def is_count(axis: Variable) -> bool:
    """Whether an axis only numbers its nodes, from 0 or 1."""
    if stated_unit(axis) not in ("", "1") or not axis.is_numeric or not axis.data.shape[0]:
        return False
    first, last = axis.data[0], axis.data[-1]
    return bool(first in (0, 1) and float(last) - float(first) == axis.data.shape[0] - 1)


def coordinates(path: Path, name: str, axis: Variable, where: Any = slice(None)) -> np.ndarray:
    """Some of a variable's coordinates, unpacked. Single precision stays single."""
    if max(axis.data.shape) > MOST_COORDINATES:
        problem = f"claims {max(axis.data.shape):,} coordinates in {name!r}"
        raise FileError(
            path, f"{problem}, and the limit is {MOST_COORDINATES:,}. Cut it into tiles."
        )
    if axis.is_numeric:
        coding = packing_of(path, name, axis).coding
        # Careless writers give an axis a fill of 0, or a valid range that it then leaves.
        coding = replace(coding, nulls=[null for null in coding.nulls if null])
        stored = np.asarray(axis.data[where])
        single = coding.dtype.kind == "f" and not coding.scaled
        values: np.ndarray = np.empty(stored.shape, coding.result if single else float)
        Packing(coding).unpack(stored, values)
        if (abs(values) < 1e15).all():
            return values
    raise FileError(path, f"is not a map: its coordinates {name!r} are not all numbers.")
