"""GXF, the Grid eXchange File: `#KEYWORD` sections, with values as text or in base 90."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats.companions import keep_crs
from geocore.formats.format import Format, Hints
from geocore.formats.grids import gxf_projection
from geocore.formats.grids.plain_text import DOUBLE, Sheet, one_line, write_rows, writing
from geocore.formats.placement import Footprint, Order
from geocore.formats.projections import in_system
from geocore.formats.storage import Coding, gather
from geocore.formats.text import glimpse

_KEYWORD = re.compile(r"^[ \t]*#(MAP_\w|[A-Z#]\w{0,3})\w*", re.IGNORECASE | re.MULTILINE)
_SENSES = {
    1: Order(),
    -1: Order(transposed=True),
    2: Order(transposed=True, north_first=True),
    -2: Order(north_first=True),
    3: Order(north_first=True, east_first=True),
    -3: Order(transposed=True, north_first=True, east_first=True),
    4: Order(transposed=True, east_first=True),
    -4: Order(east_first=True),
}
_NULL, _REPEAT, _ZERO = b'!"%'


class _Header:
    """The lines of each section, by the first letters of its keyword, which is all that counts."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.sections: dict[str, tuple[int, list[str]]] = {}
        keyword = _KEYWORD.search(sheet.text)
        while keyword and keyword[1].upper() != "GRID":
            following = _KEYWORD.search(sheet.text, keyword.end())
            text = sheet.text[keyword.end() : following.start() if following else keyword.end()]
            lines = re.sub(r"\\[ \t]*\n", "", text).split("\n")
            kept = [line.strip() for line in lines if line.strip(" \t;,")]
            self.sections[keyword[1].upper()] = keyword.end(), kept
            keyword = following
        if not keyword:
            raise FileError(sheet.path, "is cut short: it has no #GRID section. Copy it again.")
        self.start = keyword.end()
        after = sheet.text.find("\n#", self.start)
        self.end = (
            after if after >= 0 and _KEYWORD.match(sheet.text, after + 1) else len(sheet.text)
        )

    def lines(self, keyword: str) -> list[str]:
        """A section's lines."""
        return self.sections.get(keyword[: 5 if keyword.startswith("MAP_") else 4], (0, []))[1]

    def number(self, keyword: str, default: float | None = None) -> float:
        """A section's one number."""
        if lines := self.lines(keyword):
            return self.sheet.number(lines[0].split()[0], self.sections[keyword[:4]][0])
        if default is None:
            raise FileError(self.sheet.path, f"has no #{keyword} in its header. Add it.")
        return default

    def whole(self, keyword: str, default: int | None = None) -> int:
        """A section's count or code."""
        return self.sheet.whole(self.number(keyword, default), f"#{keyword}")


def _recognise(path: Path, head: bytes) -> bool:
    found = [keyword[1] for keyword in _KEYWORD.finditer(glimpse(head, path))]
    return "POIN" in found or {"POIN", "ROWS", "GRID"} <= set(map(str.upper, found))


def _read(path: Path, hints: Hints) -> Grid:
    sheet = Sheet.read(path, hints)
    header = _Header(sheet)
    order = _SENSES.get(header.whole("SENSE", 1))
    if order is None:
        raise FileError(path, "has a #SENSE that is not one of ±1, ±2, ±3 and ±4. Mend it.")
    place = _place(header, order)
    scale, offset, unit = _transform(header)
    if digits := header.whole("GTYPE", 0):
        values = _unpacked(header, digits, place, order, Coding(DOUBLE, (), scale, offset))
    else:
        coding = Coding(DOUBLE, [header.number("DUMMY", np.nan)], scale, offset)
        values = sheet.values(sheet.numbers(header.start, header.end), place, order, coding)
    title = " ".join(header.lines("TITLE")[:1]).strip('" ')
    return place.grid(values, unit=unit, facts={"title": title} if title else {})


