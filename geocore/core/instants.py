"""The instants of a table's rows, from its dates and its times of day however they are written."""

import datetime
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocore.core import progress
from geocore.core.columns import words
from geocore.core.dates import UNIX_ZERO, date_column, days_of
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.table import Table

HOUR, DAY = 3600.0, 86_400.0
INSTANTS = "datetime"
"""The name of the column in which an instrument's reader gives the instants, in ISO 8601."""

_TIME_WORD = re.compile(
    r"(utc|gmt|gps|gnss|local|obs|date|unix|dec)?time(stamp|utc|gmt|ofday)?|utc|gmt|epoch|clock"
    r"|h+m+s+|hours?|hora|heure|(uhr)?zeit|sod|secs?|seconds|.*(시각|시간|일시)"
)
_OTHER_TIME = re.compile(r"proc|creat|modif|updat|zone|offset|diff|delay|dur|lag|travel|gate")
_CLOCK = re.compile(
    r"(?<![\d:+])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([AP])\.?\s?M\.?)?\s*(.*)$", re.I
)
_ZONE = re.compile(r"(?:UTC?|GMT|Z)?\s*(?:([-+−])\s*(\d\d?)(?::?(\d\d)|(\.\d+))?)?", re.I)
_NAMED_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt)(?:\s*[-+−]\s*[\d:.]+)?", re.I)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(Z|[+-]\d\d:\d\d|)")


class Instants(NamedTuple):
    """Each row's seconds since 1970 by the table's own clock, or NaN.

    `utc_offset` is the hours by which that clock is ahead of UTC, if the table says. Unless it
    `is_dated`, the seconds count from the midnight before its first row.
    """

    seconds: np.ndarray
    utc_offset: float | None
    is_dated: bool = True

    def on(self, date: datetime.date) -> "Instants":
        """Instants that had no date, given that of their first day."""
        return Instants(self.seconds + midnight_of(date), self.utc_offset)


def midnight_of(date: datetime.date) -> float:
    """The start of a day, in seconds since 1970."""
    return (date.toordinal() - UNIX_ZERO) * DAY


def instant_text(seconds: float) -> str:
    """An instant for a message, as 2019-03-26 12:02:04."""
    return str(np.datetime64(round(seconds), "s")).replace("T", " ")


def zone_text(hours: float) -> str:
    """An offset for a message, as UTC−6."""
    return f"UTC{hours:+g}".replace("-", "−") if hours else "UTC"


def iso_texts(seconds: np.ndarray, utc_offset: float | None) -> np.ndarray:
    """Instants as a column in ISO 8601, each with the offset if it is known. Nulls are empty."""
    known = np.isfinite(seconds)
    stamps = np.rint(np.where(known, seconds, 0) * 1000).astype(np.int64)
    texts = np.datetime_as_string(stamps.astype("M8[ms]"), "ms" if (stamps % 1000).any() else "s")
    zone = "" if utc_offset is None else "Z"
    if utc_offset:
        hours, minutes = divmod(round(abs(utc_offset) * 60), 60)
        zone = f"{'+' if utc_offset > 0 else '-'}{hours:02}:{minutes:02}"
    return np.where(known, texts.astype(object) + zone, "")


def stated_offset(text: str) -> float | None:
    """The hours ahead of UTC that Z, UTC+1 or -06:00 states, or None if it is no such text."""
    if not text.strip() or not (found := _ZONE.fullmatch(text.strip())):
        return None
    sign, hours, minutes, fraction = found.groups("0")
    offset = int(hours) + int(minutes) / 60 + float(fraction)
    return None if offset > 14 else offset if sign in "+0" else -offset


def time_column(table: Table) -> str | None:
    """The name of the column that holds each row's time, if there is one."""
    if INSTANTS in table.columns:
        return INSTANTS
    named = [
        name
        for name in table.columns
        if any(map(_TIME_WORD.fullmatch, words(name)))
        and not any(map(_OTHER_TIME.match, words(name)))
        and not re.match("lat|lon", name, re.I)
    ]
    dated = date_column(table)
    texts = [name for name in (*named, dated, *table.columns) if name and _has_clock(table, name)]
    numbers = [name for name in named if _is_numbers(table.columns[name])]
    if dated and dated in table.numeric and (table.columns[dated] % 1 > 0).any():
        numbers.append(dated)  # A spreadsheet keeps the time as a fraction of the day.
    numbers.sort(key=lambda name: "time" not in name.lower())
    return next((n for n in (*texts, *numbers) if not _OTHER_TIME.match(n.lower())), None)


