"""Plots in the theme's colours. Importing this loads pyqtgraph, which the maps do not need."""

import html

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


class Plot(pg.PlotWidget):
    """One plain plot in the theme's colours, as a widget with a name and a tip."""

    def __init__(self, name: str, tip: str, **labels: str) -> None:
        apply_theme()
        super().__init__(enableMenu=False)  # Its menu is slow to build.
        named(self, name, tip)
        plain_plot(self.plotItem, **labels)
