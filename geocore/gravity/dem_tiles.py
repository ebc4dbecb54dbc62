"""The files, folders and grids that make up a DEM, known by their headers until they are needed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import TypeVar

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.parameter_info import Source
from geocore.core.table import Table
from geocore.formats.catalogue import all_formats, reader
from geocore.formats.files import as_grid, footprint, read_part
from geocore.formats.placement import Footprint, Part, footprint_of
from geocore.gravity.dem_heights import in_metres
from geocore.gravity.dem_masks import masks_among

Value = TypeVar("Value")

# Land tiles dip below 0 along their shores, but no further than this.
_DEEPEST_NOISE = -100
# GDAL's overviews and masks are TIFFs, and SRTM's source counts have the size of its tiles.
_NOT_HEIGHTS = (".ovr", ".msk", ".rrd", ".num", ".hdr", ".sgrd")
_MOST_WARNINGS = 8
# A file of more nodes than four pieces is read a piece at a time, and only where it is needed.
_PIECE = 2048
_PACKED = (".zip", ".gz", ".7z", ".tar")


@dataclass(frozen=True)
class DemTile:
    """One grid of heights. `origin` is its first node alone, which places the others.

    With `part`, the tile is only those rows and columns of its file.
    """

    source: Grid | Path
    origin: Grid
    nx: int
    ny: int
    part: Part | None = None

    @classmethod
    def at(cls, source: Grid | Path, place: Footprint) -> "DemTile":
        """The tile with that footprint."""
        return cls(source, place.grid(np.zeros((1, 1))), place.nx, place.ny)

    @property
    def name(self) -> str:
        """Its name in a message."""
        return self.source.name or "The DEM"

    @property
    def footprint(self) -> Footprint:
        """Where its nodes lie."""
        return replace(footprint_of(self.origin), nx=self.nx, ny=self.ny)

    @property
    def centre(self) -> tuple[float, float]:
        """The map coordinates of its middle."""
        x, y = self.origin.position((self.nx - 1) / 2, (self.ny - 1) / 2)
        return float(x), float(y)

    @property
    def cell_metres(self) -> tuple[float, float]:
        """The sides of a cell at its middle."""
        x, y = self.centre
        return replace(self.origin, x0=x, y0=y).cell_metres

    def pieces(self) -> Iterator[tuple[int, int, "DemTile"]]:
        """The pieces that it is read in, each with its first column and row. Most have one."""
        large = self.nx * self.ny > 4 * _PIECE**2
        if not (large and isinstance(self.source, Path) and reader(self.source).read_part):
            yield 0, 0, self
            return
        for row, column in product(range(0, self.ny, _PIECE), range(0, self.nx, _PIECE)):
            nx, ny = min(_PIECE, self.nx - column), min(_PIECE, self.ny - row)
            part = slice(row, row + ny), slice(column, column + nx)
            place = footprint_of(self.origin).within(part)
            yield column, row, replace(self.at(self.source, place), part=part)

    def heights(self) -> np.ndarray:
        """Read its values, in metres."""
        values = in_metres(self._read()).values
        sample = values[:: 1 + len(values) // 256]
        if np.mean(sample == 0) > 0.02 and not (sample < _DEEPEST_NOISE).any():
            progress.warn(
                "The DEM holds 0 over wide areas. If that is sea its depth is not counted, even "
                "where a coarser DEM has it. Merge bathymetry in by building a DEM."
            )
        return values

    def _read(self) -> Grid:
        if self.part and isinstance(self.source, Path):
            return read_part(self.source, self.part)
        return as_grid(self.source)


def find_tiles(sources: Sequence[Source], parameter: str) -> list[DemTile]:
    """The grids among the sources, and in and under the folders among them, but for masks."""
    tiles: dict[Grid | Path, DemTile] = {}
    folders = []
    for source in sources:
        if isinstance(source, Table):
            raise ParameterError(parameter, f"{source.name or 'that'} is a table. Give a grid.")
        if isinstance(source, Grid):
            found = [DemTile.at(source, footprint_of(source))]
        elif not str(source).strip():
            raise ParameterError(parameter, "has an empty path. Give a file or a folder.")
        # Absolute, for a cluster's workers start in other folders.
        elif (path := Path(source).expanduser().absolute()).is_dir():
            folders.append(path)
            if not (found := list(_tiles_under(path))):
                raise FileError(path, "holds no grid that Isogam reads. Unpack the tiles there.")
        else:
            found = [DemTile.at(path, footprint(path))]
        tiles |= {tile.source: tile for tile in found}
    files = {path: tile.footprint for path, tile in tiles.items() if isinstance(path, Path)}
    masks = masks_among(files, folders) if len(files) > 1 else set()
    return [tile for source, tile in tiles.items() if source not in masks]


def _tiles_under(folder: Path) -> Iterator[DemTile]:
    for path in sorted(folder.rglob("*")):
        progress.checkpoint()
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if hidden or path.suffix.lower() in _NOT_HEIGHTS or path.is_dir():
            continue
        recognised = False
        try:
            recognised = reader(path).holds is Grid
            if recognised or path.suffix.lower() == ".xyz":
                yield DemTile.at(path, footprint(path))
        except (IsogamError, OSError) as error:
            if recognised or path.suffix.lower() in _tile_suffixes():
                progress.warn(f"Left out of the DEM: {error}")


def _tile_suffixes() -> set[str]:
    """The endings of files that were surely meant as tiles."""
    grids = {end for each in all_formats() if each.holds is Grid for end in each.extensions}
    tables = {end for each in all_formats() if each.holds is Table for end in each.extensions}
    return {*_PACKED, *grids - tables}


def with_few_notices(work: Callable[[], Value]) -> Value:
    """Do work that reads tiles, perhaps many and more than once, and say each thing once."""
    result, notices = progress.with_notices(work)
    for tell, is_warning, kind in (
        (progress.inform, False, "notes"),
        (progress.warn, True, "warnings"),
    ):
        messages = sorted({each.message for each in notices if each.is_warning == is_warning})
        for message in messages[:_MOST_WARNINGS]:
            tell(message)
        if more := messages[_MOST_WARNINGS:]:
            tell(f"The DEM's tiles gave {len(more):,} more {kind}.")
    return result


def on_earth(tiles: list[DemTile], crs: str | None) -> tuple[list[DemTile], str]:
    """The tiles, and the system of the stations' positions, once both have a place on the Earth.

    One that names no system takes the other's. If neither does, they share a local plane.
    """
    known = {tile.origin.crs for tile in tiles if systems.is_on_earth(tile.origin.crs)}
    lost = [tile for tile in tiles if not systems.is_on_earth(tile.origin.crs)]
    if crs is not None and systems.is_on_earth(crs):
        if lost and systems.is_geographic(crs):
            problem = "names no coordinate system, so the stations cannot be found on it."
            raise ParameterError("dem", f"{lost[0].name} {problem} Assign it one.")
        if lost:
            progress.warn(f"{lost[0].name} was taken to be in the stations' {systems.title(crs)}.")
    elif not known:
        crs = _local_plane(lost[0])
    elif len(known) == 1:
        (crs,) = known
        progress.warn(f"The stations' x and y were taken to be in the DEM's {systems.title(crs)}.")
    else:
        raise ParameterError("crs", "is needed, for the DEM has several. Give that of x and y.")
    assert crs is not None
    return [
        tile if tile.origin.crs in known else replace(tile, origin=replace(tile.origin, crs=crs))
        for tile in tiles
    ], crs


def _local_plane(tile: DemTile) -> str:
    (x, y), (unit, _) = tile.centre, tile.origin.metres_per_unit
    return f"+proj=aeqd +datum=WGS84 +x_0={x * unit!r} +y_0={y * unit!r} +to_meter={unit!r}"
