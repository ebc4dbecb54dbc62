"""The one transform: extend the sheet, FFT, multiply by a kernel, invert, restore the outline."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from geocore.core.declarations import About
from geocore.core.grid import Grid

Edges = Annotated[
    Literal["predict", "mirror", "none"],
    About("What is assumed beyond the sheet's edge. Holes are always filled.", advanced=True),
]


@dataclass(frozen=True)
class Wavenumbers:
    """Radians per metre towards map east and map north, as arrays that broadcast together."""

    east: np.ndarray
    north: np.ndarray

    @property
    def radial(self) -> np.ndarray:
        """|k|."""
        return np.hypot(self.east, self.north)


Kernel = Callable[[Wavenumbers], np.ndarray]


def transform(grid: Grid, kernel: Kernel, edges: Edges, *, unit: str | None = None) -> Grid:
    """Multiply the spectrum by `kernel`. Its value at k = 0 multiplies the mean level."""
    nulls = np.isnan(grid.values)
    values = np.where(nulls, grid.statistics.mean, grid.values)
    if edges != "none":
        values = np.pad(values, ((0, grid.ny), (0, grid.nx)), "symmetric")
    dx, dy = grid.cell_metres
    along = 2 * np.pi * np.fft.rfftfreq(values.shape[1], dx)
    across = 2 * np.pi * np.fft.fftfreq(values.shape[0], dy)[:, None]
    cos, sin = np.cos(np.radians(grid.rotation)), np.sin(np.radians(grid.rotation))
    k = Wavenumbers(along * cos - across * sin, along * sin + across * cos)
    result = np.fft.irfft2(np.fft.rfft2(values) * kernel(k), values.shape)[: grid.ny, : grid.nx]
    result = np.where(nulls, np.nan, result).astype(grid.values.dtype)
    return grid.with_values(result, unit=grid.unit if unit is None else unit)
