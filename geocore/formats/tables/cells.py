"""A table's cells as spans of its bytes, so that a million numbers never become strings."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.executors import strips, thread_map
from geocore.formats.tables.cell_flags import (
    LONG,
)

_MOST_BYTES, _MOST_CELLS = 2**31 - 1, 2**30
_BATCH, _BLOCK = 2**15, 2**22
_AS_PYTHON = bytes.maketrans(b",dD", b".ee")


@dataclass(frozen=True)
class Cells:
    """One column: where each of its cells starts and ends in UTF-8 `content`."""

    content: bytes
    starts: np.ndarray
    ends: np.ndarray

    @classmethod
    def of(cls, texts: list[str]) -> "Cells":
        """Cells that come from no file."""
        encoded = [text.encode() for text in texts]
        bounds = np.cumsum([0, *map(len, encoded)]).astype(np.int32)
        return cls(b"".join(encoded), bounds[:-1], bounds[1:])

    def __getitem__(self, rows: np.ndarray | slice) -> "Cells":
        return Cells(self.content, self.starts[rows], self.ends[rows])

    def __len__(self) -> int:
        return len(self.starts)

    def text(self, row: int) -> str:
        """One cell as written."""
        return self._text(self.starts[row], self.ends[row])

    def texts(self) -> np.ndarray:
        """Every cell as written. A run of the same, such as a line's name, shares one string."""
        from geocore.formats.tables import scanning

        changed = np.ones(len(self), bool)
        scanning.mark_changes(
            np.frombuffer(self.content, np.uint8), self.starts, self.ends, changed
        )
        firsts = self[changed]
        texts = np.empty(len(firsts), object)
        for rows in strips(len(firsts), 1, _BATCH):
            progress.checkpoint()
            batch = firsts[rows]
            texts[rows] = list(map(self._text, batch.starts.tolist(), batch.ends.tolist()))
        return texts[np.cumsum(changed) - 1]

    def _text(self, start: int, end: int) -> str:
        text = self.content[start:end].decode()
        if '""' in text and self.content[start - 1 : start] == b'"':
            return text.replace('""', '"')
        return text

    def trimmed(self) -> "Cells":
        """The cells without the spaces that pad them."""
        from geocore.formats.tables import scanning

        starts, ends = self.starts.copy(), self.ends.copy()
        scanning.trim(np.frombuffer(self.content, np.uint8), starts, ends)
        return Cells(self.content, starts, ends)

    def begin_with(self, characters: bytes) -> np.ndarray:
        """Whether each cell begins with any of these."""
        wanted = bytes(code in characters for code in range(256))
        return np.frombuffer(self._initials.translate(wanted), bool)

    @cached_property
    def _initials(self) -> bytearray:
        codes = np.frombuffer(self.content, np.uint8)
        runs = strips(len(self), 1, 2**17)
        return bytearray().join(thread_map(lambda run: codes.take(self.starts[run]).data, runs))

    def quoted(self) -> np.ndarray:
        """Whether each cell stood in quotes."""
        return np.frombuffer(self.content, np.uint8)[self.starts - 1] == ord('"')

    def numbers(self) -> tuple[np.ndarray, np.ndarray]:
        """The value of each plain number, correctly rounded, and the kind of every cell."""
        from geocore.formats.tables import scanning

        values, kinds = np.empty(len(self)), np.empty(len(self), np.uint8)
        scanning.parse(np.frombuffer(self.content, np.uint8), self.starts, self.ends, values, kinds)
        long = np.flatnonzero(kinds >= LONG)
        for first in range(0, len(long), _BATCH):
            progress.checkpoint()
            rows = long[first : first + _BATCH]
            spans = zip(self.starts[rows].tolist(), self.ends[rows].tolist(), strict=True)
            joined = b" ".join([self.content[start:end] for start, end in spans])
            values[rows] = list(map(float, joined.translate(_AS_PYTHON).split()))
        return values, kinds


@dataclass(frozen=True)
class Rows:
    """The rows that are not blank: their columns, and for each its line in the file from 1.

    `counts` is the number of cells in each row, and `filled` that up to the last one not empty.
    """

    columns: list[Cells]
    lines: np.ndarray
    counts: np.ndarray
    filled: np.ndarray

    def only(self, kept: np.ndarray) -> "Rows":
        """The rows where `kept` is true."""
        if kept.all():
            return self
        columns = [column[kept] for column in self.columns]
        return Rows(columns, self.lines[kept], self.counts[kept], self.filled[kept])

    def row(self, row: int) -> list[str]:
        """One row's cells as written."""
        return [column.text(row) for column in self.columns]

    def whole_line(self, row: int) -> str:
        """The text from a row's first cell to the end of its line."""
        content, start = self.columns[0].content, self.columns[0].starts[row]
        return content[start : content.find(b"\n", start)].decode()

    def with_column(self, cells: Cells) -> "Rows":
        """These rows with one more column at their end."""
        return replace(self, columns=[*self.columns, cells])


def closed(content: bytes) -> bytes:
    """The content with a newline at its end."""
    return content if content.endswith(b"\n") else content + b"\n"


def check_size(content: bytes, cells: int, path: Path) -> None:
    """Refuse more than a table can hold."""
    if len(content) > _MOST_BYTES or cells > _MOST_CELLS:
        raise FileError(path, "is more than the 2 GB or 1,000 million cells of a table. Split it.")


def split(content: bytes, separator: str, width: int, path: Path, skip: int = 0) -> Rows:
    """Cut UTF-8 text into `width` columns, after its first `skip` lines."""
    from geocore.formats.tables import scanning

    content = closed(content)
    body = np.frombuffer(content, np.uint8)
    blocks = _blocks(content, skip)
    sizes = thread_map(lambda block: scanning.count_lines(body[block]), blocks)
    firsts = skip + np.cumsum([0, *sizes])
    check_size(content, width * int(firsts[-1]), path)
    starts, ends = np.empty((2, width, firsts[-1]), np.int32)
    rows = np.empty((3, firsts[-1]), np.int32)

    def cut(piece: tuple[slice, int]) -> slice:
        block, first = piece
        text = body[: block.stop]
        count = scanning.split(text, block.start, first + 1, ord(separator), starts, ends, rows)
        return slice(first, first + count)

    with progress.part(0, 0.3):
        runs = thread_map(cut, zip(blocks, firsts, strict=False), f"Reading {path.name}")
    used: np.ndarray | slice = slice(runs[0].start, runs[-1].stop)
    if any(run.stop != following.start for run, following in pairwise(runs)):
        used = np.r_[tuple(runs)]
    columns = [Cells(content, a[used], b[used]) for a, b in zip(starts, ends, strict=True)]
    return Rows(columns, *(each[used] for each in rows))


def _blocks(content: bytes, skip: int) -> list[slice]:
    """Runs of whole lines for each core to take. Quotes may hide line ends, so they make one."""
    start = 0
    for _ in range(skip):
        start = content.find(b"\n", start) + 1 or len(content)
    step = _BLOCK if content.find(b'"', start) < 0 else len(content)
    bounds = [start]
    while len(bounds) < 2 or bounds[-1] < len(content):
        bounds.append(content.find(b"\n", bounds[-1] + step) + 1 or len(content))
    return [slice(*ends) for ends in pairwise(bounds)]
