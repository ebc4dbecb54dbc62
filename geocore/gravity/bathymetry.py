"""Putting the sea floor into a DEM of the land."""

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.columns import words
from geocore.core.data import Data
from geocore.core.errors import ParameterError
from geocore.core.executors import strips
from geocore.core.grid import Grid
from geocore.core.table import Table
from geocore.core.units import METRES_IN
from geocore.gravity.dem_heights import in_metres
from geocore.gravity.stations import is_height, measured
from geocore.gridding.interpolation import onto, warn_if_unplaced

# Sea further than this from any sounding, in metres, is worth a warning.
_FAR = 20_000


def with_sea_floor(dem: Grid, bathymetry: Data, sea: np.ndarray) -> Grid:
    """The DEM with the bathymetry's heights at the nodes marked as sea."""
    if not sea.any():
        progress.warn("The tiles hold no 0 and no gap, so the bathymetry was not used.")
        return dem
    if isinstance(bathymetry, Table):
        floor = _between_soundings(dem, bathymetry, sea)
    elif isinstance(bathymetry, Grid):
        floor = _from_grid(dem, bathymetry, sea)
    else:
        raise ParameterError("bathymetry", "is a volume. Give a grid or a table of soundings.")
    values, old = dem.values.copy(), dem.values[sea]
    # The tiles know the shore better than the bathymetry, but beyond them it may show land.
    values[sea] = np.where(np.isnan(old), floor, np.fmin(floor, 0))
    return dem.with_values(values)


def _from_grid(dem: Grid, bathymetry: Grid, sea: np.ndarray) -> np.ndarray:
    warn_if_unplaced(bathymetry, dem)
    floor = onto(in_metres(bathymetry), dem, "linear").values[sea]
    if np.isnan(floor).all():
        raise _elsewhere(bathymetry)
    if missed := np.count_nonzero(np.isnan(floor) & (dem.values[sea] == 0)):
        progress.warn(f"The bathymetry misses {missed:,} nodes of the sea, which stay at 0.")
    are_depths = bathymetry.statistics.min >= 0 and np.nanmedian(floor) > 0
    return _downwards(floor, bathymetry) if are_depths else floor


def _downwards(depths: np.ndarray, bathymetry: Data) -> np.ndarray:
    progress.warn(f"{bathymetry.name or 'The bathymetry'} is positive, and was taken as depths.")
    return -depths


def _elsewhere(bathymetry: Data) -> ParameterError:
    name = bathymetry.name or "it"
    return ParameterError("bathymetry", f"{name} misses the tiles' sea. Check its coordinates.")


def _between_soundings(dem: Grid, table: Table, sea: np.ndarray) -> np.ndarray:
    """The sea floor: linear between soundings and the shore, and the nearest beyond them."""
    from scipy.interpolate import LinearNDInterpolator
    from scipy.ndimage import binary_dilation
    from scipy.spatial import KDTree, QhullError

    progress.report(0, "Joining the soundings")
    places, depths = _soundings(dem, table, sea)
    shore = np.argwhere(binary_dilation(sea) & ~np.isnan(dem.values) & ~sea)
    metres = np.array(dem.cell_metres[::-1])
    points = np.vstack([places, shore]) * metres
    heights = np.append(depths, np.zeros(len(shore)))
    tree, sounded = KDTree(points), KDTree(places * metres)
    try:
        linear = LinearNDInterpolator(points, heights)
    except QhullError as error:
        problem = "has too few soundings, or they lie on one line. Give more, or a grid."
        raise ParameterError("bathymetry", problem) from error
    parts, far = [], 0
    for rows in strips(dem.ny, dem.nx, nodes=2**16):
        progress.report(rows.start / dem.ny, "Laying the sea floor")
        nodes = (np.argwhere(sea[rows]) + np.array([rows.start, 0])) * metres
        parts.append(floor := linear(nodes))
        beyond = np.isnan(floor)
        floor[beyond] = heights[tree.query(nodes[beyond])[1]]
        far += np.isinf(sounded.query(nodes[::16], distance_upper_bound=_FAR)[0]).sum()
    if (share := 16 * far / np.count_nonzero(sea)) > 0.01:
        progress.warn(
            f"{min(share, 1):.0%} of the sea is over {_FAR // 1000} km from any sounding, and its "
            "depth there is a guess. Add soundings, or give a grid."
        )
    return np.concatenate(parts)


def _soundings(dem: Grid, table: Table, sea: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean row, column and height of the soundings in each cell that is not land."""
    x, y, crs = table.positions()
    x, y = systems.convert(x, y, crs, dem.crs)
    named = (name for name in table.numeric if {"depth", "수심"} & set(words(name)))
    column = next(named, None) or table.find("height") or table.main_column
    if column is None:
        raise ParameterError("bathymetry", "has no column of depths. Name one 'depth'.")
    height = measured(table, column, METRES_IN)
    usable = np.isfinite(x) & np.isfinite(y) & is_height(-abs(height))
    if unusable := np.count_nonzero(~usable):
        progress.warn(
            f"{unusable:,} soundings lack a possible position or depth, and were left out."
        )
    x, y, height = x[usable], y[usable], height[usable]
    if systems.is_geographic(dem.crs):
        x = x - 360 * np.round((x - dem.centre[0]) / 360)
    places, shape = np.column_stack(dem.index(x, y)[::-1]), np.array(sea.shape)
    # Soundings off the DEM still shape the floor at its edge.
    near = (abs(places - shape / 2) < 1.5 * shape).all(axis=1)
    places, height = places[near], height[near]
    cells = np.rint(places).astype(int)
    inside = ((cells >= 0) & (cells < shape)).all(axis=1)
    wet = ~inside
    wet[inside] = sea[tuple(cells[inside].T)]
    if not wet.any():
        raise _elsewhere(table)
    progress.inform(f"The soundings' depths were taken from the column {column!r}.")
    if np.median(height[wet]) > 0:
        height = _downwards(height, table)
    _, cell, counts = np.unique(cells[wet] @ [4 * dem.nx, 1], False, True, True)
    means = [np.bincount(cell, each[wet]) / counts for each in (*places.T, height)]
    return np.column_stack(means[:2]), means[2]
