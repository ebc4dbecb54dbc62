"""SIRT on the total gradient: positive, weighted by depth, and focused.

G is not linear in the strengths, and its misfit has false minima: from a cold start a body that
dips with the field comes back leaning the other way. The starting model is therefore fitted to the
gradient's three components, with an axis of magnetisation that is solved for alongside.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocore.core import progress
from geocore.depth.prism_layers import PrismLayers

Remainder = Callable[[np.ndarray], np.ndarray]
"""From an anomaly on the nodes to the gradient of what it leaves of the observed one."""

_DEPTH_EXPONENT = 0.5  # On top of the column sums, which themselves favour depth.
_BLUR = 0.7  # In cells. Focusing on a blurred model draws it into bodies and not into specks.
_BACKGROUND = 0.01
_MOMENTUM = 0.9
_RELAXATION = 0.7
_REFOCUS_EVERY = 4
_CORRECT_EVERY = 20
_MOST_OPENING = 60
_MOST_TURN = math.radians(40)
_CLOSE_ENOUGH = 0.005


class SirtResult(NamedTuple):
    """The strengths in A/m, the total gradients in nT/m, and the misfit at each iteration."""

    strengths: np.ndarray
    observed: np.ndarray
    predicted: np.ndarray
    misfits: tuple[float, ...]


def reconstruct(
    mesh: PrismLayers,
    gradient: np.ndarray,
    remainder: Remainder | None,
    iterations: int,
    focus: float,
    continued: float,
) -> SirtResult:
    """The strengths along the field whose total gradient fits that of `gradient`, where known.

    `continued` is how far the data were continued upward from the sensor, in metres.
    """
    solver = _Solver(mesh, gradient, focus, continued)
    opening = min(_MOST_OPENING, iterations)
    for done in range(1, opening + 1):
        with progress.part((done - 1) / (opening + iterations), done / (opening + iterations)):
            progress.report(0, "Finding a starting model")
            solver.advance(starting=True)
            if remainder and done % _CORRECT_EVERY == 0:
                solver.correct_edges(remainder)
    # An axis far from the field's may be a compromise between unlike bodies, which blurs them all.
    solver.restart(afresh=abs(solver.axis @ mesh.field) < math.cos(_MOST_TURN))
    misfits: list[float] = []
    while len(misfits) < iterations and min(misfits, default=1) > _CLOSE_ENOUGH:
        misfits.append(solver.advance(starting=False))
        text = f"Iteration {len(misfits)}: misfit {misfits[-1]:.1%}"
        progress.report((opening + len(misfits)) / (opening + iterations), text, misfit=misfits[-1])
    return solver.image(tuple(misfits))


class _Solver:
    """The iteration's state. Values are scaled to a peak near one, so single precision will do."""

    def __init__(
        self, mesh: PrismLayers, gradient: np.ndarray, focus: float, continued: float
    ) -> None:
        self._mesh, self._focus, self.axis = mesh, focus, mesh.field
        self._known = np.isfinite(gradient).all(axis=0)
        self._scale = float(abs(gradient[:, self._known]).max())
        self._observe(gradient / self._scale)
        depth_weights = (mesh.distances / mesh.distances[-1]) ** _DEPTH_EXPONENT
        # Seen from higher up the layers are more alike, and the image would rise to the top one.
        depth_weights *= 1 - continued / mesh.distances
        self._depth_weights = depth_weights.astype(np.float32)[:, None, None]
        self._column_sums = mesh.column_sums[:, None, None]
        self.restart(afresh=True)

    def _observe(self, gradient: np.ndarray) -> None:
        self._gradient = np.where(self._known, gradient, 0).astype(np.float32)
        self._observed = np.linalg.norm(self._gradient, axis=0)

    def restart(self, *, afresh: bool) -> None:
        """Forget the momentum and, to start afresh, the model too."""
        if afresh:
            self._strengths = self._first_guess()
        self._earlier = self._tried = self._strengths
        self._done, self._run, self._misfit = 0, 0, math.inf

    def image(self, misfits: tuple[float, ...]) -> SirtResult:
        """The model last tried, in its true units."""
        scale = np.where(self._known, self._scale, np.nan).astype(np.float32)
        strengths = self._tried * self._scale
        return SirtResult(strengths, self._observed * scale, self._predicted * scale, misfits)

    def advance(self, *, starting: bool) -> float:
        """Try a model, return its misfit as a share of the observed, and step on from it."""
        mesh = self._mesh
        self._tried = self._strengths - self._earlier
        self._tried *= min(_MOMENTUM, self._run / (self._run + 3))
        self._tried += self._strengths
        np.maximum(self._tried, 0, out=self._tried)
        if self._done % _REFOCUS_EVERY == 0:
            self._refocus()
        spectrum = mesh.spectrum(self._tried)
        direction = self._best_axis(spectrum) if starting else mesh.field
        gradient = mesh.gradient(spectrum, direction)
        self._predicted = np.linalg.norm(gradient, axis=0)
        unit = gradient / np.maximum(self._predicted, 1e-20)
        shortfall = (self._observed - self._predicted) * self._known
        agreement = self._agreement(gradient) if starting else np.zeros_like(shortfall)
        trust = abs(agreement)
        residual = unit * (shortfall - trust * self._observed) + agreement * self._gradient
        self._step(residual, unit, trust, direction)
        misfit = math.sqrt(np.sum(shortfall**2) / np.sum(self._observed**2))
        self._run = self._run + 1 if starting or misfit < self._misfit else 0
        self._done, self._misfit = self._done + 1, misfit
        return misfit

    def correct_edges(self, remainder: Remainder) -> None:
        """The model's gradient is exact at the edges, so differentiate only what it leaves."""
        spectrum = self._mesh.spectrum(self._tried)
        gradient = self._mesh.gradient(spectrum, self.axis) * self._known
        share = float(np.sum(gradient * self._gradient) / max(np.sum(gradient**2), 1e-30))
        left = remainder(self._mesh.anomaly(spectrum, self.axis) * (share * self._scale))
        self._observe(share * gradient + left / self._scale)

    def _step(
        self, residual: np.ndarray, unit: np.ndarray, trust: np.ndarray, direction: np.ndarray
    ) -> None:
        """Back-project the residual, and go most of the way to the least misfit along it."""
        mesh, scaled = self._mesh, residual * self._row_weights
        change = mesh.back_project(scaled, direction)
        change *= self._cell_weights
        change *= (self._tried > 0) | (change > 0)
        effect = mesh.gradient(mesh.spectrum(change), direction)
        along = np.sum(effect * unit, axis=0) ** 2
        curvature = (along + trust * (np.sum(effect**2, axis=0) - along)) * self._row_weights
        change *= _RELAXATION * float(np.sum(effect * scaled) / max(curvature.sum(), 1e-30))
        change += self._tried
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

        weights = ndimage.gaussian_filter1d(self._tried, _BLUR, axis=0)
        peak = max(float(weights.max()), 1e-30)

        def sharpen(layer: int) -> None:
            blurred = ndimage.gaussian_filter(weights[layer], _BLUR) / peak
            weights[layer] = (blurred + _BACKGROUND) ** self._focus * self._depth_weights[layer]

        self._mesh.each_layer(sharpen)
        sums = self._mesh.row_sums(weights)
        self._row_weights = self._known / np.maximum(sums / sums.max(), 1e-4)
        self._cell_weights = np.divide(weights, self._column_sums * sums.max(), out=weights)

    def _best_axis(self, spectrum: np.ndarray) -> np.ndarray:
        """The axis of magnetisation that best gives the observed gradient, where the two agree."""
        basis = np.array([self._mesh.gradient(spectrum, axis) for axis in np.eye(3)])
        agreement = self._agreement(np.einsum("i,i...", self.axis.astype(np.float32), basis))
        normal = np.einsum("icyx,jcyx->ij", basis * abs(agreement), basis, dtype=float)
        right = np.einsum("icyx,cyx->i", basis, self._gradient * agreement, dtype=float)
        best = np.linalg.lstsq(normal, right)[0]
        if best.any():
            self.axis = best / np.linalg.norm(best)
        return self.axis

    def _agreement(self, gradient: np.ndarray) -> np.ndarray:
        """1 where the model's gradient points with the observed, −1 against it, and 0 across it.

        So reversed bodies count like normal ones, and one that is magnetised unlike the rest of
        the grid is left to the amplitude alone.
        """
        from scipy import ndimage

        together = ndimage.gaussian_filter(np.sum(gradient * self._gradient, axis=0), 3)
        both = ndimage.gaussian_filter(np.linalg.norm(gradient, axis=0) * self._observed, 3)
        cosine = together / np.maximum(both, 1e-30)
        return np.sign(cosine) * np.clip((abs(cosine) - 0.7) / 0.2, 0, 1) * self._known
