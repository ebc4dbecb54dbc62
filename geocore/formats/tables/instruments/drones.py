"""The Geometrics MagArrow and the SENSYS MagDrone, which log a height or position only at a fix."""

import io
import re
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.instants import DAY, from_hhmmss
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables.instruments.dump import CLOCK, NUMBER, Dump, between_fixes, instant
from geocore.formats.text import glimpse

_DAY = r"\d{4}/\d\d/\d\d"
_ARROW_HEADINGS = re.compile(
    r"^Counter, ?Date, ?Time, ?Latitude, ?Longitude, ?Mag, ?MagValid\b", re.M
)
_ARROW_READING = re.compile(rf"\d+, ?{_DAY}, ?{CLOCK}(?:, *(?:{NUMBER})?){{4}},")
_DRONE_HEADINGS = re.compile(r"^Timestamp \[ms\]; ?B1x \[nT\]; ?B1y \[nT\]; ?B1z \[nT\];", re.M)
_DRONE_READING = re.compile(rf"\d+(?:; ?{NUMBER}){{3}};[-+\d.;:/ ]*$")
_SPARE_CELLS = 4


def _columns(
    dump: Dump, headings: re.Pattern[str], reading: re.Pattern[str], separator: str
) -> dict[str, np.ndarray]:
    """The whole rows under the headings, as numbers where they are."""
    import pandas as pd

    start = next((at for at, line in enumerate(dump.lines) if headings.match(line)), None)
    if start is None:
        raise FileError(dump.path, "lacks the instrument's line of headings. Export it again.")
    names = [name.strip() for name in dump.lines[start].strip(f"{separator} ").split(separator)]
    if len(set(names)) < len(names):
        raise FileError(dump.path, f"names a column twice in line {start + 1}. Export it again.")
    whole = []
    for number, line in dump.numbered(start + 1):
        unquoted = "".join(line.split('"')[::2]) if '"' in line else line
        spare = unquoted.count(separator) + 1 - len(names)
        if reading.match(line) and 0 <= spare <= _SPARE_CELLS and not line.count('"') % 2:
            whole.append(line)
        elif not headings.match(line):
            dump.skip(number)
    dump.check(len(whole))
    text = io.StringIO("\n".join([separator * (len(names) + _SPARE_CELLS - 1), *whole]))
    frame = pd.read_csv(
        text, sep=separator, usecols=range(len(names)), skipinitialspace=True, low_memory=False
    )
    return {
        name: np.array(cells) if cells.dtype.kind in "if" else cells.fillna("").to_numpy(str)
        for name, (_, cells) in zip(names, frame.items(), strict=True)
    }


def _instants(dates: np.ndarray, clocks: np.ndarray) -> np.ndarray:
    import pandas as pd

    texts = pd.Series(dates, dtype=str).str.replace("/", "-") + "T" + pd.Series(clocks, dtype=str)
    stamps = pd.to_datetime(texts, format="ISO8601", errors="coerce")
    seconds = ((stamps - pd.Timestamp(0)) / pd.Timedelta(seconds=1)).to_numpy(float)
    # Until its first fix a receiver counts from 1970 or 1980.
    return np.where((seconds > 1e9) & (seconds < 7e9), seconds, np.nan)


def _with_track(
    columns: dict[str, np.ndarray], roles: dict[str, str], seconds: np.ndarray, path: Path
) -> None:
    """Fill in the positions and heights between the fixes."""
    table = Table(columns)
    track = {role: table.numbers(name) for role, name in roles.items()}
    unfixed = (track["latitude"] == 0) & (track["longitude"] == 0)
    for role, values in track.items():
        values = np.where(unfixed, np.nan, values)
        if role == "longitude" and np.isfinite(values).any():
            first = values[np.isfinite(values)][0]
            values = values - 360 * np.rint((values - first) / 360)
        columns[roles[role]] = between_fixes(values, seconds)
    if lost := np.count_nonzero(np.isnan(columns[roles["latitude"]])):
        progress.warn(
            f"{path.name}: {lost:,} readings lie in a gap of the GPS, and have no position."
        )


