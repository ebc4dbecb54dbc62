"""Text whose columns stand at fixed places, so that cells may be blank or touch each other."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from operator import itemgetter
from pathlib import Path

import numpy as np

from geocore.formats.format import Hints
from geocore.formats.tables import spelling
from geocore.formats.tables.cells import CellRows, TextLines
from geocore.formats.tables.parsing import check_size, closed, split

_FAR = 2**30


def spans_of(line: str, names: list[str]) -> list[tuple[int, int]]:
    """Where each name starts and ends in the header's line, or nothing if one is not there."""
    spans, at = [], 0
    for name in names:
        found = re.compile(r"\s+".join(map(re.escape, name.split()))).search(line, at)
        if not found:
            return []
        spans.append(found.span())
        at = found.end()
    return spans


def column_edges(header: list[tuple[int, int]], lines: list[str]) -> list[int] | None:
    """The places that cut these lines into the columns of the header, if they are aligned."""
    if len(header) < 2 or any("\t" in line for line in lines):
        return None
    padded = any(start - end > 1 for (_, end), (start, _) in pairwise(header))
    if not lines or not (padded or any("  " in line for line in lines)):
        return None
    cells = ([word.span() for word in re.finditer(r"\S+", line)] for line in lines)
    whole = [spans for spans in cells if len(spans) == len(header)]
    # Numbers are set to the right and names to the left, under their headings or not quite.
    choices = [[end for _, end in header[:-1]], [start for start, _ in header[1:]]]
    if whole:
        choices.insert(0, np.max(whole, axis=0)[:-1, 1].tolist())
        choices.insert(1, np.min(whole, axis=0)[1:, 0].tolist())
    choices.append(_gutters(header, lines))
    choices.append(_after_decimals(header, lines))
    edges = [[0, *inner, _FAR] for inner in choices if len(inner) == len(header) - 1]
    edges.sort(key=lambda each: sum(_is_within_word(line, at) for at in each for line in lines))
    return next((each for each in edges if _cuts_cleanly(each, header, lines)), None)


def _is_within_word(line: str, place: int) -> bool:
    return place > 0 and len(line[place - 1 : place + 1].replace(" ", "")) == 2


def _gutters(header: list[tuple[int, int]], lines: list[str]) -> list[int]:
    """The last place between each two headings that is blank in every line."""
    used = {place for line in lines for place, letter in enumerate(line) if letter != " "}
    gaps = ([p for p in range(a, b + 1) if p not in used] for (_, a), (b, _) in pairwise(header))
    return [gap[-1] if gap else end for gap, (_, end) in zip(gaps, header, strict=False)]


def _after_decimals(header: list[tuple[int, int]], lines: list[str]) -> list[int]:
    """The places where most lines have a word or a number end, before a space or a minus."""
    ends = Counter(word.end() for line in lines for word in re.finditer(r"-?[^\s-]+", line))
    return sorted(end for end, _ in ends.most_common(len(header)))[:-1]


def _cuts_cleanly(edges: list[int], header: list[tuple[int, int]], lines: list[str]) -> bool:
    for (start, end), (first, last) in zip(pairwise(edges), header, strict=True):
        cells = [cell for line in lines if (cell := line[start:end].strip())]
        if not (start < last and first < end):
            return False
        numbers = [cell for cell in cells if spelling.is_figure(cell) or spelling.is_null(cell)]
        is_numeric = 2 * len(numbers) > len(cells)
        if is_numeric and start and any(" " in c and not spelling.angle(c) for c in cells):
            return False
        touching = [line for line in lines if _is_within_word(line, end)]
        if not touching:
            continue
        # A cut may part two numbers only where the first has all the decimals of its column.
        decimals = {len(cell.partition(".")[2]) for cell in numbers if not spelling.is_null(cell)}
        if not is_numeric and any(
            line[end] != "-" and line[end - 1].isdigit() for line in touching
        ):
            return False
        if is_numeric and (len(numbers) < len(cells) or len(decimals) > 1):
            return False
    return True


def cut_at(
    content: bytes,
    spans: list[tuple[int, int]],
    names: list[str],
    path: Path,
    hints: Hints,
    skip: int = 0,
) -> CellRows:
    """Cut the lines after the first `skip` into a named column for each span of characters.

    A row counts the columns that its line reaches, and one more if it runs past the last.
    """
    check_size(content, len(spans), path)
    content = closed(content)
    lines = content.decode().replace("\t", " ").split("\n")[:-1]
    cut = itemgetter(*(slice(*span) for span in spans), slice(0, 0))
    tabbed = "".join(["\t".join(cut(line))[:-1] + "\n" for line in lines]).encode()
    rows = split(tabbed, "\t", names, path, hints, skip, quotes=False)
    kept = [lines[line - 1] for line in rows.lines.tolist()]
    counts = np.searchsorted([first for first, _ in spans], [len(line) for line in kept])
    counts += np.array([len(line.rstrip()) > spans[-1][1] for line in kept], bool)
    return replace(rows, counts=counts, filled=counts, text=TextLines(content))
