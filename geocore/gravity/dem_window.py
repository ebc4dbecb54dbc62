"""A part of one level of a DEM's pyramid, and the moments that its blocks hold."""

from typing import NamedTuple

import numpy as np

from geocore.gravity.dem_mosaic import NodeBox

MOMENTS = 6
EXTENT, KNOWN, LAND, LAND2, SEA, SEA2 = range(MOMENTS)


class Window(NamedTuple):
    """Part of one level, and the column and row of its first element there."""

    values: np.ndarray
    column: int
    row: int

    @property
    def box(self) -> NodeBox:
        """Its columns and rows."""
        rows, columns = self.values.shape[:2]
        return NodeBox(self.column, self.column + columns, self.row, self.row + rows)

    def within(self, box: NodeBox) -> np.ndarray:
        """A view of the values in a box."""
        part = box.shared(self.box)
        rows = slice(part.south - self.row, part.north - self.row)
        return self.values[rows, part.west - self.column : part.east - self.column]
