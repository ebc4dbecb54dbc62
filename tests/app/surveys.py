"""Small surveys in files, in two coordinate systems far apart."""

import numpy as np

import geocore

WEST = {"x0": 4e5, "y0": 6.1e6, "crs": "EPSG:32610"}
EAST = {"x0": 5e5, "y0": 4.7e6, "crs": "EPSG:32617"}
FLOWN = {"date": "1991-09-13", "sensor_height": "100"}


def survey_file(path, place=WEST, *, unit="nT", facts=FLOWN, seed=0):
    """A few buried poles, on 64 by 64 nodes that are 100 m apart."""
    random, (x, y) = np.random.default_rng(seed), np.meshgrid(*[np.arange(64) * 100.0] * 2)
    values = sum(
        2e7 * z / ((x - east) ** 2 + (y - north) ** 2 + z**2) ** 1.5
        for east, north, z in random.uniform((1500, 1500, 300), (4800, 4800, 700), (5, 3))
    )
    geocore.write(geocore.Grid(values, dx=100, dy=100, unit=unit, facts=facts, **place), path)
    return path
