"""GXF, the Grid eXchange File: `#KEYWORD` sections, with values as text or in base 90."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats.companions import keep_crs
from geocore.formats.format import Format, Hints
from geocore.formats.grids import gxf_projection
from geocore.formats.grids.grid_text import DOUBLE, GridText, one_line, open_text, write_rows
from geocore.formats.placement import ArrayOrder, Footprint
from geocore.formats.projections import local_crs, parse_crs, with_crs, with_stated_shift
from geocore.formats.storage import Coding, gather
from geocore.formats.text import glimpse

_KEYWORD = re.compile(r"^[ \t]*#(MAP_\w|[A-Z#]\w{0,3})\w*", re.IGNORECASE | re.MULTILINE)
_SENSES = {
    1: ArrayOrder(),
    -1: ArrayOrder(transposed=True),
    2: ArrayOrder(transposed=True, north_first=True),
    -2: ArrayOrder(north_first=True),
    3: ArrayOrder(north_first=True, east_first=True),
    -3: ArrayOrder(transposed=True, north_first=True, east_first=True),
    4: ArrayOrder(transposed=True, east_first=True),
    -4: ArrayOrder(east_first=True),
}
_REPEAT, _ZERO = b'"%'


class _GxfHeader:
    """The lines of each section, by the first letters of its keyword, which is all that counts."""

    def __init__(self, source: GridText) -> None:
        self.source = source
        self.sections: dict[str, tuple[int, list[str]]] = {}
        keyword = _KEYWORD.search(source.text)
        while keyword and keyword[1].upper() != "GRID":
            following = _KEYWORD.search(source.text, keyword.end())
            text = source.text[keyword.end() : following.start() if following else keyword.end()]
            lines = re.sub(r"\\[ \t]*\n", "", text).split("\n")
            kept = [line.strip() for line in lines if line.strip(" \t;,")]
            self.sections[keyword[1].upper()] = keyword.end(), kept
            keyword = following
        if not keyword:
            raise FileError(source.path, "is cut short: it has no #GRID section. Copy it again.")
        self.start = keyword.end()
        after = source.text.find("\n#", self.start)
        self.end = (
            after if after >= 0 and _KEYWORD.match(source.text, after + 1) else len(source.text)
        )

    def lines(self, keyword: str) -> list[str]:
        """A section's lines."""
        return self.sections.get(keyword[: 5 if keyword.startswith("MAP_") else 4], (0, []))[1]

    def number(self, keyword: str, default: float | None = None) -> float:
        """A section's one number."""
        if lines := self.lines(keyword):
            return self.source.number(lines[0].split()[0], self.sections[keyword[:4]][0])
        if default is None:
            raise FileError(self.source.path, f"has no #{keyword} in its header. Add it.")
        return default

    def whole(self, keyword: str, default: int | None = None) -> int:
        """A section's count or code."""
        return self.source.whole(self.number(keyword, default), f"#{keyword}")


def _recognise(path: Path, head: bytes) -> bool:
    text = glimpse(head, path)
    found = [keyword[1] for keyword in _KEYWORD.finditer(text)] if "#" in text else []
    return "POIN" in found or {"POIN", "ROWS", "GRID"} <= set(map(str.upper, found))


def _read(path: Path, hints: Hints) -> Grid:
    source = GridText.read(path, hints)
    header = _GxfHeader(source)
    order = _SENSES.get(header.whole("SENSE", 1))
    if order is None:
        raise FileError(path, "has a #SENSE that is not one of ±1, ±2, ±3 and ±4. Mend it.")
    place = _place(header, order)
    scale, offset, unit = _transform(header)
    if digits := header.whole("GTYPE", 0):
        values = _unpacked(header, digits, place, order, Coding(DOUBLE, (), scale, offset))
    else:
        coding = Coding(DOUBLE, [header.number("DUMMY", np.nan)], scale, offset)
        values = source.values(source.numbers(header.start, header.end), place, order, coding)
    title = " ".join(header.lines("TITLE")[:1]).strip('" ')
    return place.grid(values, unit=unit, facts={"title": title} if title else {})


def _place(header: _GxfHeader, order: ArrayOrder) -> Footprint:
    path, way = header.source.path, -1 if order.transposed else 1
    nx, ny = (header.whole("POINTS"), header.whole("ROWS"))[::way]
    dx, dy = (header.number("PTSEPARATION", 1), header.number("RWSEPARATION", 1))[::way]
    x0, y0, rotation = (header.number(key, 0) for key in ("XORIGIN", "YORIGIN", "ROTATION"))
    place = Footprint(nx, ny, x0, y0, dx, dy, rotation).checked(path)
    unit, metres = gxf_projection.unit_length(header.lines("UNIT_LENGTH"), path)
    shift = gxf_projection.datum_shift(header.lines("MAP_DATUM_TRANSFORM"))
    stated = gxf_projection.parse_projection(
        header.lines("MAP_PROJECTION"), unit, metres, any(shift)
    )
    place = with_stated_shift(with_crs(place, path, stated), path, shift)
    return place if place.crs else replace(place, crs=local_crs(unit, metres))


