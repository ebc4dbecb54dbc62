"""What lies within a map's frame: the coloured grid, contours, stations and the interpretation."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geocore.core import progress
from geocore.core.feature import Feature, Shape
from geocore.render.contours import contours, joined, labels
from geocore.render.look import Sun
from geocore.render.pages.frame import MapFrame
from geocore.render.pages.labels import labels_that_fit
from geocore.render.pages.marks import BLACK, WHITE, Dots, Image, Line, Mark, Text
from geocore.render.pages.request import SIZES, Map, Points
from geocore.render.scene import prepare
from geocore.render.stretch import colouring
from geocore.render.viewport import Viewport

_CONTOUR_LABEL = 1.7
_CLOSEST_CONTOURS = 0.3
_PIXELS_PER_CELL = 8
_FINEST_DOTS = 0.1
_RIMMED = 0.7


def map_contents(map_: Map, frame: MapFrame, sun: Sun) -> list[Mark]:
    """Everything inside the frame, from the back to the front."""
    styled, box = map_.picture, frame.box
    sun = sun.faint if map_.faint else sun
    grids = [styled.grid, styled.relief or styled.grid, *(styled.green_blue or ())]
    cell = min(min(grid.cell_metres) for grid in grids) / _metres_per_millimetre(map_, frame)

    def draw(viewport: Viewport) -> np.ndarray:
        if not frame.is_reversed:
            return prepare(styled, viewport).lit(sun)
        sides, part = frame.region.west + frame.region.east, viewport.region
        opposite = part._replace(west=sides - part.east, east=sides - part.west)
        return prepare(styled, replace(viewport, region=opposite)).lit(sun)[:, ::-1]

    image = Image(
        box.corners[::2],
        draw,
        frame.region,
        cell / _PIXELS_PER_CELL,
    )
    placed = [(f, _places(f, frame)) for f in map_.features]
    marks = [mark for feature, places in placed for mark in feature_marks(feature.shape, places)]
    lines, levels = _contours(map_, frame) if map_.contours else ([], [])
    dots = [mark for points in map_.points for mark in _dots(points, frame)]
    drawn = [replace(mark, clip=box) for mark in (*lines, *dots, *marks)]
    return [image, *drawn, *labels_that_fit(placed, levels, box)]


def _metres_per_millimetre(map_: Map, frame: MapFrame) -> float:
    tall = frame.region.north - frame.region.south
    return map_.grid.metres_per_unit[1] * tall / frame.box.height


def contour_line(points: np.ndarray, index: bool) -> Line:
    """A contour as it is drawn, on the map and in the legend."""
    return Line(points, 0.18 if index else 0.07)


def feature_marks(shape: Shape, points: np.ndarray) -> list[Line | Dots]:
    """A point, lineament or outline. It is edged in white, to show on any colour."""
    if shape == "point":
        return [Dots(points, 1.6, WHITE, BLACK), Dots(points, 0.6)]
    closed = shape == "outline"
    return [Line(points, 0.85, WHITE, closed), Line(points, 0.5, BLACK, closed, dashed=closed)]


def _contours(map_: Map, frame: MapFrame) -> tuple[list[Line], list[Text]]:
    lines = contours(map_.grid, map_.interval, frame.region)
    closest = _CLOSEST_CONTOURS * _metres_per_millimetre(map_, frame)
    marks = [contour_line(frame.on_page(*joined(lines, i, closest).T), i) for i in (False, True)]
    tenths = Viewport(frame.region, round(10 * frame.box.width), round(10 * frame.box.height))
    sign = -1 if frame.is_reversed else 1
    texts = [
        Text(
            frame.on_page(label.x, label.y),
            label.text,
            _CONTOUR_LABEL,
            "centre",
            sign * label.angle,
        )
        for label in labels(lines, tenths, 10 * _CONTOUR_LABEL)
    ]
    return marks, texts


def _dots(points: Points, frame: MapFrame) -> Iterator[Dots]:
    places = frame.placed(*points.table.positions())
    shown = np.flatnonzero(frame.box.holds(places) & points.kept())
    if not shown.size:
        return
    # Readings along a flight line lie far closer than ink can show.
    cells = np.rint(places[shown] / _FINEST_DOTS).astype(np.int64)
    shown = shown[np.unique(cells[:, 0] << 32 | cells[:, 1], return_index=True)[1]]
    room = np.sqrt(frame.box.width * frame.box.height / shown.size)
    classes = points.size_classes(shown)
    for index in np.unique(classes)[::-1]:
        rows = shown[classes == index]
        yield from _dots_of_one_size(points, rows, places[rows], room, SIZES[index])


def _dots_of_one_size(
    points: Points, rows: np.ndarray, places: np.ndarray, room: float, size: float
) -> Iterator[Dots]:
    if points.column is None:
        diameter = size * float(np.clip(room / 5, 0.2, 0.9))
        yield Dots(places, diameter, BLACK, WHITE if room > 3 else None)
        return
    values = points.table.numbers(points.column)
    codes = colouring(values, points.look).rgba(values[rows]).view(np.uint32).ravel()
    diameter = size * float(np.clip(room / 3, 0.4, 1.4))
    if diameter <= _RIMMED:
        # All the rims lie beneath all the dots, or a cluster would be nothing but rims.
        yield Dots(places[codes != 0], diameter + 0.16, BLACK)
    for code in np.unique(codes[codes != 0]):
        fill = "#" + code.tobytes()[:3].hex()
        yield Dots(places[codes == code], diameter, fill, BLACK if diameter > _RIMMED else None)


def _places(feature: Feature, frame: MapFrame) -> np.ndarray:
    progress.checkpoint()
    x, y = np.reshape(feature.vertices, (-1, 2)).T
    return frame.placed(x, y, feature.crs)
