"""PNG and TIFF written a band at a time, so that a large image is never whole in memory."""

import struct
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import IO

import numpy as np

from geocore.formats.grids.gdal import created_tiff

_COLOUR_TYPES = {3: 2, 4: 6}
_FILTER_UP = 2
COMPRESSION = 3
"""zlib's level. A higher one takes twice as long, and saves little on a shaded map."""


def differenced_rows(band: np.ndarray, above: np.ndarray | int = 0) -> np.ndarray:
    """Each row of pixels less the one above, behind the byte by which PNG and PDF say so."""
    rows = band.reshape(len(band), -1)
    lines = np.empty((len(rows), 1 + rows.shape[1]), np.uint8)
    lines[:, 0], lines[0, 1:] = _FILTER_UP, rows[0] - np.ravel(above)
    np.subtract(rows[1:], rows[:-1], out=lines[1:, 1:])
    return lines


def write_png(
    stream: IO[bytes], bands: Iterable[np.ndarray], height: int, dpi: float | None = None
) -> None:
    """Write bands of RGB or RGBA rows, from the top, that are `height` rows in all."""

    def chunk(name: bytes, content: bytes = b"") -> None:
        check = zlib.crc32(content, zlib.crc32(name))
        stream.write(struct.pack(">I4s", len(content), name) + content + struct.pack(">I", check))

    deflate, above = zlib.compressobj(COMPRESSION), None
    for band in bands:
        _, width, channels = band.shape
        if above is None:
            stream.write(b"\x89PNG\r\n\x1a\n")
            chunk(b"IHDR", struct.pack(">IIBB3x", width, height, 8, _COLOUR_TYPES[channels]))
            if dpi:
                chunk(b"pHYs", struct.pack(">IIB", *[round(dpi / 0.0254)] * 2, 1))
            above = np.zeros(width * channels, np.uint8)
        chunk(b"IDAT", deflate.compress(differenced_rows(band, above).data))
        above = band[-1].copy()
    chunk(b"IDAT", deflate.flush())
    chunk(b"IEND")


def write_tiff(
    path: Path,
    bands: Iterable[np.ndarray],
    shape: tuple[int, int, int],
    *,
    crs: str | None = None,
    place: tuple[float, ...] | None = None,
    dpi: float | None = None,
) -> None:
    """Write bands of RGB or RGBA rows, from the top.

    It is a GeoTIFF if `place` gives its affine transform, and otherwise a compressed page.
    """
    import rasterio

    height, width, count = shape
    profile = {"height": height, "width": width, "count": count, "dtype": "uint8", "crs": crs}
    profile |= {"photometric": "RGB", "alpha": "YES" if count == 4 else "UNSPECIFIED"}
    if place:
        profile |= {"transform": rasterio.Affine(*place)}
    else:
        profile |= {"compress": "LZW", "predictor": 2}
    with created_tiff(path, **profile) as file:
        if dpi:
            file.update_tags(
                TIFFTAG_XRESOLUTION=dpi, TIFFTAG_YRESOLUTION=dpi, TIFFTAG_RESOLUTIONUNIT=2
            )
        top = 0
        for band in bands:
            file.write(band.transpose(2, 0, 1), window=((top, top + len(band)), (0, width)))
            top += len(band)
