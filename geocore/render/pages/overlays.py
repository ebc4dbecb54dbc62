"""What lies within a map's frame: the coloured grid, contours, stations and the interpretation."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from geocore.core import progress
from geocore.core.feature import Feature, Shape
from geocore.render.contours import contours, joined, labels
from geocore.render.look import Sun
from geocore.render.pages.frame import MapFrame
from geocore.render.pages.marks import BLACK, BODY, WHITE, Box, Dots, Image, Line, Mark, Text, point
from geocore.render.pages.request import Map, Points
from geocore.render.scene import prepare
from geocore.render.stretch import colouring
from geocore.render.viewport import Viewport

_CONTOUR_LABEL = 1.7
_CLOSEST_CONTOURS = 0.3
_PIXELS_PER_CELL = 8
_FINEST_DOTS = 0.1


def map_contents(map_: Map, frame: MapFrame, sun: Sun) -> list[Mark]:
    """Everything inside the frame, from the back to the front."""
    styled, box = map_.picture, frame.box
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
    marks, names = _features(map_.features, frame)
    lines, levels = _contours(map_, frame) if map_.contours else ([], [])
    dots = [mark for points in map_.points for mark in _dots(points, frame)]
    drawn = [replace(mark, clip=box) for mark in (*lines, *dots, *marks)]
    return [image, *drawn, *_labels_that_fit([*names, *levels], box)]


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
    shown = np.flatnonzero(frame.box.holds(places))
    if not shown.size:
        progress.warn(f"No point of {points.table.name or 'the table'} lies on the map.")
        return
    # Readings along a flight line lie far closer than ink can show.
    cells = np.rint(places[shown] / _FINEST_DOTS).astype(np.int64)
    shown = shown[np.unique(cells[:, 0] << 32 | cells[:, 1], return_index=True)[1]]
    room = np.sqrt(frame.box.width * frame.box.height / shown.size)
    if points.column is None:
        few = room > 3
        yield Dots(places[shown], float(np.clip(room / 5, 0.2, 0.9)), BLACK, WHITE if few else None)
        return
    values = points.table.numbers(points.column)
    colours = colouring(values, points.look).rgba(values[shown])
    codes = colours.view(np.uint32).ravel()
    diameter = float(np.clip(room / 3, 0.4, 1.4))
    for code in np.unique(codes[codes != 0]):
        fill = "#" + code.tobytes()[:3].hex()
        yield Dots(places[shown[codes == code]], diameter, fill, BLACK if diameter > 0.7 else None)


def _features(features: Sequence[Feature], frame: MapFrame) -> tuple[list[Line | Dots], list[Text]]:
    marks: list[Line | Dots] = []
    names = []
    for feature in features:
        progress.checkpoint()
        x, y = np.reshape(feature.vertices, (-1, 2)).T
        places = frame.placed(x, y, feature.crs)
        if not np.isfinite(places).any() or not frame.box.meets(Box.around(places).grown(0.1)):
            continue
        marks += feature_marks(feature.shape, places)
        if feature.name.strip():
            names += _feature_label(feature, places, frame.box)
    return marks, names


def _feature_label(feature: Feature, places: np.ndarray, box: Box) -> list[Text]:
    """A feature's name beside the middle of its part on the map, on the side with more room."""
    steps = np.linspace(0, len(places) - 1, 8 * len(places) - 7)
    along = np.column_stack([np.interp(steps, range(len(places)), axis) for axis in places.T])
    along = along[box.holds(along)]
    if not len(along):
        return []
    x, y = along[len(along) // 2]
    y = np.clip(y, box.top + BODY, box.bottom - BODY)
    if x < (box.left + box.right) / 2:
        return [Text(point(x + 1.8, y), feature.name)]
    return [Text(point(x - 1.8, y), feature.name, align="right")]


def _labels_that_fit(texts: Sequence[Text], box: Box) -> list[Mark]:
    """Each text on a pale background, unless it would leave the frame or cover an earlier one."""
    marks: list[Mark] = []
    taken: list[Box] = []
    for text in texts:
        progress.checkpoint()
        background = text.outline(0.3)
        room = Box.around(background)
        if box.holds(background).all() and not any(map(room.meets, taken)):
            taken.append(room)
            marks += [Line(background, 0, closed=True, fill=WHITE + "c8"), text]
    return marks
