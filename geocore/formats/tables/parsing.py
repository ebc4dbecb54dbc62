"""Text of a known layout, parsed by pandas in blocks that the cores share.

The first lines are read as text, and show which columns hold plain numbers. In the rest of the
file pandas converts those, and hands back as text any block of a column that it cannot convert.
"""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.columns import is_label
from geocore.core.errors import FileError
from geocore.core.executors import thread_map
from geocore.formats.format import Hints
from geocore.formats.tables.cells import (
    BLANK,
    COMMA,
    GROUPED,
    INTEGER,
    MARKS,
    OTHER,
    POINT,
    CellRows,
    Cells,
    TextLines,
)
from geocore.formats.text import read_utf8

MOST_BYTES, MOST_COLUMNS = 2**31, 20_000
# Cells that short rows leave out take memory too.
_MOST_ABSENT_CELLS = 2**24
_SAMPLE, _BLOCK = 2**15, 2**21
_PLAIN_NULLS = ["", "*", "NaN", "nan", "NA"]
# What stands for a newline, a space, a tab and the separator within quotes, and for "".
_ESCAPES, _EMPTY = b"\x0e\x0f\x10\x11", b"\x12"


@dataclass(frozen=True)
class _Plan:
    """How to parse a block.

    `numbers` are the columns for pandas to convert, each with whether it is of integers. Among
    them `labels` are numbers of lines or stations, each with the least that has as many digits.
    """

    separator: str
    width: int
    has_quotes: bool
    decimal: str = "."
    numbers: Mapping[int, bool] = field(default_factory=dict)
    labels: Mapping[int, int] = field(default_factory=dict)


def read_table_text(path: Path, hints: Hints) -> bytes:
    """A table's file as UTF-8, unless it is past the limit."""
    return read_utf8(path, hints.encoding, MOST_BYTES)


def closed(content: bytes) -> bytes:
    """The content with a newline at its end."""
    return content if content.endswith(b"\n") else content + b"\n"


def check_size(content: bytes, width: int, path: Path) -> None:
    """Refuse too many columns, and rows so short that their empty cells would fill the memory."""
    if width > MOST_COLUMNS:
        raise FileError(path, f"has more than the {MOST_COLUMNS:,} columns allowed. Split it.")
    if width > 30 and width * content.count(b"\n") > 2 * len(content) + _MOST_ABSENT_CELLS:
        raise FileError(path, f"has millions of cells too few for its {width:,} columns. Check it.")


def split(
    content: bytes,
    separator: str,
    names: Sequence[str],
    path: Path,
    hints: Hints,
    skip: int = 0,
    quotes: bool = True,
) -> CellRows:
    """Cut UTF-8 text into the named columns, after its first `skip` lines.

    A space as the separator stands for any run of spaces and tabs.
    """
    check_size(content, len(names), path)
    content = closed(content)
    text, start = TextLines(content), 0
    for _ in range(skip):
        start = content.find(b"\n", start) + 1 or len(content)
    plan = _Plan(separator, len(names), quotes and content.find(b'"', start) >= 0)
    if plan.has_quotes:
        content, start = _unquoted(content[start:], separator), 0
    sampled = content.find(b"\n", start + _SAMPLE) + 1 or len(content)
    parts = [_parsed(content[start:sampled], plan)]
    if sampled < len(content):
        plan, bounds = _planned(plan, parts.pop()[0], names, hints), [start]
        while bounds[-1] < len(content):
            bounds.append(content.find(b"\n", bounds[-1] + _BLOCK) + 1 or len(content))
        with progress.part(0, 0.7):
            parts += thread_map(
                lambda ends: _parsed(content[slice(*ends)], plan),
                pairwise(bounds),
                f"Reading {path.name}",
            )
    cells, *sizes = zip(*parts, strict=True)
    counts, filled = map(np.concatenate, sizes)
    lines = np.arange(skip + 1, skip + 1 + len(counts), dtype=np.int32)
    if plan.has_quotes and _ESCAPES[:1] in content:
        lines[1:] += np.cumsum([row.count(_ESCAPES[:1]) for row in content.split(b"\n")])[:-2]
    columns = thread_map(Cells.joined, zip(*cells, strict=True))
    return CellRows(columns, lines, counts, filled, text).only(filled > 0)