def _read_magarrow(path: Path, hints: Hints) -> Table:
    dump = Dump(path, hints)
    columns = _columns(dump, _ARROW_HEADINGS, _ARROW_READING, ",")
    seconds = _instants(columns["Date"], columns["Time"])
    roles = {"latitude": "Latitude", "longitude": "Longitude", "height": "Altitude"}
    roles = {role: name for role, name in roles.items() if name in columns}
    _with_track(columns, roles, seconds, path)
    if invalid := np.count_nonzero(columns["MagValid"] != 1):
        progress.warn(f"{path.name}: {invalid:,} readings are not marked valid, and are null.")
    columns["Mag"] = np.where(columns["MagValid"] == 1, columns["Mag"], np.nan)
    roles |= {"value": "Mag", "x": "", "y": "", "line": ""}
    units = {"Latitude": "°", "Longitude": "°", "Altitude": "m"}
    table = dump.table(columns, seconds, 0, roles, units, {"instrument": "Geometrics MagArrow"})
    return dump.with_total_fields(table, ["Mag"])


def _read_magdrone(path: Path, hints: Hints) -> Table:
    dump = Dump(path, hints)
    columns = _columns(dump, _DRONE_HEADINGS, _DRONE_READING, ";")
    by_stem = {name.split(" [")[0].lower(): name for name in reversed(columns)}
    if missing := {"latitude", "longitude", "altitude", "gpstime"} - by_stem.keys():
        raise FileError(path, f"has no column {min(missing)!r}. Export it again with the GPS.")
    roles = {role: by_stem[role] for role in ("latitude", "longitude")}
    roles["height"] = by_stem["altitude"]
    _with_track(columns, roles, columns["Timestamp [ms]"] / 1000, path)
    units = {name: found[1] for name in columns if (found := re.search(r"\[(nT|m|ms)\]", name))}
    table, fields = Table(columns), []
    for probe in range(1, 6):
        if all(f"b{probe}{axis}" in by_stem for axis in "xyz"):
            fields.append("total_field" + f"_{probe}" * (probe > 1))
            squares = (table.numbers(by_stem[f"b{probe}{axis}"]) ** 2 for axis in "xyz")
            columns[fields[-1]] = np.sqrt(sum(squares)).round(3)
    progress.inform(
        f"{path.name}: the value, 'total_field', is the size of the first probe's field."
    )
    roles |= {"value": "total_field", "x": "", "y": ""}
    seconds, facts = _drone_instants(table, by_stem, dump), {"instrument": "SENSYS MagDrone"}
    return dump.with_total_fields(dump.table(columns, seconds, 0, roles, units, facts), fields)


def _drone_instants(table: Table, by_stem: dict[str, str], dump: Dump) -> np.ndarray:
    """From each row's GPS date and time or, in older files, from the times of the fixes."""
    if "gpsdate" in by_stem and (clock := table.find("GPSTime [hh:mm:ss.sss]")):
        return _instants(table[by_stem["gpsdate"]], table[clock])
    dated = re.search(r"^Date: *(\d\d\.\d\d\.\d{4})", "\n".join(dump.lines[:40]), re.M)
    elapsed, times = table.numbers("Timestamp [ms]") / 1000, table.numbers(by_stem["gpstime"])
    starts = (from_hhmmss(times) - elapsed)[times > 0] % DAY
    if not (dated and np.isfinite(starts).any()):
        progress.warn(f"{dump.path.name} has no date or no GPS time, so its instants are unknown.")
        return np.full(len(table), np.nan)
    return instant(dated[1], "0:0:0", "dmy") + np.nanmedian(starts) + elapsed


def _has(headings: re.Pattern[str], reading: re.Pattern[str], path: Path, head: bytes) -> bool:
    """A file that a spreadsheet has saved again is left to the reader of plain tables."""
    text = glimpse(head, path)[:8192]
    return bool(headings.search(text)) and any(map(reading.match, text.split("\n")))


MAGARROW = Format(
    "magarrow",
    "Geometrics MagArrow",
    Table,
    (".csv",),
    lambda path, head: _has(_ARROW_HEADINGS, _ARROW_READING, path, head),
    _read_magarrow,
)
MAGDRONE = Format(
    "magdrone",
    "SENSYS MagDrone",
    Table,
    (".csv",),
    lambda path, head: _has(_DRONE_HEADINGS, _DRONE_READING, path, head),
    _read_magdrone,
)
