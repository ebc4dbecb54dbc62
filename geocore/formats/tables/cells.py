"""A table's cells after parsing: the number in each, how it is written, and its text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

# How a cell is written. A PADDED integer has leading zeros.
BLANK, OTHER, INTEGER, PADDED, POINT, COMMA = 0, 1, 2, 4, 8, 16
# Added to those: its mark could also part thousands; it has more digits than a float holds.
GROUPED, LONG = 32, 64
MARKS = {".": POINT, ",": COMMA}

# A cell's shape has 1 for each digit, but 0 for a leading zero.
_AS_SHAPE = str.maketrans("023456789\0", "1111111110")
_AS_PYTHON = str.maketrans(",dD", ".ee")
_NUMBER = re.compile(r"[+-]?(?=[.,]?[01])([01]*)(?:([.,])(1*))?((?:[eE]|(?(2)[dD]|e))[+-]?1{1,3})?")
_LONGEST = 64


@dataclass(frozen=True)
class Cells:
    """One column. `values` are NaN where a cell is no plain number; else they may be integers.

    A cell's text is `distinct[code]`. Where pandas has read the number, only that is kept, and the
    code is -1; `codes` is None if that is so throughout.
    """

    values: np.ndarray
    kinds: np.ndarray
    codes: np.ndarray | None = None
    distinct: Sequence[str] = ()

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Cells":
        """A cell for each text, with a point or a comma as its decimal mark."""
        cells = [text.strip(" ").replace("\n", "?").replace("\0", "?") for text in texts]
        marked = "\n".join(["", *cells])
        for start in ("\n", "\n-", "\n+"):
            marked = marked.replace(f"{start}0", f"{start}\0")
        shapes = marked.translate(_AS_SHAPE).split("\n")[1:]
        kinds = np.fromiter(map(_kind, shapes), np.uint8, len(shapes))
        values, plain = np.full(len(kinds), np.nan), kinds > OTHER
        numbers = " ".join(np.array(cells, object)[plain]).translate(_AS_PYTHON).split()
        values[plain] = list(map(float, numbers))
        kinds[(kinds == INTEGER) & (abs(values) > 2**53)] |= LONG
        return cls(values, kinds, np.arange(len(kinds), dtype=np.int32), texts)

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        """Several runs of cells, one after another."""
        if len(parts) == 1:
            return parts[0]
        values = np.concatenate([part.values for part in parts])
        kinds = np.concatenate([part.kinds for part in parts])
        if all(part.codes is None for part in parts):
            return cls(values, kinds)
        codes, distinct = [], list[str]()
        offsets: dict[int, int] = {}  # Runs cut from one column share its texts.
        for part in parts:
            if id(part.distinct) not in offsets:
                offsets[id(part.distinct)] = len(distinct)
                distinct += part.distinct
            own = np.full(len(part), -1, np.int32) if part.codes is None else part.codes
            codes.append(np.where(own < 0, own, own + offsets[id(part.distinct)]))
        return cls(values, kinds, np.concatenate(codes), distinct)

    def __getitem__(self, rows: np.ndarray | slice) -> "Cells":
        codes = None if self.codes is None else self.codes[rows]
        return Cells(self.values[rows], self.kinds[rows], codes, self.distinct)

    def __len__(self) -> int:
        return len(self.kinds)

    def text(self, row: int) -> str:
        """One cell's text."""
        if self.codes is not None and self.codes[row] >= 0:
            return self.distinct[self.codes[row]]
        value = self.values[row].item()
        return "" if value != value else repr(int(value) if self.kinds[row] == INTEGER else value)

    def texts(self) -> np.ndarray:
        """Every cell's text. Cells that are alike, such as a line's name, share one string."""
        codes = np.full(len(self), -1) if self.codes is None else self.codes
        texts = np.array([*self.distinct, ""], object)[codes]
        numbers = np.flatnonzero((codes < 0) & (self.kinds != BLANK))
        texts[numbers] = [self.text(row) for row in numbers.tolist()]
        return texts

    def begin_with(self, characters: str) -> np.ndarray:
        """Whether each cell begins with any of these. A number that pandas read begins with 1."""
        begins = self.kinds != BLANK if "1" in characters else np.zeros(len(self), bool)
        if self.codes is None:
            return begins
        wanted = [text.startswith(tuple(characters)) for text in self.distinct]
        if not any(wanted):
            return begins & (self.codes < 0)
        return np.where(self.codes < 0, begins, np.array(wanted)[self.codes])


@lru_cache(maxsize=1024)
def _kind(shape: str) -> int:
    if not (found := _NUMBER.fullmatch(shape) if len(shape) <= _LONGEST else None):
        return OTHER if shape else BLANK
    whole, mark, decimals, exponent = found.groups()
    if exponent:
        return MARKS[mark or "."]
    if not mark:
        return PADDED if whole[0] == "0" and len(whole) > 1 else INTEGER
    is_grouped = len(decimals) == 3 and whole in ("1", "11", "111")
    return MARKS[mark] | GROUPED * is_grouped


class TextLines:
    """UTF-8 text that ends with a newline, and gives any of its lines by number from 1."""

    def __init__(self, content: bytes) -> None:
        self._content = content

    def __getitem__(self, line: int) -> str:
        start = self._ends[line - 2] + 1 if line > 1 else 0
        return self._content[start : self._ends[line - 1]].decode()

    @cached_property
    def _ends(self) -> np.ndarray:
        return np.flatnonzero(np.frombuffer(self._content, np.uint8) == ord("\n"))


@dataclass(frozen=True)
class CellRows:
    """The rows that are not blank: their columns, and for each its line in `text`.

    `counts` is the number of cells in each row, and `filled` that up to the last one not empty.
    """

    columns: list[Cells]
    lines: np.ndarray
    counts: np.ndarray
    filled: np.ndarray
    text: TextLines

    def only(self, kept: np.ndarray) -> "CellRows":
        """The rows where `kept` is true."""
        if kept.all():
            return self
        columns = [column[kept] for column in self.columns]
        return CellRows(columns, self.lines[kept], self.counts[kept], self.filled[kept], self.text)

    def row(self, row: int) -> list[str]:
        """The text of one row's cells."""
        return [column.text(row) for column in self.columns]

    def whole_line(self, row: int) -> str:
        """A row's line as it is written."""
        return self.text[int(self.lines[row])]

    def with_column(self, cells: Cells) -> "CellRows":
        """These rows with one more column at their end."""
        return replace(self, columns=[*self.columns, cells])
