"""Files of the Scintrex CG-5 and CG-6 and ZLS Burris gravimeters, as tables of readings."""

import re
from dataclasses import replace
from pathlib import Path

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables import delimited
from geocore.formats.tables.assembly import assemble
from geocore.formats.tables.parsing import read_table_text, split
from geocore.formats.text import glimpse

_MODEL = re.compile(r"^/\s*(CG-[56]) (?:survey|software|setup|options|calibration)", re.I | re.M)
_CG5_HEADER = re.compile(rb"^/-+[A-Z].*GRAV.*", re.MULTILINE)
# Without a header, the first two may be line and station, or latitude and longitude.
_CG5_NAMES = ",,ALT.,GRAV.,SD.,TILTX,TILTY,TEMP,TIDE,DUR,REJ,TIME,DEC.TIME+DATE,TERRAIN,DATE"
_BURRIS_READING = re.compile(
    r"\s*[^\s,]+[ \t,]+(?P<operator>[^\s,]+[ \t,]+)?B-?\d+[ \t,]+\d+[-/]\d+[-/]\d+[ \t,]+"
    r"\d+:\d\d:\d\d(?:[ \t,]+-?[\d.]+){11}[ \t]*(?:\n|$)"
)
_BURRIS_NAMES = (
    "station,operator,meter,date,time,gravity,dial,feedback,tide,,,,instrument_height,elevation,"
    "latitude,longitude"
)


def _is_scintrex(path: Path, head: bytes) -> bool:
    """Whether a remark at the top names one of these meters."""
    return _MODEL.search(glimpse(head, path)[:4096]) is not None


def _read_scintrex(path: Path, hints: Hints) -> Table:
    """Read the readings as they stand, with a warning that they are not yet stations."""
    content = read_table_text(path, hints)
    model = _MODEL.search(content[:4096].decode(errors="replace"))
    if model is None:
        raise FileError(path, "does not name a Scintrex CG-5 or CG-6 gravimeter at its top.")
    _warn_of_relative_readings(path, f"Scintrex {model[1].upper()}")
    # The CG-6 calls its tilts X and Y.
    reading = {"gravity": "CorrGrav"} if b"\tCorrGrav\t" in content[: 2**16] else {}
    hints = replace(hints, columns={"x": "", "y": "", **reading, **hints.columns})
    if model[1].endswith("6"):
        return delimited.read(path, hints)
    header = _CG5_HEADER.search(content)
    written = header[0].decode().strip("/- ") if header else ""
    names = re.split(r"-+", written) if header else _CG5_NAMES.split(",")
    rows = split(content, " ", names, path, hints)
    rows = rows.only(rows.columns[0].begin_with("0123456789-+."))
    rows = delimited.of_right_width(rows, len(names), " ", path, content)
    return assemble(path, hints, names, rows)


def _is_burris(path: Path, head: bytes) -> bool:
    """Whether the file begins with a reading, under no header."""
    return _BURRIS_READING.match(glimpse(head, path)[:1000]) is not None


def _read_burris(path: Path, hints: Hints) -> Table:
    content = read_table_text(path, hints)
    if not (first := _BURRIS_READING.match(content[:1000].decode(errors="replace"))):
        raise FileError(path, "does not begin with a reading of a ZLS Burris gravimeter.")
    _warn_of_relative_readings(path, "ZLS Burris")
    names = [name for name in _BURRIS_NAMES.split(",") if first["operator"] or name != "operator"]
    separator = "," if "," in first[0] else " "
    rows = split(content, separator, names, path, hints)
    rows = delimited.of_right_width(rows, len(names), separator, path, content)
    return assemble(path, hints, names, rows)


def _warn_of_relative_readings(path: Path, meter: str) -> None:
    progress.warn(
        f"{path.name} is the file of a {meter} gravimeter. Its readings are relative: correct "
        "them for drift and tie them to a base station before reducing them."
    )


SCINTREX = Format(
    "scintrex", "Scintrex CG-5 or CG-6", Table, (".txt", ".dat"), _is_scintrex, _read_scintrex
)
BURRIS = Format("burris", "ZLS Burris", Table, (".txt", ".dat"), _is_burris, _read_burris)
