"""A picture with a place on the map, such as a scanned geological map."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geocore.core.data import Data, Extent, Rows, region_around
from geocore.core.errors import ParameterError
from geocore.core.grid import frozen
from geocore.core.step import Step
from geocore.core.survey import Survey


@dataclass(frozen=True, eq=False, repr=False)
class Picture(Data, kind="picture", extension=".tif"):
    """Coloured pixels that are placed on the map, and hold no values. It is immutable.

    Parameters
    ----------
    pixels : ndarray
        Red, green, blue and opacity as bytes, of shape (rows, columns, 4), from the top row.
    transform : tuple of six floats
        The a, b, c, d, e and f of x = a column + b row + c and y = d column + e row + f, counted
        from the picture's top left corner.
    crs : str, optional
        The coordinate system, such as "EPSG:32652".
    name : str
        The name by which messages and maps call it.
    facts : mapping of str to str
        The file's header as text.
    steps : tuple of Step
        The operations that made it, oldest first.
    survey : Survey
        The record of the survey that it shows.
    """

    pixels: np.ndarray
    transform: tuple[float, float, float, float, float, float]
    _: KW_ONLY
    crs: str | None = None
    name: str = ""
    facts: Mapping[str, str] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    survey: Survey = field(default_factory=Survey)

    def __post_init__(self) -> None:
        pixels = np.asarray(self.pixels)
        if pixels.dtype != np.uint8 or pixels.shape[2:] != (4,) or not pixels.size:
            problem = f"must be rows and columns of four bytes, not {pixels.dtype} {pixels.shape}."
            raise ParameterError("pixels", problem)
        copy = True if pixels.flags.writeable else None
        object.__setattr__(self, "pixels", frozen(np.array(pixels, order="C", copy=copy)))
        terms = tuple(map(float, self.transform))
        usable = len(terms) == 6 and all(abs(term) < 1e15 for term in terms)
        if not usable or terms[0] * terms[4] == terms[1] * terms[3]:
            raise ParameterError("transform", "must be six numbers that give the pixels an area.")
        object.__setattr__(self, "transform", terms)

    def __repr__(self) -> str:
        return f"<Picture {self.name!r}: {self.describe()[0][1]} pixels>"

    def position(self, column: ArrayLike, row: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The map coordinates of a place that is counted in pixels from the top left corner."""
        a, b, c, d, e, f = self.transform
        column, row = np.asarray(column), np.asarray(row)
        return a * column + b * row + c, d * column + e * row + f

    def index(self, x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The fractional column and row at map coordinates: the inverse of `position`."""
        a, b, c, d, e, f = self.transform
        east, north, area = np.subtract(x, c), np.subtract(y, f), a * e - b * d
        return (e * east - b * north) / area, (a * north - d * east) / area

    def labelled(self, crs: str | None, unit: str | None) -> "Picture":
        """A copy that is stated to be in another coordinate system. Nothing moves."""
        return self.changed(crs=crs) if crs else self

    @cached_property
    def extent(self) -> Extent:
        """The box round its corners."""
        rows, columns = self.pixels.shape[:2]
        x, y = self.position([0, columns, columns, 0], [0, 0, rows, rows])
        return Extent(region_around(x, y), self.crs)

    def describe(self) -> Rows:
        """Its size and coordinate system."""
        return [("Pixels", "{1:,} × {0:,}".format(*self.pixels.shape)), *super().describe()]

    def listing(self) -> Rows:
        """Its size and the box that holds it."""
        title, system = super().listing()
        west, east, south, north = self.extent.region
        sides = [("x", f"{west:.10g} to {east:.10g}"), ("y", f"{south:.10g} to {north:.10g}")]
        return [title, ("pixels", self.describe()[0][1]), *sides, system]
