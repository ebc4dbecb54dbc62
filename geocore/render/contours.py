"""Contour lines, and the places for their labels on screen and paper."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.errors import ParameterError
from geocore.core.feature import Feature
from geocore.core.grid import Grid, Region
from geocore.core.numerals import format_number, round_number, with_unit
from geocore.render.overviews import coarsened
from geocore.render.shading import slopes
from geocore.render.stretch import sample
from geocore.render.viewport import Viewport

WIDTHS = {False: 0.07, True: 0.18}
"""A line's width in millimetres, by whether it is an index contour."""
CLOSEST = 0.3
"""The millimetres between lines below which they are left out."""

_NODES_PER_SIDE = 1024
_MOST_LEVELS = 2000
_MOST_VERTICES = 4_000_000
_MOST_LINES_PER_LEVEL = 20_000
_INDEX_EVERY = 5


@dataclass(frozen=True, eq=False)
class Contour:
    """One line, as rows of x and y in map coordinates. Every fifth level is an `index` contour.

    `room` is how many metres from each vertex the next line of its kind lies.
    """

    level: float
    vertices: np.ndarray
    index: bool
    room: np.ndarray

    @property
    def text(self) -> str:
        """Its level, as a label."""
        return format_number(self.level, 10)


@dataclass(frozen=True)
class Label:
    """Text centred on map coordinates, turned `angle` degrees anticlockwise as it is seen."""

    x: float
    y: float
    angle: float
    text: str


def suitable_interval(grid: Grid) -> float:
    """A round interval that gives about fifteen levels, or fewer where the lines would crowd."""
    ordered = sample(grid.values)
    margin = ordered.size // 50
    values = _nodes_to_trace(grid, None).values
    with np.errstate(invalid="ignore"):
        steps = np.abs(np.concatenate([np.diff(values, axis=axis).ravel() for axis in (0, 1)]))
    steps = steps[np.isfinite(steps)]
    rise_across = steps.mean(dtype=float) * math.sqrt(values.size) if steps.size else 0
    interval = max(
        (ordered[-1 - margin] - ordered[margin]) / 15,
        (ordered[-1] - ordered[0]) / 400,
        rise_across / 60,
    )
    return round_number(interval, (1, 2, 5, 10)) if interval > 0 else 1.0


def contours(
    grid: Grid, interval: float | None = None, region: Region | None = None
) -> list[Contour]:
    """The lines at every multiple of `interval`, over the whole grid or about `region`.

    More than about a million nodes are first averaged, so a smaller region shows finer detail.
    """
    from contourpy import contour_generator

    interval = suitable_interval(grid) if interval is None else interval
    if not 0 < interval < math.inf:
        raise ParameterError("interval", f"must be above 0, not {interval:g}.")
    traced = _nodes_to_trace(grid, region)
    known = traced.values[np.isfinite(traced.values)]
    if min(traced.values.shape) < 2 or not known.size:
        return []
    low, high = float(known.min()), float(known.max())
    if (high - low) / interval > _MOST_LEVELS:
        raise _too_fine(grid, interval)
    # Of its algorithms only this one releases the GIL.
    tracer: Any = contour_generator(
        z=traced.values, name="threaded", thread_count=1, line_type="ChunkCombinedOffset"
    )
    steepness = np.hypot(*slopes(traced, slice(0, traced.ny), slice(0, traced.nx))) + 1e-30
    lines: list[Contour] = []
    count = dropped = 0
    for multiple in range(math.ceil(low / interval), math.floor(high / interval) + 1):
        progress.checkpoint()
        level, index = float(f"{multiple * interval:.14g}"), multiple % _INDEX_EVERY == 0
        (points,), (offsets,) = tracer.lines(level)
        if points is None:
            continue
        if (count := count + len(points)) > _MOST_VERTICES:
            raise _too_fine(grid, interval)
        column, row = np.rint(points).astype(int).T
        room = interval * (_INDEX_EVERY if index else 1) / steepness[row, column]
        vertices = np.column_stack(traced.position(*points.T))
        longest = np.argsort(np.diff(offsets))[-_MOST_LINES_PER_LEVEL:]
        dropped += len(offsets) - 1 - len(longest)
        runs = (slice(offsets[at], offsets[at + 1]) for at in longest)
        lines += [Contour(level, vertices[run], index, room[run]) for run in runs]
    if dropped:
        progress.warn(f"The {dropped:,} shortest contours are left out. Smooth the grid first.")
    return lines


