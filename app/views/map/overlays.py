"""What is drawn over a map in the background: contours, overlays, stations and nodes' values."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen, QPolygonF

from app.state.map_camera import to_pixels
from app.views.map.painting import HALO, INK, image_of, polygon_of
from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.ground import ground_metres
from geocore.core.numerals import format_number
from geocore.render import contours as contouring
from geocore.render.cache import cached
from geocore.render.pages.request import Points
from geocore.render.points import dots
from geocore.render.scene import Viewport
from geocore.workflow.stack_row import Overlay

_SHADOW = QColor(255, 255, 255, 110)
_TEXT = 10
_ROOM_FOR_A_VALUE = 54
_TRACED_WHOLE = 2**20
_LONGEST_RUN = 2000
_placed: WeakKeyDictionary[Overlay, tuple[str | None, list[np.ndarray]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Overlays:
    """The lines, numbers and points that are drawn over a map.

    `contours` is a grid and an interval; `values` a grid whose nodes are written out.
    """

    contours: tuple[Grid, float] | None = None
    values: Grid | None = None
    overlays: tuple[Overlay, ...] = ()
    dots: tuple[Points, ...] = ()


def render_overlays(
    overlays: Overlays, crs: str | None, viewport: Viewport, ratio: float
) -> QImage | None:
    """A clear image of the view with the overlays on it, or None if there is none to see."""
    legible = overlays.values is not None and _is_legible(overlays.values, crs, viewport, ratio)
    if not (overlays.contours or legible or overlays.overlays or overlays.dots):
        return None
    image = QImage(viewport.width, viewport.height, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        overlay_painter = _OverlayPainter(painter, crs, viewport, ratio)
        if overlays.contours:
            overlay_painter.contours(*overlays.contours)
        if overlays.values and legible:
            overlay_painter.values(overlays.values)
        for overlay in overlays.overlays:
            overlay_painter.overlay(overlay)
        for each in overlays.dots:
            pixels = dots(each, crs, viewport, ratio)
            painter.drawImage(0, 0, image_of(pixels))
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

    def contours(self, grid: Grid, interval: float) -> None:
        crs = self._crs
        near = grid.values.size > _TRACED_WHOLE and grid.crs == crs
        region = self._view.region if near else None

        def traced() -> list[contouring.Contour]:
            lines = contouring.contours(grid, interval or None, region)
            return [replace(x, vertices=_converted(x.vertices, grid.crs, crs)) for x in lines]

        key = (interval, region, grid.region, grid.crs, crs)
        lines = traced() if near else cached(grid.values, "contours", key, traced)
        middle = map(float, systems.convert(*grid.centre, grid.crs, crs))
        north_metres = ground_metres(crs, *middle)[1]
        closest = 2 * self._ratio * self._view.pixel[1] * north_metres
        for index in (False, True):
            vertices = contouring.joined(lines, index, closest)
            gaps = np.append(-1, np.flatnonzero(np.isnan(vertices[:, 0])))
            for before in np.flatnonzero(np.diff(gaps) > 2):
                run = vertices[gaps[before] + 1 : gaps[before + 1]]
                self._line(run, QColor(0, 0, 0, 235 if index else 130))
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

    def overlay(self, overlay: Overlay) -> None:
        if overlay not in _placed or _placed[overlay][0] != self._crs:
            shapes = [_converted(np.array(f.vertices), f.crs, self._crs) for f in overlay.features]
            _placed[overlay] = self._crs, shapes
        for feature, vertices in zip(overlay.features, _placed[overlay][1], strict=True):
            if feature.shape == "point":
                self._painter.setPen(QPen(INK, self._ratio))
                self._painter.setBrush(HALO)
                centre = self._to_pixels.map(QPointF(*vertices[0]))
                self._painter.drawEllipse(centre, 3 * self._ratio, 3 * self._ratio)
            else:
                closed = np.vstack([vertices, vertices[: int(feature.shape == "outline")]])
                self._line(closed, _SHADOW, offset=1)
                self._line(closed, INK)

    def _line(self, vertices: np.ndarray, colour: QColor, offset: float = 0) -> None:
        progress.checkpoint()
        # Qt draws a line of one pixel many times faster than a wider one.
        self._painter.setPen(QPen(colour, 0))
        for start in range(0, len(vertices) - 1, _LONGEST_RUN):
            run = polygon_of(vertices[start : start + _LONGEST_RUN + 1])
            pixels: QPolygonF = self._to_pixels.map(run).translated(offset, offset)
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


def _converted(vertices: np.ndarray, source: str | None, target: str | None) -> np.ndarray:
    return np.column_stack(systems.convert(vertices[:, 0], vertices[:, 1], source, target))
