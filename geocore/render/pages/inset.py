"""The inset that locates a map among the countries, or a section on its volume."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import shapely

from geocore.core import crs as systems
from geocore.core.data import region_around
from geocore.render.look import Sun
from geocore.render.pages.countries import outlines
from geocore.render.pages.frame import MapFrame, angle_text
from geocore.render.pages.ground_axes import metres_per_unit_in, middle_of
from geocore.render.pages.labels import PlacedFeature
from geocore.render.pages.marks import (
    FAINT,
    RULE,
    SMALL,
    WHITE,
    Block,
    Box,
    Line,
    Mark,
    Text,
    paragraph,
    point,
    stacked,
)
from geocore.render.pages.overlays import map_image
from geocore.render.pages.request import Map, SectionLine
from geocore.render.stack import DrawnRow

_SEA, _LAND, _MARKER = "#d6e8f4", "#f7f3e3", "#d0021b"
_COAST, _PROVINCE = "#707070", "#b5b0a0"
_EARTH = 6371e3
_SPANS = 1000e3, 3000e3
_TALLEST = 34.0
_SMALLEST_MARKER = 1.6


def can_locate(map_: Map) -> bool:
    """Whether an inset can show where a map lies."""
    crs = map_.grid.crs
    return bool(map_.section or (systems.is_on_earth(crs) and np.isfinite(_outline(map_)).all()))


def inset(map_: Map, width: float) -> Block:
    """The inset, above a caption that says where it is."""
    box = Box(0, 0, width, min(width, _TALLEST))
    marks, caption = _plan(map_.section, box) if map_.section else _globe(map_, box)
    return stacked([Block(marks, box.height), paragraph(caption, width, SMALL, align="centre")], 1)


def _plan(section: SectionLine, room: Box) -> tuple[tuple[Mark, ...], str]:
    grid = section.plan.grid
    x, y = np.vstack([section.line.vertices, np.reshape(grid.region, (2, 2)).T]).T
    region = region_around(x, y)
    size = np.multiply((np.ptp(x), np.ptp(y)), metres_per_unit_in(region, grid.crs))
    half = size * min((room.width - 8) / size[0], (room.height - 6) / size[1]) / 2
    middle = room.corners.mean(axis=0)
    frame = MapFrame(Box(*middle - half, *middle + half), region, grid.crs)
    places = frame.on_page(*np.transpose(section.line.vertices))
    marks: list[Mark] = [
        map_image([DrawnRow(section.plan)], frame, Sun()),
        Line(frame.box.corners, closed=True),
    ]
    marks += PlacedFeature(section.line, [places]).strokes
    for letter, (end, inner) in {"A": places[:2], "A′": places[:-3:-1]}.items():
        outward = (end - inner) / (np.hypot(*(end - inner)) or 1)
        marks.append(Text(point(*end + 2 * outward), letter, SMALL, "centre", bold=True))
    return tuple(marks), "The section in plan"


def _outline(map_: Map) -> np.ndarray:
    """The longitudes and latitudes of a map's middle, and then of places round its frame."""
    region = map_.shown_region
    west, east, south, north = region
    ring = shapely.box(west, south, east, north).exterior
    x, y = np.vstack([middle_of(region), ring.segmentize(ring.length / 32).coords]).T
    return np.column_stack(systems.convert(x, y, map_.grid.crs, systems.WGS84, roughly=True))


def _globe(map_: Map, box: Box) -> tuple[tuple[Mark, ...], str]:
    centre, *ring = _outline(map_)
    outline, countries = _equidistant(np.array(ring), centre), outlines("countries")
    away = shapely.distance(countries, shapely.Point((centre[0] + 180) % 360 - 180, centre[1]))
    home = countries[away.argmin()]
    # Far enough out to show some of the nearest country's shape.
    shore = np.hypot(*_equidistant(shapely.get_coordinates(home), centre).T)
    span = float(np.clip(2.2 * np.percentile(shore, 25), *_SPANS))
    size = np.ptp(outline, axis=0).max()
    metre = box.height / max(span, min(4 * size, _EARTH), 1.2 * size)
    middle = box.corners.mean(axis=0)

    def shores(lands: np.ndarray, width: float, colour: str, fill: str | None) -> Iterator[Line]:
        parts = shapely.transform(shapely.get_parts(lands), partial(_equidistant, centre=centre))
        # A shape round the antipode would turn inside out.
        parts = parts[abs(shapely.bounds(parts)).max(axis=1) < 2.2 * _EARTH]
        parts = shapely.transform(parts, lambda metres: middle + metres * (metre, -metre))
        for part in parts[shapely.intersects(shapely.envelope(parts), shapely.box(*box))]:
            if part.length > 0.6:
                ring = shapely.get_coordinates(part.exterior.simplify(0.04))
                yield Line(ring, width, colour, True, fill, clip=box)

    marker = middle + outline * (metre, -metre)
    if size * metre < _SMALLEST_MARKER:
        marker = Box(*middle, *middle).grown(_SMALLEST_MARKER / 2).corners
    marks = (
        Line(box.corners, 0, closed=True, fill=_SEA),
        *shores(countries, 0, _LAND, _LAND),
        *shores(outlines("provinces"), 0.07, _PROVINCE, None),
        *shores(countries, 0.1, _COAST, None),
        Line(marker, 0.7, WHITE, True, clip=box),
        Line(marker, 0.35, _MARKER, True, clip=box),
        *_scale_bar(box, metre),
        Line(box.corners, RULE, closed=True),
    )
    longitude, latitude = (np.round(centre * 60) / 60).tolist()
    return marks, f"{angle_text(latitude, 'NS', 1 / 60)} {angle_text(longitude, 'EW', 1 / 60)}"


def _scale_bar(box: Box, metre: float) -> list[Mark]:
    length = max(
        km for km in (100, 200, 500, 1000, 2000, 5000) if km * 1e3 * metre < 10 or km < 200
    )
    left, y = box.left + 1.5, box.bottom - 1.5
    bar = np.array([(left, y), (left + length * 1e3 * metre, y)])
    return [Line(bar, RULE, FAINT), Text(point(left, y - 1.4), f"{length:,} km", 1.7, colour=FAINT)]


def _equidistant(degrees: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Metres east and north in the azimuthal equidistant projection of a sphere."""
    east, latitude = np.radians(degrees - (centre[0], 0)).T
    sin, cos = math.sin(math.radians(centre[1])), math.cos(math.radians(centre[1]))
    x = np.cos(latitude) * np.sin(east)
    y = cos * np.sin(latitude) - sin * np.cos(latitude) * np.cos(east)
    angle = np.arctan2(
        np.hypot(x, y), sin * np.sin(latitude) + cos * np.cos(latitude) * np.cos(east)
    )
    return np.column_stack([x, y]) * (_EARTH * angle / np.maximum(np.hypot(x, y), 1e-12))[:, None]
