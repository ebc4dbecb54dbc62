"""Measuring on the map: distances, bearings, the strikes of lineaments, and profiles."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from geocore.core import crs as systems
from geocore.core.feature import Feature
from geocore.core.grid import Grid
from geocore.core.ground import ground_metres
from geocore.core.table import Table

Point = tuple[float, float]

_MOST_SAMPLES = 20_000
_SECTORS = 18


def distance_and_bearing(start: Point, end: Point, crs: str | None) -> tuple[float, float]:
    """Metres, and degrees clockwise from map north. Between degrees it follows the geodesic."""
    if crs and systems.is_geographic(crs) and (geod := systems.definition(crs).get_geod()):
        bearing, _, distance = geod.inv(*start, *end)
        return distance, bearing % 360
    wide, tall = ground_metres(crs, (start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
    east, north = (end[0] - start[0]) * wide, (end[1] - start[1]) * tall
    return math.hypot(east, north), math.degrees(math.atan2(east, north)) % 360


def rose(features: Iterable[Feature]) -> np.ndarray:
    """The metres of lineament that strike within each sector of the half circle from map north."""
    lengths = np.zeros(_SECTORS)
    for feature in features:
        for start, end in pairwise(feature.vertices if feature.shape == "line" else ()):
            distance, bearing = distance_and_bearing(start, end, feature.crs)
            if math.isfinite(distance):
                lengths[int(round(bearing, 6) * _SECTORS / 180) % _SECTORS] += distance
    return lengths


def profile(grids: Sequence[tuple[str, Grid]], start: Point, end: Point, crs: str | None) -> Table:
    """Each named grid's values along a line, twice to the finest cell, after distance, x and y."""
    length, _ = distance_and_bearing(start, end, crs)
    finest = min((min(grid.cell_metres) for _, grid in grids), default=math.inf)
    count = int(np.clip(np.nan_to_num(np.ceil(2 * length / finest)) + 1, 2, _MOST_SAMPLES))
    x, y = np.linspace(start, end, count).T
    columns = {"distance_m": np.linspace(0, length, count), "x": x, "y": y}
    units = {"distance_m": "m"}
    for name, grid in grids:
        while name in columns:
            name += "′"
        columns[name] = grid.sample(*systems.convert(x, y, crs, grid.crs))
        units[name] = grid.unit
    return Table(columns, units=units, crs=crs, name="profile")
