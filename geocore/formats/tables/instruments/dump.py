"""What the instruments' readers share: damaged lines, instants, and the finished table."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.instants import DAY, INSTANTS, iso_texts, midnight_of
from geocore.core.survey import ColumnRecord, Survey
from geocore.core.table import Table
from geocore.formats.format import Hints
from geocore.formats.tables.assembly import chosen_roles
from geocore.formats.tables.parsing import read_table_text

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"
CLOCK = r"(?:[01]?\d|2[0-4]):[0-5]\d:[0-6]\d(?:\.\d+)?"
DATE = r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}"

_LAST_CELL = re.compile(r"[^\s,;]*[,;]?$")
_EARTHS_FIELD = 15_000, 120_000
_LONGEST_GAP = 5  # In seconds, between two fixes.


class Dump:
    """A text file's numbered lines. A reader passes to `skip` those that it cannot make out."""

    def __init__(self, path: Path, hints: Hints) -> None:
        self.path, self.hints = path, hints
        *self.lines, unended = read_table_text(path, hints).decode(errors="replace").split("\n")
        self._damaged: list[int] = []
        self._cut: int | None = None
        if unended.strip():
            self.lines.append(unended)
            self._cut = len(self.lines) if _is_shortened(self.lines[-200:]) else None

    def numbered(self, start: int = 0) -> Iterator[tuple[int, str]]:
        """The lines from an index on that are not blank, stripped, with their numbers."""
        for number, line in enumerate(self.lines[start:], start + 1):
            if not number % 2**15:
                progress.report(number / len(self.lines), f"Reading {self.path.name}")
            if number != self._cut and (text := line.strip(" \t\x1a")):
                yield number, text

    def skip(self, number: int) -> None:
        """Leave out a damaged line."""
        if number == len(self.lines):
            self._cut = number
        else:
            self._damaged.append(number)

    def check(self, readings: int) -> None:
        """Say where the file is damaged or cut off, or refuse it if it has no readings."""
        name, first = self.path.name, min(self._damaged, default=self._cut)
        if not readings:
            where = f" Line {first} is the first that cannot be read." * bool(first)
            raise FileError(self.path, f"holds no whole reading.{where} Download it again.")
        if self._damaged:
            more = f", as are {len(self._damaged) - 1:,} more" * (len(self._damaged) > 1)
            progress.warn(f"{name}: line {first} is damaged and is left out{more}.")
        if self._cut:
            progress.warn(
                f"{name} stops within line {self._cut}, which is left out. The {readings:,} "
                "readings before it are whole."
            )

    def table(
        self,
        columns: Mapping[str, np.ndarray],
        seconds: np.ndarray,
        utc_offset: float | None,
        roles: Mapping[str, str],
        units: Mapping[str, str],
        facts: Mapping[str, str],
    ) -> Table:
        """The readings with their instants. The roles that the user chose outweigh the file's."""
        columns = {INSTANTS: iso_texts(seconds, utc_offset), **columns}
        known = seconds[np.isfinite(seconds)]
        day = (
            datetime.date(1970, 1, 1) + datetime.timedelta(np.median(known) // DAY)
            if len(known)
            else None
        )
        return Table(
            columns,
            roles={**roles, **chosen_roles(self.hints.columns, list(columns))},
            units={name: unit for name, unit in units.items() if name in columns},
            facts=facts,
            survey=Survey(date=day),
        )

    def with_total_fields(self, table: Table, names: Sequence[str]) -> Table:
        """The table with these columns known as total fields, and null where a sensor lost lock."""
        for name in names:
            values = table.numbers(name)
            if (lost := (values < _EARTHS_FIELD[0]) | (values > _EARTHS_FIELD[1])).any():
                progress.warn(
                    f"{self.path.name}: {lost.sum():,} readings of {name!r}, such as "
                    f"{values[lost][0]:g} nT, cannot be the Earth's field. They are taken as null."
                )
            table = table.with_columns({name: np.where(lost, np.nan, values)}, "nT")
        records = dict.fromkeys(names, ColumnRecord(quantity="total field"))
        return replace(table, survey=replace(table.survey, columns=records))

    def with_relative_gravity(self, table: Table, meter: str) -> Table:
        """The table of a gravimeter's readings, with a word on what they are."""
        progress.inform(
            f"{self.path.name} is the file of a {meter} gravimeter. Its readings are relative: "
            "adjust them to a base station before reducing them."
        )
        return table


def _is_shortened(lines: Sequence[str]) -> bool:
    """Whether the last line ends in a shorter cell than the lines before, which none of them had.

    A number that lost its last digits still looks like one.
    """
    *earlier, last = (_LAST_CELL.findall(line[-40:].rstrip())[0] for line in lines)
    return len(earlier) > 0 and last not in earlier and min(map(len, earlier[-3:])) > len(last)


def instant(date: str, clock: str, order: str = "ymd") -> float:
    """The seconds since 1970 of a date and a time of day, or NaN if there is no such date.

    A year of four digits outweighs the `order` by which the instrument usually writes its dates.
    """
    parts = re.findall(r"\d+", date)
    order = "ymd" if len(parts[0]) == 4 else order
    year, month, day = (int(parts[order.index(letter)]) for letter in "ymd")
    year += (year < 100) * (2000 if year < 70 else 1900)
    hours, minutes, seconds = map(float, clock.split(":"))
    try:
        midnight = midnight_of(datetime.date(year, month, day))
    except ValueError:
        return np.nan
    return midnight + 3600 * hours + 60 * minutes + seconds if 1900 < year < 2200 else np.nan


def texts(entries: Sequence[str]) -> np.ndarray:
    """A column of text."""
    return np.array(entries, object)


def between_fixes(values: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """Values that are logged only at each GPS fix, interpolated in time over gaps of a few seconds.

    Rows just before the first fix or after the last take that fix's.
    """
    fixed = np.flatnonzero(np.isfinite(values + seconds))
    if not len(fixed):
        return values
    fixed = fixed[np.argsort(seconds[fixed], kind="stable")]
    times = seconds[fixed]
    after = np.searchsorted(times, seconds).clip(max=len(times) - 1)
    gaps = times[after] - times[(after - 1).clip(0)]
    beyond = np.maximum(times[0] - seconds, seconds - times[-1])
    is_near = np.where(beyond > 0, beyond <= 1, gaps <= _LONGEST_GAP)
    between = np.where(is_near, np.interp(seconds, times, values[fixed]), np.nan)
    return np.where(np.isfinite(values), values, between)
