"""The ZLS Burris gravimeter's file, which often has no header."""

import re
from pathlib import Path

import numpy as np

from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables.instruments.dump import CLOCK, DATE, NUMBER, Dump, instant, texts
from geocore.formats.text import glimpse

_APART = r"[ \t,;]+"
_READING = re.compile(
    rf"(?P<station>[^\s,;]+){_APART}(?:(?P<operator>[^\s,;]+){_APART})?(?P<meter>[^\s,;]+){_APART}"
    rf"(?P<date>{DATE}){_APART}(?P<clock>{CLOCK})(?P<numbers>(?:{_APART}{NUMBER}){{11}})[,;]*"
)
_UNITS = {
    "gravity": "mGal",
    "dial": "",
    "feedback": "",
    "tide_applied": "mGal",
    "state_1": "",
    "state_2": "",
    "state_3": "",
    "instrument_height": "m",
    "elevation": "m",
    "latitude": "°",
    "longitude": "°",
}


def _is_headings(line: str) -> bool:
    return bool(re.match(r"station\b.*\bdial", line, re.IGNORECASE))


def _recognise(path: Path, head: bytes) -> bool:
    """Whether the file begins with a reading, under no header or under the meter's own."""
    lines = [line.strip() for line in glimpse(head, path)[:1000].strip().split("\n")]
    first = next((line for line in lines if not _is_headings(line)), "")
    return bool(_READING.fullmatch(first))


def _read(path: Path, hints: Hints) -> Table:
    dump, found, seconds = Dump(path, hints), [], []
    for number, line in dump.numbered():
        row = _READING.fullmatch(line)
        at = instant(row["date"], row["clock"], hints.date_order or "mdy") if row else np.nan
        if row and np.isfinite(at):
            found.append(row)
            seconds.append(at)
        elif not _is_headings(line):
            dump.skip(number)
    dump.check(len(found))
    columns = {
        name: texts([row[name] or "" for row in found]) for name in ("station", "meter", "operator")
    }
    numbers = np.array([re.split(_APART, row["numbers"])[1:] for row in found], float)
    columns |= dict(zip(_UNITS, numbers.T, strict=True))
    units = {name: unit for name, unit in _UNITS.items() if unit}
    table = dump.table(
        columns,
        np.array(seconds),
        None,
        {"gravity": "gravity"},
        units,
        {"instrument": "ZLS Burris"},
    )
    return dump.with_relative_gravity(table, "ZLS Burris")


BURRIS = Format("burris", "ZLS Burris", Table, (".txt", ".dat"), _recognise, _read)
