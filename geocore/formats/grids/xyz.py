"""XYZ text: a table of three columns whose points lie on a regular lattice."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.columns import is_label, usual_role
from geocore.core.crs import is_geographic
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.core.numerals import significant
from geocore.core.table import Table
from geocore.formats.companions import write_auxiliary
from geocore.formats.format import Format, Hints, head_of
from geocore.formats.grids.grid_text import open_text, rows_of_words
from geocore.formats.placement import Footprint, from_nodes
from geocore.formats.projections import UNKNOWN_DATUM, with_length_unit
from geocore.formats.uneven_axes import resampled_lattice

_LEAST_FILLED = 0.2
_HEADING = "x y z\n"


class NotAGridError(FileError):
    """Text that was asked for as a grid holds other points."""


def is_ours(path: Path) -> bool:
    """Whether a file begins as those do that this module writes."""
    with path.open("rb") as file:
        return file.read(len(_HEADING)) == _HEADING.encode()


def could_be_grid(table: Table) -> bool:
    """Whether a table has just two coordinates and a value, and does not look like stations."""
    if len(table.columns) != 3 or any(map(is_label, table.columns)):
        return False
    name = _names(table)[2]
    return name.lower() == "z" or usual_role(name) not in ("height", "gravity")


def _names(table: Table) -> list[str]:
    """The columns of x, y and the value: by their names, or else in that order."""
    pairs = [("x", "y"), ("longitude", "latitude")]
    # Columns that were chosen come before those found by name.
    for roles in sorted(pairs, key=lambda pair: pair[0] not in table.roles):
        x, y = map(table.find, roles)
        if x and y and x != y:
            return [x, y, *(name for name in table.columns if name not in (x, y))]
    return list(table.columns)


def on_lattice(table: Table, path: Path, any_spacing: bool = False) -> Grid | None:
    """The grid that the table lists, in any order and perhaps without its nulls, if it is one."""
    if len(table.columns) != 3 or len(table.numeric) != 3 or len(table) < 4:
        return None
    names = _names(table)
    x, y, z = (table.columns[name].astype(float, copy=False) for name in names)
    if not (abs(x).max() < 1e15 and abs(y).max() < 1e15):
        return None
    found = _upright(x, y, z) or _rotated(x, y, z, path)
    missing = found[1].size - len(table) if found else 0
    found = found or resampled_lattice(path, x, y, z, any_spacing)
    if found is None:
        return None
    place, values = found
    if missing:
        progress.warn(
            f"{path.name} lists {len(table):,} nodes of a regular grid, and the other "
            f"{missing:,} are taken as null. Check that the file is whole."
        )
    crs = table.crs or (UNKNOWN_DATUM if names[0] == table.find("longitude") else None)
    place = replace(place, crs=crs).checked(path)
    if unit := table.units.get(names[0]) or table.units.get(names[1]):
        place = with_length_unit(place, path, unit)
    return place.grid(values, unit=table.units.get(names[2], ""))


def _upright(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> tuple[Footprint, np.ndarray] | None:
    if not ((east := _axis(x)) and (north := _axis(y))):
        return None
    (columns, x0, dx), (rows, y0, dy) = east, north
    nx, ny = int(columns.max()) + 1, int(rows.max()) + 1
    # A handful of points fits some lattice by chance.
    if len(z) != nx * ny and (len(z) < max(12, _LEAST_FILLED * nx * ny) or len(z) > nx * ny):
        return None
    values, taken = np.full((ny, nx), np.nan), np.zeros((ny, nx), bool)
    values[rows, columns], taken[rows, columns] = z, True
    return (Footprint(nx, ny, x0, y0, dx, dy), values) if taken.sum() == len(z) else None


def _axis(coordinates: np.ndarray) -> tuple[np.ndarray, float, float] | None:
    """Each coordinate's index, and the start and step, if they are even but for rounding."""
    distinct = np.unique(coordinates)
    if len(distinct) < 2:
        return None
    gaps = np.diff(distinct)
    gaps = gaps[gaps > 1e-3 * gaps.max()]
    start, single = float(distinct[0]), gaps[gaps < 1.6 * gaps.min()].mean()
    step = float(distinct[-1] - start) / np.rint(gaps / single).sum()
    index = (distinct - start) / step
    miss = abs(index - np.rint(index)).max()
    if miss > 1e-6 and (exact := _before_rounding(distinct, np.rint(index), step)):
        start, step = exact
    elif miss > 0.05:
        return None
    return np.rint((coordinates - start) / step).astype(np.intp), start, float(step)


