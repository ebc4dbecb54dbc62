"""One patch of ground, stored in each of the ways that a survey may be."""

import numpy as np
import pytest

from geocore import Grid

FOOT = 1200 / 3937
# One degree east and one north at 45° on WGS 84, from the published tables.
DEGREE = (78_846.8, 111_131.7)
WAYS = {
    "plain": {},
    "oblong": {"nx": 101, "dx": 80},
    "rotated": {"rotation": 30},
    "feet": {"crs": "EPSG:2232", "units": (FOOT, FOOT), "centre": (3e6, 1.5e6)},
    "degrees": {"crs": "EPSG:4326", "units": DEGREE, "centre": (9, 45)},
    "ragged": {"ragged": True},
}

every_way = pytest.mark.parametrize("way", WAYS)


def stored(field, way="plain"):
    """`field(east, north)`, in metres from the middle of a grid 8 km by 9 km."""
    return _grid(field, **WAYS[way])


def _grid(field, nx=81, dx=100, rotation=0, crs=None, units=(1, 1), centre=(0, 0), ragged=False):
    along, across = np.meshgrid((np.arange(nx) - nx // 2) * dx, np.arange(-45, 46) * 100.0)
    place = (along + 1j * across) * np.exp(1j * np.radians(rotation))
    values = field(place.real, place.imag) + np.zeros(place.shape)
    if ragged:
        values[abs(place) > 4600 + 400 * np.sin(7 * np.angle(place))] = np.nan
        values[12:15, 30:34] = np.nan
    x0, y0 = np.add(centre, np.divide((place[0, 0].real, place[0, 0].imag), units))
    cell = np.divide((dx, 100), units)
    return Grid(values, x0, y0, *cell, rotation=rotation, crs=crs, unit="nT", name="grid")


def offsets(grid, way="plain"):
    """The metres east and north of the middle, at the nodes of a grid made from such a grid."""
    centre, units = WAYS[way].get("centre", (0, 0)), WAYS[way].get("units", (1, 1))
    return [(xy - c) * unit for xy, c, unit in zip(grid.nodes(), centre, units, strict=True)]


def swell(east, north):
    """A smooth field that is alive right up to the edge."""
    return 50_000 + 100 * np.sin(east / 700) * np.cos(north / 900) + east / 100


def pole(east, north, depth=500):
    """The vertical field of a buried pole, peaking at 100."""
    return 100 * 500**2 * depth / (east**2 + north**2 + depth**2) ** 1.5


def pole_gradient(east, north, depth=500):
    """Its horizontal gradient's size and its downward derivative."""
    radius = np.hypot(east, north)
    scale = 100 * 500**2 / (radius**2 + depth**2) ** 2.5
    return 3 * depth * radius * scale, (2 * depth**2 - radius**2) * scale


def worst(first, second):
    """The largest difference where both have values."""
    return np.nanmax(abs(getattr(first, "values", first) - getattr(second, "values", second)))


def same_nulls(first, second):
    return np.array_equal(np.isnan(first.values), np.isnan(second.values))
