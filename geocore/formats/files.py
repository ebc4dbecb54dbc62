"""Reading a file by its content, and writing one by its extension."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from geocore.core.atomic import replacing
from geocore.core.declarations import Source
from geocore.core.errors import FileError, IsogamError
from geocore.core.grid import Grid
from geocore.core.operation import Data
from geocore.core.table import Table
from geocore.formats import grids, tables, volumes
from geocore.formats.format import Hints

FORMATS = (*volumes.FORMATS, *grids.FORMATS, *tables.FORMATS)


def read(
    path: str | PathLike[str],
    *,
    spacing: float | None = None,
    crs: str | None = None,
    unit: str | None = None,
    band: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    format: str | None = None,
) -> Data:
    """Read a grid, a table or a volume."""
    path = Path(path)
    with path.open("rb") as file:
        head = file.read(65536)
    for candidate in FORMATS:
        if candidate.read and candidate.recognise and candidate.recognise(path, head):
            hints = Hints(spacing, band, encoding, decimal, columns or {})
            return replace(candidate.read(path, hints), name=path.stem)
    raise FileError(path, "is not in a format that Isogam reads.")


def write(data: Data, path: str | PathLike[str], *, format: str | None = None) -> None:
    """Write a grid, a table or a volume, in the format that the extension names."""
    for candidate in FORMATS:
        named = candidate.name == format if format else Path(path).suffix in candidate.extensions
        if named and candidate.write and isinstance(data, candidate.holds):
            with replacing(path) as draft:
                return candidate.write(data, draft)
    raise FileError(path, "has no extension that Isogam writes.")


def as_data(source: Source) -> Data:
    """An operation's further input, read from its file if it is a path."""
    return source if isinstance(source, Grid | Table) else read(source)


def as_grid(source: Source) -> Grid:
    """As `as_data`, where only a grid will do."""
    data = as_data(source)
    if not isinstance(data, Grid):
        raise IsogamError(f"{data.name} is a {type(data).__name__.lower()}; a grid is needed.")
    return data