def split_file(
    path: Path, sample: bytes, separator: str, names: Sequence[str], hints: Hints, skip: int
) -> CellRows | None:
    """A large file of nothing but full rows of numbers, or None if it proves to hold anything else.

    Given the path, pandas reads it on every core without a copy. `sample` is its first rows.
    """
    from pandas import read_csv

    plan = _Plan(separator, len(names), False)
    cells, counts, filled = _parsed(sample, plan)
    plan = _planned(plan, cells, names, hints)
    is_full = (counts == plan.width).all() and (filled == plan.width).all()
    if not is_full or len(plan.numbers) < plan.width or any(OTHER in c.kinds for c in cells):
        return None
    # Integers need no conversion afterwards, but have no null.
    whole = [n for n, are in plan.numbers.items() if are and BLANK not in cells[n].kinds]
    types = {place: "i8" if place in whole else "f8" for place in plan.numbers}
    options = {"compression": None, "skiprows": skip, **_options(plan, b" " in sample)}
    # Not looking for nulls is quicker, and fails at the first that turns up.
    for has_nulls in (False, True)[any(BLANK in column.kinds for column in cells) :]:
        with suppress(ValueError, OverflowError):
            frame = read_csv(path.absolute(), dtype=types, na_filter=has_nulls, **options)
            break
    else:
        return None
    parsed = [column.to_numpy() for _, column in frame.items()]
    if len(parsed) != plan.width or not all(
        _are_plain_labels(parsed[place], least) for place, least in plan.labels.items()
    ):
        return None
    columns = [_numbers(each, plan.numbers[n], plan.decimal) for n, each in enumerate(parsed)]
    if not columns[-1].kinds.all():  # A row may be short or blank.
        return None
    lines = np.arange(skip + 1, skip + 1 + len(frame), dtype=np.int32)
    widths = np.broadcast_to(np.int32(plan.width), len(frame))
    return CellRows(columns, lines, widths, widths, TextLines(b""))


