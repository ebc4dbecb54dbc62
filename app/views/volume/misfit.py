"""The misfit of an inversion, iteration by iteration."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from app.views.plots import SERIES, Plot
from app.views.widgets import column
from geocore.core.numerals import format_number

_LEVELS = (0.1, 0.3, 1, 3, 10, 30, 100)


class MisfitPlot(QWidget):
    """A plot of the misfit on a logarithmic scale, where slow progress still shows."""

    def __init__(self) -> None:
        super().__init__()
        tip = "The RMS of observed less predicted data, as a fraction of the observed."
        self.plot = Plot("Misfit", tip, bottom="Iteration", left="Misfit (%)")
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.getAxis("left").setTicks(
            [[(math.log10(at), format_number(at)) for at in _LEVELS]]
        )
        self.plot.getAxis("bottom").setStyle(maxTextLevel=0)
        self._curve = self.plot.plot(
            pen=pg.mkPen(SERIES[0], width=2), symbolSize=3, symbolPen=None, symbolBrush=SERIES[0]
        )
        self.setMinimumSize(160, 110)
        self.setLayout(column(self.plot))
        self.misfits: list[float] = []
        self.clear()

    def add(self, *misfits: float) -> None:
        """Add the misfits of the next iterations, as fractions."""
        self.misfits += misfits
        # One point is no curve, and by the second the window has made room.
        self.plot.setVisible(len(self.misfits) > 1)
        levels = np.log10(np.maximum(self.misfits, 1e-4) * 100)
        self._curve.setData(np.arange(1, len(levels) + 1), levels)
        span = levels.min(initial=0) - 0.15, levels.max(initial=1) + 0.15
        self.plot.setRange(xRange=(0, max(10, len(levels) + 1)), yRange=span, padding=0)

    def clear(self) -> None:
        """Start again with no iterations."""
        self.misfits = []
        self.add()
