"""From points to a grid, and from one set of nodes to another."""

from geocore.gridding.combining import arithmetic
from geocore.gridding.geometry import crop, reproject, resample
from geocore.gridding.joining import mosaic
from geocore.gridding.masking import mask
from geocore.gridding.points import grid

__all__ = ["arithmetic", "crop", "grid", "mask", "mosaic", "reproject", "resample"]
