"""From rows of cells to a Table: names, decimal marks, nulls and roles, alike in every format."""

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.columns import ROLES, is_label, usual_role, usual_unit
from geocore.core.errors import FileError, ParameterError
from geocore.core.grid import frozen
from geocore.core.table import Table
from geocore.formats.format import Hints
from geocore.formats.tables.angles import with_signed_degrees
from geocore.formats.tables.cells import MARKS, CellRows
from geocore.formats.tables.column_reader import ColumnReader, unguarded
from geocore.formats.tables.conventions import with_conventions
from geocore.formats.tables.datums import with_absolute_gravity, with_sea_level_heights
from geocore.formats.tables.nulls import declared_codes
from geocore.formats.tables.positions import with_checked_rows
from geocore.formats.tables.rivals import with_rivals_settled
from geocore.formats.tables.source import TableSource
from geocore.formats.tables.stated_crs import with_stated_crs
from geocore.formats.tables.stated_units import declared_unit, with_date_order, with_stated_units


def assemble(
    path: Path,
    hints: Hints,
    names: Sequence[str],
    rows: CellRows,
    units: Sequence[str] = (),
    nulls: Sequence[float | None] = (),
    notes: Sequence[str] = (),
    later_notes: Sequence[str] = (),
) -> Table:
    """Read rows of cells as a table, and apply or name all that the file states about them.

    `units` and `nulls` are what it declares for each column. `notes` are its opening remarks,
    and `later_notes` those among and below the rows.
    """
    if not len(rows.lines):
        raise FileError(path, "has no rows of data. Check that it was saved in full.")
    datums = [unit for unit in units if unit.strip("-#/ ") and not declared_unit(unit)]
    source = TableSource(path, rows.lines, (*notes, *datums, *later_notes))
    names = _distinct(names, path)
    roles = chosen_roles(hints.columns, names)
    written = dict(zip(names, units, strict=False))
    stated = {name: declared_unit(unit) for name, unit in written.items()}
    columns = [
        ColumnReader(name, cells, _role(name, roles), unit=stated.get(name) or usual_unit(name))
        for name, cells in zip(names, rows.columns, strict=True)
    ]
    for done, column in enumerate(columns):
        progress.report(0.7 + 0.3 * done / len(columns), f"Reading {path.name}")
        column.scan()
    _settle_thousands(columns, hints.decimal, rows.lines, path)
    _blank_null_codes(columns, nulls, declared_codes(source.notes), path)
    arrays = {column.name: column.array() for column in columns}
    for column in columns:
        arrays |= _report_unread(column, rows.lines, path, arrays)
    table = Table(
        {name: frozen(array) for name, array in arrays.items()},
        roles=roles,
        units={column.name: column.unit for column in columns if column.unit},
        facts={"header": "\n".join(notes)} if notes else {},
    )
    return with_statements_applied(table, source, hints, written)


def with_statements_applied(
    table: Table, source: TableSource, hints: Hints, written: Mapping[str, str]
) -> Table:
    """Apply or name what a table's names, remarks and `written` units state, and check its rows."""
    table = with_rivals_settled(with_conventions(table, source), source)
    table = with_date_order(with_stated_units(table, source), source, hints.date_order)
    for step in (with_signed_degrees, with_absolute_gravity, with_sea_level_heights):
        table = step(table, source, written)
    return with_checked_rows(with_stated_crs(table, source, hints.crs), source)


def _distinct(names: Sequence[str], path: Path) -> list[str]:
    distinct: dict[str, None] = {}
    for place, written in enumerate(names, 1):
        name = usual = unguarded(" ".join(written.split())) or f"column_{place}"
        while name in distinct:
            name = f"{name}_{place}"
        if name != usual:
            progress.warn(
                f"{path.name} has two columns named {usual!r}. The later is now {name!r}."
            )
        distinct[name] = None
    return list(distinct)


def chosen_roles(wanted: Mapping[str, str], names: list[str]) -> dict[str, str]:
    """The roles that the user gave, each checked against the columns."""
    spellings = {name.casefold(): name for name in names} | {name: name for name in names}
    roles = {}
    for role, name in wanted.items():
        if role not in ROLES:
            raise ParameterError("columns", f"{role!r} is not one of {', '.join(ROLES)}.", ROLES)
        found = spellings.get(name) or spellings.get(name.casefold())
        if name and not found:
            problem = f"there is no column {name!r} for {role}. Choose one of: {', '.join(names)}"
            raise ParameterError("columns", problem, names)
        roles[role] = found or ""
    return roles


def _role(name: str, roles: Mapping[str, str]) -> str | None:
    role = next((role for role, chosen in roles.items() if chosen == name), None)
    if role == "line" or (role is None and is_label(name)):
        return "label"
    usual = usual_role(name)
    return role or (None if usual in roles else usual)


def _settle_thousands(
    columns: list[ColumnReader], decimal: str | None, lines: np.ndarray, path: Path
) -> None:
    """Decide what 1,234 and 1.234 mean: by the hint, else by their column, else by the rest."""
    if decimal is not None and decimal not in MARKS:
        raise ParameterError("decimal", f"must be '.' or ',', not {decimal!r}.", tuple(MARKS))
    numeric = [c for c in columns if c.role != "label" and c.is_mostly_numbers]
    in_file = set().union(*(column.marks for column in numeric))
    for column in numeric:
        marks = {decimal} if decimal else column.marks or in_file
        for mark in MARKS:
            if (
                mark in marks
                or (mark == "." and not marks)
                or not len(rows := column.grouped(mark))
            ):
                continue
            # Commas among points are thousands; points among commas may be a paste from elsewhere.
            if not marks or (mark == "." and not decimal and not column.marks):
                cell, value = column.cells.text(rows[0]).strip(), column.values[rows[0]]
                problem = f"{path.name}, {_place(column, lines, rows[0])}: {cell} could be "
                problem += f"{value:g} or {value * 1000:.0f}. Say which is the decimal mark."
                raise ParameterError("decimal", problem, tuple(MARKS))
            column.take_as_thousands(rows)


def _blank_null_codes(
    columns: list[ColumnReader], nulls: Sequence[float | None], remarked: list[float], path: Path
) -> None:
    found: dict[float, list[str]] = {}
    for column, declared in zip_longest(columns, nulls):
        for code in column.blank(declared, remarked)[:3]:
            found.setdefault(code, []).append(column.name)
    for code, names in found.items():
        progress.inform(f"{path.name}: {code:.12g} is taken as null in {', '.join(names)}.")


def _report_unread(
    column: ColumnReader, lines: np.ndarray, path: Path, arrays: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Warn of words among numbers. Those that became null are kept in a column of their own."""
    unread = column.unread
    if column.role == "label" or not len(unread) or not column.is_mostly_numbers:
        return {}
    message = f"{path.name}, {_place(column, lines, unread[0])}: "
    message += f"{column.cells.text(unread[0])[:40]!r} is not a number"
    message += f", nor are {len(unread) - 1:,} more below it" if len(unread) > 1 else ""
    if not column.is_numeric:
        progress.warn(f"{message}. The column is kept as text.")
        return {}
    name = re.sub(r"\W+", "_", f"{column.name}_unread")
    while name in arrays:
        name += "_"
    progress.warn(f"{message}. It is taken as null, and kept as written in {name!r}.")
    kept = np.full(len(lines), "", object)
    kept[unread] = column.cells[unread].texts()
    return {name: kept}


def _place(column: ColumnReader, lines: np.ndarray, row: int) -> str:
    return f"line {lines[row]}, column {column.name!r}"
