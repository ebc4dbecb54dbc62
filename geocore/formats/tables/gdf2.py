"""ASEG-GDF2: records in a `.dat` file, and the Fortran formats of their fields in a `.dfn`."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geocore.core.errors import FileError
from geocore.core.table import Table
from geocore.core.units import known_unit
from geocore.formats.format import Format, Hints
from geocore.formats.tables import spelling
from geocore.formats.tables.assembly import assemble
from geocore.formats.tables.cells import Cells, Rows, check_size, closed, split
from geocore.formats.tables.delimited import of_right_width
from geocore.formats.tables.positions import stated_crs
from geocore.formats.text import glimpse, read_text, read_utf8

_DEFINITION = re.compile(r"^[ \t]*DEFN[ \t\d]*ST *= *\w+ *, *RT *= *(\w*) *;(.*)", re.I | re.M)
_FIELD = re.compile(
    r"([^:]+):\s*(\d{0,4})\s*(?:([AIFEDGL])(\d{1,4})(?:\.\d+)?|X)\s*(?:[:,](.*))?", re.I
)
_MOST_FIELDS = 20_000
_NOT_DATA = ("COMM", "PROJ", "TRNS")


@dataclass(frozen=True)
class _Field:
    name: str
    width: int
    attributes: str = ""

    def attribute(self, key: str) -> str:
        found = re.search(rf"\b{key}\s*=\s*([^,:]*)", self.attributes, re.IGNORECASE)
        return found[1].strip() if found else ""


def recognise(path: Path, head: bytes) -> bool:
    """Whether it is a definition, or the data beside one."""
    if _DEFINITION.search(glimpse(head[:400])):
        return True
    return ".dat" in map(str.lower, path.suffixes[-2:]) and _beside(path, ".dfn") is not None


def read(path: Path, hints: Hints) -> Table:
    """Read the pair, given either of its files. An array becomes a column for each element."""
    definition, data = _beside(path, ".dfn") or path, _beside(path, ".dat")
    if data is None:
        raise FileError(path, f"only defines the columns. Put {path.stem}.dat beside it.")
    fields = _fields(read_text(definition, hints.encoding), definition)
    content = read_utf8(data, hints.encoding)
    if b"COMM" in content:
        content = re.sub(rb"^COMM.*", b"", content, flags=re.MULTILINE)
    rows = _records(content, fields, data)
    fields = [field for field in fields if field.name]
    units = [known_unit(unit := field.attribute("UNITS?")) or unit for field in fields]
    nulls = [(spelling.number(field.attribute("NULL")) or (None,))[0] for field in fields]
    table = assemble(data, hints, [field.name for field in fields], rows, units, nulls)
    return replace(table, crs=_crs(table, fields, path) or table.crs)


def _beside(path: Path, suffix: str) -> Path | None:
    """The file of the same stem with this suffix, in any letter case and perhaps compressed."""
    stem = re.sub(r"(\.[^.]*)(\.(gz|bz2|xz|zip))?$", "", path.name, flags=re.IGNORECASE)
    wanted = re.compile(re.escape(stem + suffix) + r"(\.(gz|bz2|xz|zip))?", re.IGNORECASE)
    if wanted.fullmatch(path.name):
        return path
    return min(
        (file for file in path.parent.iterdir() if wanted.fullmatch(file.name)), default=None
    )


def _fields(text: str, path: Path) -> list[_Field]:
    """The fields of a data record. Gaps and the record's own type have no name."""
    fields, types = [], set()
    for record in _DEFINITION.finditer(text):
        if record[1].upper() in _NOT_DATA:
            continue
        for written in map(str.strip, record[2].split(";")):
            if not written or written.upper().startswith("END DEFN"):
                continue
            types.add(record[1].upper())
            if found := _FIELD.fullmatch(written):
                fields += _elements(found)
            elif not fields or "NAME" not in fields[-1].attributes or ":" in written:
                line = text.count("\n", 0, record.start()) + 1
                problem = (
                    f"line {line}: {written[:40]!r} is not a name and a format like TMI:F10.2."
                )
                raise FileError(path, problem)
            if len(fields) > _MOST_FIELDS:
                raise FileError(path, f"defines more than the {_MOST_FIELDS:,} fields allowed.")
    if len(types) > 1:
        raise FileError(path, "defines several kinds of data record. Export one kind to a file.")
    if not any(field.name for field in fields):
        raise FileError(path, "defines no data fields. Check that it is whole.")
    return fields


