"""A firm's logo. It is kept as text, so that a project or a template holds it whole."""

import base64
import io
import warnings
from functools import lru_cache
from os import PathLike, fspath
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from geocore.core.errors import FileError, ParameterError, as_user_error
from geocore.formats.storage import library_reading
from geocore.render.viewport import Viewport

EMBEDDED = "data:image/png;base64,"
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP")
_LONGEST_SIDE = 1200
_MOST_PIXELS = 80_000_000


def read_logo(source: str | PathLike[str]) -> str:
    """The picture in a file, on white, as a data URL. One that is such a URL already is checked."""
    if fspath(source).startswith(EMBEDDED):
        logo_image(fspath(source))
        return fspath(source)
    path = Path(source)
    try:
        stream = path.open("rb")
    except OSError as error:
        raise as_user_error(error) from error
    with stream, library_reading(path, "picture"):
        if (image := _opened(stream, _FORMATS)) is None:
            most = f"{_MOST_PIXELS // 10**6} million pixels"
            raise FileError(path, f"is not a PNG, JPEG or TIFF of up to {most}. Save it as one.")
        if image.mode.startswith("I;16"):
            image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
        image = ImageOps.exif_transpose(image).convert("RGBA")
        image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
        on_white = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
        on_white.convert("RGB").save(packed := io.BytesIO(), "PNG")
    return EMBEDDED + base64.b64encode(packed.getvalue()).decode()


def _opened(stream: io.BufferedIOBase, formats: tuple[str, ...]) -> Image.Image | None:
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(stream, formats=formats)  # type: ignore[arg-type]
    except (Image.UnidentifiedImageError, Image.DecompressionBombError):
        return None
    return image if image.width * image.height <= _MOST_PIXELS else None


@lru_cache(maxsize=2)
def logo_image(logo: str) -> Image.Image:
    """The pixels of what `read_logo` gave."""
    try:
        if image := _opened(io.BytesIO(base64.b64decode(logo.removeprefix(EMBEDDED))), ("PNG",)):
            return image.convert("RGBA")
    except (OSError, ValueError, SyntaxError):
        pass
    raise ParameterError("logo", "is damaged. Choose its picture again.")


def logo_pixels(logo: str, viewport: Viewport) -> np.ndarray:
    """Part of a logo that fills the unit square, in rows from the foot."""
    image = logo_image(logo)
    west, east, south, north = np.clip(viewport.region, 0, 1)
    part = np.multiply((west, 1 - north, east, 1 - south), image.size * 2)
    size = viewport.width, viewport.height
    return np.asarray(image.resize(size, Image.Resampling.LANCZOS, tuple(part)))[::-1]
