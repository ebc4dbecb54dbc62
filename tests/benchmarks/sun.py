"""Frames of sun-dragging, panning and zooming, beside matplotlib and across sizes of grid."""

import os
from itertools import count

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LightSource

from geocore.core.grid import Grid, Region, frozen
from geocore.render.look import StyledGrid, Sun
from geocore.render.scene import Viewport, prepare
from tests.benchmarks.measure import best_in_turn, best_time, show

WIDTH, HEIGHT = 1920, 1080


def survey(side):
    """The same field, 100 km square, on so many nodes a side, with a little noise."""
    along = np.linspace(0, 60, side, dtype=np.float32)
    values = np.random.default_rng(0).random((side, side), np.float32)
    values *= 100 / side
    values += np.outer(np.sin(along) * np.cos(along**1.5 / 9), 100 * np.sin(along + np.sin(along)))
    return Grid(frozen(values), dx=1e5 / side, dy=1e5 / side)


def view(width, shift=0.0):
    """A full screen of the grid, so many metres wide."""
    x, y, height = 5e4 + shift, 5e4, width * HEIGHT / WIDTH
    region = Region(x - width / 2, x + width / 2, y - height / 2, y + height / 2)
    return Viewport(region, WIDTH, HEIGHT)


def sun_frame(styled):
    """Work that relights a full screen and paints it into a window's backing image."""
    from PySide6.QtGui import QImage, QPainter

    scene, azimuths = prepare(styled, view(1e5)), count()
    screen = QImage(WIDTH, HEIGHT, QImage.Format_ARGB32_Premultiplied)
    screen.fill("white")

    def frame():
        pixels = scene.lit(Sun(next(azimuths)))
        with QPainter(screen) as painter:
            painter.translate(0, HEIGHT)
            painter.scale(1, -1)
            image = QImage(pixels.data, WIDTH, HEIGHT, QImage.Format_RGBA8888_Premultiplied)
            painter.drawImage(0, 0, image)

    return frame


def view_frames(styled, views):
    return [lambda viewport=viewport: prepare(styled, viewport).lit(Sun()) for viewport in views]


def mean_times(ones, others, repeats):
    """The mean times of two lists of frames."""
    pairs = zip(ones, others, strict=True)
    return np.mean([best_in_turn(*pair, repeats=repeats) for pair in pairs], axis=0)


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    small, large = StyledGrid(survey(1000)), StyledGrid(survey(10_000))
    first = best_time(lambda: prepare(large, view(1.8e5)).lit(Sun()), 1)
    show("First frame of 10,000×10,000, with its stretch and pyramid", f"{first:.2f} s")

    pixels = np.array(large.grid.values[:HEIGHT, :WIDTH])
    peer = best_time(lambda: LightSource(45, 45).shade(pixels, colormaps["turbo"]))
    ours = best_time(sun_frame(small), 30)
    measured = f"{ours * 1e3:.1f} ms against {peer * 1e3:.0f} ms: {peer / ours:.0f} times faster"
    show("A frame of sun-dragging at 1920×1080", measured, "10 times", peer / ours >= 10)

    # The dearest view of the large grid: one node a pixel, just short of a coarser level.
    pans = [view(1.92e4, shift) for shift in (-2e4, 0, 2e4)]
    zooms = [view(width) for width in np.geomspace(1.8e5, 2e3, 12)]
    for what, frames, repeats in (
        ("Sun", lambda styled: [sun_frame(styled)], 40),
        ("Pan", lambda styled: view_frames(styled, pans), 5),
        ("Zoom", lambda styled: view_frames(styled, zooms), 5),
    ):
        few, many = mean_times(frames(small), frames(large), repeats)
        measured = f"{many * 1e3:.1f} ms against {few * 1e3:.1f} ms: {many / few:.2f} times"
        show(f"{what} on 10,000² against 1,000²", measured, "1.5 times", many / few <= 1.5)


if __name__ == "__main__":
    main()
