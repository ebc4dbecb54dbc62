"""Projected Gauss-Newton steps on χ² + β × the regularisation, within bounds."""

from collections.abc import Callable

import numpy as np

from geocore.core import progress
from geocore.modelling.misfit import Misfit
from geocore.modelling.regularisation import Regularisation

Linear = Callable[[np.ndarray], np.ndarray]

_STEPS = 10
# Neighbouring cells have nearly one field, so the diagonal overstates how the misfit curves.
_CURVATURE_SHARE = 0.1


def dot(one: np.ndarray, other: np.ndarray) -> float:
    """The scalar product. BLAS would keep both cores spinning between the transforms."""
    return float(np.einsum("i,i", one.ravel(), other.ravel()))


def conjugate_gradients(
    matrix: Linear, wanted: np.ndarray, preconditioner: Linear, steps: int, tolerance: float
) -> np.ndarray:
    """About the x for which `matrix(x)` is `wanted`."""
    solution, residual = np.zeros_like(wanted), wanted.copy()
    direction = preconditioner(residual)
    first = size = dot(residual, direction)
    for _ in range(steps):
        progress.checkpoint()
        if size <= tolerance**2 * first:
            break
        product = matrix(direction)
        length = size / dot(direction, product)
        solution += length * direction
        residual -= length * product
        eased, before = preconditioner(residual), size
        size = dot(residual, eased)
        direction *= size / before
        direction += eased
    return solution


class Solver:
    """The `model` so far, and its `residual` in units of the errors."""

    def __init__(
        self,
        misfit: Misfit,
        regularisation: Regularisation,
        sensitivity: np.ndarray,
        start: np.ndarray,
        solid: np.ndarray,
        bounds: tuple[float, float],
    ) -> None:
        self._misfit, self.regularisation, self._solid, self.bounds = (
            misfit,
            regularisation,
            solid,
            bounds,
        )
        self._curvature = _CURVATURE_SHARE * np.square(sensitivity, dtype=np.float32) / len(start)
        self.take(np.clip(start, *bounds) * solid)

    def take(self, model: np.ndarray) -> None:
        """Go on from another model."""
        self.model, self.residual = model, self._misfit.forward(model) - self._misfit.target

    @property
    def chi_squared(self) -> float:
        """The mean square of the residuals."""
        return dot(self.residual, self.residual) / len(self.residual)

    def first_beta(self) -> float:
        """The β at which both terms curve alike, the way that the data first pull."""
        way = (
            self._misfit.adjoint(self.residual)
            * self._solid
            / self.regularisation.diagonal().clip(1e-30)
        )
        field = self._misfit.forward(way := way / abs(way).max())
        return dot(field, field) / dot(way, self.regularisation.apply(way))

    def step(self, beta: float) -> None:
        """One step, in which the cells that press against a bound stay there."""
        misfit, regularisation, (lower, upper) = self._misfit, self.regularisation, self.bounds
        model, held = self.model, beta * regularisation.apply(self.model)
        downhill = -misfit.adjoint(self.residual) - held
        free = self._solid & ((model > lower) | (downhill > 0)) & ((model < upper) | (downhill < 0))
        scales = free / (self._curvature + beta * regularisation.diagonal() + np.float32(1e-30))

        def hessian(way: np.ndarray) -> np.ndarray:
            return misfit.adjoint(misfit.forward(way)) + beta * regularisation.apply(way)

        way = conjugate_gradients(hessian, downhill, lambda each: scales * each, _STEPS, 0.02)
        before, residual = dot(self.residual, self.residual) + dot(model, held), self.residual
        for share in (1, 0.5, 0.2, 0.05):
            self.take(np.clip(model + share * way, lower, upper) * self._solid)
            cost = beta * dot(self.model, regularisation.apply(self.model))
            if dot(self.residual, self.residual) + cost < before:
                return
        self.model, self.residual = model, residual
