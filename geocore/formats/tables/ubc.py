"""UBC-GIF observations: the inducing field of a magnetic survey, a count, and then the readings."""

import re
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.survey import Survey
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables import spelling
from geocore.formats.tables.assembly import assemble
from geocore.formats.tables.delimited import of_right_width
from geocore.formats.tables.parsing import read_table_text, split
from geocore.formats.text import glimpse


class _Header(NamedTuple):
    """`field` and `direction` are the first two lines of a magnetic file, and empty for gravity."""

    field: list[float]
    direction: list[float]
    announced: int
    names: list[str]
    lines: int


def recognise(path: Path, head: bytes) -> bool:
    """Whether the text begins as UBC-GIF observations do."""
    return _header(glimpse(head, path)) is not None


def read(path: Path, hints: Hints) -> Table:
    """Read the observations, and keep the inducing field in the record."""
    content = re.sub(rb"!.*", b"", read_table_text(path, hints))
    header = _header(content[: 2**16].decode(errors="replace"))
    if header is None:
        raise FileError(path, "does not begin as UBC-GIF observations do. Check that it is whole.")
    rows = split(content, " ", header.names, path, hints, header.lines)
    rows = of_right_width(rows, len(header.names), " ", path, content)
    if len(rows.lines) != header.announced:
        progress.warn(
            f"{path.name} announces {header.announced:,} readings and holds {len(rows.lines):,}. "
            "Check that it is whole."
        )
    unit = "nT" if header.field else "mGal"
    units = ["m"] * 3 + ["°" if name.endswith("ation") else unit for name in header.names[3:]]
    table = assemble(path, hints, header.names, rows, units)
    if not header.field:
        value = {"value": "gravity_anomaly"} if len(header.names) > 3 else {}
        return replace(table, roles=value | {**table.roles}, survey=Survey(quantity="gravity"))
    inclination, declination, intensity = header.field
    is_total = header.direction == [inclination, declination, 1]
    if not is_total:
        progress.warn(
            f"{path.name}: the anomaly is measured along another direction than the field's, so "
            "it is no total-field anomaly."
        )
    survey = Survey(
        quantity="magnetic anomaly" if is_total else "other",
        inclination=inclination,
        declination=declination,
        intensity=intensity,
    )
    return replace(table, survey=survey)


def _header(text: str) -> _Header | None:
    lines = ((n, line.partition("!")[0].split()) for n, line in enumerate(text.split("\n"), 1))
    filled = list(islice(((n, cells) for n, cells in lines if cells), 4))
    numbers = [[spelling.number(cell) for cell in cells[:8]] for _, cells in filled]
    rows = [[number[0] for number in row if number] for row in numbers if all(row)]
    if len(rows) < max(2, len(filled)):
        return None
    field: list[float] = []
    direction: list[float] = []
    names = ["x", "y", "elevation", "gravity_anomaly", "error"]
    if len(rows) == 4 and [len(row) for row in rows[:3]] in ([3, 3, 1], [3, 2, 1]):
        field, direction = rows[0], [*rows[1], 1][:3]  # Early versions have no flag.
        if not (abs(field[0]) <= 90 and abs(field[1]) <= 360 and 1e4 < field[2] < 1e5):
            return None
        # With a flag of 0, each reading has a direction of its own.
        angles = ["inclination", "declination"] * (direction[2] == 0)
        names[3:4] = [*angles, "magnetic_anomaly"]
    at = 2 if field else 0
    count, width = filled[at][1], len(rows[at + 1])
    if len(count) > 1 or not count[0].isdecimal() or not len(names) - 2 <= width <= len(names):
        return None
    return _Header(field, direction, int(count[0]), names[:width], filled[at][0])


UBC = Format("ubc-observations", "UBC-GIF observations", Table, (".mag", ".grv"), recognise, read)
