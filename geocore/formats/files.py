"""Reading a file by its content, and writing one by its extension."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from geocore.core import progress
from geocore.core.atomic_write import replacing
from geocore.core.data import Data
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.parameter import Parameter
from geocore.core.parameter_info import Crs, Metres, Source
from geocore.core.table import Table
from geocore.formats import companions, read_checks, survey_companion
from geocore.formats.catalogue import FORMATS, reader, writer
from geocore.formats.format import Format, Hints
from geocore.formats.grids import kier_header, xyz
from geocore.formats.placement import Footprint, Part, footprint_of
from geocore.formats.projections import UNKNOWN_DATUM, in_system

_SPACING = Parameter("spacing", "number", Metres(above=0))
_CRS = Parameter("crs", "crs", Crs())


def read(
    path: str | PathLike[str],
    *,
    spacing: float | None = None,
    crs: str | None = None,
    unit: str | None = None,
    band: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    description: str | PathLike[str] | None = None,
    format: str | None = None,
) -> Any:
    """Read a `Grid`, a `Table` or a `Volume`, in the format that the file's content shows.

    `spacing`, `crs` and `unit` are for files that carry none. `band` chooses among several bands
    or variables, by name or by number from 1. `encoding` and `decimal` settle a text file that is
    ambiguous, and `columns` maps roles such as "x" to a table's columns. `description` is a file
    of KIER header cards. `format` names the format where the content does not show it.
    """
    path, crs, spacing = Path(path), _CRS.checked(crs), _SPACING.checked(spacing)
    band = None if band is None else str(band)
    hints = Hints(spacing, band, encoding, decimal, columns or {})
    with _reading(path):
        cards = kier_header.read_description(Path(description), encoding) if description else None
        if cards and cards.corners and spacing is None:
            hints = replace(hints, spacing=1.0)  # The corners will place the nodes.
        found = reader(path, format)
        assert found.read
        data = found.read(path, hints)
        if isinstance(data, Table) and not (format or columns) and xyz.could_be_grid(data):
            data = xyz.on_lattice(data, path) or data
        if not found.holds_record:
            data = survey_companion.with_companion(data, path)
        if isinstance(data, Grid):
            data = _finished(cards.attached(data) if cards else data, path, spacing, crs)
    return data.labelled(crs, unit).changed(name=stem_of(path))


def _finished(grid: Grid, path: Path, spacing: float | None, crs: str | None) -> Grid:
    grid = read_checks.screened(companions.with_auxiliary(grid, path), path)
    if spacing not in (None, grid.dx):
        progress.warn(
            f"{path.name} has its own spacing, {grid.dx:g} by {grid.dy:g}, which is kept. "
            "To change it, resample the grid."
        )
    return read_checks.relabelled(grid, path, crs)


def read_for(takes: tuple[type, ...], path: str | PathLike[str], **hints: Any) -> Any:
    """As `read`, for an operation that `takes` these kinds: x, y, z text serves as either."""
    if not hints.get("format") and (Grid in takes) != (Table in takes):
        hints.pop("format", None)
        with _reading(Path(path)):
            found = reader(Path(path))
        if found.holds is Table:
            with suppress(xyz.Scattered):
                return read(path, format=found.name if Table in takes else xyz.XYZ.name, **hints)
    return read(path, **hints)


def stem_of(path: Path) -> str:
    """A file's name without its extension, or without both if it is compressed."""
    return Path(path.stem).stem if path.suffix.lower() in (".gz", ".bz2", ".xz") else path.stem


def footprint(path: str | PathLike[str]) -> Footprint:
    """Where a grid file's nodes lie, as `read` would place them, and without its warnings.

    Of GeoTIFF, netCDF, SRTM, DTED, Geosoft, ER Mapper and ESRI files only the header is read.
    """
    path = Path(path)
    with _reading(path), progress.silenced():
        found = reader(path)
        if found.footprint is None:
            return footprint_of(as_grid(path))
        place = found.footprint(path, Hints()).checked(path)
        place = in_system(place, path, companions.read_auxiliary(path).crs)
        return replace(place, crs=read_checks.assumed_crs(place, path))


