"""Painting a section's bodies, ground, boreholes and handles, as one item of a plot."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPainter, QPen, QTransform

from app.views.map.painting import image_of, polygon_of
from geocore.core.body import Vertex
from geocore.core.section import Borehole, Section
from geocore.modelling.sections.editing import colour_of, fixed_vertices
from geocore.modelling.sections.free_values import freed_vertices
from geocore.render import sections as look

_CHOSEN = QColor("#f76707")
_HANDLE = 3.5


@dataclass(frozen=True)
class Marked:
    """The chosen body and vertex, and the vertices of an outline that is being drawn."""

    body: int | None = None
    vertex: Vertex | None = None
    sketch: tuple[Vertex, ...] = ()


class SectionDrawing(pg.GraphicsObject):
    """It paints in pixels, so that lines, handles and names keep their size at any zoom."""

    def __init__(self) -> None:
        super().__init__()
        self.section, self.marked = Section(), Marked()
        self._backdrops: list[tuple[QTransform, object]] = []
        self._to_pixels = QTransform()

    def show_section(self, section: Section, marked: Marked) -> None:
        """Paint these from now on."""
        if (section.picture, section.volume) != (self.section.picture, self.section.volume):
            self._backdrops = []
            for picture in look.backdrops(section):
                a, b, c, d, e, f = picture.transform
                self._backdrops.append(
                    (QTransform(a, d, b, e, c, f), image_of(picture.pixels[::-1]))
                )
        self.section, self.marked = section, marked
        self.update()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def _pixels(self, vertices: ArrayLike) -> np.ndarray:
        to = self._to_pixels
        places = np.reshape(vertices, (-1, 2)) * (to.m11(), to.m22()) + (to.dx(), to.dy())
        return places.clip(-1e6, 1e6)

    def paint(self, painter: QPainter, *_: object) -> None:
        section, self._to_pixels = self.section, painter.transform()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, section.volume is None)
        for place, image in self._backdrops:
            painter.setTransform(place * self._to_pixels)
            painter.drawImage(0, 0, image)  # type: ignore[call-overload]
        painter.resetTransform()
        ink = QGuiApplication.palette().text().color()
        self._paint_bodies(painter, ink)
        painter.setPen(QPen(QColor(look.GROUND).lighter(130), 1))
        painter.drawPolyline(polygon_of(ground := self._pixels(section.ground)))
        painter.drawPolyline(polygon_of(ground - (0, 1)))
        if flown := section.observed.get("magnetic"):
            painter.setPen(QPen(QColor(look.SENSOR), 1, Qt.PenStyle.DashLine))
            painter.drawPolyline(polygon_of(self._pixels(np.c_[flown.distance, flown.height])))
        painter.setPen(QPen(QColor(look.SOLUTION), 4))
        painter.drawPoints(polygon_of(self._pixels(section.solutions)))
        for hole in section.boreholes:
            self._paint_borehole(painter, hole, ink)
        self._paint_handles(painter, ink)

    def _paint_bodies(self, painter: QPainter, ink: QColor) -> None:
        section = self.section
        for at in look.drawing_order(section):
            outline = polygon_of(
                self._pixels(look.outline_within(section.bodies[at], section.frame))
            )
            fill = QColor(colour_of(section, at))
            fill.setAlphaF(look.fill_opacity(section))
            # Smoothing a fill is slow, and the outline hides its steps.
            for smooth, pen, brush in (
                (False, Qt.PenStyle.NoPen, fill),
                (True, QPen(ink, 1), Qt.BrushStyle.NoBrush),
            ):
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
                painter.setPen(pen)
                painter.setBrush(brush)
                painter.drawPolygon(outline)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _paint_borehole(self, painter: QPainter, hole: Borehole, ink: QColor) -> None:
        depths = [0, hole.depth, *(depth for _, depth in hole.tops)]
        places = self._pixels([(hole.distance, hole.collar - depth) for depth in depths]).tolist()
        (x, collar), (_, foot), metrics = places[0], places[1], painter.fontMetrics()
        painter.setPen(QPen(ink, 2))
        painter.drawLine(QLineF(x, collar, x, foot))
        painter.drawText(
            QPointF(x - metrics.horizontalAdvance(hole.name) / 2, collar - 5), hole.name
        )
        free = collar + metrics.ascent()
        for (name, _), (_, y) in zip(hole.tops, places[2:], strict=True):
            painter.drawLine(QLineF(x - 5, y, x + 5, y))
            painter.drawText(QPointF(x + 8, free := max(y + metrics.ascent() / 2, free)), name)
            free += metrics.ascent()

    def _paint_handles(self, painter: QPainter, ink: QColor) -> None:
        section, (index, chosen, sketch) = self.section, vars(self.marked).values()
        body = None if index is None else section.bodies[index]
        handles = [*sketch[:-1]]
        painter.setPen(QPen(_CHOSEN, 1))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPolyline(polygon_of(self._pixels(sketch)))
        if body and not sketch:
            painter.drawPolygon(polygon_of(self._pixels(look.outline_within(body, section.frame))))
            fixed = fixed_vertices(section)
            handles = [vertex for vertex in body.vertices if vertex not in fixed]
        freed = freed_vertices(body) if body else set()
        paper = QGuiApplication.palette().base().color()
        painter.setPen(QPen(ink, 1))
        for vertex, (x, y) in zip(handles, self._pixels(handles).tolist(), strict=True):
            painter.setBrush(_CHOSEN if vertex == chosen else paper)
            box = QRectF(x - _HANDLE, y - _HANDLE, 2 * _HANDLE, 2 * _HANDLE)
            painter.drawEllipse(
                box.adjusted(-1, -1, 1, 1)
            ) if vertex in freed else painter.drawRect(box)
