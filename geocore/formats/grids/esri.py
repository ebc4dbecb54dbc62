"""ESRI ASCII: a few named numbers, then rows from the north; the CRS is in a `.prj`."""

import re
from pathlib import Path

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats import companions
from geocore.formats.format import Format, Hints
from geocore.formats.grids.grid_text import DOUBLE, GridText, open_text, write_rows
from geocore.formats.grids.prj import with_prj
from geocore.formats.placement import Footprint
from geocore.formats.projections import esri_wkt
from geocore.formats.storage import NORTH_FIRST, Coding
from geocore.formats.text import glimpse

_ENTRY = re.compile(
    r'^[ \t"]*(ncols|nrows|[xy]llcorner|[xy]llcent(?:er|re)|cellsize|d[xy]|nodata(?:_value)?)'
    r'"?[^\S\n]*[\s=:;,][^\S\n]*([^\s;]+).*',
    re.IGNORECASE | re.MULTILINE,
)
_HEAD = 8192


def _recognise(path: Path, head: bytes) -> bool:
    keys = {entry[1].lower() for entry in _ENTRY.finditer(glimpse(head, path)[:_HEAD])}
    return {"ncols", "nrows"} <= keys


def _header(source: GridText) -> tuple[Footprint, str, list[float], int]:
    """The nodes, the values' unit, the mark for null, and where the values start."""
    entries = list(_ENTRY.finditer(source.text, 0, _HEAD))
    said = {entry[1].lower(): source.number(entry[2], entry.start()) for entry in entries}

    def given(*keys: str) -> float:
        for key in keys:
            if key in said:
                return said[key]
        raise FileError(source.path, f"has no {keys[0]} in its header. Add it.")

    nx, ny = (source.whole(given(key), key) for key in ("ncols", "nrows"))
    dx, dy = (said[key] if key in said else given("cellsize") for key in ("dx", "dy"))
    x0, y0 = (
        given(f"{axis}llcorner", f"{axis}llcenter", f"{axis}llcentre")
        + (step / 2 if f"{axis}llcorner" in said else 0)
        for axis, step in (("x", dx), ("y", dy))
    )
    place = Footprint(nx, ny, x0, y0, dx, dy).checked(source.path)
    place, unit = with_prj(place, source.path)
    return place, unit, [said[key] for key in said if key.startswith("nodata")], entries[-1].end()


def _read(path: Path, hints: Hints) -> Grid:
    source = GridText.read(path, hints)
    place, unit, nulls, start = _header(source)
    return place.grid(
        source.values(source.numbers(start), place, NORTH_FIRST, Coding(DOUBLE, nulls)), unit=unit
    )


def _footprint(path: Path, _: Hints) -> Footprint:
    with path.open("rb") as file:
        return _header(GridText(path, glimpse(file.read(4 * _HEAD), path)))[0]


def _write(grid: Grid, path: Path) -> None:
    null = "-1e+32" if grid.statistics.min < -99998 else "-99999"
    spacing = {"cellsize": grid.dx}
    if abs(grid.dx - grid.dy) * grid.ny > 1e-6 * grid.dy:
        spacing = {"dx": grid.dx, "dy": grid.dy}
        progress.warn(
            f"{path.name}: its cells are not square. GDAL and Surfer read that, and ArcGIS does "
            "not. For ArcGIS, resample the grid or write GeoTIFF."
        )
    corner = {"xllcorner": grid.x0 - grid.dx / 2, "yllcorner": grid.y0 - grid.dy / 2}
    header = {"ncols": grid.nx, "nrows": grid.ny, **corner, **spacing, "NODATA_value": null}
    with open_text(path) as file:
        file.writelines(f"{key:<13} {value}\n" for key, value in header.items())
        write_rows(file, NORTH_FIRST.stored(grid.values), null)
    if projection := grid.crs and esri_wkt(grid.crs):
        path.with_suffix(".prj").write_text(projection, "utf-8")
    companions.keep_crs(grid, path, projection)
    if grid.unit:
        companions.write_auxiliary(grid, path)


ESRI = Format(
    "esri",
    "ESRI ASCII",
    Grid,
    (".asc",),
    _recognise,
    _read,
    _write,
    footprint=_footprint,
    companions=(companions.PRJ,),
    lacks=("rotation", "unit"),
)
