"""Geometrics `.stn`: a walking magnetometer's readings, placed between the operator's marks."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables.instruments.dump import CLOCK, DATE, NUMBER, Dump, instant
from geocore.formats.text import glimpse

_WHEN = rf"\s+(?P<clock>{CLOCK})\s+(?P<date>\d\d/\d\d/\d\d(?:\d\d)?)"
_READING = re.compile(rf"0\s+({NUMBER})(?:\s+({NUMBER}))?{_WHEN}\s+\d+")
_MARK = re.compile(rf"3\s+({NUMBER})\s+({NUMBER}){_WHEN}\s+\d+\s+(?P<line>-?\d+)\s+-?\d+\s+\d+")
_OTHER_RECORD = re.compile(rf"(?!0|3\s)(\d\d?)\s.*{CLOCK}\s+{DATE}.*|(99)\s.*")


def _recognise(path: Path, head: bytes) -> bool:
    lines = [line.strip() for line in glimpse(head, path)[:4096].split("\n")[:12]]
    has_reading = any(map(_READING.fullmatch, lines))
    return has_reading and (path.suffix.lower() == ".stn" or any(map(_MARK.fullmatch, lines)))


def _read(path: Path, hints: Hints) -> Table:
    dump, others, order = Dump(path, hints), Counter[str](), hints.date_order or "mdy"
    readings, marks = [], []
    for number, line in dump.numbered():
        found = _READING.fullmatch(line) or _MARK.fullmatch(line)
        if found and np.isfinite(at := instant(found["date"], found["clock"], order)):
            numbers = [number, at, float(found[1]), float(found[2] or "nan")]
            if found.re is _MARK:
                marks.append([*numbers, float(found["line"])])
            else:
                readings.append(numbers)
        elif other := _OTHER_RECORD.fullmatch(line):
            others.update(filter(None, [other[1]]))
        else:
            dump.skip(number)
    dump.check(len(readings))
    if others:
        kinds = ", ".join(f"{count:,} of type {kind}" for kind, count in others.items())
        progress.warn(f"{path.name} has records that are not read: {kinds}.")
    # The newest record comes first.
    numbers, seconds, first, second = np.transpose(
        readings[:: 1 if readings[0][1] < readings[-1][1] else -1]
    )
    columns = _placed(numbers, seconds, np.reshape(marks, (-1, 5)), path) if marks else {}
    fields = {"total_field": first} | (
        {"total_field_2": second} if np.isfinite(second).any() else {}
    )
    if len(fields) > 1:
        progress.inform(f"{path.name} has two sensors. The first, 'total_field', is the value.")
    facts, roles = {"instrument": "Geometrics"}, {"value": "total_field"}
    table = dump.table(columns | fields, seconds, None, roles, {}, facts)
    return dump.with_total_fields(table, list(fields))


def _placed(
    numbers: np.ndarray, seconds: np.ndarray, marks: np.ndarray, path: Path
) -> dict[str, np.ndarray]:
    """Each reading's line and position, by its time between the marks on either side of it."""
    following = np.searchsorted(marks[:, 0], numbers)
    one, other = marks[(following - 1).clip(0)].T, marks[following.clip(max=len(marks) - 1)].T
    with np.errstate(divide="ignore", invalid="ignore"):
        share = (seconds - one[1]) / (other[1] - one[1])
    is_placed = (one[4] == other[4]) & (abs(share - 0.5) <= 0.5 + 1e-6)
    if not is_placed.all():
        progress.warn(
            f"{path.name}: {(~is_placed).sum():,} readings do not lie between two marks of one "
            "line, and have no position."
        )
    x, y = one[2:4] + np.where(is_placed, share, np.nan) * (other[2:4] - one[2:4])
    return {"line": np.where(is_placed, one[4], np.nan), "x": x.round(4), "y": y.round(4)}


GEOMETRICS = Format("geometrics", "Geometrics .stn", Table, (".stn",), _recognise, _read)
