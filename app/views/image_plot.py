"""A plot that holds one coloured array."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtGui import QTransform

from app.views.plots import Plot
from geocore.core.grid import Grid


class ImagePlot(Plot):
    """A plot of one image, which pans and zooms. A double-click fits it again."""

    fit_requested = Signal()

    def __init__(self, name: str, tip: str, **labels: str) -> None:
        super().__init__(name, tip, **labels)
        self.plotItem.showGrid(x=False, y=False)
        self.plotItem.layout.setContentsMargins(1, 7, 7, 1)  # Room for the last ticks' labels.
        self.image = pg.ImageItem()
        self.addItem(self.image)
        self.setMinimumSize(120, 90)
        self.scene().sigMouseClicked.connect(self._fit_if_double)
        self.fit_requested.connect(self.fit)

    def _fit_if_double(self, click: Any) -> None:
        if click.double():
            self.fit_requested.emit()

    def show_image(self, rgba: np.ndarray, nodes: Grid) -> None:
        """Draw pixels whose first, spacing and rotation are those of `nodes`."""
        self.image.setImage(rgba, autoLevels=False)
        place = QTransform().translate(nodes.x0, nodes.y0).rotate(nodes.rotation)
        self.image.setTransform(place.scale(nodes.dx, nodes.dy).translate(-0.5, -0.5))

    def fit(self) -> None:
        """Show the whole image, also as the plot is resized."""
        self.plotItem.vb.setDefaultPadding(0)
        self.plotItem.vb.enableAutoRange()
