"""A scanned map at the pixels of a view."""

import math
from itertools import pairwise, product

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.executors import strips, thread_map
from geocore.core.grid import frozen
from geocore.core.picture import Picture
from geocore.render.cache import cached
from geocore.render.viewport import Tile, Viewport

# A projection is smooth, so only the corners of squares this many pixels wide go through it.
_SQUARE = 40


def picture_pixels(picture: Picture, viewport: Viewport, crs: str | None) -> np.ndarray:
    """RGBA bytes in rows from the south. Zoomed out, they come from means over blocks."""
    from PIL import Image

    pixels = np.zeros((viewport.height, viewport.width, 4), np.uint8)
    halvings = _halvings(picture, viewport, crs)
    source = _overview(picture.pixels, halvings)

    def paint(tile: Tile) -> None:
        rows, columns = (np.append(np.arange(s.start, s.stop, _SQUARE), s.stop) for s in tile)
        x, y = viewport.position(*np.meshgrid(columns - 0.5, rows - 0.5))
        with np.errstate(invalid="ignore"):
            corners = np.stack(picture.index(*systems.convert(x, y, crs, picture.crs)), axis=-1)
        corners /= 2**halvings
        placed = corners[np.isfinite(corners).all(axis=-1)]
        size = source.shape[1::-1]
        left, top = np.clip(placed.min(axis=0, initial=math.inf) - 2, 0, size).astype(int)
        right, foot = np.clip(placed.max(axis=0, initial=0) + 2, 0, size).astype(int)
        if left < right and top < foot:
            mesh = _mesh(corners - (left, top), rows - rows[0], columns - columns[0])
            part = Image.fromarray(source[top:foot, left:right])
            shape = pixels[tile].shape[1::-1]
            warped = part.transform(shape, Image.Transform.MESH, mesh, Image.Resampling.BILINEAR)
            pixels[tile] = np.asarray(warped)

    thread_map(paint, viewport.tiles())
    return pixels


def _mesh(corners: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> list[tuple[tuple, tuple]]:
    """Each square of the view, with the quadrilateral of the picture that fills it."""
    mesh = []
    for (row, (first, last)), (column, (left, right)) in product(
        *(enumerate(pairwise(edges.tolist())) for edges in (rows, columns))
    ):
        quad = corners[[row, row + 1, row + 1, row], [column, column, column + 1, column + 1]]
        if np.isfinite(quad).all():
            mesh.append(((left, first, right, last), tuple(quad.ravel().tolist())))
    return mesh


def _halvings(picture: Picture, viewport: Viewport, crs: str | None) -> int:
    """How often to halve the picture, for about one of its pixels to one of the view's."""
    rows, columns = picture.pixels.shape[:2]
    x, y = picture.position(columns / 2 + np.array([0, 1, 0]), rows / 2 + np.array([0, 0, 1]))
    x, y = systems.convert(x, y, picture.crs, crs)
    with np.errstate(invalid="ignore"):
        sides = np.hypot((x[1:] - x[0]) / viewport.pixel[0], (y[1:] - y[0]) / viewport.pixel[1])
    longest = max(float(sides.max()), 1 / max(rows, columns))
    return round(-math.log2(longest)) if longest < 1 else 0


def _overview(pixels: np.ndarray, halvings: int) -> np.ndarray:
    if not halvings:
        return pixels
    return cached(pixels, "overviews", halvings, lambda: _halved(_overview(pixels, halvings - 1)))


def _halved(pixels: np.ndarray) -> np.ndarray:
    from PIL import Image

    half = np.empty((-(-pixels.shape[0] // 2), -(-pixels.shape[1] // 2), 4), np.uint8)
    for rows in strips(*half.shape[:2]):
        progress.checkpoint()
        half[rows] = np.asarray(Image.fromarray(pixels[2 * rows.start : 2 * rows.stop]).reduce(2))
    return frozen(half)
