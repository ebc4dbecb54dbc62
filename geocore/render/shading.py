"""Slopes, and how brightly the sun lights them."""

import math
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING, Colours
from geocore.core.effects import sets
from geocore.core.executors import strips
from geocore.core.grid import Grid
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Degrees, Number
from geocore.render.cache import cached
from geocore.render.look import Sun

Azimuth = Annotated[float, Degrees("Where the sun stands, clockwise from map north.")]
Elevation = Annotated[float, Degrees("The sun's height above the horizon.", at_least=0, at_most=90)]

_SAMPLED_NODES = 2**21


@operation(
    "Map",
    "Shaded relief",
    suits=ANYTHING,
    effect=sets(attribute="shaded relief"),
    colours=Colours("grey", "linear", lit=False),
    source="The KIER report of 1990, program SHADE",
    synonyms=("hillshade", "sun shading", "reflectance", "illumination"),
    caption=lambda given: f"Shade {given['azimuth']:g}°/{given['elevation']:g}°",
)
def shade(
    grid: Grid,
    *,
    azimuth: Azimuth = 45.0,
    elevation: Elevation = 45.0,
    scale: Annotated[
        float | None,
        Number(
            "What the slopes, per metre, are multiplied by: 1 for true terrain. "
            "By default 2.5 over their standard deviation.",
            label="Relief scale",
            above=0,
        ),
    ] = None,
    observer_azimuth: Annotated[
        float | None,
        Degrees("Where an observer stands, if the view is to count too.", advanced=True),
    ] = None,
    observer_elevation: Annotated[
        float | None,
        Degrees("The observer's height above the horizon.", at_least=0, at_most=90, advanced=True),
    ] = None,
) -> Grid:
    """Light the grid as if it were terrain, which brings out trends across the sun's direction.

    With slopes p east and q north, the scale s, and the sun at azimuth A and elevation E, the
    reflectance is (sin E − s (p sin A + q cos A) cos E) / sqrt(1 + s² (p² + q²)). It is 1 facing
    the sun and negative facing away. An observer multiplies it by the same cosine for their own
    direction, or by zero where the slope is hidden from them. Given only one of the observer's
    angles, the other is the sun's.
    """
    scale = scale or slope_scale(grid)
    record_chosen(scale=scale)
    observer = None
    if observer_azimuth is not None or observer_elevation is not None:
        observer = (
            azimuth if observer_azimuth is None else observer_azimuth,
            elevation if observer_elevation is None else observer_elevation,
        )
    sun = Sun(azimuth, elevation, observer=observer)
    values = np.empty_like(grid.values)
    for rows in strips(grid.ny, grid.nx):
        progress.report(rows.start / grid.ny, "Shading")
        east, north = slopes(grid, rows, slice(0, grid.nx), scale)
        values[rows] = np.where(np.isnan(grid.values[rows]), np.nan, reflectance(east, north, sun))
    return grid.with_values(values, unit="")


def reflectance(east: np.ndarray, north: np.ndarray, sun: Sun) -> np.ndarray:
    """The cosine between the sun and the normal of slopes that are already scaled.

    Several suns fan out over half the compass and each casts its own shade, so a ridge of any
    strike has a dark flank.
    """
    relief = float(sun.relief)
    length = east * east
    length += north * north
    length *= relief * relief
    length += 1
    np.sqrt(length, out=length)

    def facing(azimuth: float, elevation: float) -> np.ndarray:
        azimuth, elevation = math.radians(azimuth), math.radians(elevation)
        cosine = east * (-relief * math.sin(azimuth) * math.cos(elevation))
        cosine -= north * (relief * math.cos(azimuth) * math.cos(elevation))
        cosine += math.sin(elevation)
        cosine /= length
        return cosine

    first, *others = sun_azimuths(sun)
    light = facing(first, sun.elevation)
    for azimuth in others:
        np.minimum(light, facing(azimuth, sun.elevation), out=light)
    if sun.observer is not None:
        light *= facing(*sun.observer).clip(0, 1)
    return light


def sun_azimuths(sun: Sun) -> list[float]:
    """Where each of the suns stands."""
    count = max(1, sun.suns)
    return [(sun.azimuth + (index - (count - 1) / 2) * 180 / count) % 360 for index in range(count)]


def slopes(
    grid: Grid, rows: slice, columns: slice, scale: float = 1.0, turn: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The slopes east and north in a window, per metre and times `scale`; zero at nulls.

    `turn` is how far anticlockwise the grid's own east lies from the east that is wanted.
    """
    south, west = max(rows.start - 1, 0), max(columns.start - 1, 0)
    window = np.ascontiguousarray(grid.values[south : rows.stop + 1, west : columns.stop + 1])
    inner = np.s_[
        rows.start - south : rows.stop - south, columns.start - west : columns.stop - west
    ]
    dx, dy = grid.cell_metres
    with np.errstate(invalid="ignore", over="ignore"):
        along = _differences(window.T, scale / dx).T[inner]
        across = _differences(window, scale / dy)[inner]
    if not (angle := math.radians(grid.rotation + turn)):
        return along, across
    cos, sin = math.cos(angle), math.sin(angle)
    return along * cos - across * sin, along * sin + across * cos


def _differences(values: np.ndarray, factor: float) -> np.ndarray:
    """Central differences down the first axis, one-sided at its ends and beside nulls."""
    if len(values) > 1:
        central = np.empty_like(values)
        np.subtract(values[2:], values[:-2], out=central[1:-1])
        central[0], central[-1] = 2 * (values[1] - values[0]), 2 * (values[-1] - values[-2])
        central *= factor / 2
        if np.isfinite(central).all():
            return central
    steps = (values[1:] - values[:-1]) * (factor / 2)
    before, after = np.full_like(values, np.nan), np.full_like(values, np.nan)
    before[1:], after[:-1] = steps, steps
    # The lesser and the greater of a step and a null are both that step.
    central = np.fmin(before, after) + np.fmax(before, after)
    central[~np.isfinite(central)] = 0
    return central


def slope_scale(grid: Grid) -> float:
    """2.5 over the standard deviation of the slopes, taken from bands across a large grid."""
    key = (grid.dx, grid.dy, grid.rotation, grid.metres_per_unit)
    return cached(grid.values, "slope scale", key, lambda: _slope_scale(grid))


def _slope_scale(grid: Grid) -> float:
    bands = strips(grid.ny, grid.nx, 2**15)
    count, total, squares = 0, 0.0, 0.0
    for rows in bands[:: max(1, grid.values.size // _SAMPLED_NODES)]:
        progress.checkpoint()
        known = np.count_nonzero(np.isfinite(grid.values[rows]))
        for slope in slopes(grid, rows, slice(0, grid.nx)):
            count += int(known)
            total += float(slope.sum(dtype=float))
            squares += float(np.square(slope, dtype=float).sum())
    if not 0 < squares < math.inf:
        return 1.0
    variance = squares / count - (total / count) ** 2
    # A plane's slopes have no spread, and its rounding errors are not relief.
    return 2.5 / math.sqrt(variance if variance > 1e-4 * squares / count else squares / count)
