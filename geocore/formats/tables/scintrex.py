"""Files of the Scintrex CG-5 and CG-6 gravimeters, which open as tables of relative readings."""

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


def recognise(path: Path, head: bytes) -> bool:
    """Whether a remark at the top names one of these meters."""
    return _MODEL.search(glimpse(head, path)[:4096]) is not None


def read(path: Path, hints: Hints) -> Table:
    """Read the readings as they stand, with a warning that they are not yet stations."""
    content = read_table_text(path, hints)
    model = _MODEL.search(content[:4096].decode(errors="replace"))
    if model is None:
        raise FileError(path, "does not name a Scintrex CG-5 or CG-6 gravimeter at its top.")
    progress.warn(
        f"{path.name} is the file of a Scintrex {model[1].upper()} gravimeter. Its readings are "
        "relative: correct them for drift and tie them to a base station before reducing them."
    )
    # The CG-6 calls its tilts X and Y.
    hints = replace(hints, columns={"x": "", "y": "", **hints.columns})
    if model[1].endswith("6"):
        return delimited.read(path, hints)
    header = _CG5_HEADER.search(content)
    written = header[0].decode().strip("/- ") if header else ""
    names = re.split(r"-+", written) if header else _CG5_NAMES.split(",")
    rows = split(content, " ", names, path, hints)
    rows = rows.only(rows.columns[0].begin_with("0123456789-+."))
    rows = delimited.of_right_width(rows, len(names), " ", path, content)
    return assemble(path, hints, names, rows)


SCINTREX = Format("scintrex", "Scintrex CG-5 or CG-6", Table, (".txt", ".dat"), recognise, read)
