"""Geosoft databases, read through python-gdb, which needs Python 3.12."""

import re
import sys
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError, IsogamError
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.projections import first_known_crs
from geocore.formats.tables.assembly import chosen_roles, with_statements_applied
from geocore.formats.tables.source import TableSource
from geocore.formats.tables.stated_units import declared_unit

Channels = dict[str, np.ndarray]

_TIME_FORMAT = 2
_SKIPPED = re.compile(r"skipped (\d+) .*?\[(.*?)\]")


def _read(path: Path, hints: Hints) -> Table:
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", module="pygdb|geocore.formats.tables.geosoft_gdb")
        lines, settings, in_hours = _contents(path)
    for warning in caught:
        if warning.category.__name__ == "GDBParseWarning":
            _pass_on(str(warning.message), path)
    if not lines:
        raise FileError(path, "is a Geosoft database with no readings in it.")
    stated = next((each for each in settings.values() if "_PJ_NAME" in each), {})
    x, y = stated.get("_PJ_X", "X"), stated.get("_PJ_Y", "Y")
    columns = _joined(lines, x, path)
    crs = first_known_crs(path, stated.get("_PJ_NAME", "").strip('"'))
    roles = {"line": next(iter(columns))}
    roles |= {"x": x, "y": y} if crs and {x, y} <= columns.keys() else {}
    written = {name: each["UNITS"] for name, each in settings.items() if "UNITS" in each}
    written |= dict.fromkeys(in_hours, "h")
    units = {name: declared_unit(unit) or unit for name, unit in written.items() if name in columns}
    table = Table(
        columns, roles=roles | chosen_roles(hints.columns, list(columns)), units=units, crs=crs
    )
    source = TableSource(path, np.arange(1, len(table) + 1), ())
    return with_statements_applied(table, source, hints, written)


def _contents(
    path: Path,
) -> tuple[list[tuple[str, Channels]], dict[str, dict[str, str]], list[str]]:
    """The lines that hold anything, each channel's settings, and the channels that hold hours."""
    try:
        import pygdb
    except ImportError as error:
        remedy = "Install it with: pip install python-gdb"
        if sys.version_info < (3, 12):
            remedy = "That needs Python 3.12 or newer, so install Isogam under such a one"
        problem = "is a Geosoft database, which is read with the library python-gdb."
        raise FileError(path, f"{problem} {remedy}. Or export the lines as Geosoft XYZ.") from error
    try:
        with pygdb.GDB(str(path)) as database:
            lines = []
            for done, line in enumerate(database.lines):
                progress.report(done / len(database.lines), f"Reading {path.name}")
                if channels := _channels(database, line):
                    lines.append((line.name, channels))
            in_hours = [each.name for each in database.channels if each.format_code == _TIME_FORMAT]
            return lines, database.channel_settings, in_hours
    except (IsogamError, OSError, MemoryError, progress.Cancelled):
        raise
    except Exception as error:  # The library has no error of its own for a damaged file.
        raise FileError(path, "is a damaged Geosoft database. Copy or export it again.") from error


def _channels(database: Any, line: Any) -> Channels:
    """One line's channels with dummies as null. An array has a column for each element."""
    from pygdb.gdb_reader import GS_TYPE_DUMMY_VALUE

    channels = {}
    for channel, values in database.iter_line(line):
        if not len(values):
            continue
        if values.dtype.kind in "iuf":
            dummy = values.dtype.type(GS_TYPE_DUMMY_VALUE[channel.dtype_code])
            values = np.where(values == dummy, np.nan, values)
        if values.ndim == 1:
            channels[channel.name] = values
        else:
            channels |= {f"{channel.name}[{at}]": each for at, each in enumerate(values.T)}
    return channels


def _joined(lines: Sequence[tuple[str, Mapping[str, np.ndarray]]], x: str, path: Path) -> Channels:
    """The lines one after another, each with as many rows as it has positions."""
    counts = [len(each[x]) if x in each else max(map(len, each.values())) for _, each in lines]
    kinds = {name: values.dtype.kind for _, each in lines for name, values in each.items()}
    own = "line_name" if "line" in map(str.lower, kinds) else "line"
    columns = {own: np.repeat(np.array([name for name, _ in lines], object), counts)}
    starts, unaligned = np.cumsum([0, *counts]), {}
    for name, kind in kinds.items():
        blank, dtype = (np.nan, float) if kind == "f" else ("", object)
        column = columns[name] = np.full(starts[-1], blank, dtype)
        for (line, each), start, count in zip(lines, starts, counts, strict=False):
            if name in each and len(each[name]) == count:
                column[start : start + count] = each[name]
            elif name in each:
                unaligned[name] = line
    if unaligned:
        listed = ", ".join(f"{name} on {line}" for name, line in list(unaligned.items())[:6])
        progress.warn(
            f"{path.name}: some channels have another number of samples than their line's "
            f"positions, and are left empty there, such as {listed}. Resample them in Oasis montaj."
        )
    return columns


def _pass_on(message: str, path: Path) -> None:
    if skipped := _SKIPPED.search(message):
        names = ", ".join(re.findall(r"'(.*?)'", skipped[2]))
        progress.warn(
            f"{path.name}: on {skipped[1]} lines, data of {names} are in the file but are not "
            "listed as current. They are skipped, and null here."
        )
    else:
        cause = message.removeprefix(f"{path}: ").partition(" -- ")[0][:160]
        progress.warn(
            f"{path.name} could be read only in part, so some data may be missing: {cause}."
        )


GEOSOFT_GDB = Format(
    "gdb", "Geosoft database", Table, (".gdb",), lambda _, head: head.startswith(b"!CBD"), _read
)
