"""A volume's strong cells as a solid seen from any side, drawn without a graphics card."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geocore.core.executors import strips, thread_map
from geocore.core.numerals import round_number
from geocore.core.volume import Volume


@dataclass(frozen=True)
class Camera:
    """A parallel view towards `azimuth`, looking `elevation` degrees down, in an image's pixels.

    Zooming closes in on `target`, a layer, row and column.
    """

    azimuth: float = 330
    elevation: float = 25
    zoom: float = 1
    target: tuple[float, float, float] = (0, 0, 0)
    width: int = 400
    height: int = 300


def exaggeration(volume: Volume) -> float:
    """How much depth must be stretched for a broad, thin mesh to show any."""
    _, rows, columns = _cell(volume, 1) * volume.values.shape
    wanted = 0.15 * max(rows, columns) / (len(volume.values) * volume.thickness)
    return round_number(wanted, (1, 2, 5, 10)) if wanted > 1 else 1


def _cell(volume: Volume, stretch: float) -> np.ndarray:
    return np.array([volume.thickness * stretch, *volume.observed.cell_metres[::-1]])


def _frame(volume: Volume, eye: Camera) -> tuple[np.ndarray, np.ndarray]:
    """The place at the image's middle, and a pixel's step right, up and away: all in cells."""
    turn, dip = math.radians(eye.azimuth + volume.observed.rotation), math.radians(eye.elevation)
    down, ahead = np.array([1, 0, 0]), np.array([0, math.cos(turn), math.sin(turn)])
    right = np.array([0, -math.sin(turn), math.cos(turn)])
    up = ahead * math.sin(dip) - down * math.cos(dip)
    away = ahead * math.cos(dip) + down * math.sin(dip)
    cell, shape = _cell(volume, exaggeration(volume)), np.array(volume.values.shape)
    deep, broad = cell[0] * shape[0], math.hypot(*(cell * shape)[1:])
    tall = deep * math.cos(dip) + broad * abs(math.sin(dip))
    pixel = 1.1 * max(broad / eye.width, tall / eye.height) / eye.zoom
    middle = shape / 2 + (np.add(eye.target, 0.5) - shape / 2) * (1 - 1 / eye.zoom)
    return middle, np.array([right, up, away]) * pixel / cell


def projected(volume: Volume, eye: Camera, places: ArrayLike) -> np.ndarray:
    """Pixels right, up and away from the image's middle, of places counted in cells."""
    middle, steps = _frame(volume, eye)
    return np.subtract(places, middle) @ np.linalg.inv(steps)


def render_volume(volume: Volume, eye: Camera, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """At each pixel, from the bottom row, the nearest value at or above the threshold, or NaN; and
    the brightness of that cell's face, from 0 to 1. Cells under nulls are left out.
    """
    from geocore.render.ray_casting import cast

    middle, steps = _frame(volume, eye)
    corner = middle - (eye.width - 1) / 2 * steps[0] - (eye.height - 1) / 2 * steps[1]
    values = np.full((eye.height, eye.width), np.nan, np.float32)
    faces, shown = np.zeros(values.shape, np.uint8), ~np.isnan(volume.observed.values)

    def trace(rows: slice) -> None:
        first = corner + rows.start * steps[1]
        cast(volume.values, shown, float(threshold), first, steps, values[rows], faces[rows])

    thread_map(trace, strips(eye.height, eye.width, 2**15))
    return values, np.array([1, 0.78, 0.6], np.float32)[faces]
