"""The rows of a stack that are lines and dots: where they fall in a view, and their pixels."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.feature import Feature, placed_rings, placed_vertices
from geocore.core.grid import Grid, Region
from geocore.core.ground import ground_metres
from geocore.render import contours as contouring
from geocore.render.cache import cached
from geocore.render.points import Points, dots, positions
from geocore.render.symbols import BLACK, Stroke, drawing_order, strokes_of
from geocore.render.tracks import Track, tracks
from geocore.render.viewport import Viewport

_WIDEST_SYMBOL = 3.0  # Millimetres.
_POINTS_AT_ONCE = 4000


@dataclass(frozen=True)
class Contours:
    """The contours of a grid. With no `interval` they take one that suits it."""

    grid: Grid
    interval: float | None = None

    def lines(self, crs: str | None, region: Region | None = None) -> list[contouring.Contour]:
        """The lines in a system: all of them, or in finer detail about a region of the grid's."""
        grid = self.grid

        def traced() -> list[contouring.Contour]:
            return [
                replace(x, vertices=placed_vertices(x.vertices, grid.crs, crs))
                for x in contouring.contours(grid, self.interval, region)
            ]

        key = (self.interval, grid.region, grid.crs, crs)
        return traced() if region else cached(grid.values, "contours", key, traced)

    def pixel_metres(self, viewport: Viewport, crs: str | None) -> float:
        """The height on the ground of a view's pixel, in the middle of the grid."""
        middle = map(float, systems.convert(*self.grid.centre, self.grid.crs, crs))
        return viewport.pixel[1] * ground_metres(crs, *middle)[1]


@dataclass(frozen=True)
class Features:
    """Points, lines and outlines, each in its own system, drawn with the symbols of their classes.

    They are the interpreter's own, unless they are an `overlay` from a file or traced lines.
    """

    features: tuple[Feature, ...]
    overlay: bool = False

    def in_sight(
        self, viewport: Viewport, crs: str | None, pixels_per_mm: float
    ) -> list[tuple[Feature, list[np.ndarray]]]:
        """Those in a view, from back to front, with their rings in millimetres from top left."""
        corner, size = (viewport.region.west, viewport.region.north), viewport.pixel
        scale = np.divide((1, -1), size) / pixels_per_mm
        far = np.divide((viewport.width, viewport.height), pixels_per_mm) + _WIDEST_SYMBOL
        seen = []
        for feature, rings in zip(self.features, placed_rings(self.features, crs), strict=True):
            rings = [(ring - corner) * scale for ring in rings]
            (west, top), (east, foot) = rings[0].min(axis=0), rings[0].max(axis=0)
            near = west < far[0] and top < far[1] and min(east, foot) > -_WIDEST_SYMBOL
            if near and math.isfinite(west + top + east + foot):
                seen.append((feature, rings))
        return sorted(seen, key=lambda each: drawing_order(each[0]))


Vectors = Contours | Points | Features


def rasterised(
    content: Vectors, viewport: Viewport, crs: str | None, pixels_per_mm: float
) -> np.ndarray:
    """Lines or dots as RGBA bytes in rows from the south, alike in every band of a view."""
    if isinstance(content, Points) and content.drawn_as == "dots":
        return _dots(content, viewport, crs, pixels_per_mm)
    if isinstance(content, Points):
        lines = tracks(content, crs, viewport.pixel[1])
        strokes = _line_strokes(lines, viewport, pixels_per_mm)
    elif isinstance(content, Contours):
        strokes = _contour_strokes(content, viewport, crs, pixels_per_mm)
    else:
        seen = content.in_sight(viewport, crs, pixels_per_mm)
        strokes = (stroke for each in seen for stroke in strokes_of(*each))
    return _painted(strokes, viewport, pixels_per_mm)


def _dots(points: Points, viewport: Viewport, crs: str | None, pixels_per_mm: float) -> np.ndarray:
    # Their size comes from the whole table, and a margin holds those that reach into the band.
    x, y = (axis[np.isfinite(axis)] for axis in positions(points.table, crs))
    area = np.ptp(x) * np.ptp(y) / np.prod(viewport.pixel) if x.size and y.size else 0
    room = math.sqrt(area / (x.size + 1)) or math.inf
    margin = math.ceil(_WIDEST_SYMBOL * pixels_per_mm)
    across, up = np.multiply(viewport.pixel, margin)
    region = Region(*np.add(viewport.region, (-across, across, -up, up)).tolist())
    grown = Viewport(region, viewport.width + 2 * margin, viewport.height + 2 * margin)
    pixels = dots(points, crs, grown, max(pixels_per_mm / 5, 1), room)
    return np.ascontiguousarray(pixels[margin:-margin, margin:-margin])


def _contour_strokes(
    contours: Contours, viewport: Viewport, crs: str | None, pixels_per_mm: float
) -> Iterator[Stroke]:
    closest = contouring.CLOSEST * pixels_per_mm * contours.pixel_metres(viewport, crs)
    lines = (
        Track(contouring.joined(contours.lines(crs), index, closest), BLACK, width)
        for index, width in contouring.WIDTHS.items()
    )
    return _line_strokes(lines, viewport, pixels_per_mm)


def _line_strokes(
    lines: Iterable[Track], viewport: Viewport, pixels_per_mm: float
) -> Iterator[Stroke]:
    for vertices, colour, width in lines:
        places = (vertices - (viewport.region.west, viewport.region.north)) / viewport.pixel
        places *= np.divide((1, -1), pixels_per_mm)
        for start in range(0, len(places), _POINTS_AT_ONCE):
            yield Stroke(places[start : start + _POINTS_AT_ONCE + 1], width, colour)


def _painted(strokes: Iterator[Stroke], viewport: Viewport, pixels_per_mm: float) -> np.ndarray:
    from matplotlib.backends.backend_agg import RendererAgg
    from matplotlib.colors import to_rgba
    from matplotlib.path import Path
    from matplotlib.transforms import Affine2D

    # At 72 dots an inch a point is a pixel. The buffer's first row is the renderer's top.
    renderer, transform = RendererAgg(viewport.width, viewport.height, 72), Affine2D()
    transform.scale(pixels_per_mm)
    for stroke in strokes:
        progress.checkpoint()
        pen = renderer.new_gc()
        pen.set_foreground(stroke.colour)
        pen.set_linewidth(stroke.width * pixels_per_mm)
        pen.set_joinstyle("round")
        pen.set_snap(False)
        if stroke.dashes:
            pen.set_dashes(0, [length * pixels_per_mm for length in stroke.dashes])
        path = Path(stroke.points)
        if stroke.closed:
            rings = (Path(ring, closed=True) for ring in runs(stroke.points, True))
            path = Path.make_compound_path(*rings)
        renderer.draw_path(pen, path, transform, to_rgba(stroke.fill) if stroke.fill else None)
    return np.array(renderer.buffer_rgba())


def runs(points: np.ndarray, closed: bool = False) -> list[np.ndarray]:
    """The parts of a line between its rows of NaN, without those of a single point.

    If they are `closed`, each ends where it began.
    """
    gaps = np.flatnonzero(~np.isfinite(points).all(axis=1))
    starts, ends = np.append(0, gaps + 1), np.append(gaps, len(points))
    parts = [points[starts[at] : ends[at]] for at in np.flatnonzero(ends - starts > 1)]
    return [np.vstack([part, part[:1]]) for part in parts] if closed else parts
