"""What is drawn over a map in the background: contours, features, stations and nodes' values."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen, QPolygonF

from app.state.map_camera import to_pixels
from app.views.map.painting import HALO, INK, draw_symbol, image_of, polygon_of, tag
from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.numerals import format_number
from geocore.render import contours as contouring
from geocore.render.points import Points, dots
from geocore.render.scene import Viewport
from geocore.render.stack import Contours, DrawnRow, Features
from geocore.render.symbols import strokes_of
from geocore.render.tracks import tracks
from geocore.render.vector_rows import runs

PIXELS_PER_MM = 5.0
"""Symbols are a third larger than on paper, or the finest would be thinner than a pixel."""

_TEXT = 10
_ROOM_FOR_A_VALUE = 54
_TRACED_WHOLE = 2**20
_LONGEST_RUN = 2000
_MOST_WIDE_VERTICES = 20_000
_MOST_NAMES = 40


@dataclass(frozen=True)
class Overlays:
    """The `rows` of lines and dots over a map, and the grid whose nodes' `values` are written."""

    rows: tuple[DrawnRow, ...] = ()
    values: Grid | None = None


def render_overlays(
    overlays: Overlays, crs: str | None, viewport: Viewport, ratio: float
) -> QImage | None:
    """A clear image of the view with the overlays on it, or None if there is none to see."""
    legible = overlays.values is not None and _is_legible(overlays.values, crs, viewport, ratio)
    if not (legible or overlays.rows):
        return None
    image = QImage(viewport.width, viewport.height, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        overlay_painter = _OverlayPainter(painter, crs, viewport, ratio)
        if overlays.values and legible:
            overlay_painter.values(overlays.values)
        for row in overlays.rows:
            painter.setOpacity(row.opacity)
            match row.content:
                case Contours():
                    overlay_painter.contours(row.content)
                case Features():
                    overlay_painter.features(row.content)
                case Points(drawn_as="path" | "profiles"):
                    for vertices, colour, _ in tracks(row.content, crs, viewport.pixel[1]):
                        overlay_painter.lines(vertices, QColor(colour))
                case Points():
                    painter.drawImage(0, 0, image_of(dots(row.content, crs, viewport, ratio)))
    return image


def _is_legible(grid: Grid, crs: str | None, viewport: Viewport, ratio: float) -> bool:
    across, up = grid.dx / viewport.pixel[0] / ratio, grid.dy / viewport.pixel[1] / ratio
    return grid.crs == crs and across > _ROOM_FOR_A_VALUE and up > 2 * _TEXT


class _OverlayPainter:
    """A painter in map coordinates.

    It draws in short runs, so that the GUI thread gets its turn.
    """

    def __init__(self, painter: QPainter, crs: str | None, view: Viewport, ratio: float) -> None:
        self._painter, self._crs, self._view, self._ratio = painter, crs, view, ratio
        self._to_pixels = to_pixels(view.region, view.width, view.height)
        font = QFont()
        font.setPixelSize(round(_TEXT * ratio))
        painter.setFont(font)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def contours(self, contours: Contours) -> None:
        crs, grid = self._crs, contours.grid
        near = grid.values.size > _TRACED_WHOLE and grid.crs == crs
        lines = contours.lines(crs, self._view.region if near else None)
        closest = 2 * self._ratio * contours.pixel_metres(self._view, crs)
        for index in (False, True):
            vertices = contouring.joined(lines, index, closest)
            self.lines(vertices, QColor(0, 0, 0, 235 if index else 130))
        for label in contouring.labels(lines, self._view, _TEXT * self._ratio):
            self._text(label.x, label.y, label.text, label.angle)

    def values(self, grid: Grid) -> None:
        west, east, south, north = self._view.region
        columns, rows = grid.index([west, east, east, west], [south, south, north, north])
        for row in range(max(int(rows.min()), 0), min(int(rows.max()) + 2, grid.ny)):
            for column in range(max(int(columns.min()), 0), min(int(columns.max()) + 2, grid.nx)):
                if np.isfinite(value := float(grid.values[row, column])):
                    x, y = grid.position(column, row)
                    self._text(float(x), float(y), format_number(value, 6 if abs(value) > 1 else 3))

    def features(self, features: Features) -> None:
        painter, scale = self._painter, PIXELS_PER_MM * self._ratio
        seen = features.in_sight(self._view, self._crs, scale)
        hairlines = sum(len(rings[0]) for _, rings in seen) > _MOST_WIDE_VERTICES
        for feature, rings in seen:
            progress.checkpoint()
            for stroke in strokes_of(feature, rings):
                draw_symbol(painter, stroke, scale, hairline=hairlines)
        named = [(f.name, rings[0][0]) for f, rings in seen if f.shape == "point" and f.name]
        for name, place in named if len(named) <= _MOST_NAMES else ():
            tag(painter, QPointF(*place * scale), name)

    def lines(self, vertices: np.ndarray, colour: QColor) -> None:
        for run in runs(vertices):
            self._line(run, colour)

    def _line(self, vertices: np.ndarray, colour: QColor) -> None:
        progress.checkpoint()
        # Qt draws a line of one pixel many times faster than a wider one.
        self._painter.setPen(QPen(colour, 0))
        for start in range(0, len(vertices) - 1, _LONGEST_RUN):
            run = polygon_of(vertices[start : start + _LONGEST_RUN + 1])
            pixels: QPolygonF = self._to_pixels.map(run)
            if pixels.boundingRect().adjusted(-1, -1, 1, 1).intersects(self._painter.viewport()):
                self._painter.drawPolyline(pixels)

    def _text(self, x: float, y: float, text: str, angle: float = 0) -> None:
        painter = self._painter
        box = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-2, 1, 2, -1)
        box.moveCenter(QPointF())
        painter.translate(self._to_pixels.map(QPointF(x, y)))
        painter.rotate(-angle)
        painter.fillRect(box, HALO)
        painter.setPen(INK)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
        painter.resetTransform()
