"""Sections and basins: a frame of a drag beside one of the sun, and a large basin."""

import os
import tempfile
import time

import numpy as np

import geocore
from geocore.core.section import Observed
from geocore.forward.basin_field import BasinField, Fill
from geocore.workflow.project import Layer, Project
from geocore.workflow.view import View
from tests.benchmarks.measure import best_time, in_own_process, show
from tests.benchmarks.window import frame_times, open_desk, rolling
from tests.geocore.modelling.basins import basin, bowls, error, graben, noisy


def crowded():
    """Twenty bodies of twenty vertices, with both fields at 500 stations."""
    along, turn = np.linspace(0, 20_000, 500), np.linspace(0, 2 * np.pi, 20, endpoint=False)
    ring = np.column_stack([np.cos(turn), np.sin(turn)]) * 850
    rock = {"density": 200, "susceptibility": 0.01, "strike": (-900, 2500)}
    bodies = [
        geocore.Body(
            f"Body {n}", ring + np.array([1000 + 2000 * (n % 10), -1200 - 2000 * (n // 10)]), **rock
        )
        for n in range(20)
    ]
    observed = {
        kind: Observed(along, 0 * along + height, 20 * np.sin(along / 900))
        for kind, height in (("gravity", 0), ("magnetic", 80))
    }
    return geocore.Section(
        bodies, azimuth=40, field=geocore.MagneticVector(5e4, 60, 5), observed=observed
    )


def drag_and_sun():
    """The median seconds from a move of the mouse to painted curves, and of a frame of the sun."""
    from PySide6.QtCore import QEventLoop, QPoint, QSize, Qt
    from PySide6.QtTest import QTest

    from app.state.jobs import JobQueue

    (sun, _), *_ = frame_times(Project((Layer(1, rolling(1000)),)), 1)
    desk, section = open_desk(), crowded()
    desk.session.begin(Project((Layer(1, section),)), View(selected=1))
    desk.settle()
    view, loop, times = desk.window.central_view.currentWidget(), QEventLoop(), []
    desk.window.resize(QSize(1920, 1080))
    desk.settle()
    view.findChild(JobQueue).idle.connect(loop.quit)
    paper, start = (
        view.plots.viewport(),
        view.plots.pixel_of(section.bodies[4].vertices[5]).toPoint(),
    )
    QTest.mousePress(paper, Qt.LeftButton, pos=start)
    desk.settle()
    for step in range(60):
        began, before = time.perf_counter(), view.curves
        QTest.mouseMove(paper, start - QPoint(0, 4 + step % 20))
        while view.curves is before:
            loop.exec()
        for _ in range(3):  # The plots lay themselves out before they paint.
            loop.processEvents()
        times.append(time.perf_counter() - began)
    desk.close()
    return np.median(times), sun


def dragging():
    frame, sun = np.min([in_own_process(drag_and_sun) for _ in range(3)], axis=0)
    measured = f"{1e3 * frame:.0f} ms, {frame / sun:.2f} sun frames"
    show("A frame of dragging a vertex", measured, "2 frames", frame < 2 * sun)


def basins():
    for shape, decay in ((bowls, None), (bowls, 2500.0), (graben, None)):
        anomaly, true = basin(shape, decay)
        found = (
            geocore.basement(noisy(anomaly, noise), contrast=-400, decay=decay)
            for noise in (0, 0.1, 0.3, 1)
        )
        measured = ", ".join(f"{error(depth, true):.1%}" for depth in found)
        show(f"{shape.__name__}, decay {decay}: noise of 0, 0.1, 0.3 and 1 mGal", measured)
    nodes, fill = geocore.Grid(np.zeros((1000, 1000)), 0, 0, 24, 24, unit="mGal"), Fill(-400)
    for shape in (bowls, graben):
        slab = BasinField((1000, 1000), (24, 24), 4000, 0)(1.6 * shape(*nodes.nodes()), fill)
        large = noisy(nodes.with_values(slab * fill.gradient), 0.1)
        seconds = best_time(lambda large=large: geocore.basement(large, contrast=-400), 1)
        show(f"{shape.__name__} on 1000×1000 nodes", f"{seconds:.1f} s", "60 s", seconds < 60)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_DATA_HOME"] = scratch
        dragging()
        basins()
