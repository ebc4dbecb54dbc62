"""Reading a file by its content, and writing one by its extension."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.atomic_write import is_half_replaced, replacing
from geocore.core.data import Data, noun_of
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.feature import Feature, FeatureSet
from geocore.core.grid import Grid
from geocore.core.parameter import Parameter
from geocore.core.parameter_info import Crs, Metres, Source
from geocore.core.picture import Picture
from geocore.core.table import Table
from geocore.core.windows_paths import resolved, usable
from geocore.formats import companions, read_checks, survey_companion
from geocore.formats.catalogue import all_formats, reader, writer
from geocore.formats.format import Format, Hints
from geocore.formats.grids import kier_header, xyz
from geocore.formats.placement import Footprint, Part, footprint_of
from geocore.formats.projections import UNKNOWN_DATUM, is_same_crs, parse_crs, with_crs

_SPACING = Parameter("spacing", "number", Metres(above=0))
_CRS = Parameter("crs", "crs", Crs())
_MARK_NAMES = {"point": ".", "comma": ","}


def read(
    path: str | PathLike[str],
    *,
    spacing: float | None = None,
    crs: str | None = None,
    unit: str | None = None,
    band: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    columns: Mapping[str, str] | None = None,
    description: str | PathLike[str] | None = None,
    format: str | None = None,
) -> Any:
    """Read a grid, table, volume, features or picture, in the format that its content shows.

    Parameters
    ----------
    path : str or path
        The file. A project gives one of its layers, chosen by `band`.
    spacing : float, optional
        The distance between nodes in metres, for a grid file that does not state it.
    crs : str, optional
        The coordinate system, such as "EPSG:32652", for a file that does not state it.
    unit : str, optional
        The unit of the values, such as "nT", for a file that does not state it.
    band : str or int, optional
        One of several bands, variables or layers, by name or by number from 1.
    encoding : str, optional
        The encoding of an ambiguous text file, such as "cp949".
    decimal : {".", ","}, optional
        The decimal mark of an ambiguous text file.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year in a table whose dates do not settle it.
    columns : mapping of str to str, optional
        The table's column for each role, such as `{"x": "Easting"}`.
    description : str or path, optional
        A file of KIER header cards that describes the grid.
    format : str, optional
        The name of the format, where the content does not show it. A TIFF of colours is read
        as a grid of one band, unless this is "picture".

    Returns
    -------
    Grid, Table, Volume, FeatureSet or Picture
        The data, named after the file.

    Raises
    ------
    FileError
        If the file is missing, damaged or in no known format.
    ParameterError
        If the file leaves open something that one of the parameters would settle.
    """
    path, crs, spacing = usable(Path(path)), _CRS.checked(crs), _SPACING.checked(spacing)
    band = None if band is None else str(band)
    decimal = _MARK_NAMES.get(decimal or "", decimal)
    hints = Hints(spacing, band, encoding, decimal, columns or {}, crs=crs, date_order=date_order)
    with _as_file_errors(path):
        cards = kier_header.read_description(Path(description), encoding) if description else None
        if cards and cards.corners and spacing is None:
            hints = replace(hints, spacing=1.0)  # The corners will place the nodes.
        found = reader(path, format)
        assert found.read
        _warn_if_half_replaced(path)
        data = found.read(path, hints)
        if isinstance(data, FeatureSet) and found.holds is FeatureSet:
            return _checked_features(data, path, crs)
        if found.holds is Data:
            return data.labelled(crs, unit) if crs or unit else data
        if isinstance(data, Table) and not (format or columns) and xyz.could_be_grid(data):
            data = xyz.on_lattice(data, path) or data
        if isinstance(data, Grid) and (found.holds is Table or found is xyz.XYZ):
            data = xyz.with_longitude_first(data, path, crs)
        if not found.holds_record:
            data = survey_companion.with_companion(data, path)
        if isinstance(data, Grid):
            data = _checked_grid(cards.attached(data) if cards else data, path, spacing, crs)
    return data.labelled(crs, unit).changed(name=stem_of(path))


def _warn_if_half_replaced(path: Path) -> None:
    if is_half_replaced(companions.find_companion(path, "{name}.ers") or path):
        progress.warn(
            f"The writing of {path.name} was interrupted, so it may not match its companion "
            "files. Its values, position and unit are doubtful: write it again."
        )


def _checked_features(data: FeatureSet, path: Path, crs: str | None) -> FeatureSet:
    if crs and data.crs and not is_same_crs(crs, data.crs):
        progress.warn(f"{path.name} states {systems.title(data.crs)}, but was taken as you said.")
    elif data.features and not (crs or data.crs):
        progress.warn(f"{path} names no coordinate system, so it is taken to be in the map's.")
    return replace(data.labelled(crs, None), name=stem_of(path))


def read_features(path: str | PathLike[str]) -> tuple[Feature, ...]:
    """A file's features to lay over a map. There must be some."""
    if not is_feature_file(Path(path)):
        raise FileError(path, "is not a shapefile, a GeoPackage or GeoJSON.")
    if not (features := read(path).features):
        raise FileError(path, "holds no points, lines or outlines that can be read.")
    return features


