"""Surveys flown over dipoles, whose field is known in closed form."""

from dataclasses import replace
from functools import cache

import numpy as np
import pyproj

import geocore
from geocore import Table

CRS, WEST, SOUTH = "EPSG:32633", 480_000.0, 5_200_000.0


def hills(x, y):
    return 300 * np.sin(x / 900) * np.cos(y / 1300) + 150 * np.sin((x + 2 * y) / 700)


def dipoles(x, y, z, size, seed=0, count=60, depths=(300, 1200), ground=None, strength=300):
    """The field of vertical dipoles at the pole, with peaks of about `strength` nT."""
    random, field = np.random.default_rng(seed), 0
    for east, north, depth, peak in zip(
        *random.uniform(0, size, (2, count)),
        random.uniform(*depths, count),
        random.lognormal(0, 1, count) * strength / 2,
        strict=True,
    ):
        up = z + depth - (ground(east, north) if ground else 0)
        apart = (x - east) ** 2 + (y - north) ** 2
        field += peak * (depth + 80) ** 3 * (up**2 - apart / 2) / (apart + up**2) ** 2.5
    return field


@cache
def flown(bearing=90, lines=30, ties=4, spacing=200.0, step=20.0, mountains=False, seed=0):
    """Lines 1000, 1010… flown to and fro, and ties 9000, 9010…, with `tmi` free of any error.

    Over mountains the aircraft holds a loose drape, so that ties pass some 35 m off the lines.
    """
    random, size = np.random.default_rng(seed), (lines - 1) * spacing
    run, parts = np.arange(-spacing / 2, size + spacing / 2, step), []
    places = [*np.linspace(0, size, lines), *np.linspace(0.1 * size, 0.9 * size, ties)]
    for number, place in enumerate(places):
        along = run[:: (-1) ** number]
        across = place + 0.04 * spacing * np.sin(along / spacing / 3 + random.uniform(0, 6))
        u, v = (along, across) if number < lines else (across, along)
        z = np.full(len(u), 80.0)
        if mountains:
            wander = abs(np.sin(along / 700 + random.uniform(0, 6))) * random.uniform(20, 130)
            z += hills(u, v) + wander
        name = 1000 + 10 * number if number < lines else 9000 + 10 * (number - lines)
        parts.append([np.full(len(u), name), u, v, z])
    line, u, v, z = np.hstack(parts)
    rough = (
        {"count": 4 * lines, "depths": (40, 300), "strength": 1000, "ground": hills}
        if mountains
        else {}
    )
    scale = 200 / spacing
    tmi = dipoles(u * scale, v * scale, z, size * scale, seed, **rough)
    sine, cosine = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
    x, y = WEST + u * sine - v * cosine, SOUTH + u * cosine + v * sine
    columns = {"line": line.astype(int), "x": x, "y": y, "height": z, "tmi": tmi}
    return Table(columns, units={"tmi": "nT"}, crs=CRS, name="survey")


def in_degrees(table):
    to_degrees = pyproj.Transformer.from_crs(table.crs, "EPSG:4326", always_xy=True)
    longitude, latitude = to_degrees.transform(table["x"], table["y"])
    rest = {name: column for name, column in table.columns.items() if name not in ("x", "y")}
    return replace(table, columns={"longitude": longitude, "latitude": latitude} | rest, crs=None)


def only(table, rows):
    return replace(table, columns={name: column[rows] for name, column in table.columns.items()})


def line_errors(table, size, seed=1):
    """A random constant for each line, at each of its rows."""
    names, line = np.unique(table["line"], return_inverse=True)
    return np.random.default_rng(seed).normal(0, size, len(names))[line]


def spoilt(table, errors):
    return table.with_columns({table.require("value"): table["value"] + errors})


@cache
def osborne(folder):
    return geocore.read(folder / "lines/osborne_magnetic.csv.xz")
