"""Surfer's three grids: text, the binary of version 6, and the tagged binary of version 7."""

import re
import struct
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats.companions import write_auxiliary
from geocore.formats.format import Format, Hints
from geocore.formats.grids.grid_text import (
    DOUBLE,
    GridText,
    footprint_between,
    open_text,
    write_rows,
)
from geocore.formats.placement import Footprint
from geocore.formats.storage import (
    SOUTH_FIRST,
    Coding,
    check_fits,
    read_raw,
    read_struct,
    write_raw,
)
from geocore.formats.text import glimpse

_BLANK = 1.70141e38
_TEXT = re.compile(r'^[ \t"]*DSAA\b', re.IGNORECASE | re.MULTILINE)
_SIX = struct.Struct("<4s2h6d")
_SECTION = struct.Struct("<4sI")
_SEVEN = struct.Struct("<2i8d")
_LACKS = ("rotation", "coordinate system", "unit")


def _read_text(path: Path, hints: Hints) -> Grid:
    source = GridText.read(path, hints)
    mark = _TEXT.search(source.text)
    numbers = source.numbers(mark.end()) if mark else np.empty(0)
    if len(numbers) < 8:
        raise FileError(path, "is cut short, or lacks Surfer's DSAA header. Export it again.")
    nx, ny = (source.whole(count, "a count of nodes") for count in numbers[:2])
    place = footprint_between(path, nx, ny, numbers[2:6].tolist())
    return place.grid(source.values(numbers[8:], place, SOUTH_FIRST, Coding(DOUBLE, [_BLANK])))


def _read_six(path: Path, _: Hints) -> Grid:
    _mark, nx, ny, *ends = read_struct(path, _SIX)
    place, coding = footprint_between(path, nx, ny, ends[:4]), Coding(np.dtype("<f4"), [_BLANK])
    return place.grid(read_raw(path, _SIX.size, place, SOUTH_FIRST, coding))


def _read_seven(path: Path, _: Hints) -> Grid:
    starts: dict[bytes, int] = {}
    offset = 0
    while b"DATA" not in starts and len(starts) < 16:
        tag, length = read_struct(path, _SECTION, offset)
        if tag in starts:
            break
        starts[tag] = offset + _SECTION.size
        offset = starts[tag] + length
    if not {b"GRID", b"DATA"} <= starts.keys():
        raise FileError(path, "is damaged: it lacks Surfer's GRID or DATA section. Copy it again.")
    ny, nx, x0, y0, dx, dy, _low, _high, rotation, blank = read_struct(
        path, _SEVEN, starts[b"GRID"]
    )
    if rotation:
        progress.warn(f"{path.name}: its rotation of {rotation:g}° is ignored, as it is by Surfer.")
    place, coding = Footprint(nx, ny, x0, y0, dx, dy), Coding(np.dtype("<f8"), [blank, _BLANK])
    return place.grid(read_raw(path, starts[b"DATA"], place, SOUTH_FIRST, coding))


def _ends(grid: Grid, path: Path) -> list[float]:
    if min(grid.nx, grid.ny) < 2:
        raise FileError(path, "needs two nodes each way to hold the spacing. Write GeoTIFF.")
    east, north = grid.x0 + grid.dx * (grid.nx - 1), grid.y0 + grid.dy * (grid.ny - 1)
    return [grid.x0, east, grid.y0, north, grid.statistics.min, grid.statistics.max]


def _write_text(grid: Grid, path: Path) -> None:
    with open_text(path) as file:
        file.write(
            "DSAA\n{} {}\n{} {}\n{} {}\n{} {}\n".format(grid.nx, grid.ny, *_ends(grid, path))
        )
        write_rows(file, grid.values, str(_BLANK), across=10)
    write_auxiliary(grid, path)


def _write_six(grid: Grid, path: Path) -> None:
    check_fits(path, grid.values, "Surfer 6")
    with path.open("wb") as file:
        file.write(_SIX.pack(b"DSBB", grid.nx, grid.ny, *_ends(grid, path)))
        write_raw(file, grid.values, "<f4", _BLANK)
    write_auxiliary(grid, path)


def _write_seven(grid: Grid, path: Path) -> None:
    if 8 * grid.values.size >= 2**31:
        raise FileError(path, "would pass Surfer's limit of 2 GB of values. Write GeoTIFF.")
    place, span = (grid.x0, grid.y0, grid.dx, grid.dy), (grid.statistics.min, grid.statistics.max)
    blank = float(np.float32(_BLANK))
    with path.open("wb") as file:
        file.write(_SECTION.pack(b"DSRB", 4) + struct.pack("<i", 1))
        file.write(_SECTION.pack(b"GRID", _SEVEN.size))
        file.write(_SEVEN.pack(grid.ny, grid.nx, *place, *span, 0, blank))
        file.write(_SECTION.pack(b"DATA", 8 * grid.values.size))
        write_raw(file, grid.values, "<f8", blank)
    write_auxiliary(grid, path)


SURFER_7 = Format(
    "surfer",
    "Surfer 7",
    Grid,
    (".grd",),
    lambda _, head: head.startswith(b"DSRB"),
    _read_seven,
    _write_seven,
    lacks=_LACKS,
)
SURFER_6 = Format(
    "surfer6",
    "Surfer 6",
    Grid,
    (".grd",),
    lambda _, head: head.startswith(b"DSBB"),
    _read_six,
    _write_six,
    lacks=(*_LACKS, "double precision"),
)
SURFER_TEXT = Format(
    "surfer-ascii",
    "Surfer ASCII",
    Grid,
    (".grd",),
    lambda path, head: bool(_TEXT.search(glimpse(head, path), 0, 400)),
    _read_text,
    _write_text,
    lacks=_LACKS,
)
