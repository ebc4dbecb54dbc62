"""Boreholes that reached the basement, and the regional field that makes a map agree with them."""

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.table import Table
from geocore.modelling.sections.backdrop import depth_column
from geocore.modelling.sections.profile_columns import in_metres

_MOST_HOLES = 2000
_SURFACE_NODES = 96


class KnownDepths:
    """The `depths` of a table's rows that lie on a grid, with those at one node averaged."""

    def __init__(self, table: Table, grid: Grid) -> None:
        depths = in_metres(table, depth_column(table, "boreholes"))
        if (depths < 0).any():
            raise ParameterError("boreholes", "a depth is negative. Give depths below the ground.")
        x, y = systems.convert(*table.positions(), grid.crs)
        on_grid = np.isfinite(depths + grid.sample(x, y))
        if not on_grid.any():
            raise ParameterError("boreholes", "none of them has a depth and lies on the grid.")
        if not on_grid.all():
            progress.warn(f"{(~on_grid).sum():,} boreholes are off the grid or have no depth.")
        places = np.column_stack(grid.index(x[on_grid], y[on_grid])[::-1])
        _, node, counts = np.unique(places.round(), return_inverse=True, return_counts=True, axis=0)
        if len(counts) > _MOST_HOLES:
            raise ParameterError("boreholes", f"there are over {_MOST_HOLES:,}. Give fewer.")
        *index, self.depths = (
            np.bincount(node.ravel(), v) / counts for v in (*places.T, depths[on_grid])
        )
        self._index, self._shape = np.array(index), grid.values.shape
        self._cell = np.array(grid.cell_metres[::-1])

    def sampled(self, values: np.ndarray) -> np.ndarray:
        """A map's values at the boreholes."""
        from scipy.ndimage import map_coordinates

        return map_coordinates(values, self._index, float, order=1, mode="nearest")

    def surface(self, values: np.ndarray) -> np.ndarray:
        """A map through values at the boreholes, which tends to their mean far from them."""
        from scipy.ndimage import zoom
        from scipy.spatial.distance import cdist

        holes, reach = self._index.T * self._cell, (self._cell * self._shape).max() / 4

        def alike(places: np.ndarray) -> np.ndarray:
            apart = cdist(places, holes) / reach
            return (1 + apart) * np.exp(-apart)

        weights = np.linalg.solve(alike(holes) + 1e-4 * np.eye(len(holes)), values - values.mean())
        axes = [np.linspace(0, n - 1, min(n, _SURFACE_NODES)) for n in self._shape]
        nodes = np.stack(np.meshgrid(*axes, indexing="ij"), -1) * self._cell
        coarse = (alike(nodes.reshape(-1, 2)) @ weights).reshape(nodes.shape[:2]) + values.mean()
        return zoom(coarse, np.divide(self._shape, coarse.shape), order=1, mode="nearest")
