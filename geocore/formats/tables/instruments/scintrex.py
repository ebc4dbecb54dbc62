"""The Scintrex CG-5 and CG-6 gravimeters' files. One may hold several surveys."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.instants import HOUR
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables.instruments.dump import CLOCK, DATE, NUMBER, Dump, instant
from geocore.formats.text import glimpse

Header = dict[str, str]
Row = dict[str, Any]

_MODEL = re.compile(r"^/\s*(CG-[56]) (?:survey|software|setup|options|calibration)", re.I | re.M)
_CG5_READING = re.compile(
    rf"({NUMBER})[NSEW]?\s+({NUMBER})[NSEW]?((?:\s+{NUMBER}){{9}})\s+({CLOCK})\s+{NUMBER}\s+"
    rf"({NUMBER})\s+({DATE})"
)
_CG5_NAMES = (
    "elevation",
    "gravity",
    "sd",
    "tilt_x",
    "tilt_y",
    "temperature",
    "tide",
    "duration",
    "rejected",
)
_CG6_TEXTS = ("Station", "Date", "Time", "Line")
_IN_MGAL = (
    "gravity",
    "sd",
    "tide",
    "tide_applied",
    "terrain",
    "CorrGrav",
    "RawGrav",
    "TideCorr",
    "StdDev",
)
_UNITS = dict.fromkeys(_IN_MGAL, "mGal") | {"latitude": "°", "longitude": "°"}
_UNITS |= dict.fromkeys(("elevation", "instrument_height", "ElevUser", "ElevGPS"), "m")


def _recognise(path: Path, head: bytes) -> bool:
    return _MODEL.search(glimpse(head, path)[:4096]) is not None


def _read(path: Path, hints: Hints) -> Table:
    dump = Dump(path, hints)
    if not (model := _MODEL.search("\n".join(dump.lines[:200]))):
        raise FileError(path, "does not name a Scintrex CG-5 or CG-6 gravimeter at its top.")
    is_cg5 = model[1].endswith("5")
    rows = list(_cg5_rows(dump) if is_cg5 else _cg6_rows(dump))
    dump.check(len(rows))
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {}
    for name in names:
        is_text = any(isinstance(row.get(name), str) for row in rows)
        cells = [row.get(name, "" if is_text else np.nan) for row in rows]
        columns[name] = np.array(cells, object if is_text else float)
    roles = {"x": "", "y": "", "line": "", "gravity": "gravity" if is_cg5 else "CorrGrav"}
    roles |= {"height": _height_column(columns, path)}
    roles |= {role: role if role in columns else "" for role in ("latitude", "longitude")}
    meter, seconds = f"Scintrex {model[1].upper()}", columns.pop("seconds")
    table = dump.table(columns, seconds, 0, roles, _UNITS, {"instrument": meter})
    return dump.with_relative_gravity(table, meter)


def _under_headers(dump: Dump) -> Iterator[tuple[int, str, Header]]:
    """Each line that is no remark, with what the remarks above it last stated."""
    header: Header = {}
    has_named_notes = any(re.match(r"/\s*Note:\s*(?![\d.]+\s*$)\S", line) for line in dump.lines)
    for number, line in dump.numbered():
        key, _, value = (part.strip() for part in line.lstrip("/").partition(":"))
        if not line.startswith("/"):
            if not re.match(r"Line\s", line):
                yield number, line, header
        elif "grav" in line.lower() and ":" not in line:
            header["headings"] = line[1:]
        # Among notes that name stations, a lone number is something else, such as the pressure.
        elif not (key == "Note" and has_named_notes and re.fullmatch(NUMBER, value)):
            header[key.lower()] = value


def _cg5_rows(dump: Dump) -> Iterator[Row]:
    said = set()
    for number, line, header in _under_headers(dump):
        found = _CG5_READING.fullmatch(line)
        if not found or np.isnan(at := instant(found[6], found[4])):
            if line.startswith("#"):
                said.add("readings marked with # are left out")
            else:
                dump.skip(number)
            continue
        row: Row = {"meter": header.get("instrument s/n", "")}
        row = _cg5_place(float(found[1]), float(found[2]), header) | row
        row |= dict(zip(_CG5_NAMES, map(float, found[3].split()), strict=True))
        row["tide_applied"] = row["tide"] * (header.get("tide correction", "YES").upper() != "NO")
        # The meter counts hours west of Greenwich as positive.
        row["seconds"] = at + HOUR * np.nan_to_num(_signed(header.get("gmt diff.", "")))
        row["terrain"] = float(found[5])
        if row["terrain"] and header.get("terrain corr.", "").upper() == "YES":
            said.add("the readings include the meter's own terrain correction")
        if " " in row.get("note", ""):
            said.add(
                "the first word of a note is taken as the station, and the rest is not applied. If "
                "that is the meter's height, add it as a column 'instrument_height', in metres"
            )
        yield row
    for remark in sorted(said):
        progress.warn(f"{dump.path.name}: {remark}.")


def _cg5_place(first: float, second: float, header: Header) -> Row:
    """The first two cells are a line and a station, or else a position."""
    headings, note = header.get("headings", "").upper(), " ".join(header.get("note", "").split())
    typed = {
        "tide_latitude": _signed(header.get("lat", "")),
        "tide_longitude": _signed(header.get("long", "")),
    }
    in_degrees = abs(first) <= 90 and abs(second) <= 360
    if "LAT" in headings or (not headings and in_degrees and first % 1 and second % 1):
        station = note.split(" ")[0] or f"{first:.5f} {second:.5f}"
        return {"station": station, "latitude": first, "longitude": second, "note": note}
    if "STATION" in headings or not headings:
        return {"station": f"{second:.12g}", "survey_line": first, **typed}
    return {"station": note.split(" ")[0] or f"{first:.12g} {second:.12g}", "note": note, **typed}


def _signed(text: str) -> float:
    """A number in the header, which is negative if it is marked south or west."""
    found = re.fullmatch(rf"({NUMBER})\s*([NSEW]?)", text)
    return float(found[1]) * (-1 if found[2] in ("S", "W") else 1) if found else np.nan


def _cg6_rows(dump: Dump) -> Iterator[Row]:
    for number, line, header in _under_headers(dump):
        headings = header.get("headings", "")
        apart = next((mark for mark in "\t,;" if mark in headings), None)
        names, cells = ([part.strip() for part in text.split(apart)] for text in (headings, line))
        if not {"Station", "Date", "Time", "CorrGrav"} <= set(names):
            problem = f"has no headings Station, Date, Time and CorrGrav above line {number}."
            raise FileError(dump.path, problem)
        written = dict(zip(names, cells, strict=False))
        flags = next((name for name in names if name.startswith("Corrections[")), "")
        numbers = {name: cell for name, cell in written.items() if name not in (*_CG6_TEXTS, flags)}
        is_whole = len(cells) == len(names) and re.fullmatch(
            f"{DATE} {CLOCK}", f"{written['Date']} {written['Time']}"
        )
        if not (is_whole and re.fullmatch(NUMBER, written["CorrGrav"])) or np.isnan(
            at := instant(written["Date"], written["Time"], dump.hints.date_order or "ymd")
        ):
            dump.skip(number)
            continue
        row: Row = written | {name: _signed(cell) for name, cell in numbers.items()}
        kinds = flags.removeprefix("Corrections[").rstrip("]").split("-")
        applied = dict(zip(kinds, written.get(flags, "").zfill(len(kinds)), strict=False))
        row["meter"] = header.get("instrument serial number", "").lstrip("0")
        row["tide_applied"] = row.get("TideCorr", 0.0) * (applied.get("tide") != "0")
        row["instrument_height"], row["seconds"] = row.get("InstrHeight", 0.0), at
        # What was typed is often an earlier station's place.
        source = "GPS" if np.nan_to_num(row.get("LatGPS", 0)) else "User"
        for role, stem in (("latitude", "Lat"), ("longitude", "Lon")):
            row[role] = row.get(stem + source, np.nan)
        yield row


def _height_column(columns: dict[str, np.ndarray], path: Path) -> str:
    """The first column of elevations that has more than one value. A typed one often has not."""
    rivals = [name for name in ("elevation", "ElevUser", "ElevGPS") if name in columns]
    varied = (n for n in rivals if len(np.unique(columns[n][np.isfinite(columns[n])])) > 1)
    chosen = next(varied, "")
    if chosen and len(rivals) > 1:
        progress.inform(f"{path.name}: of {' and '.join(rivals)}, the height is {chosen}.")
    return chosen


SCINTREX = Format("scintrex", "Scintrex CG-5 or CG-6", Table, (".txt", ".dat"), _recognise, _read)
