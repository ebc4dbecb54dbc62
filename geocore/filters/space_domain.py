"""The vertical derivative in the space domain, which avoids the FFT's wrap-around."""

import math

import numpy as np

from geocore.core import progress
from geocore.core.errors import ParameterError
from geocore.core.executors import cores
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.units import per_metre
from geocore.filters.holes import without_holes
from geocore.filters.map_scale import check_map_scale


def default_infinity(grid: Grid) -> float:
    """A third of the grid's shorter side, in metres."""
    dx, dy = grid.cell_metres
    return significant(max(min(grid.nx * dx, grid.ny * dy) / 3, dx, dy))


def space_derivative(grid: Grid, infinity: float) -> Grid:
    """The downward derivative f_z(P) = (1/2π) ∬ (f(P) − f(Q)) / |P − Q|³ dQ, per metre.

    Beyond the outline the field falls linearly to the mean of the rim, which it reaches
    `infinity` metres out. Holes inside the outline are filled by prediction.
    """
    check_map_scale(grid)
    dx, dy = grid.cell_metres
    furthest = max(3 * max(grid.nx * dx, grid.ny * dy), 500 * min(dx, dy))
    if infinity > furthest:
        problem = f"is too far beyond this grid. Give at most {with_unit(furthest, 'm', 3)}."
        raise ParameterError("infinity", problem)
    rows, columns = math.ceil(infinity / dy), math.ceil(infinity / dx)
    progress.report(0.1, "Extending the grid")
    field = _tapered_to_infinity(without_holes(grid), (rows, columns), infinity)
    progress.report(0.5, "Integrating")
    values = _integrated(_as_steps(field), (rows, columns), dx, dy)
    values[np.isnan(grid.values)] = np.nan
    return grid.with_values(values, unit=per_metre(grid.unit))


def _tapered_to_infinity(grid: Grid, margin: tuple[int, int], infinity: float) -> np.ndarray:
    """The anomaly over the grid and its margin, as far as the infinity points."""
    from scipy.ndimage import binary_erosion, distance_transform_edt

    values = np.pad(grid.values, [(width, width) for width in margin], constant_values=np.nan)
    known = ~np.isnan(values)
    values -= values[known & ~binary_erosion(known)].mean(dtype=float)
    away, nearest = distance_transform_edt(~known, grid.cell_metres[::-1], return_indices=True)
    return values[tuple(nearest)] * np.maximum(1 - away / infinity, 0, dtype=values.dtype)


def _as_steps(field: np.ndarray) -> np.ndarray:
    """The cells' heights. Steps at the nodes' own values would blur the field by δ²/24."""
    from scipy.ndimage import laplace

    return field - laplace(field, mode="constant") / 24


def _integrated(field: np.ndarray, margin: tuple[int, int], dx: float, dy: float) -> np.ndarray:
    """The sum of every cell times its weight, at the nodes inside the margin."""
    from scipy import fft

    # The transforms only speed the sum up: they are too long for any weight to wrap round.
    half = [
        fft.next_fast_len(n - width, True) for n, width in zip(field.shape, margin, strict=True)
    ]
    shape = 2 * half[0], 2 * half[1]
    weights = _weights(half[0] + 1, half[1] + 1, dx, dy)
    response = fft.dctn(weights, 1, workers=cores(), overwrite_x=True).astype(field.dtype)
    progress.checkpoint()
    spectrum = fft.rfft2(field, shape, workers=cores())
    spectrum[: half[0] + 1] *= response
    spectrum[half[0] + 1 :] *= response[-2:0:-1]
    progress.checkpoint()
    inside = tuple(slice(width, n - width) for n, width in zip(field.shape, margin, strict=True))
    return fft.irfft2(spectrum, shape, workers=cores(), overwrite_x=True)[inside].copy()


def _weights(rows: int, columns: int, dx: float, dy: float) -> np.ndarray:
    """(1/2π)·[r/(xy)] between each cell's corners, for one quadrant with P's own cell first."""
    x, y = (np.arange(columns + 1) - 0.5) * dx, (np.arange(rows + 1)[:, None] - 0.5) * dy
    corners = np.hypot(x, y) / (2 * np.pi * x * y)
    return np.diff(np.diff(corners, axis=0), axis=1)
