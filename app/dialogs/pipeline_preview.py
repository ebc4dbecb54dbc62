"""The pipeline's live preview: before and after, above the spectrum and the filter's response."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QWidget

from app.state.jobs import JobQueue
from app.views.legend import Legend
from app.views.map.gallery import fitted, thumbnail
from app.views.plots import SERIES, plain_plot, themed
from app.views.widgets import column, label, named, row
from geocore.core.data import Data
from geocore.core.errors import IsogamError
from geocore.core.grid import Grid
from geocore.core.step import Step
from geocore.render.look import Look, Sun
from geocore.render.stretch import Colouring, colouring
from geocore.workflow.preview import ChainPreview, Spectra, spectra
from geocore.workflow.project import Project

_ROOM = QSize(560, 560)


@dataclass(frozen=True)
class _Thumbnail:
    image: QImage
    key: Colouring
    unit: str


class ThumbnailView(QWidget):
    """One small map, or a note in its place."""

    def __init__(self) -> None:
        super().__init__()
        self.image: QImage | None = None
        self.note = ""
        self.setMinimumSize(170, 130)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillRect(self.rect(), self.palette().color(QPalette.ColorRole.Base))
            room = QRectF(self.rect()).adjusted(4, 4, -4, -4)
            if self.image:
                painter.drawImage(fitted(self.image, room), self.image)
            else:
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(room, flags, self.note)


class _Side:
    def __init__(self, title: str) -> None:
        self._title = title
        self.heading, self.map, self.legend = label(title), named(ThumbnailView(), title), Legend()
        self.layout = column(self.heading, (self.map, 1), self.legend, spacing=2)

    def show(self, shown: _Thumbnail | None, note: str = "") -> None:
        self.map.image, self.map.note = shown.image if shown else None, note
        self.map.update()
        self.legend.show_key([shown.key] if shown else [], [])
        self.heading.setText(self._title + (f" ({shown.unit})" if shown and shown.unit else ""))


class PipelinePreview(QWidget):
    """`refused` gives the error of a step that cannot run, and `settled` the result's history."""

    refused = Signal(object)
    settled = Signal(object)

    def __init__(self, data: Data, look: Look, sun: Sun) -> None:
        super().__init__()
        self._chain, self._look, self._sun = ChainPreview(data), look, sun
        self._queue = JobQueue(self, "live")
        self.before, self.after = _Side("Before"), _Side("After")
        themed()
        self.plots = named(pg.GraphicsLayoutWidget(), "Spectrum and response")
        self.plots.ci.setContentsMargins(0, 4, 8, 0)
        power = plain_plot(self.plots.addPlot(0, 0), left="ln power")
        gain = plain_plot(self.plots.addPlot(1, 0), left="Response", bottom="Wavenumber (rad/km)")
        gain.setXLink(power)
        power.getAxis("bottom").setStyle(showValues=False)
        power.addLegend(offset=(-6, 1), colCount=2)
        for plot in (power, gain):
            plot.getAxis("left").setWidth(62)
            plot.setMouseEnabled(False, False)
        self.curves = [
            plot.plot(pen=pg.mkPen(colour, width=2), name=name)
            for plot, colour, name in zip(
                (power, power, gain), SERIES, ("Before", "After", None), strict=False
            )
        ]
        self.remarks = label(warning=True)
        maps = row((self.before.layout, 1), (self.after.layout, 1), spacing=6)
        self.setLayout(column((maps, 1), (self.plots, 1), self.remarks))

    @property
    def busy(self) -> bool:
        """Whether a newer preview is on its way."""
        return self._queue.busy

    def preview_steps(self, project: Project, steps: Sequence[Step]) -> None:
        """Show what these steps make of the input."""

        def work() -> tuple[list[_Thumbnail | None], Spectra | None, Data, list[str]]:
            before = self._chain.input
            after, remarks = self._chain.result(project, steps)
            return (
                [self._thumbnail(before), self._thumbnail(after)],
                spectra(before, after),
                after,
                remarks,
            )

        self._queue.run(work, lambda outcome: self._show(*outcome), self._refuse)

    def _thumbnail(self, data: Data) -> _Thumbnail | None:
        if not isinstance(data, Grid):
            return None
        image = thumbnail(data, self._look, self._sun, _ROOM)
        return _Thumbnail(image, colouring(data, self._look), data.unit)

    def _show(
        self,
        thumbnails: list[_Thumbnail | None],
        found: Spectra | None,
        after: Data,
        remarks: list[str],
    ) -> None:
        for side, shown in zip((self.before, self.after), thumbnails, strict=True):
            side.show(shown, "Only a grid has a preview.")
        wavenumbers, *series = found or [np.empty(0)] * 4
        for curve, values in zip(self.curves, series, strict=True):
            curve.setData(wavenumbers, values, connect="finite")
        self.remarks.setText(" ".join(remarks))
        self.remarks.setVisible(bool(remarks))
        self.settled.emit(after.steps)

    def _refuse(self, error: IsogamError) -> None:
        self.after.show(None, str(error))
        for curve in self.curves[1:]:
            curve.setData([], [])
        self.refused.emit(error)