def _unquoted(content: bytes, separator: str) -> bytes:
    """The text with no quotes around its cells. What they protected is escaped.

    pandas would let a stray quote, as in 36°45'30", swallow the lines up to the next one.
    """
    mark = separator.encode()
    edge = b"[\n\t" + re.escape(mark) + b"]"
    # Spreadsheets are told to keep leading zeros by ="007".
    content = (b"\n" + content).replace(b'\n="', b'\n"').replace(mark + b'="', mark + b'"')
    content = content.replace(b"\0", "\ufffd".encode())
    opening = b'"(?:(?<=%b")|(?<=%b ")|(?<=  "))' % (edge, edge)
    parts = re.split(opening + b'((?:[^"]++|"")*+)"(?= *%b)' % edge, content)
    escapes = bytes.maketrans(mark + b"\n \t", _ESCAPES[3:] + _ESCAPES[:3])
    within = b"\0".join(parts[1::2]).translate(escapes).replace(b'""', b'"').split(b"\0")
    empty = _EMPTY if separator == " " else b""
    parts[1::2] = [cell or empty for cell in within[: len(parts) // 2]]
    return b"".join(parts)[1:]


def _planned(plan: _Plan, sample: list[Cells], names: Sequence[str], hints: Hints) -> _Plan:
    """The plan for the rest of a file, from the cells of its first lines."""
    kinds = {
        place: set(np.unique(cells.kinds).tolist()) - {BLANK, OTHER}
        for place, cells in enumerate(sample)
        if np.count_nonzero(cells.kinds == OTHER) <= np.count_nonzero(cells.kinds > OTHER)
        and cells.kinds.any()
        # An integer has no -0, which is how whole degrees just south or west are written.
        and not (re.search("(?i)lat|lon|위도|경도", names[place]) and cells.kinds.max() == INTEGER)
    }
    line = hints.columns.get("line", "\n").casefold()
    labels = {}
    for place in [n for n in kinds if is_label(names[n]) or names[n].casefold() == line]:
        if kinds[place] == {INTEGER}:
            labels[place] = 10 ** (len(f"{np.nanmin(abs(sample[place].values)):.0f}") - 1)
        else:
            del kinds[place]
    seen = set().union(*kinds.values())
    decimal = "," if COMMA in seen and plan.separator != "," else "."
    plain = {INTEGER, MARKS[decimal], MARKS[decimal] | GROUPED}
    # Where the mark is in doubt, the way that each cell is written has to settle it.
    stated = hints.decimal or decimal
    if stated != decimal or (POINT not in seen and decimal == "." and seen - plain):
        plain = {INTEGER}
    numbers = {place: each <= {INTEGER} for place, each in kinds.items() if each <= plain}
    return replace(plan, decimal=decimal, numbers=numbers, labels=labels)


def _parsed(block: bytes, plan: _Plan) -> tuple[list[Cells], np.ndarray, np.ndarray]:
    """A block's columns, with a cell for every line, and each line's `counts` and `filled`."""
    from pandas.errors import ParserError

    # pandas ends a cell at a zero byte, and its versions differ over the others.
    for byte, harmless in ((b"\0", "\ufffd"), (b"\v", " "), (b"\f", " "), (b"\r", " ")):
        block = block.replace(byte, harmless.encode()) if byte in block else block
    mark = None if plan.separator == " " else plan.separator.encode()
    try:
        columns = _columns(block, plan)
        uneven = np.flatnonzero(columns[-1].kinds == BLANK)
    except ParserError:  # A line has too many cells.
        fill = [b"" if mark else _EMPTY] * plan.width
        rows = ((line.split(mark) + fill)[: plan.width] for line in block.split(b"\n")[:-1])
        columns = _columns(b"".join((mark or b" ").join(row) + b"\n" for row in rows), plan)
        uneven = np.arange(len(columns[0]))
    counts, filled = np.full((2, len(columns[0])), plan.width, np.int32)
    if len(uneven):
        written = np.array(block.split(b"\n"), object)[uneven]
        if mark:
            counts[uneven] = [line.count(mark) + 1 for line in written]
            bare = (line.rstrip(mark + b" \t") for line in written)
            filled[uneven] = [line.count(mark) + bool(line) for line in bare]
        else:
            counts[uneven] = filled[uneven] = [len(line.split()) for line in written]
    return columns, counts, filled


def _columns(block: bytes, plan: _Plan) -> list[Cells]:
    from pandas import factorize, read_csv

    texts = [place for place in range(plan.width) if place not in plan.numbers]
    # pandas takes the width from the first line, so it is given one.
    first = plan.separator.join("0" * plan.width).encode() + b"\n"
    frame = read_csv(
        io.BytesIO(first + block),
        dtype=dict.fromkeys(texts, object),
        low_memory=False,
        **_options(plan, b" " in block),
    )
    for place, least in plan.labels.items():
        if not _are_plain_labels(frame[place].to_numpy()[1:], least):
            numbers = {n: whole for n, whole in plan.numbers.items() if n not in plan.labels}
            return _columns(block, replace(plan, numbers=numbers, labels={}))
    restored = dict(zip(_ESCAPES + _EMPTY, [*"\n \t", plan.separator, ""], strict=True))
    columns = []
    for place, column in frame.items():
        if column.dtype.kind in "if":
            columns.append(_numbers(column.to_numpy()[1:], plan.numbers[place], plan.decimal))
            continue
        codes, found = factorize(column.to_numpy())
        distinct = [str(text).strip(" \t") for text in found.tolist()]
        if plan.has_quotes or _EMPTY.decode() in distinct:
            distinct = [text.translate(restored) for text in distinct]
        columns.append(Cells.of([*distinct, ""])[codes[1:]])
    return columns


def _are_plain_labels(parsed: np.ndarray, least: int) -> bool:
    """Whether labels lose nothing as numbers. One shorter than the first may have had zeros."""
    return parsed.dtype.kind == "i" and (least == 1 or parsed.min() >= least)


def _numbers(values: np.ndarray, were_integers: bool, decimal: str) -> Cells:
    kinds = np.full(len(values), INTEGER if values.dtype.kind == "i" else MARKS[decimal], np.uint8)
    if values.dtype.kind == "f":
        if were_integers:  # One empty cell makes floats of them all.
            kinds[(values == np.rint(values)) & (abs(values) <= 2**53)] = INTEGER
        if not (finite := np.isfinite(values)).all():
            values, kinds[~finite] = np.where(finite, values, np.nan), BLANK
    return Cells(values, kinds)


def _options(plan: _Plan, has_spaces: bool) -> dict[str, Any]:
    """The arguments of `read_csv` that give a row for every line and guess at nothing."""
    nulls = {place: [""] if place in plan.labels else _PLAIN_NULLS for place in plan.numbers}
    return {
        "sep": r"\s+" if plan.separator == " " else plan.separator,
        "header": None,
        "na_values": nulls,
        "keep_default_na": False,
        "decimal": plan.decimal,
        "quoting": csv.QUOTE_NONE,
        "skipinitialspace": has_spaces,
        "skip_blank_lines": False,
    } | ({} if is_pandas_recent() else {"float_precision": "round_trip"})


def is_pandas_recent() -> bool:
    """Whether pandas reads a file on several cores, and rounds long numbers rightly unasked."""
    from pandas import __version__

    return tuple(map(int, re.findall(r"\d+", __version__)[:2])) >= (3, 1)
