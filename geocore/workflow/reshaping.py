"""Changing the shape of a feature: its vertices, splitting and joining."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from geocore.core.feature import Feature, Shape, Vertices
from geocore.gridding.measuring import Point, distance_and_bearing
from geocore.render.feature_index import Spot

FEWEST_VERTICES: dict[Shape, int] = {"point": 1, "line": 2, "outline": 3}


def reshaped(feature: Feature, rings: Sequence[Vertices]) -> Feature:
    """The feature with other rings. A traced line's strike and length follow its new course."""
    attributes = dict(feature.attributes)
    if feature.shape == "line" and attributes.keys() >= {"strike", "length", "strength"}:
        legs = [distance_and_bearing(*ends, feature.crs) for ends in pairwise(rings[0])]
        # Doubling each bearing lets legs that run opposite ways add up.
        mean = sum(cmath.rect(metres, math.radians(2 * bearing)) for metres, bearing in legs)
        attributes["strike"] = round(math.degrees(cmath.phase(mean)) / 2 % 180, 1) % 180
        attributes["length"] = round(sum(metres for metres, _ in legs), 1)
    return replace(feature, vertices=rings[0], holes=tuple(rings[1:]), attributes=attributes)


def shifted(feature: Feature, east: float, north: float) -> Feature:
    """The whole feature, moved."""
    rings = [tuple((x + east, y + north) for x, y in ring) for ring in feature.rings]
    return reshaped(feature, rings)


def _spliced(feature: Feature, spot: Spot, start: int, places: Vertices) -> Feature:
    rings = list(feature.rings)
    rings[spot.ring] = rings[spot.ring][:start] + places + rings[spot.ring][spot.vertex + 1 :]
    return reshaped(feature, rings)


def with_vertex_moved(feature: Feature, spot: Spot, place: Point) -> Feature:
    """With the vertex at a spot put in another place."""
    return _spliced(feature, spot, spot.vertex, (place,))


def with_vertex_added(feature: Feature, spot: Spot) -> Feature:
    """With a new vertex at a spot on a side."""
    return _spliced(feature, spot, spot.vertex + 1, (spot.place,))


def without_vertex(feature: Feature, spot: Spot) -> Feature:
    """Without the vertex at a spot, unless that would leave too few. A hole then closes."""
    if len(feature.rings[spot.ring]) > FEWEST_VERTICES[feature.shape]:
        return _spliced(feature, spot, spot.vertex, ())
    holes = (hole for ring, hole in enumerate(feature.holes, 1) if ring != spot.ring)
    return replace(feature, holes=tuple(holes))


def can_split(feature: Feature, spot: Spot) -> bool:
    """Whether a spot lies on a line, between its ends."""
    at_end = spot.is_vertex and spot.vertex in (0, len(feature.vertices) - 1)
    return feature.shape == "line" and not at_end


def split_line(line: Feature, spot: Spot) -> tuple[Feature, Feature]:
    """The two lines that meet at a spot. Each keeps all that the line meant."""
    before = line.vertices[: spot.vertex + (not spot.is_vertex)]
    after = line.vertices[spot.vertex + 1 :]
    return reshaped(line, [(*before, spot.place)]), reshaped(line, [(spot.place, *after)])


def joined_lines(lines: Sequence[Feature]) -> Feature:
    """One line through them all, from each end to the nearest, with the meaning of the first."""
    first, *others = lines
    course, pieces = first.vertices, [line.placed(first.crs).vertices for line in others]
    while pieces:
        ways = list(product((1, -1), range(len(pieces)), (1, -1)))
        gaps = [
            distance_and_bearing(course[::way][-1], pieces[at][::turn][0], first.crs)[0]
            for way, at, turn in ways
        ]
        way, at, turn = ways[np.argmin(gaps)]
        touches = int(min(gaps) < 1e-3)
        course = (course[::way] + pieces.pop(at)[::turn][touches:])[::way]
    return reshaped(first, [course])
