"""One column's cells read as numbers or as text."""

import re
from dataclasses import dataclass, field

import numpy as np

from geocore.core import progress
from geocore.core.units import known_unit
from geocore.formats.tables import spelling
from geocore.formats.tables.cells import (
    BLANK,
    COMMA,
    GROUPED,
    INTEGER,
    LONG,
    MARKS,
    OTHER,
    PADDED,
    POINT,
    Cells,
)
from geocore.formats.tables.nulls import null_codes

_SIDES = {"longitude": "EW", "latitude": "NS", "x": "EW", "y": "NS"}
_TRIAL = 200
_WITH_UNIT = re.compile(r"([-+−]?[\d.]{1,20}(?:,\d{1,2}|,\d{4,20})?)\s?([^\d\s.,]\S{0,8})")
_PACKED_ANGLE = re.compile(r"(\d{4,7}(?:\.\d{1,12})?) ?([NSEW])", re.ASCII)
# The apostrophe that keeps a spreadsheet from running a cell as a formula.
_GUARD = re.compile(r"'+\s*[=+\-@]")


@dataclass
class ColumnReader:
    """A column while it is being read. `role` is `label` for names of stations and lines.

    `marks` are the decimal marks that its cells show beyond doubt, and `unit` the one they carry.
    `unread` are the rows that hold neither a number nor a null.
    """

    name: str
    cells: Cells
    role: str | None
    values: np.ndarray = field(init=False)
    kinds: np.ndarray = field(init=False)
    unread: np.ndarray = field(init=False)
    marks: set[str] = field(default_factory=set)
    unit: str = ""

    def scan(self) -> None:
        """Find the number in every cell that has one."""
        self.values, self.kinds = self.cells.values, self.cells.kinds
        others = self.unread = np.flatnonzero(self.kinds == OTHER)
        if self.role == "label":
            return
        if len(others):
            self._spell_out(trial := others[:: 1 + len(others) // _TRIAL])
            # A column of times or remarks is not worth trying cell by cell.
            if 2 * len(others) < len(self.kinds) or (self.kinds[trial] != OTHER).any():
                self._spell_out(others[self.kinds[others] == OTHER])
            self.unread = others[self.kinds[others] == OTHER]
        # Degrees never run to thousands.
        sure = self.kinds & ~np.uint8(GROUPED * (self.role in ("longitude", "latitude")))
        self.marks |= {mark for mark, kind in MARKS.items() if (sure == kind).any()}

    def _spell_out(self, rows: np.ndarray) -> None:
        known: dict[str, tuple[float, int]] = {}
        for row, text in zip(rows.tolist(), self.cells[rows].texts(), strict=True):
            if text not in known:
                progress.checkpoint()
                known[text] = self._spelled(text)
            self.values[row], self.kinds[row] = known[text]

    def _spelled(self, text: str) -> tuple[float, int]:
        if spelling.is_null(text):
            return np.nan, BLANK
        text = self._without_unit(text) if self.role else text
        if self.role in (*_SIDES, "value"):  # A spreadsheet may show −1.5 as (1.5).
            text = re.sub(r"^\(([\d.,]+)\)$", r"-\1", text)
        if number := spelling.number(text):
            value, mark = number
            self.marks |= set(mark)
            whole = value.is_integer() and abs(value) < 2**53 and not re.search(r"[.,]0*$", text)
            return value, INTEGER if whole else POINT | COMMA
        if self.role in _SIDES and (angle := spelling.angle(text, _SIDES[self.role])) is not None:
            return angle, POINT | COMMA
        # Degrees and minutes run together are parted later, when the whole column is known.
        packed = _PACKED_ANGLE.fullmatch(text.strip())
        if packed and self.role in ("longitude", "latitude") and packed[2] in _SIDES[self.role]:
            return float(packed[1]) * (-1 if packed[2] in "SW" else 1), POINT | COMMA
        return np.nan, OTHER

    def _without_unit(self, text: str) -> str:
        """367 from `367 m`. A cell in another unit than the first stays unread."""
        found = _WITH_UNIT.fullmatch(text.strip())
        unit = known_unit(found[2]) if found else None
        unit = "ft" if found and self.role == "height" and found[2] in "'′’" else unit
        if not found or unit in (None, "°", "s") or self.unit not in ("", unit):
            return text
        self.unit = unit or ""
        return found[1]

    def grouped(self, mark: str) -> np.ndarray:
        """The rows such as 1,234 in which `mark` could part either decimals or thousands."""
        return np.flatnonzero(self.kinds == MARKS[mark] | GROUPED)

    def take_as_thousands(self, rows: np.ndarray) -> None:
        """Read those rows again, with their mark parting thousands."""
        self.values[rows], self.kinds[rows] = np.rint(self.values[rows] * 1000), INTEGER

    @property
    def is_mostly_numbers(self) -> bool:
        """Whether no more cells hold words than hold numbers."""
        return not len(self.unread) or len(self.unread) <= int((self.kinds > OTHER).sum())

    @property
    def is_numeric(self) -> bool:
        """Whether it is a measurement, or else loses nothing as numbers, as 007 and 1.10 would."""
        if self.values.dtype.kind == "i":
            return True
        if self.role == "label":
            whole = (self.kinds == INTEGER) | (self.kinds == BLANK)
            return bool(whole.all() and self.kinds.any())
        if self.role:
            return self.is_mostly_numbers
        return not (self.kinds & (OTHER | PADDED | LONG)).any()

    def blank(self, declared: float | None, remarked: list[float]) -> list[float]:
        """Make null the column's declared code. Without one, make null and return the others.

        Those are the codes that the file's remarks give, and those that the values show.
        """
        if declared is not None:
            self._make_null([declared])
        guess = declared is None and self.role != "label" and self.is_numeric
        if not guess:
            return []
        codes = [code for code in remarked if (self.values == code).any()]
        shown = null_codes(self.values, self.role)
        codes += [code for code in shown if code not in codes]
        self._make_null(codes)
        return codes

    def _make_null(self, codes: list[float]) -> None:
        if codes:
            self.values = np.where(np.isin(self.values, codes), np.nan, self.values)

    def array(self) -> np.ndarray:
        """Text or numbers: integers if all are written so and none is null."""
        if not self.is_numeric:
            return self._texts()
        if self.values.dtype.kind == "i" or not (self.kinds & (INTEGER | PADDED)).all():
            return self.values
        # The sign of -0 degrees belongs to the minutes beside it.
        if np.isnan(self.values).any() or np.signbit(self.values[self.values == 0]).any():
            return self.values
        return self.values.astype(np.int64)

    def _texts(self) -> np.ndarray:
        """The cells as written. Among numbers, these get a decimal point and nulls are empty."""
        texts = self.cells.texts()
        for row in np.flatnonzero(self.cells.begin_with("'")).tolist():
            texts[row] = unguarded(texts[row])
        if self.role != "label" and self.is_mostly_numbers:
            texts[self.kinds == BLANK] = ""
            commas = np.flatnonzero(self.kinds & COMMA)
            texts[commas] = [repr(value) for value in self.values[commas].tolist()]
        return texts


def unguarded(text: str) -> str:
    """Text without the apostrophe that an export put before it."""
    return text[1:] if text[:1] == "'" and _GUARD.match(text) else text
