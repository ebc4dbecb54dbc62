"""What an interpreter draws on a map, or lays over it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from geocore.core import crs as systems

Shape = Literal["point", "line", "outline"]


@dataclass(frozen=True)
class Feature:
    """A point, a lineament or an outline. An outline does not repeat its first vertex."""

    shape: Shape
    vertices: tuple[tuple[float, float], ...]
    name: str = ""
    crs: str | None = None

    def placed(self, crs: str | None) -> "Feature":
        """The same feature in another coordinate system."""
        if crs is None or crs == self.crs:
            return self
        x, y = np.transpose(self.vertices)
        x, y = systems.convert(x, y, self.crs, crs)
        return replace(self, vertices=tuple(zip(x.tolist(), y.tolist(), strict=True)), crs=crs)