def is_feature_file(path: Path) -> bool:
    """Whether a file's content is that of a shapefile, a GeoPackage or GeoJSON."""
    with suppress(IsogamError, OSError):
        return reader(path).holds is FeatureSet
    return False


def _checked_grid(grid: Grid, path: Path, spacing: float | None, crs: str | None) -> Grid:
    grid = read_checks.check_nulls(companions.with_auxiliary(grid, path), path)
    if spacing not in (None, grid.dx):
        progress.warn(
            f"{path.name} has its own spacing, {grid.dx:g} by {grid.dy:g}, which is kept. "
            "To change it, resample the grid."
        )
    return read_checks.with_chosen_crs(grid, path, crs)


def read_for(takes: tuple[type, ...], path: str | PathLike[str], **hints: Any) -> Any:
    """As `read`, for an operation that `takes` these kinds: x, y, z text serves as either."""
    if not hints.get("format") and (Grid in takes) != (Table in takes):
        hints.pop("format", None)
        with _as_file_errors(Path(path)):
            found = reader(usable(Path(path)))
        if found.holds is Table:
            with progress.without_repeats():
                with suppress(xyz.NotAGridError):
                    name = found.name if Table in takes else xyz.XYZ.name
                    return read(path, format=name, **hints)
                return read(path, **hints)
    return read(path, **hints)


def stem_of(path: Path) -> str:
    """A file's name without its extension, or without both if it is compressed."""
    if path.suffix.lower() == ".adf":  # An Arc/Info grid is named by its folder.
        return path.absolute().parent.name
    return Path(path.stem).stem if path.suffix.lower() in (".gz", ".bz2", ".xz") else path.stem


def footprint(path: str | PathLike[str]) -> Footprint:
    """Where a grid file's nodes lie, as `read` would place them, and without its warnings.

    Of GeoTIFF, netCDF, SRTM, DTED, Geosoft, ER Mapper and ESRI files only the header is read.
    """
    path = Path(path)
    with _as_file_errors(path), progress.silenced():
        found = reader(path)
        if found.footprint is None:
            return footprint_of(as_grid(path))
        place = found.footprint(path, Hints()).checked(path)
        place = with_crs(place, path, companions.read_auxiliary(path).crs)
        return replace(place, crs=read_checks.assumed_crs(place, path))


def read_part(path: Path, part: Part) -> Grid:
    """Some rows and columns of a grid file whose format allows that. They may all be null."""
    with _as_file_errors(path):
        found = reader(path)
        assert found.read_part
        grid = found.read_part(path, Hints(), part)
        if not grid.is_empty:
            grid = read_checks.check_nulls(companions.with_auxiliary(grid, path), path, whole=False)
        grid = read_checks.with_chosen_crs(grid, path, None)
    return replace(grid, name=stem_of(path))


@contextmanager
def _as_file_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        held = os.name == "nt" and isinstance(error, PermissionError)
        remedy = "Close it in any other program" if held else "Check its name and permissions"
        problem = f"cannot be read: {error.strerror or error}. {remedy}."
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
    """Write data in the format that `format` or the file's extension names.

    A warning says what the format cannot hold. If writing fails, the earlier file stays whole.

    Parameters
    ----------
    data : Grid, Table, Volume, FeatureSet or Picture
        What to write.
    path : str or path
        The file, which is replaced if it exists. If it holds data of another kind, that is first
        set aside under another name, with a warning.
    format : str, optional
        The name of the format, such as "surfer", in place of the one that the extension names.
    compress : bool
        Whether to compress a GeoTIFF, netCDF or Geosoft grid, which loses nothing.
    description : str or path, optional
        A file of KIER header cards to keep with a grid.

    Raises
    ------
    FileError
        If the file cannot be written, or the format cannot hold the data.
    """
    path = usable(Path(path))
    chosen = writer(data, path, format)
    put = chosen.write_compressed if compress else chosen.write
    if put is None:
        able = ", ".join(each.title for each in all_formats() if each.write_compressed)
        raise ParameterError("compress", f"{chosen.title} cannot be compressed. Choose {able}.")
    if description and isinstance(data, Grid):
        data = kier_header.read_description(Path(description)).attached(data)
        if data.crs == UNKNOWN_DATUM:
            data = read_checks.with_chosen_crs(data, Path(description), None)
    with replacing(path, _earlier_companions(data, path, chosen)) as draft:
        try:
            put(data, draft)
        except FileError as error:
            raise FileError(path, error.problem) from error
        if isinstance(data, Grid) and companions.PRJ in chosen.companions:
            _spare_other_prj(data, resolved(path), draft)
        if isinstance(data, FeatureSet):
            _refuse_other_prj(resolved(path), draft)
        elif not chosen.holds_record:
            survey_companion.write_companion(data, draft, list(draft.parent.iterdir()))
        written = {file.name for file in draft.parent.iterdir()}
        _spare_namesake(path, written)
    if isinstance(data, Grid):
        _warn_of_losses(data, path, chosen, written)


