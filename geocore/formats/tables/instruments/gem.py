"""GEM GSM-19: the text that a walking or base magnetometer sends."""

import re
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.instants import DAY, from_hhmmss, instant_text, past_midnight, stated_offset
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables.instruments.dump import CLOCK, NUMBER, Dump, instant, texts
from geocore.formats.text import glimpse

_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_DAY = re.compile(rf"\bfile\b.*?\s(\d\d?) ?({'|'.join(_MONTHS[::-1])}) ?(\d\d(?:\d\d)?)\b")
_LINE = re.compile(r"line\s+(\S+)", re.IGNORECASE)
_ZONE = re.compile(r"\b(?:UTC|GMT) ?[-+] ?\d\d?(?::\d\d)?")
_CELL = re.compile(rf"({NUMBER})([NSEW]?)|\*|{CLOCK}")


def _headings(line: str) -> list[str]:
    names = re.split(r"[\s,;]+", line.strip("/ \t"))
    is_headings = (
        "nT" in names and "time" in map(str.lower, names) and "sq" in map(str.lower, names)
    )
    return names if is_headings else []


def _recognise(path: Path, head: bytes) -> bool:
    text = glimpse(head, path)[:4096]
    is_named = re.search(r"GSM-?19|Gem Systems", text, re.IGNORECASE)
    return bool(is_named) and any(map(_headings, text.split("\n")))


def _read(path: Path, hints: Hints) -> Table:
    dump, names, header = Dump(path, hints), list[str](), []
    rows, days, lines, day, line_name, offset = [], [], [], np.nan, "", None
    for number, line in dump.numbered():
        cells = re.split(r"[\s,;]+", line)
        if len(cells) == len(names) and all(map(_CELL.fullmatch, cells)):
            rows.append(list(map(_number, cells)))
            days.append(day)
            lines.append(line_name)
        elif headings := _headings(line):
            if names and headings != names:
                raise FileError(
                    path, f"changes its columns at line {number}. Split the file there."
                )
            names = headings
        elif found := _LINE.fullmatch(line):
            line_name = found[1].lstrip("0") or "0"
        elif names and not re.match(r"/|[A-Za-z]{2}", line):
            dump.skip(number)
        else:
            header.append(line)
            if found := _DAY.search(line):
                day = instant(f"{found[3]}/{_MONTHS.index(found[2]) + 1}/{found[1]}", "0:0:0")
            if found := _ZONE.search(line):
                offset = stated_offset(found[0])
    dump.check(len(rows))
    columns = dict(zip(names, np.transpose(rows), strict=True))
    columns |= {"line": texts(lines)} if any(lines) else {}
    clock = from_hhmmss(columns[next(name for name in names if name.lower() == "time")])
    seconds = np.array(days) + past_midnight(clock, np.nan_to_num(days) / DAY)
    facts = {"instrument": "GEM GSM-19", "header": "\n".join(header[:40])}
    roles = {"value": "nT"} | _position_roles(columns, path)
    table = dump.table(columns, seconds, offset, roles, {"elevation": "m"}, facts)
    _report(columns, seconds, path)
    return dump.with_total_fields(table, ["nT"])


def _number(cell: str) -> float:
    """A cell's number, negative if it is marked south or west. A time of day becomes hhmmss."""
    if cell == "*":
        return np.nan
    return float(cell.rstrip("NSEW").replace(":", "")) * (-1 if cell[-1] in "SW" else 1)


def _position_roles(columns: dict[str, np.ndarray], path: Path) -> dict[str, str]:
    """X and Y may be a local grid, UTM, or latitude and longitude in that order."""
    if not columns.keys() >= {"X", "Y"}:
        return {}
    x, y = columns["X"], columns["Y"]
    fixed = np.isfinite(x + y) & ((x != 0) | (y != 0))
    has_decimals = (abs(x[fixed] * 100 - np.rint(x[fixed] * 100)) > 1e-6).any()
    if not (has_decimals and max(abs(x[fixed]).max(), abs(y[fixed]).max()) <= 180):
        return {"x": "X", "y": "Y"}
    columns["X"], columns["Y"] = np.where(fixed, x, np.nan), np.where(fixed, y, np.nan)
    latitude, longitude = "YX" if abs(x[fixed]).max() > 90 else "XY"
    tell = progress.inform if abs(columns[longitude][fixed]).max() > 90 else progress.warn
    tell(
        f"{path.name}: the meter is taken to write latitude under {latitude!r}. "
        "Choose the columns to change that."
    )
    return {"x": "", "y": "", "latitude": latitude, "longitude": longitude}


def _report(columns: dict[str, np.ndarray], seconds: np.ndarray, path: Path) -> None:
    if np.isfinite(seconds).any():
        progress.inform(f"{path.name} begins at {instant_text(np.nanmin(seconds))}.")
    else:
        progress.warn(f"{path.name} states no date. Give it in the survey's details.")
    quality = next(values for name, values in columns.items() if name.lower() == "sq")
    if poor := np.count_nonzero(quality != 99):
        progress.warn(
            f"{path.name}: {poor:,} readings have a signal quality, 'sq', below 99. They are kept."
        )


GEM = Format("gem", "GEM GSM-19", Table, (".txt",), _recognise, _read)
