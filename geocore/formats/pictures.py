"""Scanned maps: a GeoTIFF of colours, or a TIFF, PNG or JPEG with a world file."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.grid import frozen
from geocore.core.picture import Picture
from geocore.formats import companions, read_checks
from geocore.formats.format import Format, Hints
from geocore.formats.grids import gdal, geotiff
from geocore.formats.grids.prj import with_prj
from geocore.formats.placement import Footprint
from geocore.formats.projections import first_known_crs
from geocore.formats.storage import allocate, row_ranges, strips_to_write

# By a file's first bytes: GDAL's driver, the format's title, and the endings of its world file.
_DRIVERS = {
    (b"\x89PNG",): ("PNG", "PNG", ("pgw", "pngw")),
    (b"\xff\xd8\xff",): ("JPEG", "JPEG", ("jgw", "jpgw", "jpegw")),
    geotiff.MARKS: ("GTiff", "TIFF", ("tfw", "tifw", "tiffw")),
}
# GDAL would otherwise fill in a file that is cut short.
_STRICT = {"GDAL_PNG_WHOLE_IMAGE_OPTIM": "NO", "GDAL_ERROR_ON_LIBJPEG_WARNING": "TRUE"}
_Driver = tuple[str, str, tuple[str, ...]]


def _driver(head: bytes) -> _Driver | None:
    return next((each for mark, each in _DRIVERS.items() if head.startswith(mark)), None)


def _driver_of(path: Path) -> _Driver | None:
    with path.open("rb") as file:
        return _driver(file.read(8))


def _world_file(path: Path, endings: tuple[str, ...]) -> Path | None:
    found = (companions.find_companion(path, "{stem}." + end) for end in (*endings, "wld"))
    return next(filter(None, found), None)


def _recognise(path: Path, head: bytes) -> bool:
    driver = _driver(head)
    return bool(driver and (_world_file(path, driver[2]) or companions.read_auxiliary(path).affine))


def is_colour_tiff(path: Path) -> bool:
    """Whether a file is a TIFF of colours, which `read` takes for a grid unless it is told."""
    with suppress(IsogamError, OSError):
        driver = _driver_of(path) if path.is_file() else None
        return bool(driver and driver[0] == "GTiff" and geotiff.is_picture(path))
    return False


def _read(path: Path, hints: Hints) -> Picture:
    if (driver := _driver_of(path)) is None:
        raise FileError(path, "is not a TIFF, PNG or JPEG picture. Export the map as one of them.")
    extra = companions.read_auxiliary(path)
    with gdal.opened(path, *driver[:2], **_STRICT) as dataset:
        transform = _transform(path, dataset, extra, driver[2])
        stated = first_known_crs(path, extra.crs, gdal.crs_text(dataset))
        pixels = _pixels(path, dataset)
    try:
        picture = Picture(frozen(pixels), transform)
    except ParameterError as error:
        problem = "is placed so that its pixels have no size. Check its world file."
        raise FileError(path, problem) from error
    return replace(picture, crs=hints.crs or _crs(path, picture, stated))


def _transform(
    path: Path, dataset: Any, extra: companions.Auxiliary, endings: tuple[str, ...]
) -> Any:
    if extra.affine or not dataset.transform.is_identity:
        c, a, b, f, d, e = extra.affine or dataset.transform.to_gdal()
        return a, b, c, d, e, f
    if not (file := _world_file(path, endings)):
        remedy = f"Put its world file, {path.stem}.{endings[0]}, beside it."
        if dataset.gcps[0]:
            remedy = "It has only control points: warp it in a GIS first."
        raise FileError(path, f"is a picture with no place on the map. {remedy}")
    if not (world := companions.numbers_in(companions.text_of(file), 6)):
        raise FileError(file, "is not a world file, which holds six numbers. Export it again.")
    # A world file places the middle of the first pixel.
    a, d, b, e, x, y = world
    return a, b, x - (a + b) / 2, d, e, y - (d + e) / 2


def _crs(path: Path, picture: Picture, stated: str | None) -> str | None:
    rows, columns = picture.pixels.shape[:2]
    west, east, south, north = picture.extent.region
    dx, dy = (east - west) / columns, (north - south) / rows
    place = Footprint(columns, rows, west + dx / 2, south + dy / 2, dx, dy, crs=stated)
    return read_checks.assumed_crs(place if stated else with_prj(place, path)[0], path)


def _pixels(path: Path, dataset: Any) -> np.ndarray:
    """RGBA bytes, from a palette, from greys or from red, green and blue."""
    kinds = [kind.name for kind in dataset.colorinterp]
    if dataset.dtypes[0] not in ("uint8", "uint16"):
        problem = f"holds measurements ({dataset.dtypes[0]}), and no picture. Open it as a grid."
        raise FileError(path, problem)
    colours = [kinds.index(name) + 1 for name in ("red", "green", "blue") if name in kinds]
    bands = colours if len(colours) == 3 else [1, 2, 3] if dataset.count > 2 else [1]
    table = _colour_table(dataset)
    packed = allocate(path, Footprint(dataset.width, dataset.height, 0, 0, 1, 1), np.uint32)
    pixels = packed.view(np.uint8).reshape(*packed.shape, 4)
    for rows in row_ranges(packed, dataset.block_shapes[0][0], f"Reading {path.name}", 2**21):
        window, strip = ((rows.start, rows.stop), (0, dataset.width)), pixels[rows]
        stored = dataset.read(bands, window=window)
        if len(bands) == 1:
            strip[:] = table[stored[0]]
        else:
            strip[..., :3], strip[..., 3] = table[:, 0][stored].transpose(1, 2, 0), 255
        if "alpha" in kinds:
            strip[..., 3] = table[:, 0][dataset.read(kinds.index("alpha") + 1, window=window)]
        else:
            np.minimum(strip[..., 3], dataset.dataset_mask(window=window), out=strip[..., 3])
    return pixels


def _colour_table(dataset: Any) -> np.ndarray:
    """The RGBA of every number that can be stored: a palette's, or else a grey."""
    count = np.iinfo(dataset.dtypes[0]).max + 1
    brightest = 2 ** int(dataset.tags(1, ns="IMAGE_STRUCTURE").get("NBITS", 0)) - 1 or count - 1
    table = np.full((count, 4), 255, np.uint8)
    table[:, :3] = np.rint(np.minimum(np.arange(count) / brightest, 1) * 255)[:, None]
    if dataset.colorinterp[0].name == "palette":
        palette = dataset.colormap(1)
        table[list(palette)] = list(palette.values())
    return table


def _write(picture: Picture, path: Path) -> None:
    import rasterio

    height, width = picture.pixels.shape[:2]
    profile = {"width": width, "height": height, "count": 4, "dtype": "uint8"}
    profile |= {"photometric": "RGB", "alpha": "YES", "compress": "deflate", "bigtiff": "IF_SAFER"}
    crs = picture.crs and systems.definition(picture.crs).to_wkt()
    transform = rasterio.Affine(*picture.transform)
    with gdal.created_tiff(path, crs=crs, transform=transform, **profile) as dataset:
        for rows, _ in strips_to_write(path, picture.pixels[..., 0]):
            window = (rows.start, rows.stop), (0, width)
            dataset.write(picture.pixels[rows].transpose(2, 0, 1), window=window)


PICTURE = Format(
    "picture",
    "GeoTIFF picture",
    Picture,
    (".tif", ".tiff"),
    _recognise,
    _read,
    _write,
    companions=geotiff.GEOTIFF.companions,
    holds_record=True,
)
