"""Opening a file with one named driver of GDAL, and reading a band of it."""

import io
import os
import uuid
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

import numpy as np

from geocore.core import progress
from geocore.core.atomic_write import open_for_library
from geocore.core.errors import FileError
from geocore.core.executors import cores
from geocore.formats.companions import text_of
from geocore.formats.grids.gdal_log import drop_undecodable_messages
from geocore.formats.placement import ArrayOrder, Footprint, Part, from_affine
from geocore.formats.projections import with_crs
from geocore.formats.storage import Coding, allocate, library_reading, row_ranges
from geocore.formats.unicode_paths import unicode_path

ARC_INFO_DATUMS = ("nad27", "nad83", "wgs72", "wgs84", "eur", "ed50", "gda94")
"""The datums that GDAL knows in Arc/Info's keywords. For others it takes the spheroid alone."""


@contextmanager
def confined(**changes: str) -> Iterator[None]:
    """Let GDAL see only the file that it is given.

    It would open an overview or mask beside it with any driver, and some of those fetch other
    files and addresses. `companions` reads the harmless ones instead.
    """
    import rasterio

    drop_undecodable_messages()
    settings = {
        "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
        "GDAL_PAM_ENABLED": "NO",
        "GDAL_NUM_THREADS": cores(),
        "GTIFF_DIRECT_IO": "YES",  # GDAL's cache would hold a second copy of the grid.
    }
    with rasterio.Env(**settings | changes), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        yield


@contextmanager
def opened(path: Path, driver: str, title: str, **settings: str) -> Iterator[Any]:
    """Open the file as a rasterio dataset, with that driver and no other."""
    import rasterio

    with (
        library_reading(path, title),
        unicode_path(path) as name,
        confined(**settings),
        rasterio.open(name, driver=driver) as dataset,
    ):
        yield dataset


@contextmanager
def opened_among(files: Sequence[Path], driver: str, title: str) -> Iterator[Any]:
    """Open the first of a raster's files, where GDAL can reach those files and no others."""
    import rasterio
    from rasterio.abc import FileContainer

    def plain(name: str) -> str:
        return name.encode(errors="replace").decode()

    by_name = {f"raster/{plain(file.name)}": file for file in files}
    # GDAL would miss the first entry of a header that begins with a byte-order mark.
    headers = {
        name: (text_of(file) + "\n").encode()
        for name, file in by_name.items()
        if file.suffix.lower() in (".hdr", ".sgrd")
    }

    def find(name: str) -> Path:
        if name not in by_name:
            raise FileNotFoundError(name)
        return by_name[name]

    class Folder(FileContainer):
        def open(self, path: str, mode: str = "rb", **_: Any) -> IO[bytes]:
            return io.BytesIO(headers[path]) if path in headers else _LenientFile(find(path))

        def isfile(self, path: str) -> bool:
            return path in by_name

        def isdir(self, path: str) -> bool:
            return path.rstrip("/") == "raster"

        def ls(self, path: str) -> list[str]:
            return [plain(file.name) for file in files]

        def size(self, path: str) -> int:
            if path in headers:
                return len(headers[path])
            return find(path).stat().st_size if path in by_name else 0

        def mtime(self, path: str) -> int:
            return 0

        def rm(self, path: str) -> None:
            raise PermissionError(path)

    with (
        library_reading(files[0], title),
        confined(GDAL_DISABLE_READDIR_ON_OPEN="FALSE"),
        rasterio.open(next(iter(by_name)), driver=driver, opener=Folder()) as dataset,
    ):
        yield dataset


class _LenientFile(io.FileIO):
    """A file for GDAL to read. An exception inside GDAL's call could not be caught."""

    def seek(self, offset: int, whence: int = 0, /) -> int:
        try:
            return super().seek(offset, whence)
        except (OSError, OverflowError):
            return super().seek(0, io.SEEK_END)

    def read(self, size: int | None = -1, /) -> bytes:
        return super().read(min(-1 if size is None else size, os.fstat(self.fileno()).st_size))


@contextmanager
def created_tiff(path: Path, **profile: Any) -> Iterator[Any]:
    """Open a new TIFF as a rasterio dataset. Python does the writing, so no failure is missed."""
    import rasterio

    with open_for_library(path) as file, confined():

        def opener(name: str, mode: str = "rb") -> IO[bytes]:
            if "w" not in mode:
                raise FileNotFoundError(name)
            return file

        with rasterio.open("draft.tif", "w", "GTiff", opener=opener, **profile) as dataset:
            yield dataset


