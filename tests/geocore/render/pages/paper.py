"""Measuring finished pages, with Poppler as the independent reader of PDF."""

import io
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

from geocore.render.look import Look, StyledGrid
from geocore.render.pages import marks
from geocore.render.pages.request import Map, PageRequest
from tests.geocore.render.surfaces import surface

TITLE = "충주 $5 & 50% <TMI> $x"
needs_poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="Poppler is not installed")


def alone(grid, **more):
    return PageRequest((Map.of(StyledGrid(grid)),), **more)


def texts(page):
    return [mark for mark in page.marks if isinstance(mark, marks.Text)]


def maps_on(page):
    return [mark for mark in page.marks if isinstance(mark, marks.Image) and mark.detail]


def square():
    """A red square with sides of 10 km, on green."""
    grid = surface(lambda east, north: 1.0 * (np.maximum(abs(east), abs(north)) < 5000), 110, 104)
    return StyledGrid(grid, Look(stretch="linear", colours=("#00ff00", "#ff0000")), "colour")


def pixels_of(path, dpi):
    """A PDF or an image as rows of RGB."""
    if path.suffix == ".pdf":
        command = ["pdftoppm", "-r", str(dpi), "-singlefile", path]
        path = io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout)
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def red_millimetres(pixels, dpi):
    """The width and height of the large red square."""
    red = (pixels[..., 0] > 200) & (pixels[..., 1] < 128)
    large = [np.flatnonzero(red.sum(axis) > 4 * dpi) for axis in (0, 1)]
    return [(np.ptp(run) + 1) / dpi * 25.4 for run in large]
