"""Colour and light, the same for screen and paper."""

from geocore.render.light import shade
from geocore.render.printing import print_map

__all__ = ["print_map", "shade"]