def locate(path: Path, dataset: Any) -> tuple[Footprint, ArrayOrder]:
    """Where a dataset's nodes lie."""
    place, order = from_affine(path, dataset.shape, dataset.transform.to_gdal())
    return with_crs(place, path, crs_text(dataset)), order


def crs_text(dataset: Any) -> str | None:
    """A dataset's CRS as WKT."""
    return dataset.crs.to_wkt(version="WKT2_2019") if dataset.crs else None


def band_names(dataset: Any) -> list[str]:
    """The bands' descriptions if they differ, or else their numbers. Alpha is no band."""
    count = dataset.count - (dataset.count > 1 and dataset.colorinterp[-1].name == "alpha")
    names = [name or str(number) for number, name in enumerate(dataset.descriptions[:count], 1)]
    return names if len(set(names)) == count else [str(number + 1) for number in range(count)]


def band_unit(dataset: Any, index: int) -> str:
    """A band's unit: GDAL's own record of it, or else a tag of the band or the file."""
    tags = dataset.tags() | dataset.tags(ns="ENVI") | dataset.tags(index + 1)
    stated = (text for key, text in tags.items() if key.lower() in ("unit", "units", "data_units"))
    return dataset.units[index] or next(stated, "").strip("{ }")


def holds_colours(dataset: Any, index: int = 0) -> bool:
    """Whether a band holds colours and not measurements."""
    return dataset.colorinterp[index].name in ("red", "green", "blue", "palette")


def warn_if_picture(path: Path, dataset: Any, index: int) -> None:
    """Warn if the band that is read holds colours."""
    if holds_colours(dataset, index):
        progress.warn(
            f"{path.name} is a picture: its numbers are colours, not measurements. "
            "Ask for the grid that it was made from."
        )


def band_values(
    path: Path,
    dataset: Any,
    index: int,
    located: tuple[Footprint, ArrayOrder],
    nulls: tuple[float, ...] = (),
    part: Part | None = None,
) -> np.ndarray:
    """The values of the band at `index`, scaled, with its declared nulls, `nulls` and its mask."""
    from rasterio.enums import MaskFlags

    if dataset.dtypes[index].startswith("complex"):
        raise FileError(path, "holds complex numbers. Export their real part or their amplitude.")
    declared = dataset.nodatavals[index]
    coding = Coding(
        np.dtype(dataset.dtypes[index]),
        nulls if declared is None else (declared, *nulls),
        dataset.scales[index],
        dataset.offsets[index],
    )
    masked = MaskFlags.per_dataset in dataset.mask_flag_enums[index]
    place, order = located
    part = part or place.whole()
    down, along = order.stored_part(place, part)
    values = allocate(path, place.within(part), coding.result)
    stored = order.stored(values)
    direct = coding.dtype == values.dtype and not order.east_first
    nodes = 2**21 if direct else 2**18  # Each call costs, and without a copy size does not.
    for rows in row_ranges(stored, dataset.block_shapes[index][0], f"Reading {path.name}", nodes):
        strip = stored[rows]
        window = (down.start + rows.start, down.start + rows.stop), (along.start, along.stop)
        raw = strip if direct else np.empty(strip.shape, coding.dtype)
        dataset.read(index + 1, window=window, out=raw)
        coding.decode(raw, strip)
        if masked:
            strip[dataset.read_masks(index + 1, window=window) == 0] = np.nan
    return values


def ers_names(**given: str) -> tuple[dict[str, str], str | None]:
    """ER Mapper's names for a system and its WKT, from `crs` or from `datum`, `proj` and `units`.

    GDAL's dictionary of them can be reached only through a file, so one is made in memory.
    """
    import rasterio

    with confined(), rasterio.MemoryFile(ext=".ers") as memory:
        rasterio.open(memory.name, "w", "ERS", 1, 1, 1, dtype="uint8", **given).close()
        with rasterio.open(memory.name, driver="ERS") as dataset:
            return dataset.tags(ns="ERS"), crs_text(dataset)


@lru_cache(maxsize=64)
def arc_info_wkt(keywords: str) -> str | None:
    """The WKT for Arc/Info's keywords. GDAL reads them only beside a grid, so one is made."""
    import rasterio

    grid = b"ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n"
    lines = "".join(f"{line.strip()}\n" for line in keywords.split("\n") if line.strip())
    folder = uuid.uuid4().hex
    with (
        confined(),
        rasterio.MemoryFile(lines.encode(errors="replace"), folder, "a.prj"),
        rasterio.MemoryFile(grid, folder, "a.asc") as memory,
        suppress(rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError),
        rasterio.open(memory.name, driver="AAIGrid") as dataset,
    ):
        wkt = crs_text(dataset)
        return None if wkt is None or wkt.startswith("ENGCRS") else wkt
    return None
