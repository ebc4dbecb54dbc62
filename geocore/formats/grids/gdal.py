"""Opening a file with one named driver of GDAL, and reading a band of it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

import numpy as np

from geocore.core.atomic_write import open_for_library
from geocore.core.errors import FileError
from geocore.core.executors import cores
from geocore.formats.grids.gdal_log import drop_undecodable_messages
from geocore.formats.placement import ArrayOrder, Footprint, Part, from_affine
from geocore.formats.projections import with_crs
from geocore.formats.storage import Coding, allocate, library_reading, row_ranges
from geocore.formats.unicode_paths import unicode_path


@contextmanager
def confined() -> Iterator[None]:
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
    with rasterio.Env(**settings), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        yield


@contextmanager
def opened(path: Path, driver: str, title: str) -> Iterator[Any]:
    """Open the file as a rasterio dataset, with that driver and no other."""
    import rasterio

    with (
        library_reading(path, title),
        unicode_path(path) as name,
        confined(),
        rasterio.open(name, driver=driver) as dataset,
    ):
        yield dataset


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


@lru_cache(maxsize=64)
def ers_names(**given: str) -> tuple[dict[str, str], str | None]:
    """ER Mapper's names for a system and its WKT, from `crs` or from `datum`, `proj` and `units`.

    GDAL's dictionary of them can be reached only through a file, so one is made in memory.
    """
    import rasterio

    with confined(), rasterio.MemoryFile(ext=".ers") as memory:
        rasterio.open(memory.name, "w", "ERS", 1, 1, 1, dtype="uint8", **given).close()
        with rasterio.open(memory.name, driver="ERS") as dataset:
            return dataset.tags(ns="ERS"), crs_text(dataset)
