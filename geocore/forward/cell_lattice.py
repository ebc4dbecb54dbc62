"""The field of a lattice of prisms at any readings, with the cells near each summed exactly."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.executors import strips, thread_map
from geocore.forward.lattice import Convolution, Kernel, Stencils
from geocore.forward.prism_kernels import CornerForm, at_corners, prism_fields

NEAR = 4
"""Within so many cells of a reading, a cubic does not follow a prism's field."""

_OFFSETS = np.indices((2 * NEAR + 1,) * 3).reshape(3, -1) - NEAR
_IS_NEAR = (_OFFSETS**2).sum(axis=0) <= NEAR**2 + 2


def prism_kernel(form: CornerForm, cell: tuple[float, float, float]) -> Kernel:
    """The kernel of prisms whose height, length north and width east are `cell` metres."""

    def kernel(*steps: np.ndarray) -> Iterator[np.ndarray]:
        z, y, x = (
            side * (0.5 - np.append(each, each[-1] + 1))
            for each, side in zip(steps, cell, strict=True)
        )
        faces = (
            np.diff(np.diff(at_corners(form, x, y[:, None], np.array(at))), axis=1) for at in z
        )
        top = next(faces)
        for bottom in faces:
            yield top - bottom
            top = bottom

    return kernel


class CellLattice:
    """From a model on axes of component, layer, row and column, all rising, to readings and back.

    Only the `solid` cells may hold anything. `places` has the readings' heights, rows and columns,
    counted in cells from the middle of the first.
    """

    def __init__(
        self,
        form: CornerForm,
        cell: tuple[float, float, float],
        solid: np.ndarray,
        places: np.ndarray,
    ) -> None:
        self._form, self._cell, self.solid, self._places = form, cell, solid, places
        self._kernel = prism_kernel(form, cell)
        self._stencils = stencils = Stencils(places, solid.shape[1:])
        with progress.part(0, 0.5):
            self._convolution = Convolution(
                self._kernel, solid.shape, stencils.planes, stencils.lowest
            )
        self._nearest = np.rint(places).astype(np.intp)
        self._corrections: Any = None
        if stencils.sides != (1, 1, 1):
            with progress.part(0.5, 1):
                self._corrections, self._exact = self._near_cells()

    def forward(self, model: np.ndarray) -> np.ndarray:
        """The model's field at the readings."""
        field = self._stencils.gather(self._convolution.forward(model))
        return field if self._corrections is None else field + self._corrections @ model.ravel()

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        """The transpose of `forward`, which is of meaning in the solid cells."""
        values = values.astype(np.float32, copy=False)
        cells = self._convolution.adjoint(self._stencils.scatter(values))
        if self._corrections is not None:
            cells += (values @ self._corrections).reshape(cells.shape)
        return cells

    def squared_sensitivities(self, weights: np.ndarray) -> np.ndarray:
        """For each cell, about the weighted sum over the readings of the square of its field."""
        exact = self._corrections is None
        lowest = self._stencils.lowest if exact else self._nearest[0].min()
        nodes = self._stencils.first if exact else self._nearest - [[lowest], [0], [0]]
        planes = np.zeros((nodes[0].max() + 1, *self.solid.shape[1:]))
        np.add.at(planes, tuple(nodes), weights)

        def squares(heights: np.ndarray, y: np.ndarray, x: np.ndarray) -> Iterator[np.ndarray]:
            for height, field in zip(heights, self._kernel(heights, y, x), strict=True):
                is_far = exact | (height**2 + y[:, None] ** 2 + x**2 > NEAR**2 + 2)
                yield (field**2).sum(axis=0)[None] * is_far

        sums = Convolution(squares, self.solid.shape, len(planes), lowest, np.float64).adjoint(
            planes
        )[0]
        if not exact:
            sums += (weights @ self._exact.power(2)).reshape(-1, *sums.shape).sum(axis=0)
        return np.maximum(sums, 1e-14 * sums.max())

    def _near_cells(self) -> tuple[Any, Any]:
        """What the cells near each reading lack of their exact fields, and those fields."""
        from scipy import sparse

        stencils, shape = self._stencils, np.array(self.solid.shape)[:, None, None]
        # Each stencil's nodes see a near cell through this one small table of the kernel.
        steps = np.arange(-NEAR - 3.0, NEAR + 4)
        above = stencils.lowest - round(stencils.lowest)
        table = np.stack(list(self._kernel(steps + above, steps, steps)), axis=1).astype(np.float32)
        shifts = np.add(stencils.first, [[round(stencils.lowest)], [0], [0]]) - self._nearest
        within, near = np.indices(stencils.sides).reshape(3, -1, 1), _OFFSETS[:, None, _IS_NEAR]

        def entries(rows: slice) -> tuple[np.ndarray, ...]:
            cells = self._nearest[:, rows, None] + near
            used = ((cells >= 0) & (cells < shape)).all(axis=0)
            used[used] = self.solid[tuple(cells[:, used])]
            exact = self._exact_fields(rows, used)
            lacking, weights = exact.copy(), stencils.weights[rows].reshape(len(used), -1)
            for shift in np.unique(shifts[:, rows], axis=1).T:
                alike = (shift == shifts[:, rows].T).all(axis=1)
                seen = table[:, *(shift[:, None, None] + within - near + NEAR + 3)]
                lacking[:, alike] -= weights[alike] @ seen
            columns = np.ravel_multi_index(tuple(cells[:, used]), self.solid.shape)
            return used.sum(axis=1), columns.astype(np.int32), lacking[:, used].T, exact[:, used].T

        parts = thread_map(entries, strips(len(shifts.T), 1, 256), "Summing the nearest cells")
        counts, columns, *values = map(np.concatenate, zip(*parts, strict=True))
        components = len(table)
        columns = columns[:, None] + self.solid.size * np.arange(components, dtype=np.int32)
        starts = np.r_[0, counts.cumsum() * components].astype(np.int32)
        size = len(counts), components * self.solid.size
        lacking, exact = (
            sparse.csr_array((each.ravel(), columns.ravel(), starts), size) for each in values
        )
        return lacking, exact

    def _exact_fields(self, rows: slice, used: np.ndarray) -> np.ndarray:
        """The fields of the cells near some readings, as far up as any is `used`."""
        layers = _OFFSETS[0, _IS_NEAR][used.any(axis=0)].max(initial=-NEAR) + NEAR + 1
        edges = np.arange(-NEAR - 0.5, NEAR + 1)
        z, y, x = ((self._nearest - self._places)[:, rows, None] + edges) * np.reshape(
            self._cell, (3, 1, 1)
        )
        some = prism_fields(self._form, x, y, z[:, : layers + 1])
        fields = np.zeros((*some.shape[:2], len(_IS_NEAR)), np.float32)
        fields[..., : some[0, 0].size] = some.reshape(*some.shape[:2], -1)
        return fields[..., _IS_NEAR]