def _elements(field: re.Match[str]) -> list[_Field]:
    name, count = field[1].strip(), int(field[2] or 1)
    if not field[3]:
        return [_Field("", count)]
    names = [f"{name}[{element}]" for element in range(count)] if count > 1 else [name]
    return [_Field("" if n.upper() == "RT" else n, int(field[4]), field[5] or "") for n in names]


def _records(content: bytes, fields: list[_Field], path: Path) -> Rows:
    """Cut by the widths if the records have them. Many writers use separators instead."""
    head = content[: 2**18].decode(errors="replace")
    sample = [line for line in head.split("\n") if line.strip()][:50]
    length = sum(field.width for field in fields)
    fitting = sum(
        len(line.rstrip()) <= length <= len(line) + fields[-1].width - 1 for line in sample
    )
    if 2 * fitting >= len(sample) and not any("\t" in line for line in sample):
        return _fixed(closed(content), fields, path)
    named = sum(bool(field.name) for field in fields)
    separator = next((mark for mark in "\t;," if sample[0].count(mark) >= max(1, named - 1)), " ")
    typed = not fields[0].name and sample[0][:1].isalpha()
    rows = split(content, separator, named + typed, path)
    rows = of_right_width(rows, named + typed, separator, path, content)
    return replace(rows, columns=rows.columns[typed:])


def _fixed(content: bytes, fields: list[_Field], path: Path) -> Rows:
    check_size(content, len(fields) * content.count(b"\n"), path)
    array = np.frombuffer(content, np.uint8)
    # Widths count characters, which beyond ASCII take several bytes.
    offsets = None if content.isascii() else np.flatnonzero(array & 0xC0 != 0x80)
    ends = np.flatnonzero((array if offsets is None else array[offsets]) == ord("\n"))
    starts = np.concatenate([[0], ends[:-1] + 1])
    edges = np.cumsum([0, *(field.width for field in fields)])

    def cells(first: np.ndarray, last: np.ndarray) -> Cells:
        spans = (np.minimum(bound, ends) for bound in (first, last))
        return Cells(
            content, *((s if offsets is None else offsets[s]).astype(np.int32) for s in spans)
        )

    columns = [
        cells(starts + edges[place], starts + edges[place + 1]).trimmed()
        for place, field in enumerate(fields)
        if field.name
    ]
    whole = cells(starts, ends).trimmed()
    overrun = cells(starts + edges[-1], ends).trimmed()
    counts = np.searchsorted(edges[:-1][[bool(field.name) for field in fields]], ends - starts)
    counts += overrun.ends > overrun.starts
    rows = Rows(columns, np.arange(1, len(ends) + 1), counts, counts).only(
        whole.ends > whole.starts
    )
    return of_right_width(rows, len(columns), "", path, content[-9:].rstrip())


def _crs(table: Table, fields: list[_Field], path: Path) -> str | None:
    """The projection named with the easting, or else in the `.met` file."""
    easting = next((field for field in fields if field.name == table.find("x")), None)
    if easting and (crs := stated_crs(easting.attribute("PROJECTION"))):
        return crs
    metadata = _beside(path, ".met")
    record = re.search(r"^PROJ(.*)", read_text(metadata), re.MULTILINE) if metadata else None
    return stated_crs(record[1]) if record else None


GDF2 = Format("aseg-gdf2", "ASEG-GDF2", Table, (".dat", ".dfn"), recognise, read)
