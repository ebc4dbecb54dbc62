"""Placing the names of features, and the levels of contours, where they hide nothing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import shapely

from geocore.core import progress
from geocore.core.feature import Feature
from geocore.core.numerals import listed
from geocore.render.pages import fonts
from geocore.render.pages.marks import BODY, WHITE, Box, Line, Mark, Text, point
from geocore.render.symbols import strokes_of

# In millimetres. A name stands nearer its own feature than any other, if it can.
_GAP, _LEAST_CLEARANCE, _WIDE_CLEARANCE = 0.8, 0.7, 3.0
_PADDING = 0.3
_MOST_STATIONS = 41
_MOST_NAMED = 1000
_MOST_LISTED = 5
_SIZES = (BODY, 1.9)
_PLACING_ORDER = ("point", "line", "outline")


@dataclass(frozen=True, eq=False)
class PlacedFeature:
    """A feature, with its rings as they lie on the page."""

    feature: Feature
    rings: Sequence[np.ndarray]

    @cached_property
    def strokes(self) -> list[Line]:
        """Its marks, from back to front."""
        return [Line(**vars(stroke)) for stroke in strokes_of(self.feature, self.rings)]

    @cached_property
    def ink(self) -> shapely.Geometry:
        """The lines along which it is drawn, which lettering keeps off."""
        return shapely.MultiLineString([run for stroke in self.strokes for run in stroke.runs])


def labels_that_fit(
    features: Sequence[PlacedFeature],
    levels: Sequence[Text],
    box: Box,
    dots: np.ndarray,
) -> list[Mark]:
    """Each text on a pale background, within the frame, clear of the others and of every feature.

    Names keep off the `dots` too where they can. Those that find no room are counted in a warning.
    """
    room = _Room(box, [placed.ink for placed in features], dots)
    frame = shapely.box(*box)
    named = [(n, f) for n, f in enumerate(features) if f.feature.name.strip()]
    # A point's name has the fewest places to go.
    named.sort(key=lambda pair: _PLACING_ORDER.index(pair[1].feature.shape))
    left_out = []
    for count, (own, placed) in enumerate(named):
        progress.checkpoint()
        tries = product(_SIZES, (True, False)) if count < _MOST_NAMED else ()
        if not any(
            room.take_first(list(_positions(placed, frame, size)), own, roomy)
            for size, roomy in tries
        ):
            left_out.append(f"“{placed.feature.name}”")
    for level in levels:
        progress.checkpoint()
        room.take_first([level])
    if left_out:
        progress.warn(
            f"There is no room for {len(left_out):,} of the {len(named):,} names: "
            f"{listed(left_out, _MOST_LISTED)}. Choose a larger scale or paper."
        )
    return room.marks


class _Room:
    """The part of a map that is still free for lettering."""

    def __init__(self, box: Box, ink: Sequence[shapely.Geometry], dots: np.ndarray) -> None:
        self.marks: list[Mark] = []
        self._box, self._ink = box, shapely.STRtree(ink)
        self._dots = shapely.STRtree(shapely.points(dots))
        self._taken: list[shapely.Geometry] = []

    def take_first(self, texts: Sequence[Text], own: int = -1, roomy: bool = False) -> bool:
        """Set the first of these texts that is clear. If `roomy`, it must be well clear."""
        if not texts:
            return False
        corners = np.array([text.outline(_PADDING) for text in texts])
        shapes = shapely.polygons(corners)
        free = np.asarray(self._box.holds(corners).all(axis=1))
        free[self._ink.query(shapes, "dwithin", _LEAST_CLEARANCE)[0]] = False
        free[shapely.STRtree(self._taken).query(shapes, "dwithin", _PADDING)[0]] = False
        if roomy:
            near, whose = self._ink.query(shapes, "dwithin", _WIDE_CLEARANCE)
            free[near[whose != own]] = False
            free[self._dots.query(shapes, "dwithin", _LEAST_CLEARANCE)[0]] = False
        for first in np.flatnonzero(free)[:1]:
            self._taken.append(shapes[first])
            self.marks += [Line(corners[first], 0, closed=True, fill=WHITE + "c8"), texts[first]]
        return bool(free.any())


def _positions(placed: PlacedFeature, frame: shapely.Geometry, size: float) -> Iterator[Text]:
    """Where a feature's name could stand, the best first."""
    name = Text(point(0, 0), " ".join(placed.feature.name.split()), size, "centre")
    half = np.array([fonts.width(name.text, size) / 2 + _PADDING, 0.55 * size])
    rings = [ring[np.isfinite(ring).all(axis=1)] for ring in placed.rings]
    if placed.feature.shape == "point" or len(rings[0]) < 2:
        yield from _around(name, half, Box(*placed.ink.bounds))
    elif placed.feature.shape == "line" or len(rings[0]) < 3:
        yield from _along(name, half, shapely.LineString(rings[0]) & frame)
    else:
        area = shapely.make_valid(shapely.Polygon(rings[0], [r for r in rings[1:] if len(r) > 2]))
        yield from _inside(name, half, area & frame)
        if max((extent := Box(*area.bounds)).width, extent.height) < 2 * half[0]:
            yield from _around(name, half, extent)
        yield from _along(name, half, shapely.LinearRing(rings[0]) & frame)


