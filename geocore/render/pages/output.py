"""Writing a page as PDF, SVG, PNG or TIFF."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from pathlib import Path

from matplotlib.backends.backend_pdf import RendererPdf
from matplotlib.backends.backend_svg import RendererSVG

from geocore.core import progress
from geocore.core.atomic_write import replacing
from geocore.core.errors import FileError
from geocore.core.executors import cores
from geocore.render.pages import fonts
from geocore.render.pages.layout import lay_out
from geocore.render.pages.marks import Image, Page, Text
from geocore.render.pages.painting import BASELINE, Painter, bands
from geocore.render.pages.pdf_images import PagePdf
from geocore.render.pages.request import PageRequest
from geocore.render.pages.truetype import embedding_truetype
from geocore.render.rasters import write_png, write_tiff


def write_page(request: PageRequest, path: str | PathLike[str]) -> Page:
    """Lay out a page and write it in the format that the extension names."""
    writer = _WRITERS.get(Path(path).suffix.lower())
    if writer is None:
        raise FileError(
            path, "is not a kind of file that a page is printed to. Use .pdf, .svg, .png or .tif."
        )
    with replacing(path) as draft:
        progress.report(0, "Laying out the page")
        page = lay_out(request)
        writer(page, request.dpi, draft)
    return page


def _paint_all(painter: Painter) -> None:
    maps = [mark for mark in painter.page.marks if isinstance(mark, Image) and mark.detail]
    count = max(len(maps), 1)
    for mark in painter.page.marks:
        done = maps.index(mark) if mark in maps else 0
        with progress.part(done / count, (done + 1) / count):
            painter.paint(mark)


def _pdf(page: Page, dpi: int, path: Path) -> None:
    width, height = (side / 25.4 for side in page.size)
    about = {"Title": fonts.printable(page.title), "Creator": "Isogam"}
    with embedding_truetype(), path.open("wb") as stream, ThreadPoolExecutor(cores()) as pool:
        file = PagePdf(stream, about, pool)
        file.newPage(width, height)
        renderer = RendererPdf(file, dpi, height, width)
        _paint_all(Painter(renderer, page, dpi))
        renderer.finalize()
        file.finalize()
        file.close()


class _SvgPainter(Painter):
    """Sets text as elements that can be edited, where matplotlib would draw its outlines."""

    renderer: RendererSVG

    def text(self, mark: Text, text: str) -> None:
        font = fonts.properties(text, mark.size, mark.bold)
        x, y = mark.at(0, BASELINE * mark.size)[0] * self.points
        style = {
            "transform": f"translate({x:.3f} {y:.3f}) rotate({-mark.angle:.2f})",
            "font-family": ", ".join([*map(repr, font.get_family()), "sans-serif"]),
            "font-size": f"{mark.size * self.points:.3f}",
            "font-weight": "bold" if mark.bold else "normal",
            "text-anchor": {"left": "start", "centre": "middle", "right": "end"}[mark.align],
            "fill": mark.colour,
            "xml:space": "preserve",
        }
        self.renderer.writer.element("text", text, attrib=style)


def _svg(page: Page, dpi: int, path: Path) -> None:
    width, height = (side * 72 / 25.4 for side in page.size)
    with path.open("w", encoding="utf-8") as stream:
        about = {"Title": fonts.printable(page.title), "Creator": "Isogam"}
        renderer = RendererSVG(width, height, stream, image_dpi=dpi, metadata=about)
        renderer.writer.element("rect", width=f"{width:.3f}", height=f"{height:.3f}", fill="white")
        _paint_all(_SvgPainter(renderer, page, dpi))
        renderer.finalize()


def _png(page: Page, dpi: int, path: Path) -> None:
    with path.open("wb") as stream:
        write_png(stream, (band[..., :3] for band in bands(page, dpi)), page.pixels(dpi)[1], dpi)


def _tiff(page: Page, dpi: int, path: Path) -> None:
    width, height = page.pixels(dpi)
    write_tiff(path, (band[..., :3] for band in bands(page, dpi)), (height, width, 3), dpi=dpi)


_WRITERS: dict[str, Callable[[Page, int, Path], None]] = {
    ".pdf": _pdf,
    ".svg": _svg,
    ".png": _png,
    ".tif": _tiff,
    ".tiff": _tiff,
}
