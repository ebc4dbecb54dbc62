"""A map's place on the page, and the coordinates round its edge."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocore.core import crs as systems
from geocore.core.grid import Region
from geocore.core.numerals import format_number, with_unit
from geocore.gridding.measuring import distance_and_bearing
from geocore.render.pages.ground_axes import axes_in, axis_letters
from geocore.render.pages.marks import RULE, SMALL, Box, Line, Mark, Text, point, segments
from geocore.render.pages.request import SectionLine

GUTTER = 5.0
_TICK = 1.2
_WIDEST_SPACING = 60.0
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_SECONDS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30)
_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)
_ANGLES = (*(seconds / 3600 for seconds in _SECONDS), *(minutes / 60 for minutes in _MINUTES))


@dataclass(frozen=True)
class MapFrame:
    """The box on the page that shows a region, with y upward."""

    box: Box
    region: Region
    crs: str | None

    @property
    def is_reversed(self) -> bool:
        """Whether x increases to the left, as it must where the map would be a mirror image."""
        return axes_in(self.region, self.crs).is_mirrored

    def on_page(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """Map coordinates as rows of page coordinates."""
        west, east, south, north = self.region
        across = np.subtract(east, x) if self.is_reversed else np.subtract(x, west)
        across = across * self.box.width / (east - west)
        down = np.subtract(north, y) * self.box.height / (north - south)
        return np.column_stack([self.box.left + across, self.box.top + down])

    def placed(self, x: ArrayLike, y: ArrayLike, crs: str | None) -> np.ndarray:
        """As `on_page`, from another coordinate system. What cannot be placed is NaN."""
        x, y = systems.convert(x, y, crs, self.crs)
        x, y = (np.where(np.isfinite(x + y), axis, np.nan) for axis in (x, y))
        if systems.is_geographic(self.crs):
            middle = (self.region.west + self.region.east) / 2
            x = middle + (x - middle + 180) % 360 - 180
        return self.on_page(x, y)


class _Edge(NamedTuple):
    """Places along one side of a frame, in map coordinates, and the way out from it on the page."""

    x: np.ndarray
    y: np.ndarray
    outward: tuple[int, int]


def angle_text(degrees: float, hemispheres: str, step: float) -> str:
    """A latitude ("NS") or longitude ("EW") in degrees, minutes and seconds, as fine as `step`."""
    degrees = 180 - (180 - degrees) % 360
    whole, thousandths = divmod(round(abs(degrees) * 3_600_000), 3_600_000)
    minutes, thousandths = divmod(thousandths, 60_000)
    text = f"{whole}°"
    if step < 1:
        text += f"{minutes:02}′"
    if step < 1 / 60:
        text += f"{thousandths / 1000:06.3f}".rstrip("0").rstrip(".") + "″"
    on_a_boundary = whole in (0, 180) and not (minutes or thousandths)
    return text if on_a_boundary else text + hemispheres[degrees < 0]


def border(frame: MapFrame) -> list[Mark]:
    """The frame's line, with map coordinates below and left, and degrees above and right."""
    west, east, south, north = frame.region
    x, y = np.linspace(west, east, 65), np.linspace(south, north, 65)
    below, above = _Edge(x, 0 * x + south, (0, 1)), _Edge(x, 0 * x + north, (0, -1))
    first, last = (east, west) if frame.is_reversed else (west, east)
    left, right = _Edge(0 * y + first, y, (-1, 0)), _Edge(0 * y + last, y, (1, 0))
    marks: list[Mark] = [Line(frame.box.corners, RULE, closed=True)]
    pairs = [(below, left), (above, right)]
    if frame.crs is not None and systems.is_on_earth(frame.crs):
        geographic = systems.is_geographic(frame.crs)
        for pair in pairs if geographic else pairs[1:]:
            if in_degrees := _graticule(frame, frame.crs, *pair, crosses=pair is pairs[-1]):
                marks += in_degrees
                pairs = [other for other in pairs if other is not pair]
    x_letter, y_letter = axis_letters(frame.region, frame.crs)
    for horizontal, vertical in pairs:
        for edge, values, letter in ((horizontal, x, x_letter), (vertical, y, y_letter)):
            steps = _round_steps(values)
            marks += _ticks(frame, edge, values, steps, partial(_grid_text, letter))[1]
    return marks


def section_border(frame: MapFrame, section: SectionLine) -> list[Mark]:
    """A section's line, with distances below it, depths or elevations beside, and its two ends."""
    west, east, south, north = frame.region
    x, y = np.linspace(west, east, 65), np.linspace(south, north, 65)
    box, (first, *_, last) = frame.box, section.line.vertices
    marks: list[Mark] = [Line(box.corners, RULE, closed=True)]
    length_text = partial(_length_text, east > 3000)
    marks += _ticks(frame, _Edge(x, 0 * x + south, (0, 1)), x, _round_steps(x), length_text)[1]
    heights = -y if section.in_depths else y
    for side, outward in ((west, -1), (east, 1)):
        edge = _Edge(0 * y + side, y, (outward, 0))
        marks += _ticks(frame, edge, heights, _round_steps(y), partial(_length_text, False))[1]
    towards = round(distance_and_bearing(first, last, section.line.crs)[1] / 45)
    start, end = _COMPASS[(towards + 4) % 8], _COMPASS[towards % 8]
    return [
        *marks,
        Text(point(box.left, box.top - 2.5), f"A ({start})", bold=True),
        Text(point(box.right, box.top - 2.5), f"A′ ({end})", align="right", bold=True),
    ]


