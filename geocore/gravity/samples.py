"""Synthetic gravity: hills, stations among them over two buried bodies, and a day's readings."""

from functools import cache

import numpy as np

from geocore.core import crs as systems
from geocore.core.grid import Grid
from geocore.core.instants import iso_texts
from geocore.core.table import Table
from geocore.core.units import G_MGAL
from geocore.gravity.corrections import free_air_correction, normal_gravity, slab
from geocore.gravity.tides import tide_correction

_WEST, _SOUTH, _CRS = 380_000.0, 4_060_000.0, "EPSG:32652"
_PLAIN, _DENSITY = 120.0, 2670.0
# Metres east and north, depth, radius and density contrast of each buried ball.
_BALLS = (16_000, 23_000, 3000, 2200, 300), (25_000, 16_000, 3500, 2800, -180)
_MORNING = 1_710_979_200.0  # 21 March 2024, at 9 in Korea.


def _ground(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    ridges = 1.3 + np.sin(east / 2100 + np.sin(north / 3300)) * np.cos(north / 2700)
    return _PLAIN + 200 * ridges * np.exp(
        -((np.hypot(east - 20_000, north - 20_000) / 14_000) ** 4)
    )


def sample_dem() -> Grid:
    """Hills 40 km across, on a plain."""
    north, east = np.indices((201, 201)) * 200.0
    heights = _ground(east, north).astype(np.float32)
    return Grid(heights, _WEST, _SOUTH, 200, 200, crs=_CRS, unit="m", name="synthetic_dem")


@cache
def sample_stations() -> Table:
    """Absolute gravity at 400 stations. The hills pull as slabs, which they nearly are."""
    random = np.random.RandomState(2007)
    places = (
        10_500 + 1000 * np.indices((20, 20)).reshape(2, -1) + random.uniform(-400, 400, (2, 400))
    )
    east, north = places.round()
    height = _ground(east, north).round(2)
    longitude, latitude = systems.to_degrees(_WEST + east, _SOUTH + north, _CRS)
    gravity = normal_gravity(latitude, "GRS80") - free_air_correction(latitude, height)
    gravity = gravity + slab(height, _DENSITY)
    for x, y, depth, radius, contrast in _BALLS:
        apart = np.sqrt((east - x) ** 2 + (north - y) ** 2 + (depth + height) ** 2)
        gravity += G_MGAL * contrast * 4 / 3 * np.pi * radius**3 * (depth + height) / apart**3
    columns = {
        "station": np.array([f"S{number:03}" for number in range(1, 401)], object),
        "longitude": longitude.round(6),
        "latitude": latitude.round(6),
        "height": height,
        "gravity": gravity.round(3),
    }
    return Table(columns, units={"height": "m", "gravity": "mGal"}, name="synthetic_stations")


def sample_meter_readings() -> Table:
    """A day of loops from the first of those stations, with the tide and a drift."""
    stations, random = sample_stations(), np.random.RandomState(5)
    route = np.array([0, 1, 2, 3, 0, 4, 5, 2, 6, 0, 7, 4, 8, 1, 0, 5, 8, 3, 0])
    seconds = _MORNING + 1500.0 * np.arange(route.size)
    place = {name: stations[name][route] for name in ("longitude", "latitude", "height")}
    errors = 0.012 * (seconds - _MORNING) / 3600 + random.normal(0, 0.004, route.size)
    read = stations["gravity"][route] - 975_000 - tide_correction(seconds, *place.values()) + errors
    columns = {"station": stations["station"][route], "datetime": iso_texts(seconds, 0), **place}
    return Table(columns | {"gravity": read.round(3)}, units=stations.units, name="synthetic_meter")
