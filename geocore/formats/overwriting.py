"""Telling whether a file about to be replaced holds data of another kind than its draft."""

import re
from contextlib import suppress
from pathlib import Path

from geocore.core import progress
from geocore.core.atomic_write import OtherData
from geocore.core.data import Data, noun_of
from geocore.core.errors import IsogamError
from geocore.core.table import Table
from geocore.formats import survey_companion
from geocore.formats.catalogue import reader
from geocore.formats.companions import OF_ANY_GRID, own_companions
from geocore.formats.format import Format, Hints
from geocore.formats.grids import geotiff, xyz
from geocore.formats.volumes.ubc import UBC

_GRID, _TABLE, _PICTURE, _VOLUME = "a grid", "a table", "a picture", "a volume"
_MARKS = {
    _PICTURE: rb"%PDF|\x89PNG|\xff\xd8\xff|\s*<(?s:.*)<svg|PK(?s:.{0,100})\.kml",
    _VOLUME: rb"# vtk DataFile",
    "a project": rb"\x89HDF(?s:.*)Isogam project",
    "a recipe": rb"(?s:.*\n)?\[\[step]]",
    "a drawing": rb"\s*0\r?\nSECTION",
    "a Geosoft database": rb"!CBD",
}
_COMPANIONS = {".png": ("{stem}.pgw",)}


def other_data(old: Path, draft: Path) -> OtherData | None:
    """The old file's data, unless they are of the draft's kind or of no kind that is known."""
    with progress.silenced():
        (was, format), (now, _) = _kind_of(old), _kind_of(draft)
        if now == _TABLE and xyz.is_ours(draft):
            now = _GRID
        if was == _TABLE and format and (now == _GRID or xyz.is_ours(old)):
            was = _GRID if _lists_a_grid(old, format) else _TABLE
    if was in (None, now) or (was == _TABLE and now is None):
        return None
    patterns = (*(format.companions if format else ()), *_COMPANIONS.get(old.suffix.lower(), ()))
    own = own_companions(old, (survey_companion.PATTERN, *OF_ANY_GRID, *patterns))
    return OtherData(str(was), [old, *own])


def _kind_of(path: Path) -> tuple[str | None, Format | None]:
    with suppress(IsogamError, OSError):
        with path.open("rb") as file:
            head = file.read(4096)
        if kind := next((kind for kind, mark in _MARKS.items() if re.match(mark, head)), None):
            return kind, None
        # UBC's mesh and model are bare numbers, which pass for a table.
        if path.suffix.lower() in UBC.extensions and re.fullmatch(rb"[-+*.\deE\s]+", head):
            return _VOLUME, None
        format = reader(path)
        if format is geotiff.GEOTIFF and geotiff.is_picture(path):
            return _PICTURE, format
        if format.holds is not Data:
            return f"a {noun_of(format.holds)}", format
    return None, None


def _lists_a_grid(path: Path, format: Format) -> bool:
    assert format.read
    with suppress(IsogamError, OSError):
        table = format.read(path, Hints())
        if isinstance(table, Table) and xyz.could_be_grid(table):
            return xyz.on_lattice(table, path) is not None
    return False
