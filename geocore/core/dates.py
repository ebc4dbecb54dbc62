"""The dates of a table's rows, as people, instruments and spreadsheets write them."""

import datetime
import math
import re
from collections.abc import Callable
from functools import partial

import numpy as np

from geocore.core import progress
from geocore.core.columns import words
from geocore.core.errors import ParameterError
from geocore.core.numerals import as_date
from geocore.core.table import Table

_DATE_WORD = re.compile(
    r"(utc|gps|obs)?date(time|utc)?|timestamp|unix(time)?|fecha|y+m+d+|.*(날짜|일자|일시)"
)
_PARTS = {
    "year": re.compile("year|yr|yyyy|yy"),
    "month": re.compile("month|mon?|mm"),
    "day": re.compile("day|dy|dd"),
    "day of year": re.compile("doy|jday|julian(day)?|dayofyear|yday"),
    "decimal year": re.compile("dec(imal)?y(ea)?r"),
}
_MAYBE_DATE = {"time", "utc", "day", "datum"}
# Dates of something other than the reading.
_OTHER_DATE = re.compile(r"proc|creat|modif|updat|edit|entr|calib|load|export|release|^base$|igrf")
_MONTHS = (
    "jan ene", "feb fév fev", "mar mär mrz", "apr abr avr", "may mai", "jun juin",
    "jul juil", "aug ago aoû aou", "sep set", "oct okt out", "nov", "dec dez dic déc",
)  # fmt: skip
_CLOCK = re.compile(r"[T\s_]*(?<!\d)\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([AP]M)?(Z|[+-][\d:]+)?", re.I)
_ISO_INSTANT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d")
_NO_DATE = re.compile(r"[-*0/.]*|-9+(\.\d*)?|n/?a|na[nt]", re.IGNORECASE)
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
DATE_FORMATS = {"dmy": "dd/mm/yyyy", "mdy": "mm/dd/yyyy", "ymd": "yyyy/mm/dd"}
"""The unit of a column of dates whose order is known."""
_EARLIEST, _LATEST = 1900, 2035
_EXCEL_ZERO = datetime.date(1899, 12, 30).toordinal()
UNIX_ZERO = datetime.date(1970, 1, 1).toordinal()

Reader = Callable[[str], datetime.date]


def date_column(table: Table) -> str | None:
    """The name of the column that holds each row's date, if there is one."""
    if exact := table.find("date"):
        return exact
    named = {n: words(n) for n in table.columns if not any(map(_OTHER_DATE.search, words(n)))}
    dated = [name for name, parts in named.items() if any(map(_DATE_WORD.fullmatch, parts))]
    dated += [n for n, parts in named.items() if _MAYBE_DATE & {*parts} and _has_dates(table, n)]
    return next(iter(dated), None)


def stated_order(text: str) -> str | None:
    """The order of day, month and year that a format such as dd/mm/yyyy within a text states."""
    formats = re.finditer(r"(?<![a-z])(?:(?:d+|m+|y+)[\W_]?){3}(?![a-z])", text.lower()[:300])
    orders = ("".join(dict.fromkeys(filter(str.isalpha, found[0]))) for found in formats)
    return next((order for order in orders if order in DATE_FORMATS), None)


def days_of(table: Table) -> np.ndarray | None:
    """Each row's date as an ordinal (NaN if empty), or None if the table has no dates.

    The whole column, its unit or its heading must settle the order of day and month. If none does,
    or an entry is no date, a `ParameterError` names the cause.
    """
    from pandas import factorize

    column, entries = _entries(table)
    if entries is None:
        return None
    if entries.dtype == object and len(entries) and _ISO_INSTANT.match(str(entries[0])):
        # A log has a million instants, and few days.
        entries = np.array([e[:10] if _ISO_INSTANT.match(str(e)) else e for e in entries], object)
    codes, distinct = factorize(entries)
    text_codes, texts = factorize(np.array([*map(_without_clock, distinct), ""], object))
    filled = [text for text in texts if text]
    if not filled:
        return None
    order = stated_order(table.units.get(column, "")) or stated_order(column)
    ordinals = dict(zip(filled, _ordinals(filled, column, order), strict=True))
    return np.array([ordinals.get(text, math.nan) for text in texts], float)[text_codes][codes]


