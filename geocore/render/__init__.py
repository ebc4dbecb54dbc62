"""Colouring, shading, contours and printed pages, shared by the screen and the paper."""
