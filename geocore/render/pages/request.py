"""The request for a printed page: its maps, paper and scale."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from geocore.core import crs as systems
from geocore.core.data import region_around
from geocore.core.errors import ParameterError
from geocore.core.feature import Feature, Vertices
from geocore.core.grid import Grid, Region
from geocore.core.numerals import format_number, significant
from geocore.core.operation import caption_of
from geocore.core.section import Section
from geocore.render.look import StyledGrid, Sun
from geocore.render.points import Points
from geocore.render.stack import Content, Contours, DrawnRow, Features

Paper = Literal["A4", "A3", "A2", "A1", "A0", "Letter"]
Orientation = Literal["portrait", "landscape"]

MOST_MAPS = 4
_ROUND_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)
PAPERS: dict[Paper, tuple[float, float]] = {
    "A4": (210, 297),
    "A3": (297, 420),
    "A2": (420, 594),
    "A1": (594, 841),
    "A0": (841, 1189),
    "Letter": (215.9, 279.4),
}
A_SERIES: tuple[Paper, ...] = ("A4", "A3", "A2", "A1", "A0")


@dataclass(frozen=True)
class VolumeCut:
    """What is printed of a volume: the slice at a `depth`, or the section under a `line`.

    A section's heights are stretched by `exaggeration`, or else by as much as a flat one needs.
    """

    depth: float | None = None
    line: Vertices = ()
    exaggeration: float | None = None


@dataclass(frozen=True)
class SectionLine:
    """Where a section lies: under a `line` across the map `plan`.

    Its grid's x is metres along that line. Its y is the elevation, or else minus the depth.
    """

    line: Feature
    exaggeration: float
    in_depths: bool
    plan: StyledGrid


@dataclass(frozen=True)
class Map:
    """One framed map of the grid in `picture`. Its `stack` is all that is drawn, back to front.

    `region` is in the coordinates of its grid, and by default holds all of it. `title` heads a page
    that begins with it and has none of its own. A map of nothing but points, lines and pictures has
    a grid only for its frame, and that is not in the stack.
    """

    picture: StyledGrid
    stack: tuple[DrawnRow, ...]
    caption: str = ""
    region: Region | None = None
    title: str = ""
    section: SectionLine | None = None
    key_heading: str = ""
    """The heading of its colour bar when it is alone on a page, if not its caption."""

    @classmethod
    def of(
        cls,
        picture: StyledGrid,
        caption: str = "",
        contours: bool = False,
        interval: float | None = None,
        points: Sequence[Points] = (),
        features: Sequence[Feature] = (),
        **more: Any,
    ) -> "Map":
        """A map of one grid, under its own contours, some points and some features."""
        over: list[Content] = [Contours(picture.grid, interval)] * contours
        over += points
        rows = [DrawnRow(picture, is_shown=True), *map(DrawnRow, over)]
        rows += [DrawnRow(Features(tuple(features)))] * bool(features)
        return cls(picture, tuple(rows), caption, **more)

    @property
    def grid(self) -> Grid:
        """The grid that it shows."""
        return self.picture.grid

    @property
    def shows_grid(self) -> bool:
        """Whether its grid is drawn, and is more than a frame."""
        return any(row.content is self.picture for row in self.stack)

    @property
    def subject(self) -> DrawnRow | None:
        """The points, lines or picture that it is a map of, if it is not of its grid."""
        shown = (row for row in self.stack if row.is_shown and row.content is not self.picture)
        return next(shown, None)

    @property
    def own_contours(self) -> Contours | None:
        """The contours of its own grid, if they are drawn."""
        contours = (row.content for row in self.stack if isinstance(row.content, Contours))
        return next((each for each in contours if each.grid.values is self.grid.values), None)

    @property
    def points(self) -> list[Points]:
        """The tables on it."""
        return [row.content for row in self.stack if isinstance(row.content, Points)]

    @property
    def features(self) -> list[Feature]:
        """The features on it."""
        sets = (row.content for row in self.stack if isinstance(row.content, Features))
        return [feature for each in sets for feature in each.features]

    @property
    def shown_region(self) -> Region:
        """The part that is shown."""
        return self.region or self.grid.region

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
        if (placed := placed_region(region, crs, self.grid.crs)) is None:
            raise ParameterError("region", f"lies outside the coordinate system of {self.name}.")
        return replace(self, region=placed)


@dataclass(frozen=True, kw_only=True)
class PageSetup:
    """What a page keeps from one survey to the next. The scale is given as its denominator.

    With no scale it takes the largest round one that fits. With no paper it takes the smallest
    that holds the scale, or A4. With no orientation it takes the one with more room for the maps.
    `logo` is what `read_logo` gives.
    """

    paper: Paper | None = None
    orientation: Orientation | None = None
    scale: float | None = None
    dpi: int = 300
    firm: str = ""
    client: str = ""
    logo: str = field(default="", repr=False)
    inset: bool = False
    rose: bool = False


@dataclass(frozen=True)
class PageRequest(PageSetup):
    """Up to four maps at one scale. `credit` acknowledges their data.

    The rose counts the `rose_lines` within the first map's frame, or else all the lines on it. A
    modelled `section` takes the place of the maps, with its heights stretched by `exaggeration`.
    """

    maps: tuple[Map, ...]
    title: str = ""
    sun: Sun = field(default_factory=Sun)
    credit: str = ""
    remarks: str = ""
    rose_lines: tuple[Feature, ...] = ()
    section: Section | None = None
    exaggeration: float | None = None


def placed_region(region: Region, source: str | None, target: str | None) -> Region | None:
    """The box that holds a region in another system, or None if part of it has no place there."""
    east, north = np.meshgrid(np.linspace(*region[:2], 9), np.linspace(*region[2:], 9))
    x, y = systems.convert(east, north, source, target)
    return region_around(x, y) if np.isfinite([x, y]).all() else None


def papers_to_try(setup: PageSetup) -> Sequence[Paper]:
    """The papers that a page may take, the smallest first."""
    return [setup.paper] if setup.paper else A_SERIES if setup.scale else A_SERIES[:1]


def round_scale(least: float) -> float:
    """The first round denominator that is no smaller."""
    power = 10.0 ** math.floor(math.log10(least))
    return significant(next(m * power for m in _ROUND_SCALES if m * power >= least))


def zoom_of(paper: Paper) -> float:
    """How much larger lettering is on this paper than on A4."""
    return float(max(1.0, PAPERS[paper][1] / PAPERS["A4"][1]) ** 0.6)


def scale_text(scale: float) -> str:
    """A scale as it is written: 1:50,000."""
    return f"1:{format_number(scale, 10)}"


def scale_from(text: str) -> float:
    """The denominator of a scale as people type it: 1:50,000, 1/50 000, 1:50.000 or 50000."""
    match = re.fullmatch(r"(?:1[:/])?(\d{1,3}(?:[,.']\d{3})+|\d+)", "".join(text.split()))
    if match and (denominator := float(re.sub(r"\D", "", match[1]))):
        return denominator
    raise ParameterError("scale", f"must be written like 1:50,000, not {text!r}.")
