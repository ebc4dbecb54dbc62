"""The pipeline's live preview: before and after, above the spectrum and the filter's response."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QWidget

from app.state.jobs import JobQueue
from app.views.kinds import views_of
from app.views.legend import Legend
from app.views.map.gallery import fitted_box, thumbnail
from app.views.plots import SERIES, apply_theme, plain_plot
from app.views.widgets import column, label, named, row
from geocore.core.data import Data
from geocore.core.errors import IsogamError
from geocore.core.grid import Grid
from geocore.core.operation import find_operation
from geocore.core.step import Step
from geocore.render.look import Look, Sun
from geocore.render.stretch import Colouring, colouring
from geocore.workflow.lineage import look_of
from geocore.workflow.preview import ChainPreview, Spectra, spectra
from geocore.workflow.project import Project
from geocore.workflow.recipe import StepError

_ROOM = QSize(560, 560)


@dataclass(frozen=True)
class _Thumbnail:
    image: QImage
    key: Colouring
    unit: str


@dataclass(frozen=True)
class _Outcome:
    automatic: Step | None
    thumbnails: tuple[_Thumbnail | None, _Thumbnail | None] = (None, None)
    spectra: Spectra | None = None
    remarks: Sequence[str] = ()
    error: IsogamError | None = None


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
                painter.drawImage(fitted_box(self.image, room), self.image)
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
    """The maps and spectra before and after some steps.

    `refused` gives the error of a step that cannot run, and `automatic_found` the last step with
    the values that its empty fields take.
    """

    refused = Signal(object)
    automatic_found = Signal(object)

    def __init__(self, data: Data, look: Look, sun: Sun) -> None:
        super().__init__()
        self._look, self._sun = look, sun
        self.start_from(data)
        self._queue = JobQueue(self, "live")
        self.before, self.after = _Side("Before"), _Side("After")
        apply_theme()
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

    def start_from(self, data: Data) -> None:
        """Take other data as the input."""
        self._chain = ChainPreview(data, views_of(data).preview_part)

    def preview_steps(self, project: Project, steps: Sequence[Step]) -> None:
        """Show what these steps make of the input."""
        self._queue.run(
            partial(self._previewed, self._chain, project, steps), self._show, self._refuse
        )

    def _previewed(self, chain: ChainPreview, project: Project, steps: Sequence[Step]) -> _Outcome:
        last_input, _ = chain.result(project, steps[:-1])
        recorded = find_operation(steps[-1].operation).recorded(last_input) if steps else {}
        automatic = Step(steps[-1].operation, recorded) if steps else None
        try:
            result, remarks = chain.result(project, steps)
        except StepError as error:
            return _Outcome(automatic, error=error.with_traceback(None))
        before, after = (views_of(data).preview_grid(data) for data in (chain.input, result))
        return _Outcome(
            result.steps[-1] if steps else None,
            (self._thumbnail(before, []), self._thumbnail(after, steps)),
            spectra(before, after) if before and after else None,
            remarks,
        )

    def _thumbnail(self, grid: Grid | None, steps: Sequence[Step]) -> _Thumbnail | None:
        if grid is None:
            return None
        colours = find_operation(steps[-1].operation).colours if steps else None
        look = look_of(colours) if colours else self._look
        return _Thumbnail(thumbnail(grid, look, self._sun, _ROOM), colouring(grid, look), grid.unit)

    def _show(self, outcome: _Outcome) -> None:
        if outcome.automatic:
            self.automatic_found.emit(outcome.automatic)
        if outcome.error:
            self._refuse(outcome.error)
            return
        for side, shown in zip((self.before, self.after), outcome.thumbnails, strict=True):
            side.show(shown, "Only a grid has a preview.")
        wavenumbers, *series = outcome.spectra or [np.empty(0)] * 4
        for curve, values in zip(self.curves, series, strict=True):
            curve.setData(wavenumbers, values, connect="finite")
        self.remarks.setText(" ".join(outcome.remarks))
        self.remarks.setVisible(bool(outcome.remarks))

    def _refuse(self, error: IsogamError) -> None:
        self.after.show(None, str(error))
        for curve in self.curves[1:]:
            curve.setData([], [])
        self.refused.emit(error)
