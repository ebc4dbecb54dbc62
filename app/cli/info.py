"""`isogam info`: what a file holds."""

import argparse
from typing import Any

import numpy as np

from app.cli import files
from app.cli.command import Command
from app.cli.console import Console
from app.cli.operations import JSON, strict_json
from geocore.core import crs as systems
from geocore.core.columns import ROLES
from geocore.core.grid import Grid
from geocore.core.numerals import format_number, with_unit
from geocore.core.operation import caption_of
from geocore.core.table import Table
from geocore.core.volume import Volume

Rows = list[tuple[str, str]]

_PLACE = ("nx", "ny", "x0", "y0", "dx", "dy", "rotation")


def _info(arguments: argparse.Namespace, console: Console) -> None:
    data = files.read_input(arguments.IN, arguments)
    record = _record(data)
    if arguments.json:
        console.result(strict_json(record))
        return
    rows = _table_rows(record) if isinstance(data, Table) else _sheet_rows(record)
    rows.append(("crs", systems.title(record["crs"])))
    rows += record["facts"].items()
    if data.steps:
        rows.append(("made by", ", then ".join(map(caption_of, data.steps))))
    width = min(24, max(len(label) for label, _ in rows))
    console.result("\n".join(f"{label:<{width}}  {text}" for label, text in rows))


def _record(data: Any) -> dict[str, Any]:
    sheet = data.observed if isinstance(data, Volume) else data
    record: dict[str, Any] = {"kind": type(data).__name__.lower(), "name": data.name}
    if isinstance(data, Table):
        record["rows"] = len(data)
        record["columns"] = [_column(data, name) for name in data.columns]
    else:
        record |= {key: getattr(sheet, key) for key in _PLACE}
        record |= {"unit": data.unit, **_statistics(data.values)}
    if isinstance(data, Volume):
        record |= {"layers": len(data.values), "thickness": data.thickness}
    steps = [{"operation": s.operation, "parameters": s.parameters} for s in data.steps]
    return record | {"crs": sheet.crs, "facts": dict(sheet.facts), "steps": steps}


def _statistics(values: np.ndarray) -> dict[str, Any]:
    return Grid(values.reshape(-1, values.shape[-1])).statistics._asdict()


def _column(table: Table, name: str) -> dict[str, Any]:
    role = next((role for role in ROLES if table.find(role) == name), None)
    column = {"name": name, "role": role, "unit": table.units.get(name, "")}
    measured = name in table.numeric and len(table)
    return column | (_statistics(table.numbers(name)) if measured else {})


def _sheet_rows(record: dict[str, Any]) -> Rows:
    def numbers(*keys: str, digits: int = 12) -> tuple[str, str]:
        return " ".join(keys), "  ".join(f"{record[key]:.{digits}g}" for key in keys)

    rows = [(record["kind"], record["name"]), numbers("nx", "ny")]
    rows += [numbers("x0", "y0"), numbers("dx", "dy"), numbers("rotation")]
    if "layers" in record:
        rows.append(("layers", f"{record['layers']} of {with_unit(record['thickness'], 'm')}"))
    rows += [("unit", record["unit"] or "not stated"), numbers("nulls")]
    return [*rows, numbers("min", "max", digits=7), numbers("mean", digits=7)]


def _table_rows(record: dict[str, Any]) -> Rows:
    rows = [("table", record["name"]), ("rows", str(record["rows"]))]
    for column in record["columns"]:
        if "min" not in column:
            told = ["text"]
        elif column["nulls"] == record["rows"]:
            told = ["all null"]
        else:
            told = [
                format_number(column["min"], 8)
                + f" to {with_unit(column['max'], column['unit'], 8)}"
            ]
            told += [f"{column['nulls']} null"] if column["nulls"] else []
        told += [f"taken as {column['role']}"] if column["role"] else []
        rows.append((f"  {column['name']}", "; ".join(told)))
    return rows


INFO = Command(
    "info",
    "Files",
    "What a file holds",
    "Print a grid's size, position, coordinate system and range, or a table's columns.",
    _info,
    {"IN": "The grid, table or volume."},
    JSON,
)
