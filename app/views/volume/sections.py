"""The three cuts through one cell of a volume: its depth slice and two sections."""

import html
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent

from app.views.image_plot import ImagePlot
from app.views.volume.axes import Axis
from geocore.core.grid import Grid
from geocore.core.volume import DETECTABLE, Volume
from geocore.render.stretch import Colouring
from geocore.render.volume_rendering import faded

Cell = tuple[int, int, int]

_STEPS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}


def coloured_cuts(volume: Volume, colours: Colouring, cell: Cell, fade: bool) -> list[np.ndarray]:
    """The cells' colours in the slice, and in the sections along the row and the column."""
    layer, row, column = cell
    shown, images = np.broadcast_to(volume.surveyed, volume.values.shape), []
    for plane in (np.s_[layer], np.s_[:, row], np.s_[:, :, column]):
        rgba = colours.rgba(np.where(shown[plane], volume.values[plane], np.nan))
        if fade:
            rgba = faded(rgba, volume.auxiliary[DETECTABLE][plane], colours.high)
        images.append(rgba)
    return images


class GroundLine(pg.PlotCurveItem):
    """The top of the cells in a section."""

    def __init__(self, plot: ImagePlot) -> None:
        super().__init__(pen=pg.mkPen("#b5651d", width=2))
        plot.addItem(self, ignoreBounds=True)

    def show_levels(self, edges: np.ndarray, levels: np.ndarray) -> None:
        """Draw one level between each two edges, and none where it is null."""
        self.setData(np.repeat(edges, 2)[1:-1], np.repeat(levels, 2), connect="finite")


class Cut(ImagePlot):
    """A plane of cells with a cross. `across` and `up` are 0 for layers, 1 rows and 2 columns."""

    picked = Signal(object)

    def __init__(self, name: str, across: int, up: int) -> None:
        tip = f"{name}. Click, drag a line or use the arrows to move the cross. The wheel zooms."
        super().__init__(name, tip)
        self.dimensions = across, up
        self.spans = (Axis("", np.arange(2.0)),) * 2
        self._colours: np.ndarray | None = None
        self._drawn: tuple[np.ndarray | None, tuple[float, ...]] = None, ()
        self._cell: Cell = (0, 0, 0)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAspectLocked(up > 0)
        self.setMouseEnabled(x=True, y=up > 0)
        self.getAxis("left").setWidth(62)
        self.ground = GroundLine(self)
        self._lines = [pg.InfiniteLine(angle=angle, pen="w", movable=True) for angle in (90, 0)]
        for line in self._lines:
            line.sigDragged.connect(lambda: self._pick(QPointF(*(n.value() for n in self._lines))))
            self.addItem(line, ignoreBounds=True)
        self.scene().sigMouseClicked.connect(self._clicked)
        self.when_moved(self._draw)

    def set_axes(self, axes: tuple[Axis, Axis, Axis]) -> None:
        """Make ready for another volume."""
        self.spans = axes[self.dimensions[0]], axes[self.dimensions[1]]
        for side, axis in zip(("bottom", "left"), self.spans, strict=True):
            self.setLabel(side, html.escape(axis.title))
        self._colours = None
        self.image.clear()
        self.ground.clear()
        self.invertY(self.dimensions[1] == 0 and self.spans[1].ascends)
        self.fit()

    def fit(self) -> None:
        """Show every cell, whether or not they have been drawn yet."""
        across, up = self.spans
        self.setRange(xRange=across.ends, yRange=up.ends, padding=0)

    def show_pixels(self, rgba: np.ndarray) -> None:
        """Draw the cells in these colours."""
        self._colours = rgba
        self._draw()

    def _draw(self) -> None:
        """Uneven cells are sampled afresh for the part in view, so that their sides are exact."""
        if self._colours is None:
            return
        view, ratio = self.plotItem.vb, self.devicePixelRatioF()
        sizes = view.width(), view.height()
        (x0, dx, columns), (y0, dy, rows) = (
            axis.pixels(ends[0], ends[1], max(round(size * ratio), 1))
            for axis, ends, size in zip(self.spans, view.viewRange(), sizes, strict=True)
        )
        drawn = self._colours, (x0, y0, dx, dy)
        if self._drawn[0] is not drawn[0] or self._drawn[1] != drawn[1]:
            self._drawn = drawn
            pixels = self._colours.take(rows, 0).take(columns, 1)
            self.show_image(pixels, Grid(np.zeros((1, 1)), x0, y0, dx, dy))

    def show_cell(self, cell: Cell) -> None:
        """Put the cross on a cell."""
        self._cell = cell
        for line, axis, dimension in zip(self._lines, self.spans, self.dimensions, strict=True):
            line.setValue(axis.position(cell[dimension]))

    def colour_cross(self, colour: str) -> None:
        """Draw the cross in a colour that shows on the cells."""
        for line in self._lines:
            line.setPen(colour)

    def when_moved(self, call: Callable[[], object]) -> None:
        """Call back whenever the scale or the part in view changes."""
        for signal in (self.plotItem.vb.sigRangeChanged, self.plotItem.vb.sigResized):
            signal.connect(lambda *_: call())

    @property
    def exaggeration(self) -> float:
        """The vertical scale divided by the horizontal one."""
        view = self.plotItem.vb
        wide, tall = (
            np.ptp(ends) * axis.metres
            for ends, axis in zip(view.viewRange(), self.spans, strict=True)
        )
        return float(wide / max(view.width(), 1) / (tall / max(view.height(), 1)))

    def _pick(self, at: QPointF) -> None:
        cell = list(self._cell)
        for dimension, axis, position in zip(
            self.dimensions, self.spans, (at.x(), at.y()), strict=True
        ):
            cell[dimension] = int(axis.index(position))
        self.picked.emit(tuple(cell))

    def _clicked(self, click: Any) -> None:
        view = self.plotItem.vb
        if view.sceneBoundingRect().contains(click.scenePos()):
            self._pick(view.mapSceneToView(click.scenePos()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _STEPS:
            event.ignore()
            return
        right, up = _STEPS[event.key()]
        steps, cell = (right, up if self.dimensions[1] else -up), list(self._cell)
        for dimension, axis, step in zip(self.dimensions, self.spans, steps, strict=True):
            cell[dimension] = min(max(cell[dimension] + step, 0), axis.count - 1)
        self.picked.emit(tuple(cell))


def three_cuts() -> Iterator[Cut]:
    """The depth slice and the two sections, each built as it is asked for."""
    yield Cut("Depth slice", 2, 1)
    yield Cut("Section along the row", 2, 0)
    yield Cut("Section along the column", 1, 0)
