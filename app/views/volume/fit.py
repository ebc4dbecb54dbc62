"""How well a volume fits: the observed, predicted and residual data, and its misfit."""

from functools import partial
from itertools import permutations

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.state.jobs import JobQueue
from app.views.legend import Legend
from app.views.volume.axes import axes_of, quantity_label
from app.views.volume.misfit import MisfitPlot
from app.views.volume.sections import Cell, Cut
from app.views.widgets import column, label, row
from geocore.core.grid import Grid
from geocore.core.mesh import Mesh
from geocore.core.volume import Volume
from geocore.render.look import Look
from geocore.render.stretch import Colouring, colouring


def _coloured(observed: Grid, predicted: Grid) -> tuple[list[Colouring], list[np.ndarray]]:
    residual = observed.values - predicted.values
    size = float(np.nan_to_num(np.nanpercentile(abs(residual), 99))) or 1
    colours = colouring(observed, Look())
    own = colouring(residual, Look("roma", "linear", -size, size))
    images = [colours.rgba(grid.values) for grid in (observed, predicted)]
    return [colours, own], [*images, own.rgba(residual)]


class FitPage(QWidget):
    """The three maps share their pan and zoom. `picked` gives a cell chosen on any."""

    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.queue = JobQueue(self)
        self.maps = [Cut(name, 2, 1) for name in ("Observed", "Predicted", "Residual")]
        self.misfit, self._legends = MisfitPlot(), (Legend(), Legend())
        self.titles, self._unit, self._reached = [label() for _ in self.maps], label(), label()
        self._volume: Volume | None = None
        for cut in self.maps:
            cut.picked.connect(self._pick)
        for cut, other in permutations(self.maps, 2):
            cut.plotItem.vb.sigRangeChangedManually.connect(partial(_follow, cut, other))
            cut.fit_requested.connect(other.fit)
        titled = zip(self.titles, self.maps, strict=True)
        maps = row(*((column(title, (cut, 1)), 1) for title, cut in titled))
        key = row((row(self._unit, (self._legends[0], 1)), 2), (self._legends[1], 1))
        self.setLayout(column((maps, 2), key, self._reached, (self.misfit, 1), margin=4))

    def show_volume(self, volume: Volume, cell: Cell) -> None:
        """Show the fit of a volume that has one, with the cross over a cell."""
        if volume is not self._volume and volume.observed and volume.predicted:
            self._open(volume, volume.observed, volume.predicted)
        node = _nearest(volume.mesh, cell, self._nodes)
        for cut in self.maps:
            cut.show_cell(node)

    def _open(self, volume: Volume, observed: Grid, predicted: Grid) -> None:
        self._volume, misfits, quantity = volume, volume.misfits, volume.fitted_quantity
        self._nodes = Mesh.under(observed, [1])
        axes = axes_of(Volume(observed.values[None], mesh=self._nodes, crs=observed.crs))
        for title, cut in zip(self.titles, self.maps, strict=True):
            title.setText(f"{cut.accessibleName()} {quantity}")
            cut.set_axes(axes)
        self._unit.setText(quantity_label(quantity, observed.unit))
        self._reached.setText(
            f"Misfit {misfits[-1]:.1%} at iteration {len(misfits)}" if misfits else ""
        )
        self.misfit.clear()
        self.misfit.add(*misfits)
        self.queue.run(partial(_coloured, observed, predicted), self._paint)

    def _pick(self, node: Cell) -> None:
        assert self._volume
        self.picked.emit(_nearest(self._nodes, node, self._volume.mesh))

    def _paint(self, coloured: tuple[list[Colouring], list[np.ndarray]]) -> None:
        colours, images = coloured
        for legend, key in zip(self._legends, colours, strict=True):
            legend.show_key([key], ())
        for cut, pixels in zip(self.maps, images, strict=True):
            cut.show_pixels(pixels)


def _nearest(source: Mesh, cell: Cell, target: Mesh) -> Cell:
    """The cell of `target` at the middle of one of `source`, in a layer of the same number."""
    return cell[0], *target.cell_under(*source.centre_of(*cell[1:]))


def _follow(leader: Cut, follower: Cut, _: object) -> None:
    follower.setRange(leader.plotItem.vb.viewRect(), padding=0)
