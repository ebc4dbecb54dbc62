"""How deep the sources lie."""

from geocore.depth.euler import euler
from geocore.depth.imaging import image3d, volume_slice
from geocore.depth.lineaments import lineaments
from geocore.depth.separation import separate, split
from geocore.depth.spectral_depth import spectrum
from geocore.depth.tilt_depth import tilt_depth
from geocore.depth.worms import worms

__all__ = [
    "euler",
    "image3d",
    "lineaments",
    "separate",
    "spectrum",
    "split",
    "tilt_depth",
    "volume_slice",
    "worms",
]