def read_part(path: Path, part: Part) -> Grid:
    """Some rows and columns of a grid file whose format allows that. They may all be null."""
    with _reading(path):
        found = reader(path)
        assert found.read_part
        grid = found.read_part(path, Hints(), part)
        if not grid.is_empty:
            grid = read_checks.screened(companions.with_auxiliary(grid, path), path, whole=False)
        grid = read_checks.relabelled(grid, path, None)
    return replace(grid, name=stem_of(path))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"cannot be read: {error.strerror or error}. Check its name and permissions."
        raise FileError(error.filename or path, problem) from error
    except MemoryError as error:
        problem = "needs more memory than is free. Close other work, or cut it into parts."
        raise FileError(path, problem) from error


def write(
    data: Data,
    path: str | PathLike[str],
    *,
    format: str | None = None,
    compress: bool = False,
    description: str | PathLike[str] | None = None,
) -> None:
    """Write a grid, a table or a volume, in the format that `format` or the extension names.

    A warning says what the format cannot hold. `compress` packs a GeoTIFF, netCDF or Geosoft
    grid without loss. `description` is a file of KIER header cards to keep with a grid. If writing
    fails, the earlier file stays whole.
    """
    path = Path(path)
    chosen = writer(data, path, format)
    put = chosen.write_compressed if compress else chosen.write
    if put is None:
        able = ", ".join(each.title for each in FORMATS if each.write_compressed)
        raise ParameterError("compress", f"{chosen.title} cannot be compressed. Choose {able}.")
    if description and isinstance(data, Grid):
        data = kier_header.read_description(Path(description)).attached(data)
        if data.crs == UNKNOWN_DATUM:
            data = read_checks.relabelled(data, Path(description), None)
    with replacing(path) as draft:
        try:
            put(data, draft)
        except FileError as error:
            raise FileError(path, error.problem) from error
        if not chosen.holds_record:
            survey_companion.write_companion(data, draft, list(draft.parent.iterdir()))
        written = {file.name for file in draft.parent.iterdir()}
        _spare_namesake(path, written)
    of_grid = (*companions.OF_ANY_GRID, *chosen.companions) if isinstance(data, Grid) else ()
    companions.remove_stale(path.resolve(), (survey_companion.PATTERN, *of_grid), written)
    if isinstance(data, Grid):
        _warn_of_losses(data, path, chosen, written)


def _spare_namesake(path: Path, written: set[str]) -> None:
    """ER Mapper's values go in a file without the extension, which may be somebody's input."""
    body = path.with_name(path.stem)
    if body != path and body.name in written and body.exists() and not path.exists():
        raise FileError(path, f"would overwrite {body.name} with its values. Choose another name.")


def _warn_of_losses(grid: Grid, path: Path, chosen: Format, written: set[str]) -> None:
    has: dict[str, object] = {
        "rotation": grid.rotation,
        "coordinate system": grid.crs,
        "unit": grid.unit,
    }
    has["double precision"] = grid.values.dtype.itemsize > 4
    lost = [what for what in chosen.lacks if has.get(what, True)]
    auxiliary = path.resolve().name + ".aux.xml"
    aside = [
        what for what in lost if what in ("coordinate system", "unit") and auxiliary in written
    ]
    if aside:
        progress.warn(
            f"{path.name}: {chosen.title} cannot hold the {_either(aside)}. Keep {auxiliary} "
            "beside it, which does."
        )
    if gone := [what for what in lost if what not in aside]:
        misplaced = " The grid will lie in the wrong place." if "rotation" in gone else ""
        progress.warn(
            f"{path.name}: {chosen.title} cannot hold the grid's {_either(gone)}.{misplaced} "
            "GeoTIFF and netCDF keep everything."
        )


def _either(words: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def as_data(source: Source) -> Data:
    """An operation's further input, read from its file if it is a path."""
    return source if isinstance(source, Grid | Table) else _further((Grid, Table), source)


def as_grid(source: Source) -> Grid:
    """As `as_data`, where only a grid will do."""
    data = source if isinstance(source, Grid | Table) else _further((Grid,), source)
    if isinstance(data, Grid):
        return data
    problem = f"is a {type(data).__name__.lower()}, and a grid is needed. Choose a grid."
    if isinstance(source, str | PathLike):
        raise FileError(source, problem)
    raise IsogamError(f"{data.name or 'The input'} {problem}")


def _further(takes: tuple[type, ...], path: str | PathLike[str]) -> Data:
    """Read without offers, which would be applied to the operation's main input."""
    outer = progress.current_monitor()
    plain = replace(outer, on_notice=lambda notice: outer.on_notice(replace(notice, offer=None)))
    with progress.watching(replace(plain, on_progress=lambda _: None)):
        return read_for(takes, path)
