"""A volume's section along the project's profile."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from app.state.jobs import JobQueue
from app.views.image_plot import ImagePlot
from app.views.legend import Legend
from app.views.volume.axes import quantity_label
from app.views.volume.sections import GroundLine
from app.views.widgets import column, label, row
from geocore.core.feature import Feature
from geocore.core.grid import Grid
from geocore.core.volume import DETECTABLE, Volume
from geocore.gridding.volume_section import section_grid
from geocore.render.stretch import Colouring
from geocore.render.volume_rendering import faded


def _coloured(
    volume: Volume, colours: Colouring, line: Feature, fade: bool
) -> tuple[Grid, np.ndarray]:
    vertices = line.placed(volume.crs).vertices
    grid = section_grid(volume, vertices)
    rgba = colours.rgba(grid.values)
    if fade:
        limits = Volume(volume.auxiliary[DETECTABLE], mesh=volume.mesh, crs=volume.crs)
        rgba = faded(rgba, section_grid(limits, vertices).values, colours.high)
    return grid, rgba


class ProfileSection(QWidget):
    """The cells under the profile's line, with the ground."""

    def __init__(self) -> None:
        super().__init__()
        self.queue = JobQueue(self, "live")
        tip = "The model under the profile. The wheel zooms, and a double-click fits it."
        self.plot = ImagePlot("Section along the profile", tip, bottom="Distance (m)")
        self.ground = GroundLine(self.plot)
        self.caption, self._quantity, self._legend = label(), label(), Legend()
        self.queue.failed.connect(lambda error: self._blank(str(error)))
        key = row(self._quantity, (self._legend, 1))
        self.setLayout(column(self.caption, (self.plot, 1), key, margin=4))

    def show_section(
        self, volume: Volume, colours: Colouring, line: Feature | None, fade: bool
    ) -> None:
        """Cut the volume under the line, or say how to draw one."""
        self._legend.show_key([colours], ())
        self._quantity.setText(quantity_label(volume.property, volume.unit))
        follows_ground = volume.elevations is None
        self.plot.setLabel("left", "Height above ground (m)" if follows_ground else "Elevation (m)")
        if line is None:
            self.queue.cancel()
            self._blank("Draw a profile on the survey's map, and its section shows here.")
        else:
            self.queue.run(partial(_coloured, volume, colours, line, fade), self._paint)

    def _blank(self, why: str) -> None:
        self.caption.setText(why)
        self.plot.image.clear()
        self.ground.clear()

    def _paint(self, coloured: tuple[Grid, np.ndarray]) -> None:
        grid, rgba = coloured
        if grid.is_empty:
            self._blank("The profile crosses no cell of this model. Move it on the survey's map.")
            return
        self.caption.setText("From the profile's start to its end")
        self.plot.show_image(rgba, grid)
        solid = ~np.isnan(grid.values)
        tops = grid.y0 + (grid.ny - 0.5 - solid[::-1].argmax(axis=0)) * grid.dy
        edges = np.arange(grid.nx + 1) * grid.dx
        self.ground.show_levels(edges, np.where(solid.any(axis=0), tops, np.nan))
        self.plot.fit()
