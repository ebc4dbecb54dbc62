"""Georeferencing: a grid's footprint, from a file's affine transform or its coordinates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core.errors import FileError
from geocore.core.grid import Grid, Region, frozen

MOST_NODES = 50_000**2

# Some rows and some columns of an array.
Part = tuple[slice, slice]


@dataclass(frozen=True)
class Footprint:
    """The position and size of a grid, without its values. The fields are those of `Grid`."""

    nx: int
    ny: int
    x0: float
    y0: float
    dx: float
    dy: float
    rotation: float = 0.0
    crs: str | None = None
    vertical: Mapping[str, str] = field(default_factory=dict, compare=False)
    """What the file's system says of heights, which goes among the grid's facts."""

    @property
    def region(self) -> Region:
        """The upright box that holds every cell."""
        cell = self.grid(np.zeros((1, 1)))
        x, y = cell.position([-0.5, self.nx - 0.5], [[-0.5], [self.ny - 0.5]])
        return Region(float(x.min()), float(x.max()), float(y.min()), float(y.max()))

    def checked(self, path: Path) -> "Footprint":
        """Return the footprint, or refuse the file whose header gave an absurd one."""
        check_size(path, self.nx, self.ny)
        place = (self.x0, self.y0, self.dx * self.nx, self.dy * self.ny, self.rotation)
        if not all(abs(number) < 1e15 for number in place) or min(self.dx, self.dy) < 1e-15:
            raise FileError(
                path,
                f"is damaged: its header puts the first node at {self.x0:g}, {self.y0:g}, with a "
                f"spacing of {self.dx:g} by {self.dy:g} and a rotation of {self.rotation:g}°. "
                "Export it again.",
            )
        return self

    def scaled(self, factor: float) -> "Footprint":
        """The same nodes, with their coordinates in another unit."""
        x0, y0, dx, dy = (factor * length for length in (self.x0, self.y0, self.dx, self.dy))
        return replace(self, x0=x0, y0=y0, dx=dx, dy=dy)

    def whole(self) -> Part:
        """All its rows and columns."""
        return slice(0, self.ny), slice(0, self.nx)

    def within(self, part: Part) -> "Footprint":
        """Where some of its rows and columns lie."""
        if part == self.whole():
            return self
        rows, columns = part
        x, y = self.grid(np.zeros((1, 1))).position(columns.start, rows.start)
        nx, ny = columns.stop - columns.start, rows.stop - rows.start
        return replace(self, nx=nx, ny=ny, x0=float(x), y0=float(y))

    def grid(self, values: np.ndarray, **labels: Any) -> Grid:
        """The grid that takes over `values` on these nodes."""
        place = (self.x0, self.y0, self.dx, self.dy)
        labels["facts"] = {**self.vertical, **labels.get("facts", {})}
        return Grid(frozen(values), *place, rotation=self.rotation, crs=self.crs, **labels)


def footprint_of(grid: Grid) -> Footprint:
    """Where a grid's nodes lie."""
    return Footprint(grid.nx, grid.ny, grid.x0, grid.y0, grid.dx, grid.dy, grid.rotation, grid.crs)


def check_size(path: Path, nx: int, ny: int) -> None:
    """Refuse counts of nodes that no grid has."""
    if min(nx, ny) < 1:
        raise FileError(path, f"is damaged: its header gives {nx}×{ny} nodes. Export it again.")
    if nx * ny > MOST_NODES:
        raise FileError(
            path,
            f"claims {nx:,}×{ny:,} nodes, and the limit is {MOST_NODES:,} (50,000×50,000). "
            "If its header is not damaged, cut it into tiles.",
        )


@dataclass(frozen=True)
class ArrayOrder:
    """The order of a file's rows and columns, where it differs from south-west first."""

    transposed: bool = False
    north_first: bool = False
    east_first: bool = False

    def stored(self, values: np.ndarray) -> np.ndarray:
        """A view of a grid's values in the file's order."""
        view = values[:: -1 if self.north_first else 1, :: -1 if self.east_first else 1]
        return view.T if self.transposed else view

    def stored_part(self, place: Footprint, part: Part) -> Part:
        """The file's rows and columns that hold a part of the grid."""
        rows, columns = part
        if self.north_first:
            rows = slice(place.ny - rows.stop, place.ny - rows.start)
        if self.east_first:
            columns = slice(place.nx - columns.stop, place.nx - columns.start)
        return (columns, rows) if self.transposed else (rows, columns)


def from_steps(
    path: Path,
    shape: tuple[int, int],
    first: Sequence[float],
    along: Sequence[float],
    down: Sequence[float],
) -> tuple[Footprint, ArrayOrder]:
    """Place an array by its first element's x, y and the steps to the next column and row."""
    (ny, nx), origin, east, north = shape, complex(*first), complex(*along), complex(*down)
    if not all(abs(number) < 1e15 for number in (*first, *along, *down)) or not (east and north):
        raise FileError(path, "is damaged: its nodes have no real position. Export it again.")
    if abs(math.cos(np.angle(north) - np.angle(east))) * min(nx, ny) > 0.01:
        raise FileError(path, "has sheared cells. Resample it to rectangular ones in a GIS.")
    clockwise = math.sin(np.angle(north) - np.angle(east)) < 0
    east_first = east.imag == 0 and east.real < 0
    if east_first:
        origin, east, clockwise = origin + (nx - 1) * east, -east, not clockwise
    if clockwise:
        origin += (ny - 1) * north
    rotation = round(math.degrees(np.angle(east)), 11) + 0.0
    place = Footprint(nx, ny, origin.real, origin.imag, abs(east), abs(north), rotation)
    return place.checked(path), ArrayOrder(north_first=clockwise, east_first=east_first)


def from_affine(
    path: Path, shape: tuple[int, int], affine: Sequence[float]
) -> tuple[Footprint, ArrayOrder]:
    """Place an array by GDAL's six numbers, which start from the outer corner of a cell."""
    x, x_along, x_down, y, y_along, y_down = affine
    first = (x + (x_along + x_down) / 2, y + (y_along + y_down) / 2)
    return from_steps(path, shape, first, (x_along, y_along), (x_down, y_down))


def affine_of(grid: Grid) -> tuple[float, ...]:
    """GDAL's six numbers for the grid stored with its northern row first."""
    x, y = grid.position(-0.5, grid.ny - 0.5)
    cos, sin = math.cos(math.radians(grid.rotation)), math.sin(math.radians(grid.rotation))
    return float(x), grid.dx * cos, grid.dy * sin, float(y), grid.dx * sin, -grid.dy * cos


def from_nodes(path: Path, x: Any, y: Any) -> tuple[Footprint, ArrayOrder]:
    """Place an array by the coordinates of its nodes, of which a few rows are checked."""
    ny, nx = x.shape
    rows = {row: np.asarray(x[row], float) + 1j * y[row] for row in (0, ny // 3, ny // 2, ny - 1)}
    first = rows[0][0]
    along, down = (rows[0][-1] - first) / max(1, nx - 1), (rows[ny - 1][0] - first) / max(1, ny - 1)
    for row, nodes in rows.items():
        if not abs(first + row * down + along * np.arange(nx) - nodes).max() <= 0.05 * abs(along):
            raise FileError(path, "is not a regular grid: its rows are uneven. Resample it.")
    along, down = along or 1j * down, down or 1j * along
    return from_steps(path, (ny, nx), *((z.real, z.imag) for z in (first, along, down)))