def _round_steps(values: np.ndarray) -> list[float]:
    power = math.floor(math.log10(values[-1] - values[0]))
    return [m * 10.0**p for p in range(power - 2, power + 2) for m in (1, 2, 5)]


def _length_text(in_km: bool, metres: float, _: float) -> str:
    return with_unit(metres / 1000, "km") if in_km else with_unit(metres + 0, "m")


def _grid_text(letter: str, value: float, _: float) -> str:
    return f"{format_number(value, 12)} {letter}"


def _graticule(
    frame: MapFrame, crs: str, horizontal: _Edge, vertical: _Edge, crosses: bool
) -> list[Mark]:
    """Longitudes along one edge and latitudes along another; nothing if they are off the Earth."""
    on_its_side = 45 < abs(axes_in(frame.region, crs).y_bearing) < 135
    eastward, northward = (vertical, horizontal) if on_its_side else (horizontal, vertical)
    longitude = systems.to_degrees(eastward.x, eastward.y, crs)[0]
    latitude = systems.to_degrees(northward.x, northward.y, crs)[1]
    if not np.isfinite([longitude, latitude]).all():
        return []
    longitude = np.unwrap(longitude, period=360)
    across, marks = _ticks(frame, eastward, longitude, _ANGLES, lambda v, s: angle_text(v, "EW", s))
    up, more = _ticks(frame, northward, latitude, _ANGLES, lambda v, s: angle_text(v, "NS", s))
    return [*marks, *more, *(_crosses(frame, crs, across, up) if crosses else ())]


def _crosses(frame: MapFrame, crs: str, across: float, up: float) -> list[Mark]:
    """Small crosses where the meridians and parallels at these steps meet."""
    west, east, south, north = frame.region
    lattice = np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9))
    longitude, latitude = systems.to_degrees(*lattice, crs)
    if not np.isfinite([longitude, latitude]).all():
        return []
    longitude = longitude[4, 4] + (longitude - longitude[4, 4] + 180) % 360 - 180
    meridians, parallels = _multiples(longitude, across), _multiples(latitude, up)
    if len(meridians) * len(parallels) > 2000:
        return []
    longitude, latitude = np.meshgrid(meridians, parallels)
    centres = frame.placed(longitude.ravel(), latitude.ravel(), systems.geographic_of(crs))
    arms = [
        arm
        for x, y in centres[frame.box.grown(-_TICK).holds(centres)]
        for arm in ((x - _TICK, y, x + _TICK, y), (x, y - _TICK, x, y + _TICK))
    ]
    return [Line(segments(*arms))] if arms else []


def _multiples(values: np.ndarray, step: float) -> np.ndarray:
    return step * np.arange(math.ceil(values.min() / step), math.floor(values.max() / step) + 1)


def _ticks(
    frame: MapFrame,
    edge: _Edge,
    values: np.ndarray,
    steps: Iterable[float],
    format_value: Callable[[float, float], str],
) -> tuple[float, list[Mark]]:
    """The step that suits the values along an edge, and its ticks and labels.

    That is the coarsest to give two labels within the usual spacing, short of crowding them.
    """
    places = frame.on_page(edge.x, edge.y)
    length = float(np.hypot(*(places[-1] - places[0])))
    travel = max(float(np.abs(np.diff(values)).sum()), 1e-12)
    room = Box.around(np.vstack([places, places + np.multiply(edge.outward, GUTTER)])).grown(1)
    if edge.outward[1]:
        # Only the horizontal labels may reach into the corners.
        room = room._replace(left=room.left - 3, right=room.right + 3)
    chosen: tuple[float, list[Mark]] = (360.0, [])
    for step in sorted(steps, reverse=True):
        spacing = step / travel * length
        if spacing < 8:
            break
        crossings = [
            (at, format_value(value, step)) for at, value in _crossings(places, values, step)
        ]
        labels = [_label(at, text, edge.outward) for at, text in crossings]
        whole = [label for label in labels if room.holds(label.outline()).all()]
        kept = _uncrowded(whole)
        if len(kept) < len(whole) and len(chosen[1]) > 1:
            break
        ends = [(*at, *(at + np.multiply(edge.outward, _TICK))) for at, _ in crossings]
        chosen = (step, [Line(segments(*ends), RULE), *kept] if ends else [])
        if len(kept) >= 2 and spacing <= _WIDEST_SPACING:
            break
    return chosen


def _crossings(
    places: np.ndarray, values: np.ndarray, step: float
) -> list[tuple[np.ndarray, float]]:
    """Where, along a line of places, the values pass each multiple of the step."""
    found = []
    for value in _multiples(values, step):
        for at in np.flatnonzero(np.diff(values >= value)):
            share = (value - values[at]) / (values[at + 1] - values[at])
            found.append((places[at] + share * (places[at + 1] - places[at]), float(value)))
    return found


def _label(at: np.ndarray, text: str, outward: tuple[int, int]) -> Text:
    centre = at + np.multiply(outward, _TICK + 0.9 * SMALL)
    return Text(point(*centre), text, SMALL, "centre", 90 if outward[0] else 0)


def _uncrowded(labels: list[Text]) -> list[Text]:
    kept: list[Text] = []
    for label in labels:
        if not any(label.box.grown(2).meets(other.box) for other in kept):
            kept.append(label)
    return kept
