"""Plots in the theme's colours. Importing this loads pyqtgraph, which the maps do not need."""

import html

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QGuiApplication, QPalette

from app.views.widgets import named

pg.setConfigOptions(imageAxisOrder="row-major", antialias=True)

SERIES = ("#1c7ed6", "#e8590c", "#2f9e44", "#ae3ec9", "#0c8599", "#e03131")


def apply_theme() -> None:
    """Make the plots that are built from now on follow the palette."""
    palette = QGuiApplication.palette()
    pg.setConfigOptions(
        background=palette.color(QPalette.ColorRole.Base),
        foreground=palette.color(QPalette.ColorRole.Text),
    )


def plain_plot(plot: pg.PlotItem, **labels: str) -> pg.PlotItem:
    """Take away a plot's menu, buttons and SI prefixes, and label the axes named."""
    plot.setMenuEnabled(False)
    plot.hideButtons()
    plot.showGrid(x=True, y=True, alpha=0.12)
    for side in ("left", "bottom", "right"):
        plot.getAxis(side).enableAutoSIPrefix(False)
    for side, text in labels.items():
        plot.setLabel(side, html.escape(text))
    return plot


def add_legend(plot: pg.PlotItem, curves: int) -> None:
    """Name a plot's curves in one row along its top, where `fit_under_legend` leaves room."""
    backing = QGuiApplication.palette().base().color()
    backing.setAlpha(200)
    legend = plot.addLegend(offset=(6, 0), colCount=curves, verSpacing=-8, brush=backing)
    legend.layout.setContentsMargins(0, 0, 0, 0)
    legend.anchor((0, 0), (0, 0), (6, 0))


def fit_under_legend(plot: pg.ViewBox, values: np.ndarray) -> None:
    """Let the vertical axis hold these values, below the legend."""
    low, high = span(values)
    plot.setYRange(low, high + 0.3 * (high - low), padding=0.05)


def span(values: np.ndarray) -> tuple[float, float]:
    """The range that an axis needs for these values, which is never empty."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    return (low, high) if low < high else (low - 1, high + 1)


class Plot(pg.PlotWidget):
    """One plain plot in the theme's colours, as a widget with a name and a tip."""

    def __init__(self, name: str, tip: str, **labels: str) -> None:
        apply_theme()
        super().__init__(enableMenu=False)  # Its menu is slow to build.
        named(self, name, tip)
        plain_plot(self.plotItem, **labels)
