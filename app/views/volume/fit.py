"""How well a volume fits: its observed and predicted gradients, and its misfit."""

from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.state.jobs import JobQueue
from app.views.legend import Legend
from app.views.volume.misfit import MisfitPlot
from app.views.volume.sections import Cell, Cut, axes_of
from app.views.widgets import column, label, row
from geocore.core.volume import Volume
from geocore.render.look import Look
from geocore.render.stretch import Colouring, colouring


def _coloured(volume: Volume) -> tuple[Colouring, list[np.ndarray]]:
    key = colouring(volume.observed, Look())
    return key, [key.rgba(sheet.values) for sheet in (volume.observed, volume.predicted)]


class FitPage(QWidget):
    """The two maps share their colours, pan and zoom. `picked` gives a cell chosen on either."""

    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.lane = JobQueue(self)
        self.maps = Cut("Observed total gradient", 2, 1), Cut("Predicted total gradient", 2, 1)
        self.misfit, self._legend = MisfitPlot(), Legend()
        self._unit, self._reached = label(), label()
        self._volume: Volume | None = None
        for cut, other in (self.maps, self.maps[::-1]):
            cut.picked.connect(self.picked)
            cut.plotItem.vb.sigRangeChangedManually.connect(partial(_follow, cut, other))
            cut.fit_requested.connect(other.fit)
        maps = [(column(label(cut.accessibleName()), (cut, 1)), 1) for cut in self.maps]
        key = row(self._unit, (self._legend, 1))
        self.setLayout(column((row(*maps), 2), key, self._reached, (self.misfit, 1), margin=4))

    def show_volume(self, volume: Volume, cell: Cell) -> None:
        """Show a volume's fit, with the cross over a cell."""
        if volume is not self._volume:
            self._open(volume)
        for cut in self.maps:
            cut.show_cell(cell)

    def _open(self, volume: Volume) -> None:
        self._volume, misfits = volume, volume.misfits
        for cut in self.maps:
            cut.set_axes(axes_of(volume))
        self._unit.setText(f"Total gradient ({volume.observed.unit})")
        self._reached.setText(
            f"Misfit {misfits[-1]:.1%} at iteration {len(misfits)}" if misfits else ""
        )
        self.misfit.clear()
        self.misfit.add(*misfits)
        self.lane.run(partial(_coloured, volume), self._paint)

    def _paint(self, coloured: tuple[Colouring, list[np.ndarray]]) -> None:
        key, pictures = coloured
        self._legend.show_key([key], ())
        for cut, pixels in zip(self.maps, pictures, strict=True):
            cut.show_pixels(pixels)


def _follow(leader: Cut, follower: Cut, _: object) -> None:
    follower.setRange(leader.plotItem.vb.viewRect(), padding=0)
