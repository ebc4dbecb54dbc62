"""CSV and other delimited text: commas, semicolons, tabs, bars or spaces, compressed or not."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.executors import cores
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables.assembly import assemble
from geocore.formats.tables.cells import BLANK, CellRows
from geocore.formats.tables.conventions import is_mgd77t
from geocore.formats.tables.export import write_csv, write_tsv
from geocore.formats.tables.fixed_width import column_edges, cut_at, spans_of
from geocore.formats.tables.layout import COMMENT, SAMPLE, Layout, find_layout, last_filled
from geocore.formats.tables.parsing import is_pandas_recent, read_table_text, split, split_file
from geocore.formats.tables.remarks import without_remarks
from geocore.formats.text import glimpse

_MOST_TRIED = 200
# A smaller file gains nothing by being left to pandas, and a larger one could not be cancelled.
_PLAIN_BYTES = (2**21, 2**30)
_PLAIN_SAMPLE = 200
# A line that is no comment, and has two numbers or more.
_READING = re.compile(rf"(?!\s*[{COMMENT}]).*?\d[\s-]+[-+]?\.?\d")
# A minus that touches the number before it; a side, or a time of day, that stands apart.
_MENDS = (
    (re.compile(rb"(\.\d++)(?=-\d+\.)"), rb"\1 "),
    (re.compile(rb"(\d) ([NSEW])(?!\S)"), rb"\1\2"),
    (re.compile(rb"(?<!\S)(\d++[-/.]\w++[-/.]\d++ \d\d?:\d\d[\d:.]*+)"), rb'"\1"'),
)


def recognise(path: Path, head: bytes) -> bool:
    """Whether the text has columns of numbers."""
    return find_layout(glimpse(head, path)) is not None


def read(path: Path, hints: Hints) -> Table:
    """Read delimited text."""
    progress.report(0, f"Reading {path.name}")
    if table := _read_plain(path, hints):
        return table
    content = read_table_text(path, hints)
    layout = find_layout(content[:SAMPLE].decode(errors="replace"))
    if layout is None:
        raise FileError(path, "holds no table: it has no columns of numbers. Check its encoding.")
    return read_laid_out(content, layout, path, hints)


def _read_plain(path: Path, hints: Hints) -> Table | None:
    """The table in a large file of plain numbers, which needs no look at its lines, or None."""
    fits = _PLAIN_BYTES[0] <= path.stat().st_size <= _PLAIN_BYTES[1]
    if not fits or hints.encoding or cores() < 2 or not is_pandas_recent():
        return None
    with path.open("rb") as file:
        head = file.read(SAMPLE).replace(b"\r\n", b"\n")
    is_ascii = head.isascii() and b"\0" not in head and b"\r" not in head[:-1]
    if not is_ascii or not (layout := find_layout(head.decode())):
        return None
    lines = head.split(b"\n", layout.skip + _PLAIN_SAMPLE)[layout.skip : -1]
    sample = b"".join(line + b"\n" for line in lines)
    rows = split_file(path, sample, layout.separator, layout.names, hints, layout.skip)
    return _assembled(rows, layout, path, hints) if rows else None


def read_laid_out(content: bytes, layout: Layout, path: Path, hints: Hints) -> Table:
    """Read UTF-8 text whose layout is known."""
    rows = split_mended(content, layout.separator, layout.names, path, hints, layout.skip)
    if layout.separator == " " and layout.header:
        rows = _by_position(rows, layout, path, hints, content) or rows
    rows, later_notes = without_remarks(rows, layout, path)
    named = last_filled(layout.names)
    needed = 1 if is_mgd77t(layout.names) else named or len(layout.names)
    rows = of_right_width(rows, needed, layout.separator, path, content)
    # Trailing separators leave columns with neither a name nor a value.
    used = max(named, int(rows.filled.max(initial=0)))
    return _assembled(replace(rows, columns=rows.columns[:used]), layout, path, hints, later_notes)


def _assembled(
    rows: CellRows, layout: Layout, path: Path, hints: Hints, later_notes: Sequence[str] = ()
) -> Table:
    if not layout.header:
        called = "x, y and z" if layout.names[0] else "by their numbers"
        progress.inform(f"{path.name} has no header, so its columns are named {called}.")
    if layout.stray_units:
        warn_of_stray_units(layout.stray_units, path)
    return assemble(
        path,
        hints,
        layout.names[: len(rows.columns)],
        rows,
        layout.units,
        (),
        layout.notes,
        later_notes,
    )


def split_mended(
    content: bytes, separator: str, names: list[str], path: Path, hints: Hints, skip: int
) -> CellRows:
    """As `split`, but where spaces give the wrong count of cells, mend what plainly caused that."""
    rows = split(content, separator, names, path, hints, skip)
    for pattern, mended in _MENDS if separator == " " else ():
        ragged = np.flatnonzero(rows.filled != len(names))
        if any(pattern.search(rows.whole_line(row)[:2000].encode()) for row in ragged[:20]):
            changed = pattern.sub(mended, content)
            tried = split(changed, separator, names, path, hints, skip)
            if abs(tried.filled - len(names)).sum() < abs(rows.filled - len(names)).sum():
                rows, content = replace(tried, text=rows.text), changed
    return rows


def warn_of_stray_units(line: str, path: Path) -> None:
    """Warn of a row of units that cannot be matched to the columns."""
    progress.warn(
        f"{path.name}: the units {' '.join(line.split())[:60]!r} cannot be matched to the columns, "
        "and are not applied. Write one for each column, with - for none."
    )


def _by_position(
    rows: CellRows, layout: Layout, path: Path, hints: Hints, content: bytes
) -> CellRows | None:
    """The rows cut at fixed places, if spaces do not part them rightly and those places do."""
    width = len(layout.names)
    ragged = np.flatnonzero((rows.filled != width) & (rows.filled > 1))
    if not content.endswith(b"\n"):
        ragged = ragged[ragged < len(rows.lines) - 1]  # The file may have been cut short.
    if not len(ragged):
        return None

    def readings(some: np.ndarray) -> list[str]:
        texts = (rows.whole_line(row)[:2000] for row in some[:: 1 + len(some) // _MOST_TRIED])
        return [text for text in texts if _READING.match(text)]

    if not (lines := readings(ragged)):
        return None
    lines += readings(np.arange(len(rows.lines) - (not content.endswith(b"\n"))))
    if not (edges := column_edges(spans_of(layout.header, layout.names), lines)):
        return None
    told = f"{path.name} is read by the places of its columns, as spaces do not part them."
    if any(
        len(pair := line[at - 1 : at + 1]) == 2 and pair.isdigit() for at in edges for line in lines
    ):
        progress.warn(f"{told} Some digits touch, so check where the columns were cut.")
    else:
        progress.inform(told)
    cut = cut_at(content, list(pairwise(edges)), layout.names, path, hints, layout.skip)
    # A remark is known by having fewer cells than a reading.
    key = cut.columns[min(layout.key, width - 1)]
    is_reading = key.begin_with("0123456789+-.*") | (key.kinds == BLANK)
    counts = np.where(is_reading, width, cut.counts.clip(max=width - 1))
    for row in np.flatnonzero(~is_reading).tolist():
        counts[row] = width if _READING.match(cut.whole_line(row)) else counts[row]
    return replace(cut, counts=counts, filled=counts)


def of_right_width(
    rows: CellRows, needed: int, separator: str, path: Path, content: bytes
) -> CellRows:
    """Refuse rows whose cells cannot be matched to the columns, and drop a last one that is cut."""
    width = len(rows.columns)
    counts = rows.filled if separator == " " else rows.counts
    short = counts < needed
    is_cut = separator == " " and not short[:-1].any() if content.endswith(b"\n") else True
    if is_cut and short[-1:].any() and len(short) > 1:
        progress.warn(
            f"{path.name} ends within line {rows.lines[-1]}, which is left out. "
            "Check that the file is whole."
        )
        kept = np.arange(len(short)) < len(short) - 1
        rows, counts, short = rows.only(kept), counts[kept], short[kept]
    if len(long := np.flatnonzero(rows.filled > width)):
        problem = (
            f"line {rows.lines[long[0]]} has {rows.filled[long[0]]} cells for {width} columns."
        )
        cause = {" ": "a space", ",": "a comma (a decimal comma too)"}.get(separator, "a separator")
        raise FileError(path, f"{problem} Name column {width + 1}, or quote any cell with {cause}.")
    if len(wanting := np.flatnonzero(short)):
        problem = (
            f"line {rows.lines[wanting[0]]} has {counts[wanting[0]]} cells for {needed} columns"
        )
        if separator == " ":
            raise FileError(
                path, f"{problem}, and spaces do not show which is missing. Put * there."
            )
        others = f" So do {len(wanting) - 1:,} more lines." if len(wanting) > 1 else ""
        progress.warn(f"{path.name}: {problem}; the last are taken as null.{others}")
    return rows


CSV = Format("csv", "Delimited text", Table, (".csv", ".txt"), recognise, read, write_csv)
TSV = Format("tsv", "Tab-separated text", Table, (".tsv",), write=write_tsv)