def _entries(table: Table) -> tuple[str, np.ndarray | None]:
    """The column of dates, or one made from columns such as year, month and day."""
    if column := date_column(table):
        entries = table.columns[column]
        if entries.dtype == object or not (abs(entries) > 1e4).any():
            return column, entries
        return column, np.floor(entries)  # A spreadsheet keeps the time as a fraction.
    spelled = {"".join(words(name)): table.columns[name] for name in table.numeric}
    parts = {p: c for p, usual in _PARTS.items() for n, c in spelled.items() if usual.fullmatch(n)}
    if (year := parts.get("year")) is None:
        return "decimal year", parts.get("decimal year")
    year = np.where(year < 100, year + np.where(year > _LATEST % 100, 1900, 2000), year)
    if {"month", "day"} <= parts.keys():
        return "year", year * 10_000 + parts["month"] * 100 + np.floor(parts["day"])
    return "year", year * 1000 + np.floor(parts["day of year"]) if "day of year" in parts else None


def _has_dates(table: Table, name: str) -> bool:
    texts = (entry for entry in table.columns[name][:20] if isinstance(entry, str))
    return any(re.search(r"\d+[-/.]\w+[-/.]\d\d", _without_clock(text)) for text in texts)


def _without_clock(entry: object) -> str:
    if isinstance(entry, str):
        text = _CLOCK.sub(" ", re.sub(r"(?<=\d)T\d{4,6}\S*", "", entry[:60])).strip()
        return "" if _NO_DATE.fullmatch(text) else text
    if isinstance(entry, int | float | np.number):
        return f"{entry:.14g}" if entry > 0 else ""
    return str(entry)[:10]


def _ordinals(texts: list[str], column: str, order: str | None) -> list[int]:
    """Read all the dates in the one way that suits them all."""
    failed = (-1, "")
    for readers in _readers(order, texts[0]):
        results: dict[tuple[int, ...], str] = {}
        for how, reader in readers.items():
            days: list[int] = []
            try:
                days.extend(reader(text).toordinal() for text in texts)
                results.setdefault(tuple(days), how)
            except (ValueError, OverflowError, ParameterError):
                failed = max(failed, (len(days), texts[len(days)]))
            progress.checkpoint()
        results = _without_unlikely_years(results, texts[0])
        if len(results) == 1:
            return list(*results)
        if results:
            row = next(n for n, each in enumerate(zip(*results, strict=True)) if len({*each}) > 1)
            options = " or ".join(
                f"{datetime.date.fromordinal(each[row])} ({_ORDER_NAMES.get(how, how)})"
                for each, how in results.items()
            )
            raise ParameterError(
                "date_order",
                f"is needed, since {texts[row]!r} in the column {column!r} could be {options}, "
                "and no other row settles the order of day and month. Give dmy or mdy when "
                "importing the table, or give one date for the whole survey.",
                tuple(how for how in results.values() if how in DATE_FORMATS),
            )
    problem = f"is needed, since {failed[1]!r} in the column {column!r} is not year, month and day"
    raise ParameterError("date", f"{problem} in one order throughout. Give one such as 1986-04-15.")


def _without_unlikely_years(
    results: dict[tuple[int, ...], str], sample: str
) -> dict[tuple[int, ...], str]:
    """Settle whether a year of two digits comes first or last, where that can be told."""
    spans = {how: max(days) - min(days) for days, how in results.items()}
    if "ymd" not in spans or len(spans) == 1:
        return results
    first, last = spans.pop("ymd"), min(spans.values())
    # Days that are taken for years spread one survey over decades.
    if first < 366 and last > 3 * 365:
        return {days: how for days, how in results.items() if how == "ymd"}
    if (last < 366 and first > 3 * 365) or re.search(r"[/.]|[^\W\d]", sample):
        return {days: how for days, how in results.items() if how != "ymd"}
    return results


