"""How a layer is to look: plain values that the screen, the paper and the project file share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from geocore.core.grid import Grid

Stretch = Literal["equalised", "linear", "clipped", "centred"]
DrawnAs = Literal["dots", "path", "profiles"]
Style = Literal["raw", "colour", "shaded", "relief"]


@dataclass(frozen=True)
class Look:
    """A colormap, and how values are stretched over it.

    `colormap` names a built-in one, unless `colours` holds one read from a file, as "#rrggbb" from
    low to high. `low` and `high` are limits set by hand. `clip` is the percentage that the clipped
    stretch leaves out at each end.
    """

    colormap: str = "geophysics"
    stretch: Stretch = "equalised"
    low: float | None = None
    high: float | None = None
    clip: float = 2.0
    reverse: bool = False
    colours: tuple[str, ...] = ()


@dataclass(frozen=True)
class ColumnRange:
    """The values of a column for which points are drawn. An end that is None is open."""

    column: str
    low: float | None = None
    high: float | None = None


def within(columns: Mapping[str, np.ndarray], ranges: Iterable[ColumnRange]) -> np.ndarray:
    """Whether each row of some columns lies within all the ranges that name one of them."""
    kept = np.ones(len(next(iter(columns.values()))), bool)
    for each in ranges:
        if (values := columns.get(each.column)) is not None:
            kept &= True if each.low is None else values >= each.low
            kept &= True if each.high is None else values <= each.high
    return kept


@dataclass(frozen=True)
class Sun:
    """The sun that shades a map. Angles are in degrees, the azimuth clockwise from map north.

    `relief` multiplies the slope scale that suits the grid, and `blend` is how strongly the light
    shows through colour, from 0 to 1. Several `suns` stand round the first, so that no strike is
    hidden. `observer` is an azimuth and elevation whose cosine multiplies the reflectance.
    """

    azimuth: float = 45.0
    elevation: float = 45.0
    relief: float = 1.0
    blend: float = 0.7
    suns: int = 1
    observer: tuple[float, float] | None = None

    @property
    def faint(self) -> "Sun":
        """The light for a relief that is only the ground under some points."""
        return replace(self, relief=self.relief / 6)


@dataclass(frozen=True)
class StyledGrid:
    """A grid as it is to be drawn.

    The styles: `raw` shows each node as a flat grey cell, `colour` interpolates and colours,
    `shaded` also lights it, and `relief` is the light alone, in grey. The light falls on `relief`
    if that is given. With `green_blue`, the grid is the red of a ternary image. Those further
    grids may lie on other nodes, and in another coordinate system. The colours are stretched over
    the values of `scale` if that is given, so that two maps can be compared.
    """

    grid: Grid
    look: Look = Look()
    style: Style = "shaded"
    relief: Grid | None = None
    green_blue: tuple[Grid, Grid] | None = None
    scale: Grid | None = None
