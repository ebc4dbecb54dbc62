"""Colour and light, the same for screen and paper."""

from geocore.render.printing import print_map
from geocore.render.shading import shade

__all__ = ["print_map", "shade"]