def _too_fine(grid: Grid, interval: float) -> ParameterError:
    given, better = (with_unit(value, grid.unit) for value in (interval, suitable_interval(grid)))
    return ParameterError("interval", f"{given} gives too many contours to draw. Try {better}.")


def _nodes_to_trace(grid: Grid, region: Region | None) -> Grid:
    """The nodes about a region, few enough to trace quickly."""
    rows, columns = _window(grid, region)
    factor = math.sqrt((rows.stop - rows.start) * (columns.stop - columns.start)) / _NODES_PER_SIDE
    grid = coarsened(grid, factor, factor)
    rows, columns = _window(grid, region)
    x0, y0 = grid.position(columns.start, rows.start)
    return replace(grid, values=grid.values[rows, columns], x0=float(x0), y0=float(y0))


def _window(grid: Grid, region: Region | None) -> tuple[slice, slice]:
    west, east, south, north = region or grid.region
    column, row = grid.index([west, east, east, west], [south, south, north, north])

    def run(index: np.ndarray, count: int) -> slice:
        first, last = np.clip([np.floor(index.min()), np.ceil(index.max())], 0, count - 1)
        return slice(int(first), int(last) + 1)

    return run(row, grid.ny), run(column, grid.nx)


def joined(lines: Sequence[Contour], index: bool, closest: float = 0.0) -> np.ndarray:
    """The index contours, or the others, as one array of vertices with a row of NaN between.

    Where they lie closer than `closest` metres they are left out, as they would make a blot.
    """
    gap = np.full((1, 2), np.nan)
    parts = [np.empty((0, 2))]
    for line in lines:
        if line.index == index:
            parts += [np.where(line.room[:, None] < closest, np.nan, line.vertices), gap]
    return np.concatenate(parts)


def as_features(lines: Sequence[Contour], crs: str | None) -> tuple[Feature, ...]:
    """The lines as features, each with its level as its name and as an attribute."""
    return tuple(
        Feature(
            "line",
            tuple(map(tuple, line.vertices.tolist())),
            f"{line.level:.14g}",
            crs,
            attributes={"level": float(line.level)},
        )
        for line in lines
    )


def labels(lines: Sequence[Contour], viewport: Viewport, size: float) -> list[Label]:
    """Labels for a view, in text `size` pixels tall: on straight runs, whole and well apart.

    Index contours and long lines have the first choice of places.
    """
    origin = np.array([viewport.region.west, viewport.region.south])
    pixel, extent = np.array(viewport.pixel), np.array([viewport.width, viewport.height])
    placed: list[Label] = []
    taken = np.empty((0, 2))
    for line in sorted(lines, key=lambda line: (not line.index, -len(line.vertices)))[:1500]:
        progress.checkpoint()
        width = 0.65 * size * len(line.text) + size
        apart = max(1.5 * width, size * (10 if line.index else 15))
        own = np.empty((0, 2))
        for centre, angle in _straight_runs((line.vertices - origin) / pixel, width, extent):
            if _clear(centre, taken, apart) and _clear(centre, own, 40 * size):
                taken, own = np.vstack([taken, centre]), np.vstack([own, centre])
                x, y = origin + centre * pixel
                placed.append(Label(float(x), float(y), angle, line.text))
    return placed


def _clear(point: np.ndarray, others: np.ndarray, distance: float) -> bool:
    return not (np.hypot(*(others - point).T) < distance).any()


def _straight_runs(
    points: np.ndarray, length: float, extent: np.ndarray
) -> Iterator[tuple[np.ndarray, float]]:
    """The middles and upright angles of nearly straight runs within a view, straightest first."""
    along = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    if along[-1] < 2.5 * length:
        return
    near = np.flatnonzero((abs(points - extent / 2) < extent).all(axis=1))
    first, last = along[near[[0, -1]]] if near.size else (0, 0)
    middles = np.arange(first + length, last - length, max(length, (last - first) / 300))
    start, centre, end = (
        np.column_stack([np.interp(middles + shift, along, axis) for axis in points.T])
        for shift in (-length / 2, 0, length / 2)
    )
    straightness = np.hypot(*(end - start).T) / length
    inside = (abs(centre - extent / 2) < extent / 2 - 0.6 * length).all(axis=1)
    for at in np.argsort(-straightness):
        if inside[at] and straightness[at] > 0.95:
            east, north = end[at] - start[at]
            yield centre[at], (math.degrees(math.atan2(north, east)) + 90) % 180 - 90
