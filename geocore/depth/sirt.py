"""SIRT on the total gradient: positive, weighted by depth, and focused.

G is not linear in the strengths, and its misfit has false minima: from a cold start a body that
dips with the field comes back leaning the other way. The starting model is therefore fitted to the
gradient's three components, with a direction of magnetisation that is solved for alongside.
"""

from typing import NamedTuple

import numpy as np

from geocore.core import progress
from geocore.depth.mesh import Mesh

_DEPTH_EXPONENT = 0.5  # On top of the column sums, which themselves favour depth.
_BLUR = 0.7  # In cells. Focusing on a blurred model draws it into bodies and not into specks.
_BACKGROUND = 0.02
_MOMENTUM = 0.9
_RELAXATION = 0.7
_REFOCUS = 4
_START_SHARE = 0.5
_CLOSE_ENOUGH = 0.005


class Image(NamedTuple):
    """The strengths in A/m, their total gradient in nT/m, and the misfit at each iteration."""

    strengths: np.ndarray
    predicted: np.ndarray
    misfits: tuple[float, ...]


def reconstruct(mesh: Mesh, gradient: np.ndarray, iterations: int, focus: float) -> Image:
    """Strengths along the field whose total gradient fits that of `gradient`, where it is known."""
    solver = _Solver(mesh, gradient, focus)
    opening = max(1, round(_START_SHARE * iterations))
    for done in range(opening):
        progress.report(done / (opening + iterations), "Finding a starting model")
        solver.advance(starting=True)
    solver.restart()
    misfits: list[float] = []
    while True:
        misfits.append(solver.advance(starting=False))
        text = f"Iteration {len(misfits)}: misfit {misfits[-1]:.1%}"
        progress.report((opening + len(misfits)) / (opening + iterations), text, misfit=misfits[-1])
        if len(misfits) == iterations or misfits[-1] < _CLOSE_ENOUGH:
            return Image(solver.tried * solver.scale, solver.predicted * solver.scale, (*misfits,))


class _Solver:
    """The iteration's state. Values are scaled to a peak near one, so single precision will do."""

    def __init__(self, mesh: Mesh, gradient: np.ndarray, focus: float) -> None:
        self._mesh, self._focus = mesh, focus
        self._known = np.isfinite(gradient).all(axis=0)
        self.scale = float(abs(gradient[:, self._known]).max())
        self._gradient = (np.where(self._known, gradient, 0) / self.scale).astype(np.float32)
        self._observed = np.linalg.norm(self._gradient, axis=0)
        self._depth_weights = (mesh.distances / mesh.distances[-1]) ** _DEPTH_EXPONENT
        self._depth_weights = self._depth_weights.astype(np.float32)[:, None, None]
        self._column_sums = mesh.column_sums[:, None, None]
        self._strengths = self._first_guess()
        self.restart()

    def restart(self) -> None:
        """Forget the momentum, and the misfit that it was judged by."""
        self._earlier = self.tried = self._strengths
        self._done, self._run, self._misfit = 0, 0, np.inf

    def advance(self, *, starting: bool) -> float:
        """Try a model, return its misfit as a share of the observed, and step on from it."""
        mesh = self._mesh
        self.tried = self._strengths - self._earlier
        self.tried *= min(_MOMENTUM, self._run / (self._run + 3))
        self.tried += self._strengths
        np.maximum(self.tried, 0, out=self.tried)
        if self._done % _REFOCUS == 0:
            self._refocus()
        spectrum = mesh.spectrum(self.tried)
        direction = self._best_direction(spectrum) if starting else mesh.field
        gradient = mesh.gradient(spectrum, direction)
        self.predicted = np.linalg.norm(gradient, axis=0)
        unit = gradient / np.maximum(self.predicted, 1e-20)
        shortfall = (self._observed - self.predicted) * self._known
        trust = self._agreement(gradient) if starting else np.float32(0)
        residual = unit * shortfall + trust * (self._gradient - unit * self._observed)
        self._step(residual, unit, trust, direction)
        misfit = float(np.linalg.norm(shortfall) / np.linalg.norm(self._observed))
        self._run = self._run + 1 if starting or misfit < self._misfit else 0
        self._done, self._misfit = self._done + 1, misfit
        return misfit

    def _step(
        self, residual: np.ndarray, unit: np.ndarray, trust: np.ndarray, direction: np.ndarray
    ) -> None:
        """Back-project the residual, and go most of the way to the least misfit along it."""
        mesh, scaled = self._mesh, residual * self._row_weights
        change = mesh.back_project(scaled, direction)
        change *= self._cell_weights
        change *= (self.tried > 0) | (change > 0)
        effect = mesh.gradient(mesh.spectrum(change), direction)
        along = np.sum(effect * unit, axis=0) ** 2
        curvature = (along + trust * (np.sum(effect**2, axis=0) - along)) * self._row_weights
        change *= _RELAXATION * float(np.sum(effect * scaled) / max(curvature.sum(), 1e-30))
        change += self.tried
        self._earlier, self._strengths = self._strengths, np.maximum(change, 0, out=change)

    def _first_guess(self) -> np.ndarray:
        """The total gradient spread downward, at a tenth of the strength that would fit it."""
        mesh = self._mesh
        guess = np.maximum(mesh.spread_amplitude(self._observed), 0)
        guess *= self._depth_weights / self._column_sums
        made = np.linalg.norm(mesh.gradient(mesh.spectrum(guess), mesh.field), axis=0) * self._known
        guess *= 0.1 * float(np.sum(made * self._observed) / np.sum(made**2))
        return guess

    def _refocus(self) -> None:
        """Favour the cells that are strong already, and scale by the row and column sums."""
        from scipy import ndimage

        weights = ndimage.gaussian_filter1d(self.tried, _BLUR, axis=0)
        peak = max(float(weights.max()), 1e-30)

        def sharpen(layer: int) -> None:
            blurred = ndimage.gaussian_filter(weights[layer], _BLUR) / peak
            weights[layer] = (blurred + _BACKGROUND) ** self._focus * self._depth_weights[layer]

        self._mesh.each_layer(sharpen)
        sums = self._mesh.row_sums(weights)
        self._row_weights = self._known / np.maximum(sums / sums.max(), 1e-4)
        self._cell_weights = np.divide(weights, self._column_sums * sums.max(), out=weights)

    def _best_direction(self, spectrum: np.ndarray) -> np.ndarray:
        """The direction of magnetisation in which this model best gives the observed gradient."""
        basis = np.array([self._mesh.gradient(spectrum, axis) * self._known for axis in np.eye(3)])
        basis = basis.reshape(3, -1)
        normal, right = basis @ basis.T, basis @ self._gradient.ravel()
        best = np.linalg.lstsq(normal.astype(float), right.astype(float))[0]
        return best / np.linalg.norm(best) if best.any() else self._mesh.field

    def _agreement(self, gradient: np.ndarray) -> np.ndarray:
        """One where the model's gradient points as the observed does, zero where it is far off.

        A body magnetised otherwise than most of the sheet is then left to the amplitude alone.
        """
        from scipy import ndimage

        together, both = (
            ndimage.gaussian_filter(product, 3)
            for product in (np.sum(gradient * self._gradient, 0), self.predicted * self._observed)
        )
        return np.clip((together / np.maximum(both, 1e-30) - 0.3) / 0.3, 0, 1) * self._known
