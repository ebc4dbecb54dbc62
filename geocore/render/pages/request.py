"""The request for a printed page: its maps, paper and scale."""

import re
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from geocore.core import crs as systems
from geocore.core.errors import ParameterError
from geocore.core.feature import Feature
from geocore.core.grid import Grid, Region
from geocore.core.numerals import format_number
from geocore.core.operation import caption_of
from geocore.core.table import Table
from geocore.render.look import ColumnRange, Look, StyledGrid, Sun
from geocore.render.stretch import sample

Paper = Literal["A4", "A3", "A2", "A1", "A0", "Letter"]
Orientation = Literal["portrait", "landscape"]

MOST_MAPS = 4
SIZES = (0.6, 1, 1.4, 1.9)
"""The widths of dots that are sized by a column, as multiples of the usual."""
PAPERS: dict[Paper, tuple[float, float]] = {
    "A4": (210, 297),
    "A3": (297, 420),
    "A2": (420, 594),
    "A1": (594, 841),
    "A0": (841, 1189),
    "Letter": (215.9, 279.4),
}


@dataclass(frozen=True)
class Points:
    """Stations, readings or solutions: black dots, or dots coloured by a column."""

    table: Table
    column: str | None = None
    look: Look = field(default_factory=Look)
    name: str = ""
    size_column: str = ""
    ranges: tuple[ColumnRange, ...] = ()

    def kept(self) -> np.ndarray:
        """Whether each row lies within all the `ranges`."""
        kept = np.ones(len(self.table), bool)
        for each in self.ranges:
            if each.column in self.table.numeric:
                values = self.table.numbers(each.column)
                kept &= True if each.low is None else values >= each.low
                kept &= True if each.high is None else values <= each.high
        return kept

    def size_classes(self, rows: np.ndarray) -> np.ndarray:
        """For these rows, the index in `SIZES` of each dot, by the quartiles of `size_column`."""
        if self.size_column not in self.table.numeric:
            return np.full(len(rows), SIZES.index(1))
        values = self.table.numbers(self.size_column)[rows]
        return np.where(np.isnan(values), 0, np.searchsorted(self.size_breaks(), values))

    def size_breaks(self) -> np.ndarray:
        """The values of `size_column` at which the dots become larger."""
        return np.quantile(sample(self.table.numbers(self.size_column)), [0.25, 0.5, 0.75])


@dataclass(frozen=True)
class Map:
    """One framed map. With no `interval` its contours take one that suits the grid.

    `region` is in the coordinates of its grid, and by default holds all of it. `title` heads a page
    that begins with it and has none of its own. A `faint` relief is only the ground for points.
    """

    picture: StyledGrid
    caption: str = ""
    contours: bool = False
    interval: float | None = None
    points: tuple[Points, ...] = ()
    features: tuple[Feature, ...] = ()
    region: Region | None = None
    title: str = ""
    faint: bool = False

    @property
    def grid(self) -> Grid:
        """The grid that it shows."""
        return self.picture.grid

    @property
    def name(self) -> str:
        """Its caption, or else its grid's name and the last thing done to it."""
        last = self.grid.steps[-1:]
        return self.caption or ": ".join(filter(None, [self.data_names, *map(caption_of, last)]))

    @property
    def data_names(self) -> str:
        """The names of the grids that colour it."""
        grids = (self.grid, *(self.picture.green_blue or ()))
        return ", ".join(dict.fromkeys(grid.name for grid in grids if grid.name))

    def within(self, region: Region, crs: str | None) -> "Map":
        """This map cut to a region, which may be in another coordinate system."""
        lattice = np.meshgrid(np.linspace(*region[:2], 9), np.linspace(*region[2:], 9))
        x, y = systems.convert(*lattice, crs, self.grid.crs)
        if not np.isfinite([x, y]).all():
            raise ParameterError("region", f"lies outside the coordinate system of {self.name}.")
        return replace(self, region=Region(*map(float, (x.min(), x.max(), y.min(), y.max()))))


@dataclass(frozen=True)
class PageRequest:
    """Up to four maps at one scale, which is given as its denominator.

    With no scale it takes the largest round one that fits. With no paper it takes the smallest
    that holds the scale, or A4. With no orientation it takes the one with more room for the maps.
    """

    maps: tuple[Map, ...]
    title: str = ""
    paper: Paper | None = None
    orientation: Orientation | None = None
    scale: float | None = None
    dpi: int = 300
    sun: Sun = field(default_factory=Sun)


def scale_text(scale: float) -> str:
    """A scale as it is written: 1:50,000."""
    return f"1:{format_number(scale, 10)}"


def scale_from(text: str) -> float:
    """The denominator of a scale as people type it: 1:50,000, 1/50 000, 1:50.000 or 50000."""
    match = re.fullmatch(r"(?:1[:/])?(\d{1,3}(?:[,.']\d{3})+|\d+)", "".join(text.split()))
    if match and (denominator := float(re.sub(r"\D", "", match[1]))):
        return denominator
    raise ParameterError("scale", f"must be written like 1:50,000, not {text!r}.")
