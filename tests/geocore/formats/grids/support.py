"""What the tests of grid files share."""

from contextlib import contextmanager

import numpy as np

import geocore
from geocore.core import progress
from geocore.formats import grids

WRITABLE = {each.name: each for each in grids.FORMATS if each.write}


@contextmanager
def heard():
    """Collect the warnings of the enclosed work."""
    warnings = []

    def keep(notice):
        if notice.is_warning:
            warnings.append(notice)

    with progress.watching(progress.Monitor(on_notice=keep)):
        yield warnings


def said(warnings):
    return " ".join(warning.message for warning in warnings)


def read(path, **hints):
    with heard():
        return geocore.read(path, **hints)


def write(grid, folder, name, **options):
    path = folder / f"out{WRITABLE[name].extensions[0]}"
    with heard():
        geocore.write(grid, path, format=name, **options)
    return path


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def small_grid(**changes):
    """Seven by five unlike values with a null, in oblong cells."""
    values = (np.arange(35).reshape(5, 7) ** 1.5).round(2).astype("f4") - np.float32(40.25)
    values = values.round(2)
    values[1, 2] = np.nan
    labels = {"x0": 400_100.0, "y0": 4_100_250.0, "dx": 50.0, "dy": 25.0, "crs": "EPSG:32652"}
    return geocore.Grid(values, **labels | {"unit": "nT", "name": "survey"} | changes)


def place_of(grid):
    return grid.x0, grid.y0, grid.dx, grid.dy, grid.rotation
