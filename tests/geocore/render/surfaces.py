"""Grids whose slopes and contours are known."""

import numpy as np

from geocore import Grid
from geocore.render.look import Sun
from geocore.render.scene import Viewport, prepare

UTM = "EPSG:32652"


def surface(height, nx=81, ny=61, cell=100.0, x0=400_000.0, y0=4_080_000.0, **more):
    """A grid of `height(east, north)`, with both measured from the middle of the grid."""
    blank = Grid(np.zeros((ny, nx)), x0, y0, cell, cell, **{"crs": UTM, **more})
    (x, y), (east, north) = blank.nodes(), blank.centre
    return blank.with_values(height(x - east, y - north) + 0.0 * x)


def hill(east, north):
    return 500 * np.exp(-(east**2 + north**2) / (2 * 1200**2))


def drawn(styled, sun=None, width=162, height=122, region=None):
    viewport = Viewport(region or styled.grid.region, width, height)
    return prepare(styled, viewport).lit(sun or Sun())
