"""Restricting a depth method to a region, and checking that it has enough nodes."""

import math
from typing import Annotated

import numpy as np

from geocore.core.errors import IsogamError
from geocore.core.grid import Grid, Region
from geocore.core.parameter_info import ParameterInfo
from geocore.filters.gradients import gradients
from geocore.filters.transform import Edges
from geocore.gridding.resampling import crop

RegionOption = Annotated[
    Region | None, ParameterInfo("The area to use, in map coordinates. If empty, the whole grid.")
]


def within(grid: Grid, region: Region | None) -> Grid:
    """The nodes in the box, or all of them."""
    return grid if region is None else crop(grid, region=region)


def widened(region: Region, margin: float) -> Region:
    """The box with a margin, in map units, on every side."""
    return Region(*np.add(region, (-margin, margin, -margin, margin)))


def gradients_within(grid: Grid, region: Region | None, edges: Edges) -> np.ndarray:
    """The derivatives along the rows, across them and down, helped by the field round the box."""
    if region is not None:
        reach = max(region.east - region.west, region.north - region.south) / 2
        grid = within(grid, widened(region, reach))
    east, north, down = (within(part, region).values for part in gradients(grid, edges))
    cos, sin = math.cos(math.radians(grid.rotation)), math.sin(math.radians(grid.rotation))
    return np.array([east * cos + north * sin, north * cos - east * sin, down])


def require_size(grid: Grid, side: int, method: str, purpose: str = "trace") -> None:
    """Refuse a grid of under `side` nodes each way."""
    nulls = grid.statistics.nulls
    known = grid.values.size - nulls
    if min(grid.nx, grid.ny) < side or known < side**2 / 2:
        held = f", {known:,} of them with a value" if nulls else ""
        raise IsogamError(
            f"{grid.name or 'The grid'} is too small to {purpose}: it has {grid.nx}×{grid.ny} "
            f"nodes{held}, and {method} needs at least {side}×{side}. Choose a larger area."
        )


def require_enough_nodes(grid: Grid, side: int, method: str) -> None:
    """Refuse a grid that is too small to give a depth, or that has nothing on it to explain."""
    require_size(grid, side, method, "give a depth")
    if grid.statistics.min == grid.statistics.max:
        name = grid.name or "The grid"
        raise IsogamError(f"{name} has one value everywhere, so there is no source to find.")
