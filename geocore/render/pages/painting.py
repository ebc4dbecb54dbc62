"""Painting a page's marks, through matplotlib's renderers."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox

from geocore.core import progress
from geocore.core.executors import strips
from geocore.core.grid import Region
from geocore.render.pages import fonts
from geocore.render.pages.marks import Box, Dots, Image, Line, Mark, Page, Text
from geocore.render.viewport import Viewport

BASELINE = 0.36  # below the middle of a line of text, as a share of its size
_BAND_PIXELS = 2**20
_POINTS_AT_ONCE = 4000
_COARSEST_DPI = 150


class Painter:
    """Paints on a renderer that measures in points, with lines as lines and text as text."""

    def __init__(self, renderer: RendererBase, page: Page, dpi: float) -> None:
        self.renderer, self.page, self.dpi = renderer, page, dpi
        self.points = page.zoom * 72 / 25.4
        self.transform = Affine2D().scale(self.points, -self.points)
        self.transform.translate(0, page.size[1] * 72 / 25.4)

    def paint(self, mark: Mark) -> None:
        """Paint one mark over those before it."""
        progress.checkpoint()
        match mark:
            case Text():
                self.text(mark, fonts.printable(mark.text))
            case Line():
                self._line(mark)
            case Dots():
                self._dots(mark)
            case Image():
                self.image(mark)

    def pen(self, colour: str, width: float = 0, clip: Box | None = None) -> GraphicsContextBase:
        """A graphics context that owes nothing to matplotlib's settings."""
        pen = self.renderer.new_gc()
        pen.set_foreground(colour)
        pen.set_linewidth(width * self.points)
        pen.set_joinstyle("round")
        pen.set_snap(False)
        if clip:
            corners = self.transform.transform(clip.corners)
            pen.set_clip_rectangle(Bbox([corners.min(axis=0), corners.max(axis=0)]))
        return pen

    def start_of(self, mark: Text) -> np.ndarray:
        """Where a text's baseline begins, in the renderer's units."""
        return self.transform.transform(mark.at(mark.span[0], BASELINE * mark.size))[0]

    def text(self, mark: Text, text: str) -> None:
        """Set a line of text."""
        font = fonts.properties(text, mark.size * self.points, mark.bold)
        x, y = self.start_of(mark)
        self.renderer.draw_text(self.pen(mark.colour), x, y, text, font, mark.angle, ismath=False)

    def image(self, mark: Image) -> None:
        """Place an image in bands. Each overlaps the last, or viewers would show a seam."""
        box = Box.around(mark.points)
        useful = 25.4 / (mark.detail * self.page.zoom) if mark.detail else math.inf
        pixels = min(self.dpi, max(useful, _COARSEST_DPI)) * self.points / 72
        viewport = Viewport(mark.region, *(math.ceil(s * pixels) for s in (box.width, box.height)))
        left, foot = self.transform.transform((box.left, box.bottom))
        row = box.height * self.points / viewport.height
        for rows in strips(viewport.height, viewport.width, _BAND_PIXELS):
            if mark.detail:
                progress.report(rows.start / viewport.height, "Colouring the map")
            rows = slice(max(rows.start - 2, 0), rows.stop)
            size = Affine2D().scale(box.width * self.points, row * (rows.stop - rows.start))
            band = _on_white(mark.draw(viewport.rows(rows)))
            self.renderer.draw_image(self.pen("black"), left, foot + row * rows.start, band, size)

    def _line(self, mark: Line) -> None:
        pen = self.pen(mark.colour, mark.width, mark.clip)
        if mark.dashes:
            pen.set_dashes(0, [length * self.points for length in mark.dashes])
        if mark.closed:
            outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in mark.runs))
            fill = to_rgba(mark.fill) if mark.fill else None
            self.renderer.draw_path(pen, outline, self.transform, fill)
            return
        for start in range(0, len(mark.points) - 1, _POINTS_AT_ONCE):
            progress.checkpoint()
            run = Path(mark.points[start : start + _POINTS_AT_ONCE + 1])
            self.renderer.draw_path(pen, run, self.transform)

    def _dots(self, mark: Dots) -> None:
        pen = self.pen(mark.rim or mark.fill, 0.1 if mark.rim else 0, mark.clip)
        size = Affine2D().scale(mark.diameter / 2 * self.transform.get_matrix()[0, 0])
        for start in range(0, len(mark.points), _POINTS_AT_ONCE):
            progress.checkpoint()
            run = Path(mark.points[start : start + _POINTS_AT_ONCE])
            self.renderer.draw_markers(
                pen, Path.unit_circle(), size, run, self.transform, to_rgba(mark.fill)
            )


class _BandPainter(Painter):
    """Paints some rows of the page's pixels."""

    def __init__(self, page: Page, dpi: float, rows: slice) -> None:
        self.canvas: Any = RendererAgg(page.pixels(dpi)[0], rows.stop - rows.start, dpi)
        super().__init__(self.canvas, page, dpi)
        self.rows, self.pixels = rows, page.zoom * dpi / 25.4
        self.transform = Affine2D().scale(self.pixels, -self.pixels).translate(0, rows.stop)
        self.buffer = np.asarray(self.canvas.buffer_rgba())
        self.buffer[:] = 255

    def text(self, mark: Text, text: str) -> None:
        # Outlines keep the measured width, which hinted glyphs would not in a small preview.
        font = fonts.properties(text, text_to_path.FONT_SCALE, mark.bold)
        vertices, codes = text_to_path.get_text_path(font, text)
        if len(codes):
            place = Affine2D().scale(mark.size * self.pixels / text_to_path.FONT_SCALE)
            place.rotate_deg(mark.angle).translate(*self.start_of(mark))
            outline = Path(vertices, codes)
            self.renderer.draw_path(self.pen(mark.colour), outline, place, to_rgba(mark.colour))

    def image(self, mark: Image) -> None:
        exact = Box.around(mark.points * self.pixels)
        left, top, right, bottom = map(round, exact)
        top, bottom = max(top, self.rows.start), min(bottom, self.rows.stop)
        if top >= bottom or left >= right:
            return
        west, east, south, north = mark.region
        x = west + (np.array([left, right]) - exact.left) / exact.width * (east - west)
        y = north - (np.array([bottom, top]) - exact.top) / exact.height * (north - south)
        viewport = Viewport(Region(*x.tolist(), *y.tolist()), right - left, bottom - top)
        rows = slice(top - self.rows.start, bottom - self.rows.start)
        self.buffer[rows, left:right] = _on_white(mark.draw(viewport))[::-1]


def _on_white(premultiplied: np.ndarray) -> np.ndarray:
    packed = np.ascontiguousarray(premultiplied).view(np.uint32)
    return (packed + (255 - premultiplied[..., 3:]) * np.uint32(0x01010101)).view(np.uint8)


def bands(page: Page, dpi: float) -> Iterator[np.ndarray]:
    """The page as opaque RGBA pixels, a band at a time from the top."""
    width, height = page.pixels(dpi)
    marks = [mark for mark in page.marks if np.isfinite(mark.points).any()]
    boxes = [(m.box if isinstance(m, Text) else Box.around(m.points)).grown(2) for m in marks]
    for rows in strips(height, width, _BAND_PIXELS):
        progress.report(rows.start / height, "Drawing the page")
        painter = _BandPainter(page, dpi, rows)
        within = Box(0, rows.start / painter.pixels, math.inf, rows.stop / painter.pixels)
        for mark, box in zip(marks, boxes, strict=True):
            if box.meets(within):
                painter.paint(mark)
        yield painter.buffer