def _around(name: Text, half: np.ndarray, symbol: Box) -> Iterator[Text]:
    """Beside a symbol, then above or below it, then at its corners."""
    reach = np.array([symbol.width, symbol.height]) / 2 + _GAP
    ways = [(1, 0), (-1, 0), (0, -1), (0, 1), *product((1, -1), (-1, 1))]
    for further, way in product((0, 1.5), np.array(ways)):
        offset = way * (half + (reach + further) * (0.8 if way.all() else 1))
        yield replace(name, points=point(*symbol.corners.mean(axis=0) + offset))


def _inside(name: Text, half: np.ndarray, area: shapely.Geometry) -> Iterator[Text]:
    """Level within an area, from the places furthest from its edge."""
    parts = [part for part in shapely.get_parts(area) if part.area > 4 * half.prod()]
    for part in sorted(parts, key=lambda part: -part.area)[:3]:
        left, top, right, bottom = part.bounds
        x, y = np.meshgrid(np.linspace(left, right, 21), np.linspace(top, bottom, 21))
        centres = np.column_stack([x.ravel(), y.ravel()])
        boxes = shapely.box(*(centres - half).T, *(centres + half).T)
        within = np.flatnonzero(shapely.contains(part, boxes))
        for index in within[np.argsort(-shapely.distance(part.boundary, boxes[within]))][:120]:
            yield replace(name, points=point(*centres[index]))


def _along(name: Text, half: np.ndarray, lines: shapely.Geometry) -> Iterator[Text]:
    """Parallel to a line and upright: by its straightest stretches near the middle, then beyond."""
    pieces = [part for part in shapely.get_parts(lines) if part.length]
    # A line that crosses itself comes back from the frame in pieces.
    merged = shapely.line_merge(shapely.MultiLineString(pieces), directed=True)
    for line in sorted(shapely.get_parts(merged), key=lambda line: -line.length)[:3]:
        reach = min(half[0], line.length / 2)
        count = min(int((line.length - 2 * reach) / 3) * 2 + 1, _MOST_STATIONS)
        middles = line.length / 2 + np.linspace(-1, 1, count) * (line.length / 2 - reach)
        along = middles[:, None] + np.linspace(-reach, reach, 15)
        stretches = shapely.get_coordinates(line.interpolate(along.ravel())) @ (1, 1j)
        choices = [
            (cost + 0.03 * abs(middle - line.length / 2), text)
            for middle, stretch in zip(middles, stretches.reshape(count, -1), strict=True)
            for cost, text in _beside(name, half, stretch)
        ]
        yield from (text for _, text in sorted(choices, key=lambda choice: choice[0]))
        for stretch in (stretches[:15][::-1], stretches[-15:]):
            way = np.exp(1j * np.angle(stretch[-1] - stretch[0]))
            yield _turned(name, stretch[-1] + way * (half[0] + _GAP), way)


def _beside(name: Text, half: np.ndarray, stretch: np.ndarray) -> Iterator[tuple[float, Text]]:
    """A name above and below a stretch of line, each with how badly it follows it."""
    way = _rightward(np.exp(1j * np.angle(stretch[-1] - stretch[0])))
    middle = (stretch[0] + stretch[-1]) / 2
    down = ((stretch - middle) / way).imag
    clear = half[1] + _GAP + 0.1
    for below, offset in enumerate((down.min() - clear, down.max() + clear)):
        yield np.ptp(down) + 0.3 * below, _turned(name, middle + 1j * way * offset, way)


def _rightward(way: complex) -> complex:
    """The one of a line's two directions in which it can be read: upward, if it is vertical."""
    return way if (round(way.real, 6), -way.imag) > (0, 0) else -way


def _turned(name: Text, centre: complex, way: complex) -> Text:
    angle = -math.degrees(np.angle(_rightward(way)))
    return replace(name, points=point(centre.real, centre.imag), angle=angle)