def _before_rounding(
    printed: np.ndarray, index: np.ndarray, rough: float
) -> tuple[float, float] | None:
    """The start and step of the plainest even axis that would be printed as these numbers."""
    exact = (n for n in range(10) if abs(printed - printed.round(n)).max() < 1e-3 * 10.0**-n)
    digit = 10.0 ** -next(exact, 15)
    # In a short or coarsely printed axis, rounding would explain any unevenness.
    if digit > 0.4 * rough or len(printed) < 5:
        return None
    fitted = float(np.polyfit(index, printed - printed[0], 1)[0])
    # Spacings in degrees are mostly round numbers of seconds.
    units = (1, 3600) if rough < 1 else (1,)
    rounds = [
        significant(fitted * unit, figures) / unit for figures in range(1, 5) for unit in units
    ]
    for step in (*rounds, fitted):
        starts = printed - index * step
        slack = 0.5001 if step in rounds else 0.6
        low, high = starts.max() - slack * digit, starts.min() + slack * digit
        if low <= high:
            middle = (low + high) / 2
            plain = (round(2 * middle / step) * step / 2, printed[0], middle)
            return round(float(next(start for start in plain if low <= start <= high)), 12), step
    return None


def with_longitude_first(grid: Grid, path: Path, crs: str | None) -> Grid:
    """The grid with its axes swapped, if it is in degrees and only x can be the latitude."""
    crs = crs or grid.crs
    west, east, south, north = grid.region
    across, up = max(-west, east) - grid.dx / 2, max(-south, north) - grid.dy / 2
    if grid.rotation or not across <= 90 < up - 1e-6 <= 360:
        return grid
    if crs != UNKNOWN_DATUM and not is_geographic(crs):
        return grid
    progress.warn(
        f"{path.name} gives latitude before longitude, since no latitude is {up:.6g}°. "
        "The two are swapped."
    )
    values = np.ascontiguousarray(grid.values.T)
    return grid.with_values(values, x0=grid.y0, y0=grid.x0, dx=grid.dy, dy=grid.dx)


def _rotated(
    x: np.ndarray, y: np.ndarray, z: np.ndarray, path: Path
) -> tuple[Footprint, np.ndarray] | None:
    """A turned lattice, which must be whole and listed row by row."""
    steps = np.diff(x + 1j * y)
    turns = np.flatnonzero(abs(steps - steps[0]) > 0.05 * abs(steps[0]))
    length = int(turns[0]) + 1 if len(turns) else 1
    if (
        length < 2
        or len(z) % length
        or not np.array_equal(turns, range(length - 1, len(steps), length))
    ):
        return None
    if abs(steps[turns] - steps[turns[0]]).max() > 0.05 * abs(steps[0]):
        return None
    try:
        place, order = from_nodes(path, x.reshape(-1, length), y.reshape(-1, length))
    except FileError:
        return None
    values = np.empty((place.ny, place.nx))
    order.stored(values)[...] = z.reshape(-1, length)
    return place, values


def _read(path: Path, hints: Hints) -> Grid:
    from geocore.formats import tables

    head = head_of(path)
    for candidate in tables.FORMATS:
        if candidate.read and candidate.recognise and candidate.recognise(path, head):
            table = candidate.read(path, hints)
            if isinstance(table, Table) and (grid := on_lattice(table, path, any_spacing=True)):
                return grid
            break
    raise NotAGridError(path, "is not three columns on a regular lattice. Grid its points first.")


def _write(grid: Grid, path: Path) -> None:
    if min(grid.nx, grid.ny) < 2:
        raise FileError(path, "needs two nodes each way to hold the spacing. Write GeoTIFF.")
    with open_text(path) as file:
        file.write(_HEADING)  # Without a heading, GDAL takes a NaN for one.
        # From the north, as GDAL and GMT write it: GDAL would take the other order as upside down.
        rows = rows_of_words(path, grid.values[::-1], "NaN")
        for row, words in zip(reversed(range(grid.ny)), rows, strict=True):
            x, y = (axis.tolist() for axis in grid.position(np.arange(grid.nx), row))
            file.writelines(map("{:.15g} {:.15g} {}\n".format, x, y, words))
    write_auxiliary(grid, path)


XYZ = Format(
    "xyz", "XYZ text", Grid, (".xyz",), None, _read, _write, lacks=("coordinate system", "unit")
)
