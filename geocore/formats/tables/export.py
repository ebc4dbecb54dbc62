"""Writing a table as delimited text that reads back the same, and that no spreadsheet runs."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.columns import usual_unit
from geocore.core.dates import stated_order
from geocore.core.executors import strips
from geocore.core.table import Table
from geocore.core.units import known_unit
from geocore.formats.tables.layout import COMMENT
from geocore.formats.tables.stated_crs import stated_crs

_BATCH_CELLS = 2**15
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NUMBER = re.compile(r"[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")

# A reader assumes metres, mGal and nT, so these others go in a column's heading.
_UNUSUAL_UNITS = {
    "ft": "_ft",
    "km": "_km",
    "cm": "_cm",
    "mm": "_mm",
    "yd": "_yd",
    "dm": "_dm",
    "fathom": "_fathom",
    "mi": "_miles",
    "mT": "_millitesla",
    "gauss": "_gauss",
    "mG": "_milligauss",
    "Gal": "_Gal",
    "nm/s²": "_nms2",
    "µGal": "_uGal",
    "µm/s²": "_ums2",
    "m/s²": " (m/s2)",
    "pT": "_pT",
    "µT": "_microtesla",
    "T": "_tesla",
}


def headings_of(table: Table) -> dict[str, str]:
    """Each column's heading: its name, with any unit that a reader would not assume."""
    headings = {}
    for name in table.columns:
        stated = table.units.get(name, "")
        unit = known_unit(stated) or stated
        heading = name + _UNUSUAL_UNITS.get(unit, "") * (usual_unit(name) != unit)
        if stated_order(unit) not in (None, stated_order(name)):
            heading = f"{name} ({unit})"
        taken = heading != name and heading in table.columns
        headings[name] = f"{name} ({unit})" if taken else heading
    return headings


def _spelled(column: np.ndarray, whole: bool = False) -> list[str]:
    """Each number in the fewest digits that give it back exactly; nulls are empty."""
    if column.dtype.kind != "f":
        return list(map(str, (column.view(np.uint8) if column.dtype == bool else column).tolist()))
    numbers = column.tolist() if column.dtype == np.float64 else column
    texts = [f"{number:.0f}" for number in numbers] if whole else list(map(str, numbers))
    for row in np.flatnonzero(np.isnan(column)).tolist():
        texts[row] = ""
    return texts


def _holds_integers(column: np.ndarray) -> bool:
    """Whether a column is of floats only so that it can hold nulls."""
    if column.dtype.kind != "f":
        return False
    known = column[~np.isnan(column)]
    return len(known) < len(column) and bool(
        ((known == np.rint(known)) & (abs(known) < 2**53)).all()
    )


def _guarded(text: str, separator: str) -> str:
    """A cell's text, with an apostrophe before a would-be formula, and quoted if need be."""
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    if (
        text != text.strip()
        or text[:1] in tuple(COMMENT)
        or any(c in text for c in f'{separator};\t"\n\r')
    ):
        return '"' + text.replace('"', '""') + '"'
    return text


def as_text(table: Table, separator: str, headings: bool = True) -> Iterator[str]:
    """The table as delimited text, some rows at a time."""
    if headings:
        yield (
            separator.join(_guarded(name, separator) for name in headings_of(table).values()) + "\n"
        )
    columns = [(column, _holds_integers(column)) for column in table.columns.values()]
    for rows in strips(len(table), len(columns), _BATCH_CELLS):
        progress.report(rows.start / len(table), "Writing rows")
        texts = [
            [_guarded(text, separator) for text in _spelled(column[rows])]
            if column.dtype == object
            else _spelled(column[rows], whole)
            for column, whole in columns
        ]
        yield "".join(separator.join(row) + "\n" for row in zip(*texts, strict=True))


def _write(table: Table, path: Path, separator: str) -> None:
    texts = [
        table.columns,
        *(column for column in table.columns.values() if column.dtype == object),
    ]
    # Without the mark, Excel reads UTF-8 in the computer's own code page.
    plain = all(str(text).isascii() for column in texts for text in column)
    with path.open(
        "w", encoding="utf-8" if plain else "utf-8-sig", errors="replace", newline=""
    ) as file:
        file.writelines(as_text(table, separator))
    if table.crs and table.find("x") and stated_crs(table.require("x")) != table.crs:
        progress.inform(f"{path.name} cannot say that x and y are in {systems.title(table.crs)}.")


write_csv = partial(_write, separator=",")
write_tsv = partial(_write, separator="\t")
