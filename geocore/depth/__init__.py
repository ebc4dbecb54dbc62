"""How deep the sources lie."""

from geocore.depth.contacts import tilt_depth
from geocore.depth.deconvolution import euler
from geocore.depth.imaging import image3d, volume_slice
from geocore.depth.layering import spectrum
from geocore.depth.separation import separate, split

__all__ = ["euler", "image3d", "separate", "spectrum", "split", "tilt_depth", "volume_slice"]
