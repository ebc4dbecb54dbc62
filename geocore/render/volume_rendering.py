"""Rendering a volume's strong cells as a solid, from any side and without a graphics card."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geocore.core.executors import strips, thread_map
from geocore.core.numerals import round_number
from geocore.core.volume import Volume
from geocore.render.look import Look
from geocore.render.stretch import sample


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


def volume_look(volume: Volume) -> Look:
    """A volume's own colours: linear from zero, or diverging about it if there are both signs."""
    values = sample(volume.values)
    # A few very strong cells would leave all the others in the lowest colour.
    strongest = float(np.percentile(abs(values), 99.8)) or float(abs(values).max()) or 1
    if values[0] < -0.02 * strongest:
        return Look("roma", "linear", -strongest, strongest)
    return Look(stretch="linear", low=0, high=strongest)


def exaggeration(volume: Volume) -> float:
    """The factor by which depth is stretched, so that a broad, thin mesh shows some."""
    deep, *plan = (edges[-1] for edges in _edges(volume, 1))
    wanted = 0.15 * max(plan) / deep
    return round_number(wanted, (1, 2, 5, 10)) if wanted > 1 else 1


def _edges(volume: Volume, stretch: float) -> tuple[np.ndarray, ...]:
    """The sides of the layers, rows and columns, in metres from the mesh's first corner."""
    mesh, (along, across) = volume.mesh, volume.metres_per_unit
    scaled = mesh.depth_edges * stretch, mesh.y_edges * across, mesh.x_edges * along
    return tuple(edges - edges[0] for edges in scaled)


def _in_metres(edges: tuple[np.ndarray, ...], places: ArrayLike) -> np.ndarray:
    """Places counted in cells, as metres down, across and along from the first corner."""
    counted = zip(np.moveaxis(np.asarray(places), -1, 0), edges, strict=True)
    return np.stack([np.interp(at, np.arange(len(sides)), sides) for at, sides in counted], -1)


def _projection(
    edges: tuple[np.ndarray, ...], rotation: float, camera: Camera
) -> tuple[np.ndarray, np.ndarray]:
    """The place at the image's middle, and a pixel's step right, up and away: all in metres."""
    turn, dip = math.radians(camera.azimuth + rotation), math.radians(camera.elevation)
    down, ahead = np.array([1, 0, 0]), np.array([0, math.cos(turn), math.sin(turn)])
    right = np.array([0, -math.sin(turn), math.cos(turn)])
    up = ahead * math.sin(dip) - down * math.cos(dip)
    away = ahead * math.cos(dip) + down * math.sin(dip)
    size = np.array([sides[-1] for sides in edges])
    broad = math.hypot(*size[1:])
    tall = size[0] * math.cos(dip) + broad * abs(math.sin(dip))
    pixel = 1.1 * max(broad / camera.width, tall / camera.height) / camera.zoom
    target = _in_metres(edges, np.add(camera.target, 0.5))
    middle = size / 2 + (target - size / 2) * (1 - 1 / camera.zoom)
    return middle, np.array([right, up, away]) * pixel


def projected(volume: Volume, camera: Camera, places: ArrayLike) -> np.ndarray:
    """Places counted in cells, as pixels right, up and away from the image's middle."""
    edges = _edges(volume, exaggeration(volume))
    middle, steps = _projection(edges, volume.mesh.rotation, camera)
    return (_in_metres(edges, places) - middle) @ np.linalg.inv(steps)


def render_volume(
    volume: Volume, camera: Camera, threshold: float
) -> tuple[np.ndarray, np.ndarray]:
    """Render the cells whose values, of either sign, are at least as large as the threshold.

    Returns for each pixel, from the bottom row, the nearest such value or NaN, and the brightness
    of that cell's face from 0 to 1. Null cells and those under null data are left out.
    """
    from geocore.render.ray_casting import cast_rays

    edges = _edges(volume, exaggeration(volume))
    middle, steps = _projection(edges, volume.mesh.rotation, camera)
    corner = middle - (camera.width - 1) / 2 * steps[0] - (camera.height - 1) / 2 * steps[1]
    values = np.full((camera.height, camera.width), np.nan, np.float32)
    faces, shown = np.zeros(values.shape, np.uint8), volume.surveyed
    longest = max(map(len, edges))
    sides = np.array([np.pad(each, (0, longest - len(each)), "edge") for each in edges])

    def trace(rows: slice) -> None:
        first, least = corner + rows.start * steps[1], float(threshold)
        cast_rays(volume.values, sides, shown, least, first, steps, values[rows], faces[rows])

    thread_map(trace, strips(camera.height, camera.width, 2**15))
    return values, np.array([1, 0.78, 0.6], np.float32)[faces]


def faded(rgba: np.ndarray, detectable: np.ndarray, strength: float) -> np.ndarray:
    """The colours, paler where the data would miss a small body of that strength.

    The palest are cells where it would have to be ten times as strong.
    """
    shortfall = np.log10(np.clip(np.nan_to_num(detectable) / (strength or 1), 1, 10))
    rgba[..., 3] = rgba[..., 3] * (1 - 0.8 * shortfall)
    return rgba
