"""The numbers of a text grid, as programs write them and as people retype them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn, TextIO

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError, ParameterError
from geocore.formats.format import Hints
from geocore.formats.placement import ArrayOrder, Footprint
from geocore.formats.storage import Coding, gather
from geocore.formats.text import read_text

DOUBLE = np.dtype(float)

_RUN = 2**18
_NULL = re.compile(r"\*+|na|n/a|#n/a|null|none|[-+]?(nan(\(\w*\))?|1\.#(qnan|ind)\d*)", re.I)
_GAP = re.compile(r"[\s;]")
_SIGNS = str.maketrans("−–dD", "--ee")


def to_number(word: str) -> float:
    """One number, also with Fortran's exponent or a typeset minus; NaN for a word for null."""
    word = word.strip()
    return np.nan if _NULL.fullmatch(word) else float(word.translate(_SIGNS))


@dataclass(frozen=True)
class GridText:
    """The text of a grid file, which parses its numbers and names the line of a bad one."""

    path: Path
    text: str
    decimal: str | None = None

    @classmethod
    def read(cls, path: Path, hints: Hints) -> "GridText":
        """Decode a file."""
        return cls(path, read_text(path, hints.encoding), hints.decimal)

    def where(self, offset: int) -> str:
        """The line and column of a character."""
        line = self.text.count("\n", 0, offset) + 1
        column = offset - self.text.rfind("\n", 0, offset)
        return f"line {line}, column {column}"

    def refuse(self, word: str, start: int, wanted: str = "a number") -> NoReturn:
        """Point to the first such word after `start`."""
        alone = re.compile(rf"(?<![\w.]){re.escape(word[:40])}").search(self.text, start)
        where = self.where(alone.start() if alone else start)
        raise FileError(
            self.path, f"has {word[:40]!r} at {where}, where {wanted} belongs. Mend it."
        )

    def number(self, word: str, start: int = 0) -> float:
        """One number of a header, in which a comma can only be part of it."""
        plain = word.strip(' \t;,"')
        if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+\.\d*|[-+]?[1-9]\d{0,2}(,\d{3}){2,}", plain):
            plain = plain.replace(",", "")
        elif "," in plain:
            plain = plain.replace(",", "" if self.decimal == "." else ".")
        try:
            return to_number(plain)
        except ValueError:
            self.refuse(word, start)

    def whole(self, number: float, what: str) -> int:
        """A count or a code of a header."""
        if not (abs(number) < 1e15 and float(number).is_integer()):
            raise FileError(self.path, f"gives {number:g} as {what}, not a whole number. Mend it.")
        return int(number)

    def numbers(self, start: int, end: int | None = None) -> np.ndarray:
        """Every number between two places in the text."""
        end = len(self.text) if end is None else end
        marks = self._marks(start, end) | {ord(";"): " ", ord('"'): " "}
        runs = [np.empty(0)]
        while start < end:
            progress.report(start / end, f"Reading {self.path.name}")
            gap = _GAP.search(self.text, min(start + _RUN, end), end)
            stop = gap.start() if gap else end
            runs.append(self.converted(self.text[start:stop].translate(marks).split(), start))
            start = stop
        return np.concatenate(runs)

    def converted(self, words: list[str], start: int) -> np.ndarray:
        """Words that lie after `start`, as numbers."""
        try:
            return np.array(words, float)
        except ValueError:
            numbers = np.empty(len(words))
        for index, word in enumerate(words):
            try:
                numbers[index] = to_number(word)
            except ValueError:
                self.refuse(word.strip(), start)
        return numbers

    def fixed(self, fields: list[str], start: int, decimals: int) -> np.ndarray:
        """Fortran's fields as numbers: one without a point has `decimals` of them implied."""
        fields = [field.replace(",", ".") for field in fields]
        numbers = self.converted(fields, start)
        numbers[["." not in field for field in fields]] /= 10.0 ** min(max(decimals, 0), 99)
        return numbers

    def _marks(self, start: int, end: int) -> dict[int, str]:
        """What to make of commas, which may part numbers, their decimals or their thousands."""
        comma = self.text.find(",", start, end)
        if comma < 0:
            return {}
        sample = self.text[max(start, comma - 40) : min(end, comma + _RUN)]
        decimal, thousands = {ord(","): ".", ord("."): ""}, {ord(","): ""}
        if self.decimal == ",":
            return decimal
        inside = [word for word in re.split(r"[\s;]+", sample)[1:-1] if "," in word]
        if inside and all(
            re.fullmatch(r'"?[-+−]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"?', w) for w in inside
        ):
            if self.decimal or "." in sample:
                return thousands
            raise ParameterError(
                "decimal",
                f"{self.path} has numbers such as {inside[0]}, from {self.where(comma)}, whose "
                "comma may mark decimals or thousands. Give the decimal mark.",
                [",", "."],
            )
        if self.decimal or re.search(r",(\s|$)|,[^\s;,]*[,.]", sample.rstrip(",")):
            return {ord(","): " "}
        return {ord(","): "."} if re.search(r"(?<![\d.])[\d]+\.\d+(?![\d.,])", sample) else decimal

    def check_count(self, found: int, place: Footprint) -> None:
        """Refuse values that do not fill the nodes exactly."""
        place.checked(self.path)
        if found != place.nx * place.ny:
            cause = "is cut short" if found < place.nx * place.ny else "has too many values"
            raise FileError(
                self.path,
                f"{cause}: its header calls for {place.nx:,}×{place.ny:,} = "
                f"{place.nx * place.ny:,}, and it has {found:,}. Copy or export it again.",
            )

    def values(
        self, numbers: np.ndarray, place: Footprint, order: ArrayOrder, coding: Coding
    ) -> np.ndarray:
        """A grid's values from the numbers in the file's order."""
        self.check_count(len(numbers), place)
        stored = numbers.reshape(-1, place.ny if order.transposed else place.nx)
        return gather(self.path, place, order, coding, stored.__getitem__)


def footprint_between(path: Path, nx: int, ny: int, ends: list[float]) -> Footprint:
    """The nodes from first to last, given as west, east, south, north."""
    west, east, south, north = ends
    dx, dy = (east - west) / max(1, nx - 1), (north - south) / max(1, ny - 1)
    return Footprint(nx, ny, west, south, dx or dy, dy or dx).checked(path)


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """A text file with the same bytes on every system."""
    with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
        yield file


def rows_of_words(path: Path, stored: np.ndarray, null: str) -> Iterator[list[str]]:
    """Each row's values in the fewest digits that give them back exactly."""
    for number, row in enumerate(stored):
        if number % 16 == 0:
            progress.report(number / len(stored), f"Writing {path.name}")
        yield [null if word == "nan" else word for word in row.astype(str).tolist()]


def write_rows(file: TextIO, stored: np.ndarray, null: str, across: int | None = None) -> None:
    """Write each row from a new line, with at most `across` values on a line."""
    across = across or stored.shape[1]
    for words in rows_of_words(Path(file.name), stored, null):
        file.writelines(
            " ".join(words[i : i + across]) + "\n" for i in range(0, len(words), across)
        )


def one_line(text: str) -> str:
    """Text that cannot break out of its place in a header."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split()).replace('"', "'")
