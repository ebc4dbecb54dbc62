"""From points to a grid, and from one set of nodes to another."""

from geocore.gridding.arithmetic import arithmetic
from geocore.gridding.grid_readings import grid
from geocore.gridding.mask import mask
from geocore.gridding.mosaic import mosaic
from geocore.gridding.resampling import crop, reproject, resample

__all__ = ["arithmetic", "crop", "grid", "mask", "mosaic", "reproject", "resample"]
