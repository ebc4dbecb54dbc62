"""Writing a table as delimited text that reads back the same, and that no spreadsheet runs."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.table import Table

_BATCH_CELLS = 2**15
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NUMBER = re.compile(r"[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def spelled(column: np.ndarray, whole: bool = False) -> list[str]:
    """Each number in the fewest digits that give it back exactly; nulls are empty."""
    if column.dtype.kind != "f":
        return list(map(str, (column.view(np.uint8) if column.dtype == bool else column).tolist()))
    numbers = column.tolist() if column.dtype == np.float64 else column
    texts = [f"{number:.0f}" for number in numbers] if whole else list(map(str, numbers))
    for row in np.flatnonzero(np.isnan(column)).tolist():
        texts[row] = ""
    return texts


def holds_integers(column: np.ndarray) -> bool:
    """Whether a column is of floats only so that it can hold nulls."""
    if column.dtype.kind != "f":
        return False
    known = column[~np.isnan(column)]
    return len(known) < len(column) and bool(
        ((known == np.rint(known)) & (abs(known) < 2**53)).all()
    )


def guarded(text: str, separator: str) -> str:
    """A cell's text, with an apostrophe before a would-be formula, and quoted if need be."""
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    if (
        text != text.strip()
        or text[:1] in tuple("#/%!")
        or any(c in text for c in f'{separator};\t"\n\r')
    ):
        return '"' + text.replace('"', '""') + '"'
    return text


def as_lines(columns: list[np.ndarray], whole: list[bool], separator: str) -> str:
    """Rows as delimited text. Columns marked `whole` lose their decimal point."""
    texts = [
        [guarded(text, separator) for text in spelled(column)]
        if column.dtype == object
        else spelled(column, integers)
        for column, integers in zip(columns, whole, strict=True)
    ]
    return "".join(separator.join(row) + "\n" for row in zip(*texts, strict=True))


def _write(table: Table, path: Path, separator: str) -> None:
    columns = list(table.columns.values())
    whole = [holds_integers(column) for column in columns]
    header = separator.join(guarded(name, separator) for name in table.columns) + "\n"
    words = (str(text) for column in columns if column.dtype == object for text in column)
    # Without the mark, Excel reads UTF-8 in the computer's own code page.
    encoding = "utf-8" if header.isascii() and all(map(str.isascii, words)) else "utf-8-sig"
    height = max(1, _BATCH_CELLS // max(1, len(columns)))
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        file.write(header)
        for first in range(0, len(table), height):
            progress.report(first / len(table), f"Writing {path.name}")
            batch = [column[first : first + height] for column in columns]
            file.write(as_lines(batch, whole, separator))
    if table.crs and table.find("x"):
        progress.inform(f"{path.name} cannot say that x and y are in {systems.title(table.crs)}.")


write_csv = partial(_write, separator=",")
write_tsv = partial(_write, separator="\t")
