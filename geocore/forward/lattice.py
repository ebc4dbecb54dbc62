"""The field of sources on a regular lattice, and its adjoint, with no matrix stored.

A layer's field on a horizontal plane is a convolution. It is computed on planes that span the
readings' heights, and interpolated to each reading by cubics. Places are counted in steps of the
lattice, on axes of height, row and column, all of which rise.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.executors import cores

Kernel = Callable[[np.ndarray, np.ndarray, np.ndarray], Iterator[np.ndarray]]
"""Takes the rising, even steps by which a node lies above, north of and east of a source.

For each height it yields the field of one source, on axes of component, row and column.
"""

_ON_A_NODE = 1e-6
_THREADED = 2**18


def cubic_weights(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first of the nodes about each place, and Lagrange's weights for them.

    There are four, unless every place is on a node.
    """
    if abs(places - np.rint(places)).max() < _ON_A_NODE:
        return np.rint(places).astype(np.intp), np.ones((len(places), 1))
    t = places - np.floor(places)
    a, b, c, d = t + 1, t, t - 1, t - 2
    weights = np.column_stack([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6])
    return np.floor(places).astype(np.intp) - 1, weights


class Stencils:
    """The nodes round some places, on `planes` of which the lowest is at the height `lowest`."""

    def __init__(self, places: np.ndarray, shape: tuple[int, int]) -> None:
        from scipy import sparse

        bottom = float(places[0].min())
        firsts, weights = zip(*map(cubic_weights, (places[0] - bottom, *places[1:])), strict=True)
        self.lowest = bottom + firsts[0].min()
        self.first = np.array([firsts[0] - firsts[0].min(), *firsts[1:]])
        self.sides = tuple(each.shape[1] for each in weights)
        self.planes = int(self.first[0].max()) + self.sides[0]
        self.weights = np.einsum("ni,nj,nk->nijk", *(w.astype(np.float32) for w in weights))
        self.shape = self.planes, *shape
        count, size = places.shape[1], int(np.prod(self.sides))
        within = np.ravel_multi_index(tuple(np.indices(self.sides)), self.shape).ravel()
        corner = np.ravel_multi_index(tuple(self.first), self.shape)
        columns = (corner.astype(np.int32)[:, None] + within.astype(np.int32)).ravel()
        entries = self.weights.ravel(), columns, np.arange(count + 1, dtype=np.int32) * size
        self.matrix: Any = sparse.csr_array(entries, (count, int(np.prod(self.shape))))
        self._transposed = self.matrix.T

    def gather(self, nodes: np.ndarray) -> np.ndarray:
        """The values at the places, from those at the nodes."""
        return np.asarray(self.matrix @ nodes.ravel())

    def scatter(self, values: np.ndarray) -> np.ndarray:
        """The adjoint of `gather`."""
        return np.asarray(self._transposed @ values).reshape(self.shape)


class Convolution:
    """From sources on axes of component, layer, row and column to `planes` over the same rows.

    The lowest plane is `lowest` steps above the lowest layer.
    """

    def __init__(
        self,
        kernel: Kernel,
        shape: tuple[int, int, int],
        planes: int,
        lowest: float,
        dtype: type = np.float32,
    ) -> None:
        from scipy import fft

        self._shape, self._planes, self._dtype = shape, planes, dtype
        layers, ny, nx = shape
        self.period = tuple(fft.next_fast_len(2 * n - 1, real=True) for n in (ny, nx))
        heights = lowest + np.arange(1 - layers, planes)
        self._workers = cores() if len(heights) * ny * nx > _THREADED else 1
        spectra = []
        for done, field in enumerate(
            kernel(heights, np.arange(1.0 - ny, ny), np.arange(1.0 - nx, nx))
        ):
            progress.report(done / len(heights), "Building the lattice")
            padded = np.zeros((len(field), *self.period), dtype)
            padded[:, : 2 * ny - 1, : 2 * nx - 1] = field
            spectra.append(fft.rfft2(np.roll(padded, (1 - ny, 1 - nx), (1, 2))))
        # For several planes, the sum over the layers is a convolution too.
        self._tall = fft.next_fast_len(len(heights)) if min(planes, layers) > 1 else 0
        self._spectra = np.stack(spectra, axis=1)
        if self._tall:
            self._spectra = fft.fft(self._spectra, self._tall, axis=1)
        elif planes == 1:
            self._spectra = np.ascontiguousarray(self._spectra[:, ::-1])

    def forward(self, sources: np.ndarray) -> np.ndarray:
        """The field at the nodes of each plane."""
        from scipy import fft

        spectra = self._transformed(sources)
        if not self._tall:
            spectra = (self._spectra * spectra).sum(axis=0)
            return self._restored(spectra.sum(axis=0)[None] if self._planes == 1 else spectra)
        spectra = fft.fft(spectra, self._tall, axis=1, workers=self._workers)
        spectra *= self._spectra
        total = spectra[0] if len(spectra) == 1 else spectra.sum(axis=0)
        total = fft.ifft(total, axis=0, overwrite_x=True, workers=self._workers)
        return self._restored(total[self._shape[0] - 1 :][: self._planes])

    def adjoint(self, nodes: np.ndarray) -> np.ndarray:
        """The transpose of `forward`."""
        from scipy import fft

        # Conjugating the few planes spares a conjugate copy of every kernel.
        spectra, layers = self._transformed(nodes).conj(), self._shape[0]
        if not self._tall:
            product = self._spectra * spectra
            return self._restored(
                (product.sum(axis=1)[:, None] if self._planes > 1 else product).conj()
            )
        tall = np.zeros((self._tall, *spectra.shape[1:]), spectra.dtype)
        tall[layers - 1 :][: self._planes] = spectra
        tall = fft.ifft(tall, axis=0, overwrite_x=True, workers=self._workers)
        product = fft.fft(self._spectra * tall, axis=1, overwrite_x=True, workers=self._workers)
        return self._restored(product[:, :layers].conj())

    def _transformed(self, values: np.ndarray) -> np.ndarray:
        """The rows of padding are all zero, so they are added only after the first pass."""
        from scipy import fft

        rows = fft.rfft(
            values.astype(self._dtype, copy=False), self.period[1], workers=self._workers
        )
        return np.asarray(fft.fft(rows, self.period[0], axis=-2, workers=self._workers))

    def _restored(self, spectra: np.ndarray) -> np.ndarray:
        from scipy import fft

        _, ny, nx = self._shape
        rows = fft.ifft(spectra, axis=-2, overwrite_x=True, workers=self._workers)[..., :ny, :]
        return np.ascontiguousarray(
            fft.irfft(rows, self.period[1], workers=self._workers)[..., :nx]
        )
