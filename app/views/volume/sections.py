"""The three cuts through one cell of a volume: its depth slice and two sections."""

import html
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent

from app.views.image_plot import ImagePlot
from geocore.core.grid import Grid
from geocore.core.volume import Volume
from geocore.render.stretch import Colouring

Cell = tuple[int, int, int]

_STEPS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}


@dataclass(frozen=True)
class Axis:
    """Where a volume's layers, rows or columns lie on a plot."""

    title: str
    first: float
    step: float
    count: int
    metres: float = 1

    def position(self, index: int) -> float:
        """The middle of a cell."""
        return self.first + index * self.step

    def index(self, position: float) -> int:
        """The nearest cell."""
        return min(max(round((position - self.first) / self.step), 0), self.count - 1)

    @property
    def ends(self) -> tuple[float, float]:
        """The outer sides of the first cell and the last."""
        return self.first - self.step / 2, self.first + (self.count - 0.5) * self.step


def axes_of(volume: Volume) -> tuple[Axis, Axis, Axis]:
    """Map coordinates if they are upright and in metres, else distances from the first node."""
    sheet, thickness = volume.observed, volume.thickness
    dx, dy = sheet.cell_metres
    unit, metres = ("km", 1000) if max(sheet.nx * dx, sheet.ny * dy) > 3000 else ("m", 1)
    if sheet.rotation:
        x0, y0, across, up = 0.0, 0.0, "Along the rows", "Across the rows"
    elif sheet.metres_per_unit != (1, 1):
        x0, y0, across, up = 0.0, 0.0, "Distance east", "Distance north"
    else:
        x0, y0, across, up = sheet.x0, sheet.y0, "Easting", "Northing"
        unit, metres = ("km", 1000) if max(abs(x0), abs(y0)) >= 1e6 else (unit, metres)
    return (
        Axis("Depth (m)", thickness / 2, thickness, len(volume.values)),
        Axis(f"{up} ({unit})", y0 / metres, dy / metres, sheet.ny, metres),
        Axis(f"{across} ({unit})", x0 / metres, dx / metres, sheet.nx, metres),
    )


def coloured_cuts(volume: Volume, key: Colouring, cell: Cell) -> list[np.ndarray]:
    """The pixels of the slice, of the section along the row, and of that along the column."""
    layer, row, column = cell
    nulls = np.isnan(volume.observed.values)
    return [
        key.rgba(volume.layer(layer).values),
        key.rgba(np.where(nulls[row], np.nan, volume.values[:, row])),
        key.rgba(np.where(nulls[:, column], np.nan, volume.values[:, :, column])),
    ]


class Cut(ImagePlot):
    """A plane of cells with a cross. `across` and `up` are 0 for layers, 1 rows and 2 columns."""

    picked = Signal(object)

    def __init__(self, name: str, across: int, up: int) -> None:
        tip = f"{name}. Click, drag a line or use the arrows to move the cross. The wheel zooms."
        super().__init__(name, tip)
        self.dimensions = across, up
        self.spans = Axis("", 0, 1, 1), Axis("", 0, 1, 1)
        self._cell: Cell = (0, 0, 0)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAspectLocked(up > 0)
        self.invertY(up == 0)
        self.setMouseEnabled(x=True, y=up > 0)
        self.getAxis("left").setWidth(62)
        self._lines = [pg.InfiniteLine(angle=angle, pen="w", movable=True) for angle in (90, 0)]
        for line in self._lines:
            line.sigDragged.connect(lambda: self._pick(QPointF(*(n.value() for n in self._lines))))
            self.addItem(line, ignoreBounds=True)
        self.scene().sigMouseClicked.connect(self._clicked)

    def set_axes(self, axes: tuple[Axis, Axis, Axis]) -> None:
        """Make ready for another volume."""
        self.spans = axes[self.dimensions[0]], axes[self.dimensions[1]]
        for side, axis in zip(("bottom", "left"), self.spans, strict=True):
            self.setLabel(side, html.escape(axis.title))
        self.image.clear()
        self.fit()

    def fit(self) -> None:
        """Show every cell, whether or not they have been drawn yet."""
        across, up = self.spans
        self.setRange(xRange=across.ends, yRange=up.ends, padding=0)

    def show_pixels(self, rgba: np.ndarray) -> None:
        """Draw one pixel for each cell."""
        across, up = self.spans
        self.show_image(rgba, Grid(np.zeros((1, 1)), across.first, up.first, across.step, up.step))

    def show_cell(self, cell: Cell) -> None:
        """Put the cross on a cell."""
        self._cell = cell
        for line, axis, dimension in zip(self._lines, self.spans, self.dimensions, strict=True):
            line.setValue(axis.position(cell[dimension]))

    def when_moved(self, call: Callable[[], object]) -> None:
        """Call back whenever the scale or the part in view changes."""
        for signal in (self.plotItem.vb.sigRangeChanged, self.plotItem.vb.sigResized):
            signal.connect(lambda *_: call())

    @property
    def exaggeration(self) -> float:
        """The upright scale over the level one."""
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
            cell[dimension] = axis.index(position)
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
        up = up if self.dimensions[1] else -up
        x, y = (line.value() for line in self._lines)
        self._pick(QPointF(x + right * self.spans[0].step, y + up * self.spans[1].step))


def three_cuts() -> Iterator[Cut]:
    """The depth slice and the two sections, each built as it is asked for."""
    yield Cut("Depth slice", 2, 1)
    yield Cut("Section along the row", 2, 0)
    yield Cut("Section along the column", 1, 0)
