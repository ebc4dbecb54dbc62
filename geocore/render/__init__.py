"""Colouring, shading, contours and printed pages, shared by the screen and the paper."""

from geocore.render.printing import print_map
from geocore.render.shading import shade

__all__ = ["print_map", "shade"]
