"""Geosoft XYZ: columns of readings under `Line 1010` headings, with comments after a slash."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables import spelling
from geocore.formats.tables.assembly import assemble
from geocore.formats.tables.cells import Cells, Rows, split
from geocore.formats.tables.delimited import of_right_width
from geocore.formats.tables.layout import cells_of
from geocore.formats.text import glimpse, read_utf8

_KINDS = "line|tie|trend|base|test|special|random"
_HEADING = re.compile(rf"[ \t]*({_KINDS})[ \t,;]+([A-Z]?\d[\w.:-]*)[ \t,;]*$", re.IGNORECASE)
_REMARK = re.compile(r"//\s*(flight|date)\s+([^\s,;]+)", re.IGNORECASE)
_BEGINS_NO_READING = b"/#LlTtBbSsRr"


def recognise(path: Path, head: bytes) -> bool:
    """Whether a line's heading is followed by a reading."""
    return _first_reading(glimpse(head, path)) is not None


def read(path: Path, hints: Hints) -> Table:
    """Read the channels, and add each reading's line, and its flight and date where given."""
    content = read_utf8(path, hints.encoding)
    if (first := _first_reading(content[: 2**18].decode(errors="replace"))) is None:
        raise FileError(path, "has no reading under a heading such as 'Line 10'. Is it whole?")
    above, separator, width = first
    rows = split(content, separator, width, path)
    kept, headings = _headings(rows)
    kept &= rows.lines > _names_end(above)
    rows = of_right_width(rows.only(kept), width, separator, path, content)
    names = _names(above, separator, width, path)
    for name, (lines, labels) in headings.items():
        if labels and name not in map(str.casefold, names):
            names.append(name)
            rows = rows.with_column(Cells.of(["", *labels])[np.searchsorted(lines, rows.lines)])
    notes = [line.strip("/ \t") for line in above if line.lstrip().startswith("/")]
    facts = {"header": "\n".join(note for note in notes if note.strip("-= "))} if notes else {}
    return replace(assemble(path, hints, names, rows), facts=facts)


def _first_reading(text: str) -> tuple[list[str], str, int] | None:
    """The lines above the first reading, its separator and its count of cells."""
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


def _headings(rows: Rows) -> tuple[np.ndarray, dict[str, tuple[list[int], list[str]]]]:
    """Which rows are readings; and for line, flight and date, where each starts and its label."""
    kept = np.ones(len(rows.lines), bool)
    found: dict[str, tuple[list[int], list[str]]] = {
        n: ([], []) for n in ("line", "flight", "date")
    }
    for row in np.flatnonzero(rows.columns[0].begin_with(_BEGINS_NO_READING)).tolist():
        progress.checkpoint()
        line = rows.whole_line(row)
        heading, remark = _HEADING.match(line), _REMARK.match(line)
        kept[row] = not heading and not line.startswith(("/", "#"))
        if match := heading or remark:
            starts, labels = found["line" if heading else match[1].lower()]
            starts.append(rows.lines[row])
            # A tie may share its number with a line.
            plain = remark or match[1].lower() == "line"
            labels.append(match[2] if plain else f"{match[1].capitalize()} {match[2]}")
    return kept, found


def _names(above: list[str], separator: str, width: int, path: Path) -> list[str]:
    """The channels' names: the last comment with a word for each, if there is one."""
    for line in reversed(above):
        words = line.strip("/# \t,;")
        if _HEADING.match(line) or _REMARK.match(line.lstrip()) or not words.strip("-=_ \t,;"):
            continue
        for names in (cells_of(words, separator), words.split()):
            if len(names) == width and not any(name[:1] in tuple("([") for name in names):
                return names
    progress.inform(
        f"{path.name} does not name its columns, so the first two are taken as x and y."
    )
    return ["x", "y", "z"] if width == 3 else ["x", "y", *[""] * (width - 2)]


GEOSOFT_XYZ = Format("geosoft-xyz", "Geosoft XYZ", Table, (".xyz",), recognise, read)
