"""GeoTIFF, and plain TIFF with a world file."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core.executors import cores
from geocore.core.grid import Grid
from geocore.formats import companions
from geocore.formats.format import Format, Hints
from geocore.formats.grids import gdal
from geocore.formats.grids.prj import with_prj
from geocore.formats.metadata import metadata_in, metadata_text
from geocore.formats.placement import (
    ArrayOrder,
    Footprint,
    Part,
    affine_of,
    from_affine,
    from_steps,
)
from geocore.formats.projections import with_crs
from geocore.formats.storage import NORTH_FIRST, check_length, strips_to_write

MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_WORLD_FILES = ("{stem}.tfw", "{stem}.tifw", "{stem}.tiffw", "{stem}.wld")
_TILE = 256


def is_picture(path: Path) -> bool:
    """Whether a TIFF holds colours and not measurements."""
    with gdal.opened(path, "GTiff", "TIFF") as dataset:
        return gdal.holds_colours(dataset)


def _read(path: Path, hints: Hints, part: Part | None = None) -> Grid:
    with gdal.opened(path, "GTiff", "TIFF") as dataset:
        index = hints.chosen(path, gdal.band_names(dataset))
        gdal.warn_if_picture(path, dataset, index)
        extra = companions.read_auxiliary(path, index + 1)
        place, order, unit = _locate(path, dataset, hints, extra)
        _check_whole(path, dataset, index)
        part = part or place.whole()
        values = gdal.band_values(path, dataset, index, (place, order), extra.nulls, part)
        history = metadata_in(dataset.tags().get("ISOGAM"))
        unit = gdal.band_unit(dataset, index) or extra.unit or unit
        return place.within(part).grid(values, unit=unit, **history)


def _footprint(path: Path, hints: Hints) -> Footprint:
    with gdal.opened(path, "GTiff", "TIFF") as dataset:
        return _locate(path, dataset, hints, companions.read_auxiliary(path))[0]


def _locate(
    path: Path, dataset: Any, hints: Hints, extra: companions.Auxiliary
) -> tuple[Footprint, ArrayOrder, str]:
    """Where the nodes lie, their order in the file, and the unit that a `.prj` gives the values."""
    unit = ""
    if extra.affine or not dataset.transform.is_identity:
        place, order = from_affine(path, dataset.shape, extra.affine or dataset.transform.to_gdal())
    elif world := companions.numbers_in(companions.companion_text(path, *_WORLD_FILES), 6):
        place, order = from_steps(path, dataset.shape, world[4:], world[:2], world[2:4])
        if not dataset.crs:
            place, unit = with_prj(place, path)
    else:
        place, order = hints.unplaced(path, dataset.width, dataset.height), NORTH_FIRST
    return with_crs(place, path, gdal.crs_text(dataset)), order, unit


def _check_whole(path: Path, dataset: Any, index: int) -> None:
    """Refuse a file that ends before its last block does, before room is made for it."""
    height, width = dataset.block_shapes[index]
    last = (dataset.height - 1) // height, (dataset.width - 1) // width
    check_length(path, _block_end(dataset, index, *last))


def _block_end(dataset: Any, index: int, row: int, column: int) -> int:
    """Where in the file a block ends; 0 if it was never written."""
    items = (f"BLOCK_{item}_{column}_{row}" for item in ("OFFSET", "SIZE"))
    start, size = (int(dataset.get_tag_item(item, "TIFF", index + 1) or 0) for item in items)
    return start + size if size else 0


def _write(grid: Grid, path: Path, compress: bool = False) -> None:
    import rasterio

    packing: dict[str, Any] = {"blockysize": 16}
    if compress:
        packing = {"compress": "deflate", "predictor": 3, "tiled": True, "num_threads": cores()}
    profile = {
        "width": grid.nx,
        "height": grid.ny,
        "count": 1,
        "dtype": grid.values.dtype,
        "nodata": np.nan,
        "crs": grid.crs and systems.definition(grid.crs).to_wkt(),
        "transform": rasterio.Affine.from_gdal(*affine_of(grid)),
        "bigtiff": "IF_SAFER",
    }
    with gdal.created_tiff(path, **profile, **packing) as dataset:
        dataset.update_tags(ISOGAM=metadata_text(grid))
        dataset.units = [grid.unit]
        for rows, strip in strips_to_write(path, NORTH_FIRST.stored(grid.values), _TILE):
            dataset.write(strip[None], window=((rows.start, rows.stop), (0, grid.nx)))
    with gdal.opened(path, "GTiff", "TIFF") as dataset:
        companions.keep_crs(grid, path, gdal.crs_text(dataset))


GEOTIFF = Format(
    "geotiff",
    "GeoTIFF",
    Grid,
    (".tif", ".tiff"),
    lambda _, head: head.startswith(MARKS),
    _read,
    _write,
    write_compressed=partial(_write, compress=True),
    footprint=_footprint,
    read_part=_read,
    companions=_WORLD_FILES[:3],
    holds_record=True,
)
