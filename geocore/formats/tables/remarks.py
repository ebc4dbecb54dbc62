"""Lines among a table's rows that are not data: comments, repeated headers, notes and totals."""

import re
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.formats.tables import spelling
from geocore.formats.tables.cells import CellRows
from geocore.formats.tables.headers import LaterHeaders
from geocore.formats.tables.layout import COMMENT, SEPARATORS, Layout, cells_of, spaced_names

_NUMERALS = "0123456789+-."
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|mean|average|avg|median|min(imum)?|max(imum)?|count"
    r"|std ?dev|합계|총계|평균):?",
    re.IGNORECASE,
)
_LAST_ROWS, MOST_NOTES = 8, 200


def without_remarks(rows: CellRows, layout: Layout, path: Path) -> tuple[CellRows, list[str]]:
    """The rows of data, and the remarks among them.

    A warning names what is left out, unless it is plainly no reading.
    """
    first, key = rows.columns[0], rows.columns[min(layout.key, len(rows.columns) - 1)]
    commented = first.begin_with(COMMENT)
    for row in np.flatnonzero(commented).tolist():
        commented[row] = not rows.whole_line(row).lstrip().startswith('"')
    if 2 * (commented & (rows.counts >= len(rows.columns))).sum() > len(commented):
        commented &= rows.counts < len(rows.columns)  # The stations are named #1, #2 and so on.
    doubtful = ~first.begin_with(_NUMERALS) | (rows.filled == 1)
    if doubtful.any():
        doubtful &= ~key.begin_with(_NUMERALS) | (rows.filled != len(rows.columns))
    unwanted, named = np.zeros(len(commented), bool), _summaries(rows)
    notes: dict[str, None] = {}
    headers = LaterHeaders(layout.names, layout.units, path)
    for row in np.flatnonzero(doubtful | commented).tolist():
        progress.checkpoint()
        cells = rows.row(row)
        if layout.header and _is_header(headers, rows, row, commented[row], layout):
            unwanted[row] = True
            continue
        if commented[row] and not (cells[0][1:] and spelling.is_null(cells[0])):
            unwanted[row] = True
            if rows.counts[row] >= len(cells) and spelling.is_figure(key.text(row).lstrip(COMMENT)):
                named.add(row)
        elif _is_note(cells, key.text(row), rows.counts[row], layout):
            named.add(row)
        if (unwanted[row] or row in named) and len(notes) < MOST_NOTES:
            notes[rows.whole_line(row).strip(f'{COMMENT}{SEPARATORS}"')] = None
    if named:
        unwanted[list(named)] = True
        shown = rows.whole_line(min(named)).strip()[:40]
        more = f", and so are {len(named) - 1:,} more lines" if len(named) > 1 else ""
        progress.warn(
            f"{path.name}: line {rows.lines[min(named)]}, {shown!r}, "
            f"is taken as a remark and left out{more}."
        )
    return headers.followed(rows.only(~unwanted)), list(notes)


def _is_header(
    headers: LaterHeaders, rows: CellRows, row: int, is_comment: bool, layout: Layout
) -> bool:
    if spelling.is_figure(rows.columns[-1].text(row)) and rows.row(row)[1:] != layout.names[1:]:
        return False
    line = rows.whole_line(row).lstrip(" ")
    line = line.lstrip(COMMENT + " ") if is_comment else line
    if layout.separator != " ":
        cells = cells_of(line, layout.separator) if is_comment else rows.row(row)
    elif line.split() == layout.header.lstrip(COMMENT + " ").split():
        cells = layout.names
    else:
        cells = spaced_names(line.split())
    # Between spaces, the words of a note look like headings.
    is_prose = is_comment or layout.separator == " "
    below = int(rows.counts[min(row + 1, len(rows.counts) - 1)])
    return headers.take(cells, int(rows.lines[row]), below if is_prose else None)


def _summaries(rows: CellRows) -> set[int]:
    """The closing rows that a spreadsheet has summed or averaged."""
    last = range(max(1, len(rows.lines) - _LAST_ROWS), len(rows.lines))
    found: set[int] = set()
    for row in reversed(last):
        words = [cell for cell in rows.row(row) if cell and not spelling.is_figure(cell)]
        if len(words) == 1 and _SUMMARY.fullmatch(words[0]):
            found.add(row)
        elif rows.filled[row] > 1:
            break
    # Where such words fill a column, they are data.
    return set() if last and last[0] in found else found


def _is_note(cells: list[str], key: str, count: int, layout: Layout) -> bool:
    """Words alone. A station's name with its other cells empty is still a station."""
    if layout.separator == " ":
        return count != len(cells) and not (spelling.is_figure(key) or key == "*")
    if any(cells[1:]) or spelling.is_figure(cells[0]) or spelling.is_null(cells[0]):
        return False
    return count < len(cells) or layout.key == 0 or len(cells[0].split()) > 3
