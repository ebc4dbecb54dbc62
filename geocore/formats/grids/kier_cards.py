"""KIER cards, as GRDFMT writes them: header cards, then each scan line in a Fortran format."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats.companions import write_auxiliary
from geocore.formats.format import Format, Hints
from geocore.formats.grids import kier_header
from geocore.formats.grids.grid_text import DOUBLE, GridText
from geocore.formats.placement import check_size
from geocore.formats.storage import Coding, strips_to_write
from geocore.formats.text import glimpse

_END = re.compile(r"^[ \t]*C999(?!\d).*", re.IGNORECASE | re.MULTILINE)
_USUAL, _EXACT = "(8f10.2)", "(5e16.7)"


class _FortranFormat(NamedTuple):
    across: int
    letter: str
    width: int
    decimals: int

    @classmethod
    def of(cls, text: str) -> "_FortranFormat":
        across, letter, width, decimals = kier_header.LAYOUT.findall(text)[0]
        return cls(max(1, int(across or 1)), letter.lower(), max(1, int(width)), int(decimals or 0))

    def field(self, value: float) -> str:
        if value != value:
            return "*" * self.width
        point = "" if self.letter == "i" else "#"
        return f"{value:{point}{self.width}.{self.decimals}{'f' if self.letter in 'fi' else 'E'}}"


def _recognise(path: Path, head: bytes) -> bool:
    text = glimpse(head, path)
    cards = [line for line in text.split("\n", 1000)[:1000] if kier_header.CARD.match(line)]
    # Stations may be named C001 to C999 too, so look for the Fortran format.
    return any(kier_header.LAYOUT.match(card.strip()[4:].strip()) for card in cards) or (
        0 < len(cards) < 100 and bool(_END.search(text)) and cards[-1].strip().upper() == "C999"
    )


def _read(path: Path, hints: Hints) -> Grid:
    source = GridText.read(path, hints)
    if not (end := _END.search(source.text)):
        raise FileError(path, "is cut short: no card C999 ends its header. Copy it again.")
    found = map(kier_header.CARD.match, source.text[: end.start()].split("\n"))
    cards, sizes = kier_header.parse(path, [kier_header.text_of(card) for card in found if card])
    if len(sizes) != 2 or not cards.layout:
        problem = "its last three cards must give NX, NY and a format such as (8f10.2). Mend them."
        raise FileError(path, f"has an incomplete header: {problem}")
    nx, ny = sizes
    check_size(path, nx, ny)
    runs = list(_scans(source, end.end(), nx, _FortranFormat.of(cards.layout)))
    numbers = np.concatenate([np.empty(0), *runs])
    place = cards.place(nx, ny) or hints.unplaced(path, nx, ny)
    values = source.values(numbers, place, cards.order, Coding(DOUBLE))
    if (overflowed := np.count_nonzero(np.isnan(numbers))) and source.text.find("*", end.end()) > 0:
        progress.warn(f"{path.name}: {overflowed:,} fields of asterisks were read as null.")
    return place.grid(values, facts=cards.facts)


def _scans(source: GridText, start: int, nx: int, layout: _FortranFormat) -> Iterator[np.ndarray]:
    """The numbers of each scan line, which begins on a new card."""
    fields: list[str] = []
    scan = start
    while start < len(source.text):
        stop = source.text.find("\n", start) + 1 or len(source.text)
        if line := source.text[start:stop].rstrip():
            count = min(layout.across, nx - len(fields))
            last = not source.text[stop : stop + 200].strip()
            if not (found := _fields(line, count, layout, last)):
                raise FileError(
                    source.path,
                    f"is {'cut short' if last else 'damaged'}: the card at {source.where(start)} "
                    f"should hold {count} values of {layout.width} characters. Mend it.",
                )
            fields += found
        start = stop
        if len(fields) == nx or start == len(source.text):
            progress.report(start / len(source.text), f"Reading {source.path.name}")
            yield source.fixed(fields, scan, layout.decimals)
            fields, scan = [], start


def _fields(line: str, count: int, layout: _FortranFormat, last: bool) -> list[str]:
    """A card's fields by column, since full ones touch; or by their gaps, if it was retyped."""
    words, width = line.split(), layout.width
    if len(line) == count * width and "\t" not in line:
        if len(words) == count and max(map(len, words)) <= width:
            return words
        return [line[start : start + width] for start in range(0, len(line), width)]
    # The file's last field, if it lost digits, would pass for another number.
    whole = not last or re.search(rf"(\*|[.,]\d{{{layout.decimals}}}\S*)$", line)
    pointed = all(set(word) & set(".,*") for word in words)
    return words if len(words) == count and whole and pointed else []


def _chosen_layout(grid: Grid, path: Path) -> str:
    """The grid's own format or the usual one, unless the values would overflow or vanish in it."""
    own = kier_header.LAYOUT.match(grid.facts.get("card_format", ""))
    text = own[0] if own else _USUAL
    layout, (_, low, high, _) = _FortranFormat.of(text), grid.statistics
    rounding = 0.5 * 10.0**-layout.decimals if layout.letter in "fi" else 0
    noise = 2e-7 if grid.values.itemsize == 4 else 1e-12
    changed = rounding and any(
        (abs(strip.round(layout.decimals) - strip) > noise * abs(strip)).any()
        for _, strip in strips_to_write(path, grid.values)
    )
    overflows = max(len(layout.field(low)), len(layout.field(high))) > layout.width
    if overflows or (changed and rounding > 0.005 * (high - low)):
        progress.warn(
            f"{path.name}: {text} cannot hold these values, so the format is {_EXACT}, which "
            "rounds them to 8 digits."
        )
        return _EXACT
    if changed:
        progress.warn(f"{path.name}: {text} rounds the values to {layout.decimals} decimals.")
    return text


def _write(grid: Grid, path: Path) -> None:
    text = _chosen_layout(grid, path)
    layout, header = _FortranFormat.of(text), "\r\n".join([*kier_header.lines_for(grid, text), ""])
    with path.open("wb") as file:
        file.write(_encoded(header))
        for _, strip in strips_to_write(path, grid.values):
            for row in strip:
                fields = list(map(layout.field, row.tolist()))
                cards = (fields[i : i + layout.across] for i in range(0, grid.nx, layout.across))
                file.write("".join("".join(card) + "\r\n" for card in cards).encode())
    if nulls := grid.statistics.nulls:
        progress.warn(f"{path.name}: its {nulls:,} nulls are written as fields of asterisks.")
    if kier_header.is_placed(grid):
        write_auxiliary(grid, path)
    else:
        progress.warn(
            f"{path.name}: KIER cards hold a position only in degrees, so this grid's position "
            f"and spacing ({grid.dx:g} by {grid.dy:g}) are lost. Give the spacing when reading it."
        )


def _encoded(header: str) -> bytes:
    """Korean in the code page that KIER's programs show, and anything else in UTF-8."""
    korean = re.fullmatch(r"[\0-\x7f가-힣]*", header)
    return header.encode("cp949" if korean else "utf-8", "replace")


KIER_CARDS = Format(
    "kier-cards",
    "KIER cards",
    Grid,
    (".crd",),
    _recognise,
    _read,
    _write,
    lacks=("rotation", "coordinate system", "unit"),
)