def _readers(order: str | None, sample: str) -> list[dict[str, Reader]]:
    """The ways to read a date, in groups. Those of a group are equally likely."""
    by_order: dict[str, Reader] = {each: partial(_in_order, each) for each in _ORDER_NAMES}
    if order:
        return [{order: by_order[order]}]
    if not re.fullmatch(r"\d+(\.\d+)?", sample):
        # Nobody puts the month first in 04.03.2019.
        usual = ["dmy"] if re.match(r"\d+\. ?\d+\.", sample) else ["dmy", "mdy"]
        return [{o: by_order[o] for o in (*usual, "ymd")}, {"ISO": as_date}]
    counted: dict[str, Reader] = {"a count of days": _from_count, "day of the year": _from_day}
    return [{"ISO": _from_year}, by_order | counted]


def _from_year(text: str) -> datetime.date:
    """The date of 20190304, with or without a time after it, or of a year such as 2019.17."""
    if re.fullmatch(r"\d{4}\.\d+", text):
        year = int(text[:4])
        length = datetime.date(year, 12, 31).timetuple().tm_yday
        return _date(year, 1, 1) + datetime.timedelta(int(float(text) % 1 * length + 0.01))
    date = as_date(text[:8] if len(text) in (12, 14) else text)
    return _date(date.year, date.month, date.day)


def _from_count(text: str) -> datetime.date:
    """The date of a spreadsheet's count of days, or of seconds or milliseconds since 1970."""
    count = float(text)
    if 2e4 < count < 5e4:
        return datetime.date.fromordinal(_EXCEL_ZERO + int(count))
    seconds = count / 1000 if count > 1e11 else count
    if not 3e8 < seconds < 2.1e9:
        raise ValueError(text)
    return datetime.date.fromordinal(UNIX_ZERO + int(seconds // 86_400))


def _from_day(text: str) -> datetime.date:
    """The date of a year and a day of that year, as 2019063 or 19063."""
    first = _date(int(text[:-3]), 1, 1)
    if len(text) not in (5, 7) or not 0 < int(text[-3:]) < 367 or first.year < 1960:
        raise ValueError(text)
    return first + datetime.timedelta(int(text[-3:]) - 1)


def _in_order(order: str, text: str) -> datetime.date:
    """The date with its parts in this order. A month's name or a whole year overrules it."""
    parts = re.findall(r"\d+", text)
    named = [month for word in re.findall(r"[^\W\d_]{3,}", text) if (month := _month(word))]
    if named:
        parts.insert(1, str(named[-1]))
        order = "ymd" if order == "ymd" else "dmy"
    elif text.isdigit() and 5 <= len(text) <= 8:
        digits = iter(text.zfill(len(text) + len(text) % 2))
        sizes = [4 if part == "y" and len(text) > 6 else 2 for part in order]
        parts = ["".join(next(digits) for _ in range(size)) for size in sizes]
    if parts and len(parts[0]) == 4:
        order = "ymd"
    found = dict(zip(order, map(int, parts), strict=True))
    return _date(found["y"], found["m"], found["d"])


def _month(word: str) -> int | None:
    starts = (tuple(spellings.split()) for spellings in _MONTHS)
    return next((n for n, each in enumerate(starts, 1) if word.lower().startswith(each)), None)


def _date(year: int, month: int, day: int) -> datetime.date:
    if year < 100:
        year += 1900 if year > _LATEST % 100 else 2000
    if not _EARLIEST <= year <= _LATEST:
        raise ValueError(year)
    return datetime.date(year, month, day)
