"""The window under the hand: frame times, stalls, starting, and leaks."""

import gc
import os
import subprocess
import sys
import tempfile
import threading
import time
import tracemalloc
from pathlib import Path

import numpy as np

from tests.benchmarks.measure import best_time, in_own_process, show
from tests.conftest import DATA, ROOT

_GESTURES = ("Sun", "Pan", "Zoom", "Colour limit")
BARE = """
import os, pyqtgraph as pg
class Bare(pg.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        os._exit(0)
app = pg.mkQApp(); window = Bare(); window.show(); app.exec()
"""
OURS = """
import os, sys
from app.cli.main import main
from app.views.map.map_image import MapImage
paint = MapImage.paint
def leave_once_a_map_is_painted(image, *arguments):
    paint(image, *arguments)
    if image.frame and image.frame.image:
        os._exit(0)
MapImage.paint = leave_once_a_map_is_painted
main(sys.argv[1:])
"""


def starting():
    def seconds(program, *files):
        command = [sys.executable, "-c", program, *files]
        return best_time(
            lambda: subprocess.run(command, cwd=ROOT, check=True, capture_output=True), 5
        )

    bare, milligan = seconds(BARE), DATA / "surveys" / "mount_milligan_tf.grd"
    for what, ours in (("the sample", seconds(OURS)), ("Mount Milligan", seconds(OURS, milligan))):
        measured = f"{ours:.2f} s, {ours / bare:.1f} times a bare pyqtgraph window's {bare:.2f} s"
        show(f"Start to the first map of {what}", measured, "2 times", ours < 2 * bare)


def open_desk(*files):
    from app.window.application import application
    from tests.app.desk import Desk

    application()
    return Desk(files)


def rolling(side):
    import geocore

    along = np.linspace(0, 60, side, dtype=np.float32)
    values = np.sin(along) * np.cos(along[:, None] * 0.7)
    values += np.random.default_rng(0).standard_normal((side, side), np.float32) / 50
    return geocore.Grid(100 * values, 4e5, 4e6, 20, 20, crs="EPSG:32652", name=f"grid{side}")


def frame_times(project, count=None):
    """The median seconds from each gesture to its first and its sharp frame, at 1920×1080.

    Only the first `count` gestures are made.
    """
    from PySide6.QtCore import QEventLoop, QPointF, QSize

    from geocore.workflow.view import View

    desk = open_desk()
    desk.session.begin(project, View(arrangement="one", selected=1))
    desk.settle()
    canvas, camera = desk.canvas, desk.session.camera
    desk.window.resize(desk.window.size() + QSize(1920, 1080) - canvas.size())
    desk.settle()
    camera.zoom(2.2, camera.centre)  # The grid then covers every pixel.
    desk.settle()
    assert canvas.size() == QSize(1920, 1080)
    loop, image, histogram = QEventLoop(), canvas.images[0], desk.window.colour.histogram
    image.ready.connect(loop.quit)

    def frame(gesture, count, at_once):
        """The times to the first frame and to the sharp one. A moved map is painted `at_once`."""
        start, times = time.perf_counter(), []
        gesture(count)
        while not times or image.frame.is_draft or (at_once and len(times) == 1):
            if times or not at_once:
                loop.exec()
            is_final = not image.frame.is_draft
            loop.processEvents()  # Paints all that the gesture has changed.
            times.append(time.perf_counter() - start)
            if not image.busy or (is_final and not at_once):
                break
        desk.settle()
        return times[0], times[-1]

    gestures = (
        (lambda _: desk.window.sun.turn(7), False),
        (lambda count: camera.pan(QPointF(9, 5) * (-1) ** count), True),
        (lambda count: camera.zoom(1.2 if count < 15 else 1 / 1.2, camera.centre), True),
        (lambda count: histogram.dragged.emit("low", count - 80.0), False),
    )
    times = [
        np.median([frame(g, n, at_once) for n in range(30)], 0) for g, at_once in gestures[:count]
    ]
    desk.close()
    return times


