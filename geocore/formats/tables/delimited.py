"""CSV and other delimited text: commas, semicolons, tabs, bars or spaces, compressed or not."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables.assembly import assemble
from geocore.formats.tables.cells import Rows, split
from geocore.formats.tables.export import write_csv, write_tsv
from geocore.formats.tables.layout import SAMPLE, Layout, find_layout
from geocore.formats.tables.remarks import without_remarks
from geocore.formats.text import glimpse, read_utf8


def recognise(path: Path, head: bytes) -> bool:
    """Whether the text has columns of numbers."""
    return find_layout(glimpse(head, path)) is not None


def read(path: Path, hints: Hints) -> Table:
    """Read delimited text."""
    progress.report(0, f"Reading {path.name}")
    content = read_utf8(path, hints.encoding)
    layout = find_layout(content[:SAMPLE].decode(errors="replace"))
    if layout is None:
        raise FileError(path, "holds no table: it has no columns of numbers. Check its encoding.")
    return read_laid_out(content, layout, path, hints)


def read_laid_out(content: bytes, layout: Layout, path: Path, hints: Hints) -> Table:
    """Read UTF-8 text whose layout is known."""
    rows = split(content, layout.separator, len(layout.names), path, layout.skip)
    rows = without_remarks(rows, layout, path)
    named = max((place for place, name in enumerate(layout.names, 1) if name), default=0)
    rows = of_right_width(rows, named or len(layout.names), layout.separator, path, content)
    # Trailing separators leave columns with neither a name nor a value.
    used = max(named, int(rows.filled.max(initial=0)))
    rows = replace(rows, columns=rows.columns[:used])
    if not layout.has_header:
        called = "x, y and z" if layout.names[0] else "by their numbers"
        progress.inform(f"{path.name} has no header, so its columns are named {called}.")
    table = assemble(path, hints, layout.names[:used], rows, layout.units)
    return replace(table, facts={"header": "\n".join(layout.notes)} if layout.notes else {})


def of_right_width(rows: Rows, needed: int, separator: str, path: Path, content: bytes) -> Rows:
    """Refuse rows whose cells cannot be matched to the columns, and drop a last one that is cut."""
    width = len(rows.columns)
    counts = rows.filled if separator == " " else rows.counts
    short = counts < needed
    if short[-1:].any() and (separator == " " or not content.endswith(b"\n")) and len(short) > 1:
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
