"""What lies within a map's frame: the coloured grid, contours, stations and the interpretation."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from geocore.core import progress
from geocore.core.feature import Feature
from geocore.render.contours import CLOSEST, WIDTHS, joined, labels
from geocore.render.look import StyledGrid, Sun
from geocore.render.pages.frame import MapFrame
from geocore.render.pages.ground_axes import metres_per_unit_in
from geocore.render.pages.labels import PlacedFeature, labels_that_fit
from geocore.render.pages.marks import BLACK, WHITE, Dots, Image, Line, Mark, Text
from geocore.render.pages.request import Map
from geocore.render.points import SIZES, Points
from geocore.render.stack import Contours, DrawnRow, Features, compose, split_rows
from geocore.render.stretch import colouring
from geocore.render.symbols import drawing_order
from geocore.render.tracks import tracks
from geocore.render.viewport import Viewport

_CONTOUR_LABEL = 1.7
_PIXELS_PER_CELL = 8
_FINEST_DOTS, _FINEST_DETAIL = 0.1, 0.01
_RIMMED = 0.7


def map_contents(map_: Map, frame: MapFrame, sun: Sun) -> list[Mark]:
    """Everything inside the frame, from the back to the front. Labels lie over it all."""
    pixels, _ = split_rows(map_.stack)
    marks: list[Mark] = [map_image(pixels, frame, sun)] * bool(pixels)
    features: list[PlacedFeature] = []
    levels: list[Text] = []
    places = [np.empty((0, 2))]
    for at, row in enumerate(map_.stack):
        drawn: list[Line | Dots] = []
        match content := row.content:
            case Contours():
                lines, texts = _contours(content, frame)
                drawn += lines
                levels += texts
            case Points(drawn_as="path" | "profiles"):
                finest = 0.1 * (frame.region.north - frame.region.south) / frame.box.height
                for vertices, colour, width in tracks(content, frame.crs, finest):
                    drawn.append(Line(frame.on_page(*vertices.T), width, colour))
            case Points():
                drawn += _dots(content, frame)
                places += [mark.points for mark in drawn]
            case Features():
                placed = [_placed(f, frame) for f in sorted(content.features, key=drawing_order)]
                drawn += [mark for feature in placed for mark in feature.strokes]
                features += placed
        if at >= len(pixels):
            marks += [replace(_faded(mark, row.opacity), clip=frame.box) for mark in drawn]
    return marks + labels_that_fit(features, levels, frame.box, np.vstack(places))


def _faded(mark: Line | Dots, opacity: float) -> Line | Dots:
    def paler(colour: str) -> str:
        return f"{colour[:7]}{round(int(colour[7:] or 'ff', 16) * opacity):02x}"

    if opacity == 1:
        return mark
    if isinstance(mark, Line):
        return replace(mark, colour=paler(mark.colour), fill=mark.fill and paler(mark.fill))
    return replace(mark, fill=paler(mark.fill), rim=mark.rim and paler(mark.rim))


def map_image(rows: Sequence[DrawnRow], frame: MapFrame, sun: Sun) -> Image:
    """The pixels of some rows of a stack, to fill a frame."""
    units_per_mm = (frame.region.north - frame.region.south) / frame.box.height

    def draw(viewport: Viewport) -> np.ndarray:
        pixels_per_mm = units_per_mm / viewport.pixel[1]
        if not frame.is_reversed:
            return compose(rows, viewport, frame.crs, sun, pixels_per_mm)
        sides, part = frame.region.west + frame.region.east, viewport.region
        opposite = replace(
            viewport, region=part._replace(west=sides - part.east, east=sides - part.west)
        )
        return compose(rows, opposite, frame.crs, sun, pixels_per_mm)[:, ::-1]

    return Image(frame.box.corners[::2], draw, frame.region, min(_detail(r, frame) for r in rows))


def _detail(row: DrawnRow, frame: MapFrame) -> float:
    """The millimetres below which finer pixels would show no more of a row."""
    if not isinstance(styled := row.content, StyledGrid):
        return _FINEST_DETAIL
    grids = [styled.grid, styled.relief or styled.grid, *(styled.green_blue or ())]
    cell = min(min(grid.cell_metres) for grid in grids)
    return cell / _metres_per_millimetre(frame) / _PIXELS_PER_CELL


def _metres_per_millimetre(frame: MapFrame) -> float:
    tall = frame.region.north - frame.region.south
    return metres_per_unit_in(frame.region, frame.crs)[1] * tall / frame.box.height


def contour_line(points: np.ndarray, index: bool) -> Line:
    """A contour as it is drawn, on the map and in the legend."""
    return Line(points, WIDTHS[index])


def _contours(contours: Contours, frame: MapFrame) -> tuple[list[Line], list[Text]]:
    lines = contours.lines(frame.crs, frame.region if contours.grid.crs == frame.crs else None)
    closest = CLOSEST * _metres_per_millimetre(frame)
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
    diameter = size * float(np.clip(room / 2, 0.4, 1.4))
    if diameter <= _RIMMED:
        # All the rims lie beneath all the dots, or a cluster would be nothing but rims.
        yield Dots(places[codes != 0], diameter + 0.16, BLACK)
    for code in np.unique(codes[codes != 0]):
        fill = "#" + code.tobytes()[:3].hex()
        yield Dots(places[codes == code], diameter, fill, BLACK if diameter > _RIMMED else None)


def _placed(feature: Feature, frame: MapFrame) -> PlacedFeature:
    progress.checkpoint()
    axes = (np.reshape(ring, (-1, 2)).T for ring in feature.rings)
    return PlacedFeature(feature, [frame.placed(x, y, feature.crs) for x, y in axes])
