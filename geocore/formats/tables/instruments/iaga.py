"""IAGA-2002: a magnetic observatory's record, at minutes or seconds, in UTC."""

import re
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables.instruments.dump import CLOCK, DATE, Dump, instant
from geocore.formats.text import glimpse

_READING = re.compile(rf"({DATE})\s+({CLOCK})\s+\d+((?:\s+[-+]?\d+\.\d+){{4}})")
_HEADINGS = re.compile(r"DATE\s+TIME\s+DOY((?:\s+\w+){4})", re.IGNORECASE)
_NULLS = 99999, 88888


def _recognise(path: Path, head: bytes) -> bool:
    return bool(re.match(r"\s*Format\s+IAGA-?2002", glimpse(head, path), re.IGNORECASE))


def _read(path: Path, hints: Hints) -> Table:
    dump, names, facts, rows = Dump(path, hints), list[str](), {"instrument": "IAGA-2002"}, []
    for number, line in dump.numbered():
        if (found := _READING.fullmatch(line)) and np.isfinite(at := instant(*found.group(1, 2))):
            rows.append([at, *map(float, found[3].split())])
        elif headings := _HEADINGS.match(line):
            if names and names != headings[1].split():
                raise FileError(
                    path, f"changes its columns at line {number}. Split the file there."
                )
            names = headings[1].split()
        elif not line.endswith("|") and names:
            dump.skip(number)
        elif line[0] != "#" and len(pair := re.split(r"\s{2,}", line.rstrip("| "), maxsplit=1)) > 1:
            facts[f"observatory's {pair[0].lower()}"] = pair[1]
    dump.check(len(rows))
    if len(set(names)) != 4:
        raise FileError(path, "has no line that names its columns, after DATE, TIME and DOY.")
    seconds, *elements = np.transpose(rows)
    nulled = (np.where(np.isin(np.floor(each), _NULLS), np.nan, each) for each in elements)
    columns = dict(zip(names, nulled, strict=True))
    units = {name: "′" if name[-1].upper() in "DI" else "nT" for name in names}
    total = _total_field(columns, path)
    roles = dict.fromkeys(("x", "y", "height"), "") | {"value": total}
    return dump.with_total_fields(dump.table(columns, seconds, 0, roles, units, facts), [total])


def _total_field(columns: dict[str, np.ndarray], path: Path) -> str:
    """The name of the column of the total field, which is added if only its parts are logged."""
    by_element = {name[-1].upper(): name for name in columns}
    if "F" in by_element and np.isfinite(columns[by_element["F"]]).any():
        return by_element["F"]
    parts = [by_element[element] for element in "XYHEZ" if element in by_element]
    if "Z" not in by_element or len(parts) < 2:
        raise FileError(path, "holds neither the total field nor the components that make it.")
    columns["total_field"] = np.sqrt(sum(columns[name] ** 2 for name in parts))
    progress.inform(f"{path.name} logs no F, so 'total_field' is made from {', '.join(parts)}.")
    return "total_field"


IAGA = Format("iaga", "IAGA-2002", Table, (".min", ".sec"), _recognise, _read)