def _place(header: _Header, order: Order) -> Footprint:
    path, way = header.sheet.path, -1 if order.transposed else 1
    nx, ny = (header.whole("POINTS"), header.whole("ROWS"))[::way]
    dx, dy = (header.number("PTSEPARATION", 1), header.number("RWSEPARATION", 1))[::way]
    x0, y0, rotation = (header.number(key, 0) for key in ("XORIGIN", "YORIGIN", "ROTATION"))
    place = Footprint(nx, ny, x0, y0, dx, dy, rotation).checked(path)
    unit, metres = gxf_projection.unit_length(header.lines("UNIT_LENGTH"), path)
    place = in_system(
        place, path, gxf_projection.parsed(header.lines("MAP_PROJECTION"), unit, metres)
    )
    return place if place.crs else replace(place, crs=gxf_projection.local(unit, metres))


def _transform(header: _Header) -> tuple[float, float, str]:
    """The scale and offset of the stored numbers, and the unit of the result."""
    line = next(iter(header.lines("TRANSFORM")), "1 0")
    # Commas part the numbers, unless something else does.
    gap = r"[;\s]+" if re.match(r"[^,]*(,\d+)?[;\s]+[-+−.\d]", line) else r"\s*,\s*"
    words = [*re.split(gap, line, maxsplit=2), "0"]
    scale, offset = (header.sheet.number(word) for word in words[:2])
    if not (0 < abs(scale) < 1e100 and abs(offset) < 1e100):
        raise FileError(header.sheet.path, f"has an impossible #TRANSFORM, {line[:40]!r}. Mend it.")
    unit = words[2].strip('" ;,') if len(words) > 3 else ""
    return scale, offset, "" if "unknown" in unit.lower() else unit


def _unpacked(
    header: _Header, digits: int, place: Footprint, order: Order, coding: Coding
) -> np.ndarray:
    """Values of `digits` characters in base 90. A repeat is its mark, a count and a value."""
    sheet = header.sheet
    if not 0 < digits <= 8:
        raise FileError(sheet.path, f"has #GTYPE {digits}, and only 0 to 8 can be. Mend it.")
    text = re.sub(r"\n\$.*", "", sheet.text[header.start : header.end])
    if stray := re.search(r'[^\s!"%-~]', text):
        sheet.refuse(stray[0], header.start, "a base-90 digit")
    codes = np.frombuffer("".join(text.split()).encode(), np.uint8)
    groups = codes[: len(codes) // digits * digits].reshape(-1, digits)
    numbers = np.zeros(len(groups))
    for column in groups.T:
        numbers = numbers * 90 + column - _ZERO
    numbers[(groups < _ZERO).any(axis=1)] = np.nan
    marks = np.flatnonzero(groups[:, 0] == _REPEAT)
    if (np.diff(marks, append=len(groups)) < 3).any() or np.isnan(numbers[marks + 1]).any():
        raise FileError(sheet.path, "is damaged or cut short within a repeat. Copy it again.")
    counts = np.ones(len(groups))
    counts[marks + 2], counts[marks], counts[marks + 1] = numbers[marks + 1], 0, 0
    sheet.check_count(int(counts.sum()), place)
    ends, length = counts.cumsum(), place.ny if order.transposed else place.nx

    def fetch(rows: slice) -> np.ndarray:
        nodes = np.arange(rows.start * length, rows.stop * length, dtype=float)
        return numbers[np.searchsorted(ends, nodes, "right")].reshape(-1, length)

    return gather(sheet.path, place, order, coding, fetch)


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
        unit, metres, lines = gxf_projection.spelled(grid.crs)
        sections["UNIT_LENGTH"] = f'"{unit}",{metres}'
        if lines:
            sections["MAP_PROJECTION"] = "\n".join(map(_folded, lines))
        stated = gxf_projection.parsed(lines, unit, metres)
    with writing(path) as file:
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
