"""The one transform: extend the grid, FFT, multiply by a kernel, invert, restore the outline."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Annotated, Literal

import numpy as np

from geocore.core import progress
from geocore.core.errors import IsogamError
from geocore.core.grid import Grid
from geocore.core.parameter_info import ParameterInfo
from geocore.filters.array_cache import ArrayCache
from geocore.filters.edge_extension import Extension
from geocore.filters.fft import Kernel, Response, Wavenumbers
from geocore.filters.map_scale import check_map_scale

__all__ = [
    "Edges",
    "Kernel",
    "Wavenumbers",
    "filled",
    "random_extension",
    "ring_power",
    "transform",
    "undo_filter",
]

Edges = Annotated[
    Literal["predict", "mirror", "none"],
    ParameterInfo(
        "How the grid is extended beyond its edges. Holes are always filled.", advanced=True
    ),
]

_DAMPING = 0.02

SPECTRA: ArrayCache[Extension] = ArrayCache(limit=512 * 2**20)


@dataclass
class RandomExtension:
    """One draw among the plausible extensions, and whether any transform has used it."""

    draw: int
    used: bool = False
    spectra: ArrayCache[Extension] = field(default_factory=lambda: ArrayCache(limit=0))


_current_draw: ContextVar[RandomExtension | None] = ContextVar("current_draw", default=None)


def transform(grid: Grid, kernel: Kernel, edges: Edges, *, unit: str | None = None) -> Grid:
    """Multiply the spectrum by `kernel`. Its value at k = 0 multiplies the mean level."""
    check_map_scale(grid)
    with progress.part(0, 0.7):
        extension = _extension(grid, edges)
    with progress.part(0.7, 1):
        nulls = grid.values if grid.statistics.nulls else None
        values = extension.filtered(_per_cell(grid, kernel), nulls)
    if extension.spectrum.dtype != grid.values.dtype:
        values = values.astype(grid.values.dtype)
    return grid.with_values(values, unit=grid.unit if unit is None else unit)


def undo_filter(grid: Grid, kernel: Kernel, edges: Edges) -> Grid:
    """Roughly the grid from before a filter. What the filter all but removed stays small."""

    def inverse(k: Wavenumbers) -> np.ndarray:
        gain = kernel(k)
        return (1 + _DAMPING) * gain.conj() / (abs(gain) ** 2 + _DAMPING)

    return transform(grid, inverse, edges)


def filled(grid: Grid) -> Grid:
    """The grid with the predicted field at every null. Known nodes stay exactly as they are."""
    if not grid.statistics.nulls:
        return grid
    with progress.part(0, 0.7):
        extension = _extension(grid, "predict")
    with progress.part(0.7, 1):
        values = extension.filtered(lambda across, _: np.ones_like(across))
    values = values.astype(grid.values.dtype, copy=False)
    np.copyto(values, grid.values, where=~np.isnan(grid.values))
    return grid.with_values(values)


def ring_power(grid: Grid, edges: Edges, width: float) -> np.ndarray:
    """The extended grid's mean power in rings `width` radians per metre wide, NaN if empty."""
    dx, dy = grid.cell_metres
    count = int(math.pi * math.hypot(1 / dx, 1 / dy) / width) + 2
    totals, samples = np.zeros(count), np.zeros(count)
    for across, along, power in _extension(grid, edges).spectrum.powers():
        progress.checkpoint()
        rings = (Wavenumbers(along / dx, across / dy).radial / width).astype(np.intp).ravel()
        totals += np.bincount(rings, power.ravel(), count)
        samples += np.bincount(rings, minlength=count)
    return totals / np.where(samples, samples, np.nan)


@contextmanager
def random_extension(draw: int) -> Iterator[RandomExtension]:
    """Let the enclosed transforms use another plausible extension, the same for the same `draw`."""
    drawn = RandomExtension(draw)
    token = _current_draw.set(drawn)
    try:
        yield drawn
    finally:
        _current_draw.reset(token)


def _extension(grid: Grid, edges: Edges) -> Extension:
    extreme = max(grid.statistics.min, grid.statistics.max, key=abs)
    if abs(extreme) > 1e100:
        raise IsogamError(
            f"{grid.name or 'The grid'} holds the value {extreme:g}, which cannot be filtered. "
            "It probably stands for null: mask it first."
        )
    dx, dy = grid.cell_metres
    if drawn := _current_draw.get():
        drawn.used = True
        random = np.random.default_rng([drawn.draw, len(grid.steps)])
        return drawn.spectra.get(grid.values, dy / dx, lambda: Extension(grid, "predict", random))
    return SPECTRA.get(grid.values, (edges, dy / dx), lambda: Extension(grid, edges))


def _per_cell(grid: Grid, kernel: Kernel) -> Response:
    dx, dy = grid.cell_metres
    cos, sin = math.cos(math.radians(grid.rotation)), math.sin(math.radians(grid.rotation))

    def response(across: np.ndarray, along: np.ndarray) -> np.ndarray:
        x, y = along / dx, across / dy
        if grid.rotation:
            x, y = x * cos - y * sin, x * sin + y * cos
        return kernel(Wavenumbers(x, y))

    return response
