"""A picture with a place on the map, such as a scanned geological map."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from geocore.core.data import Data, Extent, Region, Rows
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

    @cached_property
    def extent(self) -> Extent:
        """The box round its corners."""
        rows, columns = self.pixels.shape[:2]
        corners = [[0, columns, columns, 0], [0, 0, rows, rows], [1, 1, 1, 1]]
        x, y = np.reshape(self.transform, (2, 3)) @ corners
        return Extent(Region(*map(float, (x.min(), x.max(), y.min(), y.max()))), self.crs)

    def describe(self) -> Rows:
        """Its size and coordinate system."""
        return [("Pixels", "{1:,} × {0:,}".format(*self.pixels.shape)), *super().describe()]
