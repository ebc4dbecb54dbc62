"""An inversion as it runs: its misfit, its model so far, and a way to stop and keep that."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QWidget

from app.views.image_plot import ImagePlot
from app.views.volume.misfit import MisfitPlot
from app.views.widgets import button, column, holding, label, row
from geocore.core.grid import Grid
from geocore.core.progress import Progress
from geocore.render.look import Look
from geocore.render.stretch import colouring


class RunningInversion(QWidget):
    """The pictures and the button show only for work that reports them."""

    def __init__(self) -> None:
        super().__init__()
        self.misfit = MisfitPlot()
        tip = "The strongest cell in each line of sight."
        self.pictures = [ImagePlot(name, tip) for name in ("From above", "From the south")]
        for picture in self.pictures:
            picture.setAspectLocked(True)
            picture.hideAxis("left")
            picture.hideAxis("bottom")
        self._stop: Callable[[], object] | None = None
        tip = "End the work after this step, and keep its model."
        self.stop = button("Stop and keep", tip, lambda: self._stop and self._stop())
        above, south = (column(label(p.accessibleName()), (p, 1)) for p in self.pictures)
        self._model = holding(row((above, 1), (south, 1)))
        self.setLayout(row((self.misfit, 1), (self._model, 2), self.stop, margin=4))
        self.clear()

    def add(self, progress: Progress) -> None:
        """Show one more step."""
        self.misfit.add(progress.misfit or 0)
        self._stop = progress.stop
        self._model.setVisible(bool(progress.views))
        self.stop.setVisible(progress.stop is not None)
        for picture, view in zip(self.pictures, progress.views, strict=False):
            span = np.array([[0, view.max() or 1]])
            picture.show_image(
                colouring(span, Look(stretch="linear", low=0, high=span.max())).rgba(view),
                Grid(span),
            )

    def clear(self) -> None:
        """Start again with no steps."""
        self.misfit.clear()
        self._stop = None
        self._model.hide()