def _transform(header: _GxfHeader) -> tuple[float, float, str]:
    """The scale and offset of the stored numbers, and the unit of the result."""
    line = next(iter(header.lines("TRANSFORM")), "1 0")
    # Commas part the numbers, unless something else does.
    gap = r"[;\s]+" if re.match(r"[^,]*(,\d+)?[;\s]+[-+−.\d]", line) else r"\s*,\s*"
    words = [*re.split(gap, line, maxsplit=2), "0"]
    scale, offset = (header.source.number(word) for word in words[:2])
    if not (0 < abs(scale) < 1e100 and abs(offset) < 1e100):
        raise FileError(
            header.source.path, f"has an impossible #TRANSFORM, {line[:40]!r}. Mend it."
        )
    unit = words[2].strip('" ;,') if len(words) > 3 else ""
    return scale, offset, "" if "unknown" in unit.lower() else unit


def _unpacked(
    header: _GxfHeader, digits: int, place: Footprint, order: ArrayOrder, coding: Coding
) -> np.ndarray:
    """Values of `digits` characters in base 90. A repeat is its mark, a count and a value."""
    source = header.source
    if not 0 < digits <= 8:
        raise FileError(source.path, f"has #GTYPE {digits}, and only 0 to 8 can be. Mend it.")
    text = re.sub(r"\n\$.*", "", source.text[header.start : header.end])
    if stray := re.search(r'[^\s!"%-~]', text):
        source.refuse(stray[0], header.start, "a base-90 digit")
    codes = np.frombuffer("".join(text.split()).encode(), np.uint8)
    groups = codes[: len(codes) // digits * digits].reshape(-1, digits)
    numbers = np.zeros(len(groups))
    for column in groups.T:
        numbers = numbers * 90 + column - _ZERO
    numbers[(groups < _ZERO).any(axis=1)] = np.nan
    marks = np.flatnonzero(groups[:, 0] == _REPEAT)
    if (np.diff(marks, append=len(groups)) < 3).any() or np.isnan(numbers[marks + 1]).any():
        raise FileError(source.path, "is damaged or cut short within a repeat. Copy it again.")
    counts = np.ones(len(groups))
    counts[marks + 2], counts[marks], counts[marks + 1] = numbers[marks + 1], 0, 0
    source.check_count(int(counts.sum()), place)
    ends, length = counts.cumsum(), place.ny if order.transposed else place.nx

    def fetch(rows: slice) -> np.ndarray:
        nodes = np.arange(rows.start * length, rows.stop * length, dtype=float)
        return numbers[np.searchsorted(ends, nodes, "right")].reshape(-1, length)

    return gather(source.path, place, order, coding, fetch)


def _write(grid: Grid, path: Path) -> None:
    sections = {
        "TITLE": f'"{one_line(grid.facts.get("title", grid.name))[:78]}"',
        "POINTS": grid.nx,
        "ROWS": grid.ny,
        "PTSEPARATION": grid.dx,
        "RWSEPARATION": grid.dy,
        "XORIGIN": grid.x0,
        "YORIGIN": grid.y0,
        "ROTATION": grid.rotation,
        "SENSE": 1,
        "TRANSFORM": f'1,0,"{one_line(grid.unit)}"' if grid.unit else "1,0",
        "DUMMY": "-1e32",
    }
    stated = None
    if grid.crs:
        unit, metres, lines = gxf_projection.projection_lines(grid.crs)
        sections["UNIT_LENGTH"] = f'"{unit}",{metres}'
        if lines:
            sections["MAP_PROJECTION"] = "\n".join(map(_folded, lines))
        shift = systems.datum_shift(grid.crs)
        if lines and (line := gxf_projection.shift_line(grid.crs)):
            sections["MAP_DATUM_TRANSFORM"] = _folded(line)
        stated = parse_crs(gxf_projection.parse_projection(lines, unit, metres, any(shift)) or "")
        stated = systems.with_datum_shift(stated, shift) if stated else local_crs(unit, metres)
    with open_text(path) as file:
        file.writelines(f"#{keyword}\n{value}\n" for keyword, value in sections.items())
        file.write("#GRID\n")
        write_rows(file, grid.values, "-1e32", across=4 if grid.values.itemsize == 4 else 3)
    keep_crs(grid, path, stated)
    if grid.rotation:
        progress.warn(f"{path.name} holds a rotation, which GDAL ignores. For GDAL, write GeoTIFF.")


def _folded(line: str) -> str:
    """No line may pass 80 characters."""
    return "\\\n".join(line[start : start + 78] for start in range(0, len(line), 78))


GXF = Format("gxf", "GXF", Grid, (".gxf",), _recognise, _read, _write)
