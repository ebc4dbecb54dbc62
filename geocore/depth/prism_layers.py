"""Layers of prisms under a grid: their gradient and its transpose, with no matrix stored.

Each layer's field is its strengths convolved with one prism's field, so every product goes by FFT.
Vectors are along the rows, across them, and down.
"""

import math
from collections.abc import Callable

import numpy as np

from geocore.core import progress
from geocore.core.executors import thread_map
from geocore.forward.cell_lattice import prism_kernel
from geocore.forward.prism_kernels import magnetic_form
from geocore.forward.unit_vector import direction

_THREADED_NODES = 160**2


def padded_shape(
    shape: tuple[int, int], cell: tuple[float, float], reach: float
) -> tuple[int, int]:
    """A period so long that a prism `reach` metres below the sensor is not felt round the back."""
    from scipy.fft import next_fast_len

    ny, nx = (
        next_fast_len(count + min(2 * count, max(32, math.ceil(4 * reach / side))), real=True)
        for count, side in zip(shape, cell[::-1], strict=True)
    )
    return ny, nx


class PrismLayers:
    """One column of prisms under each node of a grid whose cell is `cell` metres."""

    def __init__(
        self,
        shape: tuple[int, int],
        cell: tuple[float, float],
        *,
        layers: int,
        thickness: float,
        height: float,
        inclination: float,
        declination: float,
    ) -> None:
        self.shape = shape
        self.distances = height + (np.arange(layers) + 0.5) * thickness
        self._period = ny, nx = padded_shape(shape, cell, self.distances[-1])
        self._derivatives, self._turns = _multipliers(self._period, cell)
        self._fields = np.empty((layers, ny, nx // 2 + 1), np.complex64)
        self._amplitudes = np.empty_like(self._fields)
        east_north_up = direction(inclination, declination)
        self.field = east_north_up * (1, 1, -1)
        # Magnetised downward. One factor in the spectrum turns that to any direction.
        form = magnetic_form(east_north_up, np.array([[0, 0, -1.0]]))
        kernel = prism_kernel(form, (thickness, cell[1], cell[0]))
        steps = self.distances / thickness, np.arange(ny) - ny // 2, np.arange(nx) - nx // 2
        for layer, (anomaly,) in enumerate(kernel(*steps)):
            progress.report(layer / layers, "Building the mesh")
            self._fields[layer] = self._forward(np.fft.ifftshift(anomaly))
            gradient = self._inverse(self._kernels(self.field) * self._fields[layer])
            self._amplitudes[layer] = self._forward(np.linalg.norm(gradient, axis=0))

    @property
    def column_sums(self) -> np.ndarray:
        """For each layer, the sum over all nodes of one prism's total gradient."""
        return self._amplitudes[:, 0, 0].real

    def spectrum(self, strengths: np.ndarray) -> np.ndarray:
        """The transform of the anomaly of downward magnetisation, for `gradient`."""
        return self._summed(self._fields, strengths)

    def gradient(self, spectrum: np.ndarray, direction: np.ndarray) -> np.ndarray:
        """The anomaly's three derivatives in nT/m, for magnetisation along a unit vector."""
        return self._on_nodes(self._kernels(direction) * spectrum)

    def anomaly(self, spectrum: np.ndarray, direction: np.ndarray) -> np.ndarray:
        """The total-field anomaly in nT, for magnetisation along a unit vector."""
        return self._on_nodes(self._turn(direction) * spectrum)

    def back_project(self, vectors: np.ndarray, direction: np.ndarray) -> np.ndarray:
        """The transpose of `gradient`: from three components at each node to the cells."""
        spectrum = np.sum(self._kernels(direction).conj() * self._forward(vectors), axis=0)
        return self._spread(self._fields, spectrum)

    def row_sums(self, weights: np.ndarray) -> np.ndarray:
        """At each node, the weighted sum of every prism's own total gradient."""
        return self._on_nodes(self._summed(self._amplitudes, weights))

    def spread_amplitude(self, values: np.ndarray) -> np.ndarray:
        """The transpose of `row_sums`."""
        return self._spread(self._amplitudes, self._forward(values))

    def each_layer(self, work: Callable[[int], object]) -> None:
        """Run `work` for every layer's index: in threads, where the layers are large enough."""
        layers = range(len(self.distances))
        if math.prod(self._period) > _THREADED_NODES:
            thread_map(work, layers)
            return
        for layer in layers:
            work(layer)

    def _kernels(self, direction: np.ndarray) -> np.ndarray:
        return self._derivatives * self._turn(direction)

    def _turn(self, direction: np.ndarray) -> np.ndarray:
        return np.einsum("i,i...", direction.astype(np.complex64), self._turns)

    def _summed(self, kernels: np.ndarray, cells: np.ndarray) -> np.ndarray:
        parts = np.empty_like(kernels)
        self.each_layer(lambda i: np.multiply(kernels[i], self._forward(cells[i]), out=parts[i]))
        return parts.sum(axis=0)

    def _spread(self, kernels: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
        cells = np.empty((len(kernels), *self.shape), np.float32)
        self.each_layer(lambda i: np.copyto(cells[i], self._on_nodes(kernels[i].conj() * spectrum)))
        return cells

    def _forward(self, values: np.ndarray) -> np.ndarray:
        from scipy import fft

        return fft.rfft2(values.astype(np.float32, copy=False), self._period)

    def _inverse(self, spectrum: np.ndarray) -> np.ndarray:
        from scipy import fft

        return fft.irfft2(spectrum, self._period)

    def _on_nodes(self, spectrum: np.ndarray) -> np.ndarray:
        return self._inverse(spectrum)[..., : self.shape[0], : self.shape[1]]


def _multipliers(period: tuple[int, int], cell: tuple[float, float]) -> tuple[np.ndarray, ...]:
    """The three derivatives, and the factors that turn downward magnetisation along each axis."""
    along, across = np.meshgrid(
        2 * np.pi * np.fft.rfftfreq(period[1], cell[0]),
        2 * np.pi * np.fft.fftfreq(period[0], cell[1]),
    )
    radial = np.hypot(along, across)
    # A wave at the Nyquist limit has no slope at the nodes.
    for k, side in zip((along, across), cell, strict=True):
        k[np.isclose(abs(k) * side, np.pi)] = 0
    derivatives = np.array([1j * along, 1j * across, radial])
    turns = derivatives / np.where(radial > 0, radial, 1)
    return derivatives.astype(np.complex64), turns.astype(np.complex64)
