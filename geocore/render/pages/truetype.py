"""A PDF whose fonts are all TrueType, since print shops refuse Type 3."""

import io
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont, newTable
from matplotlib.backends.backend_pdf import PdfFile

_TRUETYPE = 42
_SETTINGS_LOCK = threading.Lock()

# It reports each table of a font that it leaves out of a subset.
logging.getLogger("fontTools.subset").setLevel(logging.ERROR)


@contextmanager
def embedding_truetype() -> Iterator[None]:
    """Have matplotlib embed TrueType fonts. Its settings are global, so one page goes at a time."""
    # The PostScript setting decides how many glyphs go in each of a PDF's fonts.
    wanted: Any = {"pdf.fonttype": _TRUETYPE, "ps.fonttype": _TRUETYPE, "pdf.use14corefonts": False}
    with _SETTINGS_LOCK:
        before: Any = {name: matplotlib.rcParams[name] for name in wanted}
        matplotlib.rcParams.update(wanted)
        try:
            yield
        finally:
            matplotlib.rcParams.update(before)


class TrueTypePdf(PdfFile):
    """Converts fonts with PostScript outlines, such as Noto Sans CJK.

    Matplotlib would embed them as they are, and call them TrueType.
    """

    def outputStream(self, ref: Any, data: bytes, *, extra: Any = None) -> None:  # noqa: N802
        if extra and "Length1" in extra and data.startswith(b"OTTO"):
            data = _with_quadratic_outlines(data)
            extra = {**extra, "Length1": len(data)}
        super().outputStream(ref, data, extra=extra)


def _with_quadratic_outlines(opentype: bytes) -> bytes:
    font = TTFont(io.BytesIO(opentype))
    shapes, order = font.getGlyphSet(), font.getGlyphOrder()
    outlines = newTable("glyf")
    outlines.glyphOrder, outlines.glyphs = order, {}
    for name in order:
        pen = TTGlyphPen(None)
        shapes[name].draw(Cu2QuPen(pen, max_err=1, reverse_direction=True))
        glyph = outlines.glyphs[name] = pen.glyph()
        glyph.recalcBounds(outlines)
        font["hmtx"][name] = font["hmtx"][name][0], glyph.xMin
    for table in {"CFF ", "CFF2", "VORG"} & set(font.keys()):
        del font[table]
    font["glyf"], font["loca"], font.sfntVersion = outlines, newTable("loca"), "\0\1\0\0"
    limits = font["maxp"]
    limits.tableVersion, limits.maxZones = 0x00010000, 1
    for unused in (
        "TwilightPoints", "Storage", "FunctionDefs", "InstructionDefs", "StackElements",
        "SizeOfInstructions",
    ):  # fmt: skip
        setattr(limits, f"max{unused}", 0)
    font.save(stream := io.BytesIO())
    return stream.getvalue()
