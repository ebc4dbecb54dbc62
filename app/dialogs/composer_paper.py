"""A laid-out page on Qt's devices: the preview and the printer."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QWidget

from app.views.map.painting import image_of
from geocore.core.errors import IsogamError
from geocore.render.pages.request import PageRequest

if TYPE_CHECKING:
    from geocore.render.pages.marks import Page

_SURROUND = 12


def render_preview(request: PageRequest, room: QSize) -> tuple["Page", QImage]:
    """The laid-out page, and its picture in at most so many pixels. For a worker thread."""
    from geocore.render.pages.layout import lay_out
    from geocore.render.pages.painting import bands

    page = lay_out(request)
    dpi = 25.4 * min(room.width() / page.size[0], room.height() / page.size[1])
    return page, image_of(np.concatenate(list(bands(page, dpi)))[::-1])


class PagePreview(QWidget):
    """The preview of a page, as large as there is room for. It fades while it is out of date."""

    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.image, self._stale = QImage(), True
        self.setMinimumSize(360, 300)
        self.setAccessibleName("Preview of the page")

    @property
    def room(self) -> QSize:
        """The device pixels that the page may take."""
        return (self.size() - QSize(2 * _SURROUND, 2 * _SURROUND)) * self.devicePixelRatioF()

    def show_image(self, image: QImage | None) -> None:
        """Show a new picture or, given None, fade the last."""
        self._stale = image is None
        self.image = self.image if image is None else image
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().mid())
            if self.image.isNull():
                return
            size = self.image.size().scaled(self.room, Qt.AspectRatioMode.KeepAspectRatio)
            target = QRectF(0, 0, 0, 0)
            target.setSize(QSizeF(size) / self.devicePixelRatioF())
            target.moveCenter(QRectF(self.rect()).center())
            target.moveTopLeft(target.topLeft().toPoint())
            painter.setOpacity(0.25 if self._stale else 1)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(target, self.image)


def printer_for(page: "Page") -> QPrinter:
    """The default printer, set to the page's paper."""
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName(page.title)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId[page.paper]))
    printer.setPageOrientation(QPageLayout.Orientation[page.orientation.capitalize()])
    return printer


def print_page(request: PageRequest, printer: QPrinter) -> "Page":
    """Print at true scale, in the middle of the printer's paper. For a worker thread."""
    from geocore.render.pages.layout import lay_out
    from geocore.render.pages.painting import bands

    page = lay_out(request)
    printer.setFullPage(True)
    printer.setPageOrientation(QPageLayout.Orientation[page.orientation.capitalize()])
    paper = printer.pageLayout().fullRect(QPageLayout.Unit.Millimeter)
    margins = (paper.width() - page.size[0], paper.height() - page.size[1])
    if min(margins) < -1:
        raise IsogamError(
            f"The page is {page.paper} and the printer's paper is "
            f"{printer.pageLayout().pageSize().name()}. Shrinking it would falsify the scale: "
            "choose the same paper for both."
        )
    painter = QPainter()
    if not painter.begin(printer):
        raise IsogamError("The printer cannot be reached. Check it, or export a PDF instead.")
    try:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.scale(printer.logicalDpiX() / request.dpi, printer.logicalDpiY() / request.dpi)
        left, top = (round(side / 2 / 25.4 * request.dpi) for side in margins)
        for band in bands(page, request.dpi):
            painter.drawImage(left, top, image_of(band[::-1]))
            top += len(band)
    except BaseException:
        printer.abort()
        raise
    finally:
        painter.end()
    return page
