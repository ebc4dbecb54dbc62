"""A table's cells as spans of its bytes, so that a million numbers never become strings."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError

# How a cell is written. A PADDED integer has leading zeros.
BLANK, OTHER, INTEGER, PADDED, POINT, COMMA = 0, 1, 2, 4, 8, 16
# Added to those: its mark could also part thousands; it has more digits than a float holds.
GROUPED, LONG = 32, 64

_MOST_BYTES, _MOST_CELLS = 2**31 - 1, 2**30
_BATCH = 2**15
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
        """Every cell as written."""
        texts = np.empty(len(self), object)
        for first in range(0, len(self), _BATCH):
            progress.checkpoint()
            batch = self[first : first + _BATCH]
            spans = zip(batch.starts.tolist(), batch.ends.tolist(), strict=True)
            shared: dict[str, str] = {}
            found = (self._text(start, end) for start, end in spans)
            texts[first : first + _BATCH] = [shared.setdefault(text, text) for text in found]
        return texts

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
        wanted = np.isin(np.arange(256), list(characters))
        return wanted[np.frombuffer(self.content, np.uint8)[self.starts]]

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


def encoded(text: str, width: int, path: Path) -> tuple[bytes, int]:
    """Text as UTF-8 that ends in a newline, and its count of lines, if a table can hold it."""
    content = (text if text.endswith("\n") else text + "\n").encode(errors="replace")
    lines = int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")))
    if len(content) > _MOST_BYTES or lines * width > _MOST_CELLS:
        raise FileError(path, "is more than the 2 GB or 1,000 million cells of a table. Split it.")
    return content, lines


def split(text: str, separator: str, width: int, path: Path, skip: int = 0) -> Rows:
    """Cut text into `width` columns, after its first `skip` lines."""
    from geocore.formats.tables import scanning

    content, lines = encoded(text, width, path)
    offset = 0
    for _ in range(min(skip, lines)):
        offset = content.index(b"\n", offset) + 1
    starts, ends = np.empty((2, width, lines), np.int32)
    rows = np.empty((3, lines), np.int32)
    body = np.frombuffer(content, np.uint8)
    count = scanning.split(body, offset, ord(separator), starts, ends, rows)
    columns = [
        Cells(content, *span) for span in zip(starts[:, :count], ends[:, :count], strict=True)
    ]
    return Rows(columns, rows[0, :count] + skip + 1, rows[1, :count], rows[2, :count])