def frame_rounds():
    """Both sizes and the peer in turn, so that all meet the same load. The best round counts."""
    from matplotlib import colormaps
    from matplotlib.colors import LightSource

    from geocore.workflow.project import Layer, Project

    grids, pixels = (rolling(1000), rolling(10_000)), rolling(1920).values[:1080]
    ours, peers = [], []
    for _ in range(4):
        ours.append([frame_times(Project((Layer(1, grid),))) for grid in grids])
        peers.append(best_time(lambda: LightSource(45, 45).shade(pixels, colormaps["turbo"])))
    return *np.min(ours, axis=0), min(peers)


def frames():
    small, both, peer = in_own_process(frame_rounds)
    small, (first, large) = small[:, 1], both.T
    measured = f"{1e3 * small[0]:.0f} ms, {peer / small[0]:.1f} times faster than LightSource.shade"
    show("A whole frame of sun-dragging in the window", measured, "10 times", peer > 10 * small[0])
    for name, few, many in zip(_GESTURES, small, large, strict=True):
        measured = f"{1e3 * many:.0f} ms, {many / few:.2f} times that on 1,000×1,000"
        show(f"{name} on 10,000×10,000 nodes", measured, "1.5 times", many < 1.5 * few)
    for what, times, most in (("first", first, 1.25), ("sharp", large, 4)):
        for name, seconds in zip(_GESTURES[1:], times[1:], strict=True):
            measured = f"{1e3 * seconds:.0f} ms, {seconds / large[0]:.2f} sun frames"
            show(f"{name}: the {what} frame", measured, f"{most} frames", seconds < most * large[0])


def stack_rounds():
    """The first frame of a sun drag for one row and for two stacks of four, taken in turn."""
    from geocore.core.picture import Picture
    from geocore.workflow.project import Layer, Project
    from geocore.workflow.stack_row import StackRow

    grid = rolling(1000)
    colours = np.random.default_rng(0).integers(0, 256, (500, 500, 4), np.uint8)
    scan = Picture(colours, (40, 0, 4e5, 0, -40, 4.02e6), crs=grid.crs)
    layers = Layer(1, grid), Layer(2, grid.changed(values=grid.values.T.copy())), Layer(3, scan)
    over = StackRow(2, style="relief", blend="multiply"), StackRow(3, opacity=0.4)
    over += (StackRow(2, style="contours"),)
    stacks = (
        (StackRow(),),
        (StackRow(visible=False), StackRow(1, style="colour"), *over),
        (StackRow(), *over),
    )
    projects = [Project(layers, stack=stack) for stack in stacks]
    return np.min([[frame_times(each, 1)[0] for each in projects] for _ in range(4)], axis=0)


def stacks():
    (one, _), *others = in_own_process(stack_rounds)
    for lit, (first, sharp) in zip(("one is", "two are"), others, strict=True):
        measured = f"{first / one:.2f} times that for one row; sharp after {sharp / one:.1f}"
        show(
            f"The sun over four rows, of which {lit} lit", measured, "1.5 times", first < 1.5 * one
        )


def line_steps():
    """The median seconds of a step to Osborne's next line, and of a frame of the sun."""
    from PySide6.QtWidgets import QApplication

    from geocore.workflow.project import Layer, Project

    (sun, _), *_ = frame_times(Project((Layer(1, rolling(1000)),)), 1)
    desk = open_desk(DATA / "lines/osborne_magnetic.csv.xz")
    desk.window.resize(1920, 1080)
    desk.run("Level to the ties")
    times = []
    for _ in range(60):
        start = time.perf_counter()
        desk.window.entries["Next line"].trigger()
        for _ in range(3):  # The plots lay themselves out before they paint.
            QApplication.processEvents()
        times.append(time.perf_counter() - start)
        desk.settle()
    desk.close()
    return np.median(times), sun


def lines():
    step, sun = np.min([in_own_process(line_steps) for _ in range(3)], axis=0)
    measured = f"{1e3 * step:.0f} ms, {step / sun:.2f} sun frames"
    show("A step to Osborne's next line, with three channels", measured, "2 frames", step < 2 * sun)


