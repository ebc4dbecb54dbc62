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


def write_png(
    stream: IO[bytes], bands: Iterable[np.ndarray], height: int, dpi: float | None = None
) -> None:
    """Write bands of RGB or RGBA rows, from the top, that are `height` rows in all."""

    def chunk(name: bytes, content: bytes = b"") -> None:
        check = zlib.crc32(content, zlib.crc32(name))
        stream.write(struct.pack(">I4s", len(content), name) + content + struct.pack(">I", check))

    deflate, above = zlib.compressobj(3), None
    for band in bands:
        count, width, channels = band.shape
        if above is None:
            stream.write(b"\x89PNG\r\n\x1a\n")
            chunk(b"IHDR", struct.pack(">IIBB3x", width, height, 8, _COLOUR_TYPES[channels]))
            if dpi:
                chunk(b"pHYs", struct.pack(">IIB", *[round(dpi / 0.0254)] * 2, 1))
            above = np.zeros(width * channels, np.uint8)
        rows = band.reshape(count, -1)
        lines = np.full((count, 1 + rows.shape[1]), _FILTER_UP, np.uint8)
        lines[0, 1:], lines[1:, 1:], above = rows[0] - above, rows[1:] - rows[:-1], rows[-1].copy()
        chunk(b"IDAT", deflate.compress(lines.data))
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
