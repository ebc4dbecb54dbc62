"""ZMap Plus: a header between two `@`, then columns from the west, each from the north."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.core.numerals import significant
from geocore.core.units import known_unit
from geocore.formats.format import Format, Hints
from geocore.formats.grids.grid_text import DOUBLE, GridText, footprint_between
from geocore.formats.placement import ArrayOrder, Footprint
from geocore.formats.projections import with_crs, with_length_unit
from geocore.formats.storage import Coding
from geocore.formats.text import glimpse

_OPENING = re.compile(r"^[ \t]*@.{0,300},[ \t]*GRID[ \t]*,.*\n", re.IGNORECASE | re.MULTILINE)
# Remarks, and a line that begins with + and is no number, may come before the values.
_CLOSING = re.compile(r"^[ \t]*@.*(\s*\n[ \t]*(!|\+(?![.\d])).*)*", re.MULTILINE)
_UNIT = re.compile(
    r"\b(?:(?P<x>x\W?y|horizontal|map|coordinates?|projection)|(?P<z>z|vertical|depth|values?))?"
    r"[ _-]?units?\s*[:=]",
    re.IGNORECASE,
)


def _read(path: Path, hints: Hints) -> Grid:
    source = GridText.read(path, hints)
    opening = _OPENING.search(source.text)
    closing = opening and _CLOSING.search(source.text, opening.end())
    if not (opening and closing):
        raise FileError(path, "is cut short: its header does not end with @. Export it again.")
    lines = source.text[opening.end() : closing.start()].split("\n")
    records = [line.split(",") for line in lines if line.strip() and line.lstrip()[0] != "!"]
    if len(records) < 2 or len(records[0]) < 4 or len(records[1]) < 6:
        raise FileError(path, "is damaged: its header lacks some of its numbers. Export it again.")
    width, null, null_text, decimals = records[0][:4]
    ny, nx, *ends = (source.number(word, opening.end()) for word in records[1][:6])
    place = footprint_between(path, source.whole(nx, "columns"), source.whole(ny, "rows"), ends)
    if "Created by GDAL" in source.text[: opening.start()]:
        place = _from_cell_edges(path, place)
    nulls = [source.number(word, opening.end()) for word in (null, null_text) if word.strip()][:1]
    layout = (
        source.whole(source.number(word.strip() or "0"), "a width") for word in (width, decimals)
    )
    numbers = _fields(source, closing.end(), *layout)
    order = ArrayOrder(transposed=True, north_first=True)
    values = source.values(numbers, place, order, Coding(DOUBLE, nulls))
    place, unit = _with_remarks(place, path, source.text[: min(closing.end(), 2**16)])
    return place.grid(values, unit=unit)


def _with_remarks(place: Footprint, path: Path, header: str) -> tuple[Footprint, str]:
    """The nodes in the system and unit that the remarks give, and the unit of the values."""
    remarks = re.findall(r"^[ \t]*!(.{0,200})", header, re.MULTILINE)
    codes = set(re.findall(r"(?i)\bEPSG\W{0,3}(\d{4,6})\b", " ".join(remarks)))
    if len(codes) == 1:
        place = with_crs(place, path, f"EPSG:{codes.pop()}")
    units = {}
    for remark in remarks:
        if stated := _UNIT.search(remark):
            text = remark[stated.end() :].strip()
            if stated.lastgroup:
                units[stated.lastgroup] = text
            elif known_unit(text) not in ("m", None):
                progress.warn(
                    f"{path.name} says {remark.strip()!r}, but not of what, so that is not "
                    "applied. Assign its coordinate system and unit."
                )
    if units.get("x"):
        place = with_length_unit(place, path, units["x"])
    return place, known_unit(units.get("z", "")) or units.get("z", "")


def _from_cell_edges(path: Path, place: Footprint) -> Footprint:
    """Unless told otherwise, GDAL gives the cells' outer edges. A round spacing shows which."""
    dx, dy = place.dx * (1 - 1 / place.nx), place.dy * (1 - 1 / place.ny)
    if _is_round(place.dx, place.dy) or not _is_round(dx, dy):
        return place
    progress.warn(
        f"{path.name}: its limits are taken as the outer edges of cells {dx:g} by {dy:g}, as "
        "GDAL writes them. To be sure of its place, export it as GeoTIFF."
    )
    return replace(place, x0=place.x0 + dx / 2, y0=place.y0 + dy / 2, dx=dx, dy=dy)


def _is_round(*steps: float) -> bool:
    return all(step and math.isclose(step, significant(step), rel_tol=1e-7) for step in steps)


def _fields(source: GridText, start: int, width: int, decimals: int) -> np.ndarray:
    """The values, whose fields may touch, and whose decimal point may be left to the header."""
    sample = source.text[start : start + 2**16]
    lines = [line.rstrip() for line in sample.split("\n")[:-1]]
    if width < 2 or any(len(line) % width for line in lines):
        return source.numbers(start)
    runs = [np.empty(0)]
    while start < len(source.text):
        progress.report(start / len(source.text), f"Reading {source.path.name}")
        stop = source.text.find("\n", start + 2**18) + 1 or len(source.text)
        lines = [line.rstrip() for line in source.text[start:stop].split("\n")]
        words = [line[i : i + width] for line in lines for i in range(0, len(line), width)]
        runs.append(source.fixed(words, start, decimals))
        start = stop
    return np.concatenate(runs)


ZMAP = Format(
    "zmap",
    "ZMap Plus",
    Grid,
    (".zmap", ".dat"),
    lambda path, head: "@" in (text := glimpse(head, path)) and bool(_OPENING.search(text)),
    _read,
)