def stalls(folder):
    """The longest that the GUI thread went without an event, during each job."""
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    from app.state import jobs
    from geocore.core.step import Step

    desk = open_desk()
    window, longest = desk.window, {}

    def watch(name, begin):
        loop, beats, quiet = QEventLoop(), [], []

        def beat():
            beats.append(time.perf_counter())
            quiet.append(not jobs.any_running())
            if len(quiet) > 250 and all(quiet[-250:]):
                loop.quit()

        timer = QTimer(interval=2, timerType=Qt.PreciseTimer, timeout=beat)
        begin()
        beats.append(time.perf_counter())
        timer.start()
        loop.exec()
        timer.stop()
        assert not any(message.failure for message in window.messages.shown), desk.messages
        longest[name] = np.diff(beats).max()

    def derive(name, **values):
        return lambda: window.computing.derive(desk.selected.id, [Step(name, values)])

    def print_a0():
        window.exporting.compose()
        desk.dialog().form.paper.setCurrentText("A0")
        desk.dialog().export(str(folder / "map.pdf"))

    gravity = DATA / "gravity"
    watch("the first gallery", lambda: None)
    watch("opening 4096×4096", lambda: window.opening.open(folder / "large.tif"))
    watch("filtering it", derive("upward", height=200))
    watch("contouring it", window.colour.contours.click)
    watch("saving the project", lambda: window.saving.save_to(folder / "work.isogam"))
    watch("printing A0", print_a0)
    desk.dialog().reject()
    watch(
        "opening Osborne", lambda: window.opening.open(DATA / "lines" / "osborne_magnetic.csv.xz")
    )
    watch("gridding it", derive("grid", value="total_field_anomaly_nt"))
    watch(
        "3-D imaging",
        derive("image3d", inclination=-53, declination=7, region=(455e3, 465e3, 7555e3, 7565e3)),
    )
    watch("opening stations", lambda: window.opening.open(gravity / "bushveld_gravity.csv"))
    watch("terrain correction", derive("bouguer", dem=[str(gravity / "bushveld_topo_1min.nc")]))
    desk.close()
    return longest


def stalls_uncompiled(folder):
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "compiled")
    return stalls(folder)


def stalling(folder):
    import geocore

    geocore.write(rolling(4096), folder / "large.tif")
    for job, seconds in in_own_process(stalls_uncompiled, folder).items():
        show(
            f"Longest stall, nothing yet compiled: {job}",
            f"{1e3 * seconds:.0f} ms",
            "100 ms",
            seconds < 0.1,
        )


def held_after_each_grid(folder):
    import psutil
    from PySide6.QtWidgets import QApplication

    from geocore.core.step import Step

    desk, held = open_desk(), []
    for count in range(110):
        if count == 10:  # By now every library is loaded.
            tracemalloc.start()
        desk.drop(folder / "small.tif")
        desk.window.computing.derive(desk.selected.id, [Step("upward", {"height": 100})])
        desk.settle()
        desk.session.mark_saved(desk.project, None)
        desk.menu("New project")
        gc.collect()
        sizes = tracemalloc.get_traced_memory()[0], psutil.Process().memory_info().rss
        counts = len(QApplication.allWidgets()), threading.active_count()
        held.append((*np.divide(sizes, 2**20), *counts))
    desk.close()
    return np.array(held[10:])


def leaks(folder):
    import geocore

    geocore.write(rolling(500), folder / "small.tif")
    held = in_own_process(held_after_each_grid, folder)
    heap, _, widgets, threads = held[-10:].min(axis=0) - held[:10].min(axis=0)
    measured = (
        f"{heap:+.1f} MB of objects and arrays, {widgets:+.0f} widgets, {threads:+.0f} threads"
    )
    met = heap < 1 and widgets <= 0 and threads <= 0
    show("Growth over 100 grids of 1 MB opened, filtered and closed", measured, "none", met)
    quarters = ", ".join(f"{np.median(part):.0f}" for part in np.split(held[:, 1], 4))
    show("Resident memory in each quarter of them", f"{quarters} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_DATA_HOME"] = scratch
        parts = {"start": starting, "frames": frames, "stack": stacks, "lines": lines}
        parts |= {"stalls": lambda: stalling(Path(scratch)), "leaks": lambda: leaks(Path(scratch))}
        for name in sys.argv[1:] or parts:
            parts[name]()
