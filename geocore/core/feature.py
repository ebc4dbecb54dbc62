"""What an interpreter draws on a map, or lays over it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from geocore.core import crs as systems
from geocore.core.data import Data, Region

Shape = Literal["point", "line", "outline"]


@dataclass(frozen=True)
class Feature:
    """A point, a lineament or an outline. An outline does not repeat its first vertex.

    `survey` is the name of the data that it was drawn on.
    """

    shape: Shape
    vertices: tuple[tuple[float, float], ...]
    name: str = ""
    crs: str | None = None
    survey: str = ""

    def placed(self, crs: str | None) -> "Feature":
        """The same feature in another coordinate system."""
        if crs is None or crs == self.crs:
            return self
        x, y = np.transpose(self.vertices)
        x, y = systems.convert(x, y, self.crs, crs)
        return replace(self, vertices=tuple(zip(x.tolist(), y.tolist(), strict=True)), crs=crs)

    def enters(self, region: Region, crs: str | None) -> bool:
        """Whether any part of it lies in a region of that coordinate system."""
        corners = np.array(self.placed(crs).vertices, float).reshape(-1, 2)
        if not (len(corners) and np.isfinite(corners).all()):
            return False
        ends = np.roll(corners, -1, axis=0)
        if self.shape != "outline":
            ends[-1] = corners[-1]
        # Each side is clipped to the region, as by Liang and Barsky.
        low, high = np.reshape(region, (2, 2)).T
        with np.errstate(divide="ignore", invalid="ignore"):
            first, last = (low - corners) / (ends - corners), (high - corners) / (ends - corners)
        enter = np.fmax.reduce(np.minimum(first, last), axis=1, initial=0)
        leave = np.fmin.reduce(np.maximum(first, last), axis=1, initial=1)
        return bool((enter <= leave).any())

    def belongs_to(self, data: Data) -> bool:
        """Whether it was drawn on these data, or lies on them."""
        if data.extent is None:
            return False
        if self.survey and (self.survey, self.crs) == (data.name, data.crs):
            return True
        comparable = bool(self.crs) == bool(data.crs) or not self.survey
        return comparable and self.enters(*data.extent)
