"""Rasters that GDAL reads for us: ESRI's binary grids, ENVI, ERDAS, SAGA and USGS DEM."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats import companions
from geocore.formats.companions import PRJ, companion_text, find_companion
from geocore.formats.format import Format, Hints
from geocore.formats.grids import gdal
from geocore.formats.grids.prj import with_prj
from geocore.formats.placement import ArrayOrder, Footprint
from geocore.formats.storage import NORTH_FIRST, check_length
from geocore.formats.text import glimpse

_HEADERS = ("{name}.hdr", "{stem}.hdr")
_RAW_ENDINGS = (".flt", ".bil", ".bip", ".bsq", ".img", ".envi")
# Other data have these endings too, so they count only where no file has one of those above.
_SHARED_ENDINGS = (".dem", ".raw", ".dat", ".bin", "")
_ARC_INFO_FILES = ("hdr.adf", "w001001.adf")
_USGS_DEM = re.compile(rb"[^\n]{150} {5}1 {4}[ -]\d[ \d]{6}.{360} {5}[0-3] {5}[12] {5}4", re.DOTALL)

FileFinder = Callable[[Path, bytes], list[Path]]
"""Given a path and its first bytes: the raster's files, the main one first, or else none."""


def _with_hdr(mark: str) -> FileFinder:
    """Find raw values and their `.hdr`, which matches `mark`, from either of the two."""

    def files(path: Path, _: bytes) -> list[Path]:
        header: Path | None
        body: Path | None
        if path.suffix.lower() == ".hdr":
            header, body = path, _values_beside(path)
        else:
            header, body = find_companion(path, _HEADERS[0]), path
            if not header and (header := find_companion(path, _HEADERS[1])):
                is_own = path.suffix.lower() in _RAW_ENDINGS or _values_beside(header) == path
                header = header if is_own else None
        if not (header and body):
            return []
        with header.open("rb") as file:
            return [body, header] if re.search(mark, glimpse(file.read(8192))) else []

    return files


def _values_beside(header: Path) -> Path | None:
    found = (find_companion(header, "{stem}" + end) for end in _RAW_ENDINGS + _SHARED_ENDINGS)
    return next(filter(None, found), None)


def _pair(values: str, header: str) -> FileFinder:
    """Find a file of values and its header by their endings, from either of the two."""

    def files(path: Path, _: bytes) -> list[Path]:
        ending = path.suffix.lower()
        if ending not in (values, header):
            return []
        other = find_companion(path, "{stem}" + (header if ending == values else values))
        return [path, other][:: 1 if ending == values else -1] if other else []

    return files


def _erdas_files(path: Path, head: bytes) -> list[Path]:
    spilled = filter(None, [find_companion(path, "{stem}.ige")])
    return [path, *spilled] if head.startswith(b"EHFA_HEADER_TAG") else []


def _arc_info_files(path: Path, _: bytes) -> list[Path]:
    if not (path.is_dir() or path.name.lower() in _ARC_INFO_FILES):
        return []
    folder = path if path.is_dir() else path.parent
    parts = {file.name.lower(): file for file in folder.iterdir() if file.suffix.lower() == ".adf"}
    return [parts.pop("hdr.adf"), *parts.values()] if "hdr.adf" in parts else []


@dataclass(frozen=True)
class _Raster:
    """One of GDAL's drivers, with the way to find the files that it may read."""

    name: str
    title: str
    driver: str
    extensions: tuple[str, ...]
    find: FileFinder
    companions: tuple[str, ...] = ()
    is_raw: bool = False

    @contextmanager
    def _opened(self, path: Path) -> Iterator[tuple[list[Path], Any]]:
        head = b""
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(1024)
        files = self.find(path, head)
        if not files:
            raise FileError(path, f"is not {self.title}, or lacks its header. Check its format.")
        # The coordinate system of a .prj is ours to read.
        shown = [file for file in files if file.name.lower() != "prj.adf"]
        with gdal.opened_among(shown, self.driver, self.title) as dataset:
            yield files, dataset

    def _read(self, path: Path, hints: Hints) -> Grid:
        with self._opened(path) as (files, dataset):
            index = hints.chosen(path, gdal.band_names(dataset))
            gdal.warn_if_picture(path, dataset, index)
            place, order, unit = _locate(files, dataset, hints)
            envi = dataset.tags(ns="ENVI")
            if self.is_raw and envi.get("file_compression", "0") == "0":
                # GDAL gives zeros for what is missing.
                size = place.nx * place.ny * dataset.count * np.dtype(dataset.dtypes[0]).itemsize
                check_length(files[0], int(envi.get("header_offset", 0)) + size)
            extra = companions.read_auxiliary(files[0], index + 1)
            values = gdal.band_values(path, dataset, index, (place, order), extra.nulls)
            return place.grid(values, unit=gdal.band_unit(dataset, index) or unit or extra.unit)

    def _footprint(self, path: Path, hints: Hints) -> Footprint:
        with self._opened(path) as (files, dataset):
            return _locate(files, dataset, hints)[0]

    def format(self) -> Format:
        """The entry for the catalogue."""
        return Format(
            self.name,
            self.title,
            Grid,
            self.extensions,
            lambda path, head: bool(self.find(path, head)),
            self._read,
            footprint=self._footprint,
            companions=self.companions,
        )


def _locate(files: list[Path], dataset: Any, hints: Hints) -> tuple[Footprint, ArrayOrder, str]:
    """Where the nodes lie, their order in the file, and the unit that a `.prj` gives the values."""
    path = files[0]
    if dataset.transform.is_identity or _lacks_position(files, dataset):
        return hints.unplaced(path, dataset.width, dataset.height), NORTH_FIRST, ""
    place, order = gdal.locate(path, dataset)
    if place.crs:
        return place, order, ""
    inside = next((file for file in files if file.name.lower() == "prj.adf"), None)
    place, unit = with_prj(place, path, companions.text_of(inside) if inside else None)
    return place, order, unit


def _lacks_position(files: list[Path], dataset: Any) -> bool:
    """Whether GDAL made up cells of one unit, for a header that gives no spacing."""
    if dataset.driver != "EHdr":
        return False
    return not re.search(r"(?i)xdim|cellsize", companion_text(files[0], *_HEADERS) or "")


_RASTERS = (
    _Raster("envi", "ENVI", "ENVI", (".img",), _with_hdr(r"^\W*ENVI"), _HEADERS, is_raw=True),
    _Raster(
        "esri-binary",
        "ESRI binary",
        "EHdr",
        (".flt", ".bil", ".bip", ".bsq"),
        _with_hdr(r"(?im)^[ \t]*ncols\s"),
        (*_HEADERS, PRJ),
        is_raw=True,
    ),
    _Raster("erdas", "ERDAS Imagine", "HFA", (".img",), _erdas_files, ("{stem}.ige",)),
    _Raster("arcinfo", "Arc/Info grid", "AIG", ("hdr.adf",), _arc_info_files),
    _Raster(
        "saga", "SAGA", "SAGA", (".sdat",), _pair(".sdat", ".sgrd"), ("{stem}.sgrd",), is_raw=True
    ),
    _Raster(
        "usgs-dem",
        "USGS DEM",
        "USGSDEM",
        (".dem",),
        lambda path, head: [path] if _USGS_DEM.match(head) else [],
    ),
)
GDAL_RASTERS = tuple(raster.format() for raster in _RASTERS)
ARC_INFO = next(each for each in GDAL_RASTERS if each.name == "arcinfo")
