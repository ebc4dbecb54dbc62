"""The index of a table's lines: each one's rows, and the distance along it."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from geocore.core import progress
from geocore.core.columns import usual_columns, words
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.table import Table
from geocore.gridding.tie_lines import line_bearings, main_direction, runs_across
from geocore.lines.ground_plane import metres_of

# A step this many times a line's usual one is a gap, and nothing is interpolated across it.
_GAP = 20
_TIE_NAME = re.compile(r"t(ie)?[\s_.:-]*\d|tie|tl[\s_-]*\d|control", re.IGNORECASE)
_KIND_COLUMN = re.compile(r"(line)?(type|kind|class)|(is)?tie(line)?(flag)?")
_TIE_KIND = re.compile(r"t|tl|tie.*|control.*", re.IGNORECASE)


class Line(NamedTuple):
    """One line: its rows in the table, and their metres along it, east and north."""

    name: str
    rows: np.ndarray
    distance: np.ndarray
    east: np.ndarray
    north: np.ndarray


@dataclass(frozen=True, eq=False)
class LineIndex:
    """A table's lines. `index[n]` gives the nth at once, since it copies nothing.

    `rows`, `distance`, `east` and `north` run through the readings that have a line and a position,
    line after line, and `starts` says where each line begins in them. `labels` are the lines'
    values in the table's own column, and `named_ties` those that the table calls ties.
    `longest_step` is the metres beyond which a step is a gap, if the lines' own are not to tell.
    """

    labels: np.ndarray
    named_ties: np.ndarray
    starts: np.ndarray
    rows: np.ndarray
    distance: np.ndarray
    east: np.ndarray
    north: np.ndarray
    longest_step: float | None = None

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, number: int) -> Line:
        name, part = self.names[number], self.part(number)
        return Line(name, self.rows[part], self.distance[part], self.east[part], self.north[part])

    def part(self, number: int) -> slice:
        """Where one line's readings lie in `rows` and its like."""
        number = range(len(self))[number]
        return slice(self.starts[number], self.starts[number + 1])

    @cached_property
    def names(self) -> list[str]:
        """Each line's name. A line that was flown in two parts stands twice."""
        return [label_text(label) for label in self.labels.tolist()]

    @cached_property
    def numbers(self) -> np.ndarray:
        """The number of each reading's line."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.starts))

    def place_of(self, row: int) -> tuple[int, int] | None:
        """The number of a row's line and its place in that line, or None if it is on none."""
        if not len(found := np.flatnonzero(self.rows == row)):
            return None
        number = int(self.numbers[found[0]])
        return number, int(found[0] - self.starts[number])

    @cached_property
    def lengths(self) -> np.ndarray:
        """Each line's length in metres."""
        return self.distance[self.starts[1:] - 1]

    @cached_property
    def steps(self) -> np.ndarray:
        """The usual metres between two fixes on each line."""
        moves = (np.diff(self[number].distance) for number in range(len(self)))
        return np.array([np.median(each[each > 0]) if each.any() else 0.0 for each in moves])

    @cached_property
    def bearings(self) -> np.ndarray:
        """The direction in which each line was travelled, in degrees from map north."""
        axes = line_bearings(self.east, self.north, self.numbers)
        first, last = self.starts[:-1], self.starts[1:] - 1
        east, north = (axis[last] - axis[first] for axis in (self.east, self.north))
        return (axes + 180 * (turned(east, north, axes)[0] < 0)) % 360

    @cached_property
    def direction(self) -> float:
        """The bearing of the flight lines, from 0 to 180°."""
        weights = np.diff(self.starts) * self.steps * ~self.named_ties
        return main_direction(self.bearings, weights)

    @cached_property
    def is_tie(self) -> np.ndarray:
        """Whether each line is a tie: by its name if any is named so, and else by its direction."""
        if self.named_ties.any():
            return self.named_ties
        return runs_across(self.bearings, self.direction) & (self.lengths > 0)

    @cached_property
    def is_parallel(self) -> np.ndarray:
        """Whether each line is one of the flight lines that run side by side."""
        return ~self.is_tie & ~runs_across(self.bearings, self.direction) & (self.lengths > 0)

    def known(self, values: np.ndarray) -> "LineIndex":
        """The index of only those rows where a column is not null. Distances stay as they are."""
        kept = np.isfinite(values[self.rows])
        if kept.all():
            return self
        counts = np.bincount(self.numbers[kept], minlength=len(self))
        lines = counts > 0
        readings = (each[kept] for each in (self.rows, self.distance, self.east, self.north))
        starts = np.r_[0, np.cumsum(counts[lines])]
        return LineIndex(self.labels[lines], self.named_ties[lines], starts, *readings)

    def warn_of_strays(self, values: np.ndarray) -> None:
        """Say how many readings get no result, since they are on none of these lines."""
        if strays := np.count_nonzero(np.isfinite(values)) - len(self.rows):
            progress.warn(f"{strays:,} readings have no line or no position, and are left empty.")

    def is_joined(self) -> np.ndarray:
        """Whether each reading but the last is followed by one of its line, with no gap between."""
        longest = self.longest_step or (_GAP * self.steps)[self.numbers[1:]]
        return (np.diff(self.distance) <= longest) & (self.numbers[1:] == self.numbers[:-1])

    def stretches(self) -> list[slice]:
        """The parts of the lines that no gap breaks."""
        ends = [0, *(np.flatnonzero(~self.is_joined()) + 1).tolist(), len(self.rows)]
        return [slice(ends[n], ends[n + 1]) for n in range(len(ends) - 1)]