def instants_of(table: Table, column: str | None = None) -> Instants:
    """The instants in this column, or else in the one whose name or content shows it.

    A clock that passes midnight under one date, or with none, goes on into the next day.
    """
    name = table.named_by("time", column) if column else time_column(table)
    if name is None:
        problem = f"{table.name or 'the table'} has no column known to hold times. Its columns: "
        raise ParameterError("time", problem + ", ".join(table.columns), list(table.columns))
    entries = table.columns[name]
    if entries.dtype == object and (whole := _from_iso(entries)):
        return whole._replace(utc_offset=_offset(whole.utc_offset, table, name))
    if _has_clock(table, name):
        clock, offset = clock_seconds(entries)
    else:
        clock, offset = _from_numbers(table, name)
    if np.isnan(clock).all():
        raise ParameterError("time", f"the column {name!r} holds no times such as 13:05:20.")
    offset = _offset(offset, table, name)
    if np.nanmax(clock) > 1e8:
        return Instants(clock, offset)
    days = days_of(table)
    if days is None or np.isnan(days).all():
        undated = Instants(past_midnight(clock), offset, is_dated=False)
        return undated.on(table.survey.date) if table.survey.date else undated
    return Instants((days - UNIX_ZERO) * DAY + past_midnight(clock, days), offset)


def known_instants(table: Table) -> Instants | None:
    """As `instants_of`, but quietly, and None where the table does not tell them."""
    try:
        with progress.silenced():
            return instants_of(table)
    except ParameterError:
        return None


def clock_seconds(texts: np.ndarray | Sequence[str]) -> tuple[np.ndarray, float | None]:
    """The seconds since midnight in texts such as 1:05:20 PM, and the offset that they state.

    Where the offset changes, as it does when summer time begins, all are put on the first.
    """
    from pandas import factorize

    codes, distinct = factorize(np.asarray(texts, object))
    seconds, first = np.full(len(distinct) + 1, np.nan), None
    for place, text in enumerate(distinct):
        if not place % 2**16:
            progress.checkpoint()
        if not (found := _CLOCK.search(str(text)[:60])):
            continue
        hours, minutes, rest = int(found[1]), int(found[2]), (found[3] or "0").replace(",", ".")
        if found[4]:
            hours = hours % 12 + 12 * (found[4] in "pP")
        if hours < 48 and minutes < 60 and float(rest) < 61:
            seconds[place] = hours * HOUR + minutes * 60 + float(rest)
        if found[5] and (offset := stated_offset(found[5])) is not None:
            first = offset if first is None else first
            seconds[place] += (first - offset) * HOUR
    return seconds[codes], first


def from_hhmmss(numbers: np.ndarray) -> np.ndarray:
    """The seconds since midnight of times such as 130520.5; NaN where that is no time."""
    hours, minutes, seconds = numbers // 10_000, numbers // 100 % 100, numbers % 100
    is_time = (numbers >= 0) & (numbers <= 240_000) & (minutes < 60) & (seconds < 60)
    return np.where(is_time, hours * HOUR + minutes * 60 + seconds, np.nan)


def past_midnight(clock: np.ndarray, days: np.ndarray | None = None) -> np.ndarray:
    """Times of day, with a day added each time that they pass midnight and `days` do not."""
    rows = np.flatnonzero(np.isfinite(clock))
    if len(rows) < 2:
        return clock
    steps = np.diff(clock[rows])
    if days is None:
        # A log with its newest row first passes midnight backwards.
        is_reversed = np.median(steps) < 0
        turns = (steps > DAY / 2) * -1 if is_reversed else steps < -DAY / 2
        added = np.cumsum(np.r_[0, turns])
        added -= added.min()
    else:
        is_new_day = np.diff(days[rows]) != 0
        added = np.cumsum(np.r_[0, (steps < HOUR - DAY) & ~is_new_day])
        added -= np.maximum.accumulate(added * np.r_[True, is_new_day])
        # The next flight under that date begins on that date again.
        added -= np.maximum.accumulate(added * np.r_[True, is_new_day | (steps > DAY * 0.75)])
    continued = clock.astype(float)
    continued[rows] += added * DAY
    return continued


