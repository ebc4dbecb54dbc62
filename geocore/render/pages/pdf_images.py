"""A PDF whose images are compressed while the next are being coloured.

Matplotlib would hold them all until the end, and then search each for a palette.
"""

import zlib
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np

from geocore.render.pages.truetype import TrueTypePdf
from geocore.render.rasters import COMPRESSION, differenced_rows

_MOST_WAITING = 4
_HEAD = (
    b"%d 0 obj\n<< /Type /XObject /Subtype /Image /Width %d /Height %d /ColorSpace /DeviceRGB "
    b"/BitsPerComponent 8 /Filter /FlateDecode "
    b"/DecodeParms << /Predictor 12 /Colors 3 /Columns %d >> /Length %d >>\nstream\n"
)


def _deflated(rgba: np.ndarray) -> bytes:
    return zlib.compress(differenced_rows(rgba[::-1, :, :3]).data, COMPRESSION)


class PagePdf(TrueTypePdf):
    """Takes opaque images only, and compresses them in a pool of threads."""

    def __init__(self, stream: Any, metadata: dict[str, str], pool: Executor) -> None:
        super().__init__(stream, metadata)
        self._pool = pool
        self._packed: list[Future[bytes]] = []

    def imageObject(self, image: np.ndarray) -> Any:  # noqa: N802
        self._packed.append(self._pool.submit(_deflated, image))
        for earlier in self._packed[-_MOST_WAITING - 1 : -_MOST_WAITING]:
            earlier.result()
        # Matplotlib keeps what it is given, so it is given only the shape.
        return super().imageObject(np.broadcast_to(0, image.shape))

    def writeImages(self) -> None:  # noqa: N802
        listed = self._images.values()
        for (image, _, reference), packed in zip(listed, self._packed, strict=True):
            (height, width, _), content = image.shape, packed.result()
            self.recordXref(reference.id)
            self.write(_HEAD % (reference.id, width, height, width, len(content)))
            self.write(content)
            self.write(b"\nendstream\nendobj\n")
