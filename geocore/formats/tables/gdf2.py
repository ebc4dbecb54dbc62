"""ASEG-GDF2: records in a `.dat` file, and the Fortran formats of their fields in a `.dfn`."""

import re
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from pathlib import Path

from geocore.core.errors import FileError
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables import spelling
from geocore.formats.tables.assembly import assemble
from geocore.formats.tables.cells import CellRows
from geocore.formats.tables.delimited import of_right_width
from geocore.formats.tables.fixed_width import cut_at
from geocore.formats.tables.parsing import MOST_COLUMNS, read_table_text, split
from geocore.formats.tables.stated_crs import stated_crs
from geocore.formats.text import glimpse, read_text

_DEFINITION = re.compile(r"^[ \t]*DEFN[ \t\d]*ST *= *\w+ *, *RT *= *(\w*) *;(.*)", re.I | re.M)
_FIELD = re.compile(
    r"([^:]+):\s*(\d{0,4})\s*(?:([AIFEDGL])(\d{1,4})(?:\.\d+)?|X)\s*(?:[:,](.*))?", re.I
)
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
    content = read_table_text(data, hints)
    if b"COMM" in content:
        content = re.sub(rb"^COMM.*", b"", content, flags=re.MULTILINE)
    if content.rstrip().endswith(b"*"):  # Some writers close the file, or each record, with a star.
        content = _without_stars(content, fields)
    rows = _records(content, fields, data, hints)
    fields = [field for field in fields if field.name]
    units = [field.attribute("UNITS?") for field in fields]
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
            if len(fields) > MOST_COLUMNS:
                raise FileError(path, f"defines more than the {MOST_COLUMNS:,} fields allowed.")
    if len(types - {""}) > 1:  # A blank type continues the record before it.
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


def _without_stars(content: bytes, fields: list[_Field]) -> bytes:
    """The records without closing stars, unless a star is the null of their last field."""
    last = content.rstrip().rpartition(b"\n")[2].replace(b",", b" ").split()
    if last == [b"*"]:
        return content.rstrip()[:-1]
    if last[-1].strip(b"*") or len(last) > sum(bool(field.name) for field in fields):
        return re.sub(rb"(?<=[^*\n])\*[ \t]*$", b"", content, flags=re.MULTILINE)
    return content


def _records(content: bytes, fields: list[_Field], path: Path, hints: Hints) -> CellRows:
    """Cut by the widths if the records have them. Many writers use separators instead."""
    head = content[: 2**18].decode(errors="replace")
    sample = [line for line in head.split("\n") if line.strip()][:50]
    length = sum(field.width for field in fields)
    fitting = sum(
        len(line.rstrip()) <= length <= len(line) + fields[-1].width - 1 for line in sample
    )
    names = [field.name for field in fields if field.name]
    named = len(names)
    typed = not fields[0].name and "".join(sample)[:1].isalpha()
    spans = _spans(fields)
    # Records of about the right length may still ignore the widths, which then cut numbers in two.
    spaced = all(len(line.split()) == named + typed for line in sample[:-1] or sample)
    misfit = spaced and any(
        [line[start:end].strip() for start, end in spans] != line.split()[typed:]
        for line in sample[:-1] or sample
    )
    if 2 * fitting >= len(sample) and not misfit and not any("\t" in line for line in sample):
        rows = cut_at(content, spans, names, path, hints)
        return of_right_width(rows, named, "", path, content[-9:].rstrip())
    separator = next((mark for mark in "\t;," if sample[0].count(mark) >= max(1, named - 1)), " ")
    rows = split(content, separator, [""] * typed + names, path, hints)
    rows = of_right_width(rows, named + typed, separator, path, content)
    return replace(rows, columns=rows.columns[typed:])


def _spans(fields: list[_Field]) -> list[tuple[int, int]]:
    edges = pairwise(accumulate((field.width for field in fields), initial=0))
    return [span for span, field in zip(edges, fields, strict=True) if field.name]


def _crs(table: Table, fields: list[_Field], path: Path) -> str | None:
    """The projection named with the easting, or else in the `.met` file."""
    easting = next((field for field in fields if field.name == table.find("x")), None)
    if easting and (crs := stated_crs(easting.attribute("PROJECTION"))):
        return crs
    metadata = _beside(path, ".met")
    record = re.search(r"^PROJ(.*)", read_text(metadata), re.MULTILINE) if metadata else None
    return stated_crs(record[1]) if record else None


GDF2 = Format("aseg-gdf2", "ASEG-GDF2", Table, (".dat", ".dfn"), recognise, read)
