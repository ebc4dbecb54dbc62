"""Geosoft XYZ: columns of readings under `Line 1010` headings, with comments after a slash."""

import re
from itertools import accumulate
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables import spelling
from geocore.formats.tables.assembly import assemble
from geocore.formats.tables.cells import Cells
from geocore.formats.tables.delimited import of_right_width, split_mended, warn_of_stray_units
from geocore.formats.tables.headers import LaterHeaders
from geocore.formats.tables.layout import (
    cells_of,
    is_unit_row,
    spaced_names,
    units_under,
    usual_count,
)
from geocore.formats.tables.parsing import read_table_text
from geocore.formats.tables.remarks import MOST_NOTES
from geocore.formats.text import glimpse

_KINDS = "line|tie|trend|base|test|special|random"
_HEADING = re.compile(rf"[ \t]*({_KINDS})[ \t,;]+([A-Z]?\d[\w.:-]*)[ \t,;]*$", re.IGNORECASE)
_ANY_HEADING = re.compile(rf"\n[ \t]*+(?![-\d])(?:{_KINDS})", re.IGNORECASE)
_REMARK = re.compile(r"//\s*(flight|date)\s+([^\s,;]+)", re.IGNORECASE)
_NO_READING = re.compile(
    rf"\n[ \t]*+([/#].*|(?![-\d]){_HEADING.pattern.replace('(', '(?:')})".encode(), re.I | re.M
)


def recognise(path: Path, head: bytes) -> bool:
    """Whether a line's heading is followed by a reading."""
    return _first_reading(glimpse(head, path)) is not None


def read(path: Path, hints: Hints) -> Table:
    """Read the channels, and add each reading's line, and its flight and date where given."""
    content = read_table_text(path, hints)
    if (first := _first_reading(content[: 2**18].decode(errors="replace"))) is None:
        raise FileError(path, "has no reading under a heading such as 'Line 10'. Is it whole?")
    above, separator, width = first
    names, units = _names(above, separator, width, path)
    readings, remarks = _without_remarks(content)
    rows = split_mended(readings, separator, names, path, hints, _names_end(above))
    headers = LaterHeaders(names, units, path)
    later: dict[str, None] = {}
    for number, line in remarks.items():
        if number > len(above) and line.startswith(("/", "#")) and not _REMARK.match(line):
            cells = max(_splittings(line, separator), key=len)
            if not (all(names) and headers.take(cells, number, width)):
                later[line.strip("/# ")] = None
    rows = headers.followed(of_right_width(rows, width, separator, path, content))
    for name, labels in _headings(remarks).items():
        if labels and name not in map(str.casefold, names):
            names.append(name)
            under = np.searchsorted(list(labels), rows.lines)
            rows = rows.with_column(Cells.of(["", *labels.values()])[under])
    notes = [line.strip("/ \t") for line in above if line.lstrip().startswith("/")]
    notes = [note for note in notes if note.strip("-= ")]
    return assemble(path, hints, names, rows, units, (), notes, list(later)[:MOST_NOTES])


def _first_reading(text: str) -> tuple[list[str], str, int] | None:
    """The lines above the first reading, its separator and its count of cells."""
    if not _ANY_HEADING.search("\n" + text):
        return None
    lines, headed = text.split("\n"), False
    for place, line in enumerate(lines):
        if _HEADING.match(line):
            headed = True
        elif headed and line.strip() and not line.lstrip().startswith(("/", "#")):
            separator = ";" if ";" in line else "," if re.search(r",\s|,\S*[,.]", line) else " "
            cells = cells_of(line.rstrip(" \t,;"), separator)
            if 2 * sum(cell == "*" or spelling.is_figure(cell) for cell in cells) > len(cells) > 1:
                return lines[:place], separator, len(cells)
            return None
    return None


def _names_end(above: list[str]) -> int:
    """The count of lines before the first heading, among which a title may lack its slash."""
    first = next(place for place, line in enumerate(above) if _HEADING.match(line))
    readings = (
        place for place in range(first) if re.match(r"\s*[-+.\d][-+.,;\d\s*]+$", above[place])
    )
    return next(readings, first)


def _without_remarks(content: bytes) -> tuple[bytes, dict[int, str]]:
    """The text with its comments and headings blank, and those by the numbers of their lines."""
    parts = _NO_READING.split(b"\n" + content)
    numbers = accumulate(part.count(b"\n") + 1 for part in parts[::2])
    remarks = dict(zip(numbers, map(bytes.decode, parts[1::2]), strict=False))
    return b"\n".join(parts[::2])[1:], remarks


def _headings(remarks: dict[int, str]) -> dict[str, dict[int, str]]:
    """For line, flight and date, each label by the number of the line where it starts."""
    found: dict[str, dict[int, str]] = {"line": {}, "flight": {}, "date": {}}
    for number, line in remarks.items():
        if heading := _HEADING.match(line):
            # A tie may share its number with a line.
            kind = heading[1].capitalize()
            found["line"][number] = heading[2] if kind == "Line" else f"{kind} {heading[2]}"
        elif remark := _REMARK.match(line):
            found[remark[1].lower()][number] = remark[2]
    return found


def _names(above: list[str], separator: str, width: int, path: Path) -> tuple[list[str], list[str]]:
    """The channels' names and units.

    Of the comments with a word for each channel, the one with the most usual names wins, and the
    last if they tie. A row of units may follow it.
    """
    comments = [
        line
        for line in above
        if not (_HEADING.match(line) or _REMARK.match(line.lstrip())) and line.strip("/#-=_ \t,;")
    ]
    fitting = {
        place: names
        for place, line in enumerate(comments)
        for names in _splittings(line, separator)
        if len(names) == width and not is_unit_row(names)
    }
    if not fitting:
        progress.inform(
            f"{path.name} does not name its columns, so the first two are taken as x and y."
        )
        return (["x", "y", "z"] if width == 3 else ["x", "y", *[""] * (width - 2)]), []
    place = max(fitting, key=lambda place: (usual_count(fitting[place]), place))
    for line in comments[place + 1 : place + 3]:
        if is_unit_row(cells := line.replace(separator, " ").split()) and len(cells) > 1:
            units = units_under(comments[place], fitting[place], line, set(range(width)))
            if units is None:
                warn_of_stray_units(line, path)
            return fitting[place], units or []
    return fitting[place], []


def _splittings(line: str, separator: str) -> list[list[str]]:
    """The ways to part a comment into names, the likeliest last."""
    text = line.strip("/# \t,;")
    return [spaced_names(text.split()), spaced_names(cells_of(text, separator))]


GEOSOFT_XYZ = Format("geosoft-xyz", "Geosoft XYZ", Table, (".xyz",), recognise, read)
