"""Colour and light, the same for screen and paper."""

from geocore.render.light import shade

__all__ = ["shade"]
