"""The status bar: what is under the pointer, and the job that is running."""

import math

import numpy as np
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from app.state.session import Session
from app.state.tasks import Tasks
from app.views.map.pane import points_over
from app.views.map.tools.picking import reach_around
from app.views.widgets import button, label, named
from geocore.core import crs as systems
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.core.progress import Progress
from geocore.render.points import Points, row_near
from geocore.workflow.project import Layer

_MOST_CELLS = 4


def readout(x: float, y: float, crs: str | None, grid: Grid | None, pixel: float) -> str:
    """A position, to the precision of a `pixel`, and the value of the nearest node."""
    parts = []
    if not systems.is_geographic(crs):
        digits = max(0, -math.floor(math.log10(pixel)))
        parts.append(f"E {x:,.{digits}f}   N {y:,.{digits}f}")
    if crs and systems.is_on_earth(crs):
        east, north = map(float, systems.to_degrees(x, y, crs))
        if math.isfinite(east) and abs(north) <= 90:
            east = (east + 180) % 360 - 180
            parts.append(f"{abs(north):.4f}°{'NS'[north < 0]}  {abs(east):.4f}°{'EW'[east < 0]}")
    if grid is not None:
        column, row = map(float, grid.index(*systems.convert(x, y, crs, grid.crs, roughly=True)))
        if -0.5 < column < grid.nx - 0.5 and -0.5 < row < grid.ny - 0.5:
            value = float(grid.values[round(row), round(column)])
            parts.append("null" if math.isnan(value) else with_unit(value, grid.unit))
    return "   ·   ".join(parts)


def row_text(points: Points, row: int) -> str:
    """A few cells of a point's row: the coloured one first, and none of its position."""
    table = points.table
    place = {table.find(role) for role in ("x", "y", "longitude", "latitude")}
    names = [name for name in dict.fromkeys([points.column, *table.columns]) if name]
    cells = []
    for name in [name for name in names if name not in place][:_MOST_CELLS]:
        value = table[name][row]
        if isinstance(value, np.floating):
            value = (
                "null" if np.isnan(value) else with_unit(float(value), table.units.get(name, ""))
            )
        cells.append(f"{name} {value}"[:40])
    return f"Row {row + 1:,}: {', '.join(cells)}"


class StatusBar(QStatusBar):
    """The status bar. Of several jobs it shows the newest, which is the one that Cancel stops."""

    def __init__(self, session: Session, tasks: Tasks) -> None:
        super().__init__()
        self._session, self._tasks = session, tasks
        self.readout = named(label(), "Position and value under the pointer")
        self.remark, self.job = label(), label()
        self.remark.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.readout.setMinimumWidth(1)
        self.job.setMaximumWidth(330)
        self.bar = named(QProgressBar(textVisible=False), "Progress")
        self.bar.setFixedSize(130, 14)
        self.cancel = button("Cancel", "Stop this job", tasks.cancel)
        self.setFixedHeight(self.cancel.sizeHint().height() + 4)
        self.addWidget(self.readout)
        self.addWidget(self.remark, 1)
        for widget in (self.job, self.bar, self.cancel):
            self.addPermanentWidget(widget)
        tasks.changed.connect(self._show_job)
        tasks.progressed.connect(self._show_progress)
        tasks.informed.connect(self.remark.setText)
        session.layers_changed.connect(self.remark.clear)
        session.selection_changed.connect(self.readout.clear)
        session.camera.pointed.connect(self.readout.clear)
        self._show_job()

    def read_out(self, layer: Layer | None) -> None:
        """Say where the pointer is, and what this layer holds there."""
        camera = self._session.camera
        if layer and (at := camera.pointer) is not None:
            grid = self._session.project.grid(layer.id)
            parts = [readout(at.x(), at.y(), camera.crs, grid, camera.scale)]
            box = reach_around(self._session, at)
            for points in reversed(points_over(self._session.project, layer)):
                if (row := row_near(points, camera.crs, box)) is not None:
                    parts.append(row_text(points, row))
                    break
            self.readout.setText("   ·   ".join(parts) + "     ")

    def _show_job(self) -> None:
        labels = self._tasks.labels
        others = f" (and {len(labels) - 1} more)" if len(labels) > 1 else ""
        self.job.setText(f"{labels[-1]}…{others}" if labels else "")
        self.bar.setRange(0, 0)
        for widget in (self.job, self.bar, self.cancel):
            widget.setVisible(bool(labels))

    def _show_progress(self, progress: Progress) -> None:
        self.bar.setRange(0, 1000)
        self.bar.setValue(round(1000 * progress.fraction))