def _earlier_companions(data: Data, path: Path, chosen: Format) -> Iterator[Path]:
    """The companions of the file that is replaced, which would mislead beside the new one."""
    patterns = [survey_companion.PATTERN, *chosen.companions]
    if isinstance(data, Grid | Picture):
        patterns += companions.OF_ANY_GRID
    yield from companions.own_companions(resolved(path), patterns)


def _spare_other_prj(grid: Grid, path: Path, draft: Path) -> None:
    """Where the `.prj` is another file's, keep the grid's system in its `.aux.xml` instead."""
    if not (owner := companions.prj_owner(path)):
        return
    draft.with_suffix(".prj").unlink(missing_ok=True)
    companions.write_auxiliary(grid, draft)
    stated = companions.companion_text(path, companions.PRJ)
    if not (is_same_crs(grid.crs, stated) if grid.crs else stated is None):
        kept = f"Its own system is in {path.name}.aux.xml. " if grid.crs else ""
        progress.warn(
            f"{path.stem}.prj belongs to {owner.name}, so it was left alone and does not describe "
            f"{path.name}. {kept}For other programs, give the grid another name."
        )


def _refuse_other_prj(path: Path, draft: Path) -> None:
    """A shapefile has no other place for its system, so it cannot share a `.prj` that differs."""
    if draft.suffix.lower() != ".shp" or not (grid := companions.prj_owner(path)):
        return
    own = draft.with_suffix(".prj")
    stated = companions.companion_text(path, companions.PRJ)
    crs = parse_crs(own.read_text("utf-8")) if own.exists() else None
    if not (is_same_crs(crs, stated) if crs else stated is None):
        raise FileError(path, f"would share its .prj with {grid.name}. Choose another name.")
    own.unlink(missing_ok=True)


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
    auxiliary = resolved(path).name + ".aux.xml"
    aside = [
        what for what in lost if what in ("coordinate system", "unit") and auxiliary in written
    ]
    if aside:
        progress.warn(
            f"{path.name}: {chosen.title} cannot hold the {_joined_by_or(aside)}. Keep {auxiliary} "
            "beside it, which does."
        )
    if gone := [what for what in lost if what not in aside]:
        misplaced = " The grid will lie in the wrong place." if "rotation" in gone else ""
        progress.warn(
            f"{path.name}: {chosen.title} cannot hold the grid's {_joined_by_or(gone)}.{misplaced} "
            "GeoTIFF and netCDF keep everything."
        )


def _joined_by_or(words: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def as_data(source: Source) -> Data:
    """An operation's further input, read from its file if it is a path."""
    return (
        source if isinstance(source, Grid | Table) else _read_further_input((Grid, Table), source)
    )


def as_grid(source: Source) -> Grid:
    """As `as_data`, where only a grid will do."""
    data = source if isinstance(source, Grid | Table) else _read_further_input((Grid,), source)
    if isinstance(data, Grid):
        return data
    problem = f"is a {noun_of(type(data))}, and a grid is needed. Choose a grid."
    if isinstance(source, str | PathLike):
        raise FileError(source, problem)
    raise IsogamError(f"{data.name or 'The input'} {problem}")


def as_table(source: Source) -> Table:
    """As `as_data`, where only a table will do."""
    data = source if isinstance(source, Grid | Table) else _read_further_input((Table,), source)
    if isinstance(data, Table):
        return data
    raise IsogamError(f"{data.name} is a {noun_of(type(data))}, and a table is needed.")


def _read_further_input(takes: tuple[type, ...], path: str | PathLike[str]) -> Data:
    """Read without offers, which would be applied to the operation's main input."""
    outer = progress.current_monitor()
    plain = replace(outer, on_notice=lambda notice: outer.on_notice(replace(notice, offer=None)))
    with progress.watching(replace(plain, on_progress=lambda _: None)):
        return read_for(takes, path)
