"""A small grey picture of an array, for a notebook to show."""

import base64
import io

import numpy as np

_SIDE = 280


def thumbnail_html(values: np.ndarray, aspect: float) -> str:
    """An image tag, `aspect` times as wide as tall: first row down, equalised, nulls clear."""
    from PIL import Image

    step = 1 + max(values.shape) // (2 * _SIDE)
    some = values[::step, ::step][::-1]
    known = ~np.isnan(some)
    rank = np.searchsorted(np.sort(some[known]), some) / max(1, int(known.sum()))
    pixels = (255 * np.dstack([rank, known])).astype(np.uint8)
    Image.fromarray(pixels).save(png := io.BytesIO(), "PNG")
    width, height = (max(1, round(_SIDE * min(1, side))) for side in (aspect, 1 / aspect))
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    return f'<img alt="The values" src="{source}" style="width:{width}px;height:{height}px">'
