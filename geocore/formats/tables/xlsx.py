"""Excel workbooks. A worksheet becomes text, so that it is read by the rules of any table."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from geocore.core import progress
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.table import Table
from geocore.formats.format import Format, Hints
from geocore.formats.tables.delimited import read_laid_out
from geocore.formats.tables.layout import SAMPLE, find_layout

_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_MOST_BYTES, _MOST_ROWS = 2**30, 2**20
_UNCALCULATED = re.compile(rb'<c r="(\w+)"[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def recognise(path: Path, head: bytes) -> bool:
    """Whether it is an archive that holds a workbook, or what is left of one."""
    if head.startswith(_OLD_OR_LOCKED):
        return path.suffix.lower() in (".xls", ".xlsx")
    if not head.startswith(b"PK\x03\x04"):
        return False
    return path.suffix.lower() == ".xlsx" or b"xl/worksheets" in head or b"xl/workbook" in head


def read(path: Path, hints: Hints) -> Table:
    """Read the worksheet that holds a table. Of several, `band` names one."""
    worksheets = _worksheets(path)
    layouts = {
        name: found
        for name, text in worksheets.items()
        if (found := find_layout(text[:SAMPLE], "\t"))
    }
    if not layouts:
        raise FileError(path, "holds no table: none of its worksheets has columns of numbers.")
    names = list(layouts)
    spellings = {str(place): name for place, name in enumerate(names, 1)}
    spellings |= {name.casefold(): name for name in names}
    chosen = spellings.get((hints.band or "1").casefold())
    if chosen is None or (hints.band is None and len(names) > 1):
        problem = f"{path.name} has tables in the worksheets {', '.join(names)}. Choose one."
        raise ParameterError("band", problem, names)
    return read_laid_out(worksheets[chosen].encode(errors="replace"), layouts[chosen], path, hints)


def _worksheets(path: Path) -> dict[str, str]:
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            # It warns of styles and extensions, which do not matter here.
            warnings.filterwarnings("ignore", module="openpyxl")
            _check_archive(file, path)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            shown = [
                worksheet for worksheet in book.worksheets if worksheet.sheet_state == "visible"
            ]
            return {worksheet.title: _as_text(worksheet, path) for worksheet in shown}
    except (IsogamError, MemoryError):
        raise
    except Exception as error:  # Damaged XML can fail anywhere in openpyxl, in any manner.
        problem = f"is not a sound .xlsx workbook ({error}). Save it again as .xlsx or CSV."
        raise FileError(path, problem) from error


def _check_archive(file: io.BufferedReader, path: Path) -> None:
    if file.read(4) == _OLD_OR_LOCKED:
        raise FileError(path, "is an old or locked Excel workbook. Save it as plain .xlsx or CSV.")
    archive = zipfile.ZipFile(file)
    size = sum(member.file_size for member in archive.infolist())
    if size > min(_MOST_BYTES, 2**26 + 100 * path.stat().st_size):
        raise FileError(path, f"unpacks to {size >> 20:,} MB, which is too much. Save it as CSV.")
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and (cell := _UNCALCULATED.search(archive.read(name))):
            progress.warn(
                f"{path.name}: formulas such as that in {cell[1].decode()} have no stored result, "
                "and are taken as null. Open the workbook in a spreadsheet and save it."
            )


def _as_text(worksheet: Any, path: Path) -> str:
    expected = worksheet.max_row or _MOST_ROWS
    worksheet.reset_dimensions()  # Writers often state them wrongly.
    rows = []
    for line, row in enumerate(worksheet.iter_rows()):
        if line > _MOST_ROWS:
            raise FileError(path, "has more rows than a workbook can. Save it again.")
        if line % 500 == 0:
            progress.report(0.3 * min(1, line / expected), f"Reading {path.name}")
        cells = [_shown(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
    # A table need not start in column A.
    margin = min((next(i for i, c in enumerate(cells) if c) for cells in rows if cells), default=0)
    width = max(map(len, rows), default=0)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows(
        (cells + [""] * (width - len(cells)))[margin:] if cells else [] for cells in rows
    )
    return text.getvalue()


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):  # How Excel keeps 127:45:30.
        minutes, seconds = divmod(abs(value).total_seconds(), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:02g}"
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return f"{value:0{len(cell.number_format)}}"
    return "" if value is None else " ".join(str(value).split("\n")).strip()


XLSX = Format("xlsx", "Excel workbook", Table, (".xlsx",), recognise, read)