_INDEXES: "WeakKeyDictionary[Table, LineIndex]" = WeakKeyDictionary()


def line_index(table: Table) -> LineIndex:
    """A table's lines, worked out once for each table. With no column of lines, it is one line."""
    if (index := _INDEXES.get(table)) is None:
        index = _INDEXES[table] = _indexed(table)
    return index


def rows_of_lines(table: Table, values: np.ndarray) -> list[np.ndarray]:
    """The rows with values on each unbroken stretch of line. A base station's record is one."""
    if table.extent is None:
        return [np.flatnonzero(np.isfinite(values))]
    index = line_index(table).known(values)
    return [index.rows[part] for part in index.stretches()]


def flown_lines(table: Table, values: np.ndarray) -> LineIndex:
    """The index of the readings that have values, for work that compares lines with each other."""
    if table.find("line") is None:
        raise ParameterError(
            "line",
            f"{table.name or 'the table'} has no column of lines. Choose one when opening it, or "
            "first split the log into lines.",
            list(table.columns),
        )
    index = line_index(table).known(values)
    if len(index) < 2:
        raise IsogamError(f"{table.name or 'The table'} has values on fewer than two lines.")
    return index


def turned(
    east: np.ndarray, north: np.ndarray, bearing: float | np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Positions as metres along a bearing, and to the left of it."""
    sine, cosine = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
    return east * sine + north * cosine, north * sine - east * cosine


def label_text(label: object) -> str:
    """A line's name as it is shown and typed: 1010 and not 1010.0."""
    return f"{label:.12g}" if isinstance(label, float) else str(label)


def _indexed(table: Table) -> LineIndex:
    from pandas import factorize

    if not table.find("line") and len(usual_columns("line", table.columns)) > 1:
        table.require("line")  # This asks which.
    east, north = metres_of(table)
    labels = table["line"] if table.find("line") else np.full(len(table), "all", object)
    codes, distinct = factorize(labels)
    is_tie = np.array([bool(_TIE_NAME.match(str(label))) for label in distinct] + [False])[codes]
    is_tie |= _marked_as_ties(table)
    is_named = np.append(distinct != "" if distinct.dtype == object else distinct * 0 == 0, False)
    rows = np.flatnonzero(is_named[codes] & np.isfinite(east))
    if not len(rows):
        raise IsogamError(f"{table.name or 'The table'} has no row with a position on a line.")
    keys = 2 * codes[rows] + is_tie[rows]  # A tie may share its number with a line.
    # Where the lines' rows are mingled, each name is one line. Else each run of a name is.
    if np.count_nonzero(np.diff(keys)) > 4 * len(distinct):
        order = np.argsort(keys, kind="stable")
        rows, keys = rows[order], keys[order]
    starts = np.r_[0, np.flatnonzero(np.diff(keys)) + 1, len(rows)]
    east, north, distance = east[rows], north[rows], np.zeros(len(rows))
    for number in range(len(starts) - 1):
        progress.checkpoint()
        part = slice(starts[number], starts[number + 1])
        _measure(rows[part], east[part], north[part], distance[part])
    first = rows[starts[:-1]]
    named = is_tie[first]
    return LineIndex(labels[first], named & ~named.all(), starts, rows, distance, east, north)


def _measure(rows: np.ndarray, east: np.ndarray, north: np.ndarray, distance: np.ndarray) -> None:
    """Fill in the distance along one line, after putting its rows in order if they are shuffled."""
    steps = np.hypot(np.diff(east), np.diff(north))
    if len(rows) > 10 and np.median(steps) > 0.15 * np.hypot(np.ptp(east), np.ptp(north)):
        bearing = line_bearings(east, north, np.zeros(len(rows), int))
        along, across = turned(east, north, bearing)
        if np.ptp(across) < 0.2 * np.ptp(along):
            order = np.argsort(along)
            rows[:], east[:], north[:] = rows[order], east[order], north[order]
            steps = np.hypot(np.diff(east), np.diff(north))
    np.cumsum(steps, out=distance[1:])


def _marked_as_ties(table: Table) -> np.ndarray:
    """The rows that a column such as `line_type` or `is_tie` marks as on a tie."""
    from pandas import factorize

    for name, column in table.columns.items():
        if not _KIND_COLUMN.fullmatch(spelled := "".join(words(name))):
            continue
        codes, kinds = factorize(column)
        marks = [
            bool(_TIE_KIND.fullmatch(text) or ("tie" in spelled and text in ("1", "true", "yes")))
            for text in (label_text(kind).strip().lower() for kind in kinds[:10].tolist())
        ]
        if any(marks) and len(kinds) <= 10:
            return np.array([*marks, False])[codes]
    return np.zeros(len(table), bool)
