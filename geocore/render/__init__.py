"""Colour and light, the same for screen and paper."""

__all__: list[str] = []
