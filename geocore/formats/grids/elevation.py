"""Tiles of elevation: SRTM's `.hgt`, placed by its name, and DTED."""

import re
from pathlib import Path

import numpy as np

from geocore.core.crs import WGS84
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats.companions import find_companion
from geocore.formats.format import Format, Hints
from geocore.formats.grids import gdal
from geocore.formats.placement import Footprint
from geocore.formats.storage import NORTH_FIRST, Coding, read_raw

_CORNER = re.compile(r"([NS])([0-8]\d|90)_?([EW])([01]\d\d)", re.IGNORECASE)
_SHAPES = {2 * nx * ny: (nx, ny) for nx, ny in ((1201, 1201), (3601, 3601), (1801, 3601))}


def _is_srtm(path: Path, _: bytes) -> bool:
    named = bool(_CORNER.search(path.name)) and path.stat().st_size in _SHAPES
    return (named and not find_companion(path, "{name}.ers")) or path.suffix.lower() == ".hgt"


def _srtm_footprint(path: Path, _: Hints) -> Footprint:
    corner, size = _CORNER.search(path.name.upper()), path.stat().st_size
    if size not in _SHAPES:
        problem = f"is cut short or not an SRTM tile: none has {size:,} bytes. Download it again."
        raise FileError(path, problem)
    if not corner:
        raise FileError(path, "is placed by its name alone. Give it back one such as N37E127.hgt.")
    south = int(corner[2]) * (1 if corner[1] == "N" else -1)
    west = int(corner[4]) * (1 if corner[3] == "E" else -1)
    nx, ny = _SHAPES[size]
    return Footprint(nx, ny, west, south, 1 / (nx - 1), 1 / (ny - 1), crs=WGS84)


def _read_srtm(path: Path, hints: Hints) -> Grid:
    place, coding = _srtm_footprint(path, hints), Coding(np.dtype(">i2"), [-32768])
    return place.grid(read_raw(path, 0, place, NORTH_FIRST, coding), unit="m")


def _is_dted(_: Path, head: bytes) -> bool:
    return any(re.match(rb"UHL.\d{7}[EW]", head[start : start + 12]) for start in (0, 80, 160))


def _dted_footprint(path: Path, _: Hints) -> Footprint:
    with gdal.opened(path, "DTED", "DTED") as dataset:
        return gdal.locate(path, dataset)[0]


def _read_dted(path: Path, _: Hints) -> Grid:
    with gdal.opened(path, "DTED", "DTED") as dataset:
        place, order = gdal.locate(path, dataset)
        return place.grid(gdal.band_values(path, dataset, 0, (place, order)), unit="m")


SRTM = Format("srtm", "SRTM", Grid, (".hgt",), _is_srtm, _read_srtm, footprint=_srtm_footprint)
DTED = Format(
    "dted", "DTED", Grid, (".dt0", ".dt1", ".dt2"), _is_dted, _read_dted, footprint=_dted_footprint
)
