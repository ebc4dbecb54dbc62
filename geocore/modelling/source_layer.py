"""Point sources that follow a survey's surface, fitted to its readings on the lattice."""

import math
from collections.abc import Iterator

import numpy as np

from geocore.core import progress
from geocore.core.errors import IsogamError
from geocore.forward.lattice import Convolution, Stencils
from geocore.modelling.observations import Observations, surface_through
from geocore.modelling.solver import conjugate_gradients
from geocore.modelling.sparse_inverse import earlier_neighbours, inverse_factor

# Each source has an opposite, weaker one so many depths further down. Without that deep layer, the
# longest wavelengths could not be told from the background level.
_DEEP_SHARE, _DEEP_DEPTHS = 0.8, 3
_PLANES_TO_A_DEPTH = 3
_LEVEL_VARIANCE = 10
_MOST_STEPS, _TOLERANCE = 200, 5e-4


class SourceField:
    """The field of a layer of sources at some places, and its adjoint."""

    def __init__(self, sources: Stencils, convolution: Convolution, nodes: Stencils) -> None:
        self._sources, self._convolution, self._nodes = sources, convolution, nodes

    def forward(self, strengths: np.ndarray) -> np.ndarray:
        """The field of the sources."""
        return self._nodes.gather(self._convolution.forward(self._sources.scatter(strengths)[None]))

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        """The transpose of `forward`."""
        nodes = self._nodes.scatter(values.astype(np.float32))
        return self._sources.gather(self._convolution.adjoint(nodes))


class SourceLayer:
    """One source under each node of a lattice of `cell` metres, `depth` below some readings.

    The lattice reaches beyond the readings, for the sources that lie outside the survey.
    """

    def __init__(self, readings: Observations, cell: float, depth: float) -> None:
        from scipy.ndimage import gaussian_filter

        self._cell, self._depth, self._rise = cell, depth, depth / _PLANES_TO_A_DEPTH
        sides = np.ptp(readings.north), np.ptp(readings.east)
        margin = max(6, math.ceil(min(0.12 * max(sides), 4 * depth) / cell))
        self._corner = readings.north.min() - margin * cell, readings.east.min() - margin * cell
        ny, nx = (math.ceil(side / cell) + 2 * margin for side in sides)
        _check_memory(ny * nx, np.ptp(readings.heights) / self._rise)
        rows, columns = np.indices((ny, nx))
        surface = surface_through(readings, readings.heights)
        flown = surface(self._corner[1] + columns * cell, self._corner[0] + rows * cell)
        # The sources need not follow the aircraft's own ups and downs.
        self._heights = gaussian_filter(flown, depth / cell / 2, mode="nearest") - depth
        places = np.reshape([self._heights / self._rise, rows, columns], (3, -1))
        self._sources = Stencils(places, (ny, nx))
        self._strengths, self._level = np.zeros(ny * nx), 0.0

    def _places(self, east: np.ndarray, north: np.ndarray, up: np.ndarray) -> np.ndarray:
        rows, columns = (
            (north - self._corner[0]) / self._cell,
            (east - self._corner[1]) / self._cell,
        )
        return np.array([up / self._rise, rows, columns])

    def beneath(self, east: np.ndarray, north: np.ndarray) -> np.ndarray:
        """The elevation of the source under each of some places."""
        return np.asarray(
            self._heights[tuple(np.rint(self._places(east, north, east)[1:]).astype(int))]
        )

    def _kernel(self, heights: np.ndarray, y: np.ndarray, x: np.ndarray) -> Iterator[np.ndarray]:
        across = ((y[:, None] ** 2 + x**2) * (self._cell / self._depth) ** 2).astype(np.float32)
        for height in (heights / _PLANES_TO_A_DEPTH).tolist():
            # The planes pass through the sources only far from any reading that is on them.
            near, deep = (
                1 / np.sqrt(np.maximum(across + each**2, 0.05))
                for each in (height, height + _DEEP_DEPTHS)
            )
            yield (near - _DEEP_SHARE * deep)[None]

    def operator(self, east: np.ndarray, north: np.ndarray, up: np.ndarray) -> SourceField:
        """The map from the sources' strengths to their field at some places."""
        nodes, sources = Stencils(self._places(east, north, up), self._heights.shape), self._sources
        _check_memory(self._heights.size, nodes.planes)
        lowest = nodes.lowest - sources.lowest
        return SourceField(
            sources, Convolution(self._kernel, sources.shape, nodes.planes, lowest), nodes
        )

    def field(self, east: np.ndarray, north: np.ndarray, up: np.ndarray) -> np.ndarray:
        """The fitted field at some places."""
        return self.operator(east, north, up).forward(self._strengths).astype(float) + self._level

    def fit(self, readings: Observations, damping: float) -> float:
        """Find the least strengths that fit the readings but for some noise, and a level.

        `damping` is the noise's variance as a share of the field's. Returns the RMS misfit.
        """
        with progress.part(0, 0.1):
            field = self.operator(readings.east, readings.north, readings.heights)
        scale, beneath = (
            2 * np.pi * (self._depth / self._cell) ** 2,
            self.beneath(readings.east, readings.north),
        )

        def covariance(near: np.ndarray) -> np.ndarray:
            """As if the sources were level under each group, with no deep layer."""
            east, north = readings.east[near], readings.north[near]
            above = (readings.heights[near] - beneath[near[:, -1:]]).clip(self._depth / 2)
            apart = above[:, None] + above[..., None]
            squares = (east[:, None] - east[..., None]) ** 2 + (
                north[:, None] - north[..., None]
            ) ** 2
            blocks = np.log(1e3 * self._depth / (apart + np.sqrt(squares + apart**2)))
            return np.asarray(scale * (blocks + _LEVEL_VARIANCE + damping * np.eye(near.shape[1])))

        factor = inverse_factor(earlier_neighbours(readings.east, readings.north), covariance)
        steps = iter(range(_MOST_STEPS))

        def matrix(weights: np.ndarray) -> np.ndarray:
            progress.report(1 - 0.9 * 0.95 ** next(steps), "Fitting the sources")
            rest = damping * weights + _LEVEL_VARIANCE * weights.sum()
            return np.asarray(field.forward(field.adjoint(weights)) + scale * rest)

        mean = readings.values.mean()
        weights = conjugate_gradients(
            matrix,
            readings.values - mean,
            lambda each: (factor @ each) @ factor,
            _MOST_STEPS,
            _TOLERANCE,
        )
        self._strengths = field.adjoint(weights)
        residual = readings.values - field.forward(self._strengths)
        self._level = float(residual.mean())
        return float(residual.std())


def _check_memory(columns: int, planes: float) -> None:
    import psutil

    needed = columns * (2 * planes + 8) * 90
    if needed > 0.9 * psutil.virtual_memory().available:
        raise IsogamError(
            f"The sources need {needed / 1e9:,.0f} GB of memory. Resample or crop the survey, or "
            "look for a stray position or height."
        )