def _offset(stated: float | None, table: Table, name: str) -> float | None:
    """The offset that the cells state, or else the column's name or unit."""
    label = f"{name} {table.units.get(name, '')}"
    if stated is not None:
        return stated
    if found := _NAMED_ZONE.search(label) or _NAMED_ZONE.search(" ".join(words(label))):
        return stated_offset(found[0])
    return 0.0 if re.search("gps|gnss|utc", name, re.I) else None


def _sample(entries: np.ndarray) -> list[str]:
    return [text for text in map(str, entries[:: 1 + len(entries) // 20]) if text]


def _has_clock(table: Table, name: str) -> bool:
    entries = table.columns[name]
    if entries.dtype != object or re.match("lat|lon", name, re.I):
        return False
    sample = _sample(entries)
    return 2 * sum(bool(_CLOCK.search(text[:60])) for text in sample) > len(sample)


def _is_numbers(entries: np.ndarray) -> bool:
    return entries.dtype != object or any(re.fullmatch(r"[\d.]+", t) for t in _sample(entries))


def _from_iso(entries: np.ndarray) -> Instants | None:
    """The instants of a column that is in ISO 8601 throughout, with one offset or none."""
    sample = _sample(entries)
    if not sample or not (first := _ISO.fullmatch(sample[0])):
        return None
    zone, texts = first[1], entries.tolist()
    if not all(
        not text or ((found := _ISO.fullmatch(text)) and found[1] == zone) for text in texts
    ):
        return None
    try:
        stamps = np.array([text.removesuffix(zone) for text in texts], "M8[us]")
    except ValueError:
        return None
    return Instants((stamps - np.datetime64(0, "s")) / np.timedelta64(1, "s"), stated_offset(zone))


def _from_numbers(table: Table, name: str) -> tuple[np.ndarray, float | None]:
    """Seconds from a column of numbers, whose name, unit or size tells how they count."""
    numbers = table.numbers(name)
    known, label = numbers[np.isfinite(numbers)], f"{name} {table.units.get(name, '')}"
    if not len(known):
        return numbers, None
    said, high = {*words(label)}, float(known.max())
    # One slip of the pen does not change how a column is read.
    is_packed = np.isfinite(from_hhmmss(known)).mean() > 0.98
    offset = None
    if parts := _minutes_and_seconds(table, name):
        how, seconds = "hours, beside the minutes", numbers * HOUR + parts[0] * 60 + parts[1]
    elif 1.9e13 < high < 2.1e13:
        how, seconds = "yyyymmddhhmmss", from_hhmmss(numbers % 1e6)
    elif high > 3e8:
        size = 1000 ** max(0, math.floor(math.log(high / 3e8, 1000)))
        how, seconds, offset = "the time since 1970 in UTC", numbers / size, 0.0
    elif name == date_column(table) and "stamp" not in name.lower():
        how, seconds = "days and their fractions", numbers % 1 * DAY
    elif said & {"ms", "msec", "millis", "milliseconds"}:
        how, seconds = "milliseconds", numbers / 1000
    elif said & {"s", "sec", "secs", "seconds", "sod"}:
        how, seconds = "seconds", numbers
    elif "hhmm" in said:
        how, seconds = "hhmm", from_hhmmss(numbers * 100)
    elif high <= 1 and len(known) > 2:
        how, seconds = "fractions of a day", numbers * DAY
    elif high <= 48 and ((known % 1).any() or said & {"h", "hour", "hours"}) and known.min() > 0.1:
        how, seconds = "decimal hours", numbers * HOUR
    elif is_packed and (high > 100 or "hhmmss" in said):
        how, seconds = "hhmmss", from_hhmmss(numbers)
    else:
        how, seconds = "seconds", numbers
    if how == "seconds" and high > 2 * DAY and date_column(table):
        if high > 7 * DAY:
            raise IsogamError(f"The times in {name!r}, such as {high:.10g}, are no times of day.")
        how, seconds = "seconds of the GPS week", numbers % DAY
    progress.inform(f"The times in {name!r} are read as {how}.")
    return seconds, offset


def _minutes_and_seconds(table: Table, hours: str) -> tuple[np.ndarray, np.ndarray | int] | None:
    """The columns that go with one of whole hours, if there are such."""
    minutes = next(filter(None, map(table.find, ("minute", "minutes", "min"))), None)
    seconds = next(filter(None, map(table.find, ("second", "seconds", "sec"))), None)
    if not minutes or not hours.lower().startswith("hour"):
        return None
    return table.numbers(minutes), table.numbers(seconds) if seconds else 0
