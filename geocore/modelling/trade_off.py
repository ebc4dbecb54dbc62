"""Steering β, so that a model fits the readings to their noise and no better."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geocore.modelling.solver import Solver, dot

Watch = Callable[[float], object]
"""Is told, after each step, how far the work has come."""

_MOST_COOLINGS, _MOST_SETTLINGS, _ROUNDS = 30, 8, 18
_CLOSE = 0.04
# A fit has stalled when a β nine times lower takes less than this share off χ².
_STALLED = 0.15
# No compact body is stronger than so many times the smooth model's peak. With no such limit, a
# broad body shrinks to a few very strong cells at its middle.
_MOST_FOCUSED = 3


@dataclass
class Steering:
    """`beta`, the χ² that it is to hold, and the `slope` of log χ² against log β there."""

    beta: float
    target: float = 1.0
    slope: float = 1.0

    def step(self, solver: Solver) -> None:
        """Move β most of the way to where χ² would be on target, and take a step."""
        power = 0.7 / np.clip(self.slope, 0.17, 1)
        self.beta *= float(np.clip((0.99 * self.target / solver.chi_squared) ** power, 0.4, 2.5))
        solver.step(self.beta)


def fit_smoothly(solver: Solver, watch: Watch) -> Steering:
    """Lower β until χ² is 1.

    If that is out of reach, go back to the last model for which a lower β bought a better fit.
    """
    first, beta = solver.chi_squared, solver.first_beta() / 10
    tried: list[tuple[float, float, np.ndarray]] = []
    for _ in range(_MOST_COOLINGS):
        solver.step(beta)
        reached = solver.chi_squared
        watch(float(np.clip(1 - np.log(reached) / np.log(first), 0, 1)))
        if reached < 1 + _CLOSE:
            higher, before, _ = tried[-1] if tried else (10 * beta, first, None)
            return Steering(beta, 1, np.log(before / reached) / np.log(higher / beta))
        tried = [*tried[-4:], (beta, reached, solver.model)]
        earlier = [chi for higher, chi, _ in tried if higher > 8 * beta]
        if earlier and reached > (1 - _STALLED) * earlier[-1]:
            break
        beta /= float(np.clip(reached**2, 1.8, 3))
    beta, reached, model = next(each for each in tried if each[1] < (1 + _STALLED) * reached)
    solver.take(model)
    return Steering(beta, reached, 0.4)


def settle(solver: Solver, steering: Steering, watch: Watch) -> None:
    """Steer β until χ² is close to the target from either side."""
    for _ in range(_MOST_SETTLINGS):
        if abs(solver.chi_squared / steering.target - 1) < _CLOSE:
            break
        steering.step(solver)
        watch(1)


def focus(solver: Solver, steering: Steering, watch: Watch) -> None:
    """Draw the model into compact bodies, holding its χ²."""
    regularisation, (lower, upper) = solver.regularisation, solver.bounds
    most = _MOST_FOCUSED * float(abs(solver.model).max())
    # Bounds that the interpreter gave are better knowledge.
    solver.bounds = (-most if lower == -np.inf else lower), (most if upper == np.inf else upper)
    for done, share in enumerate(np.geomspace(0.5, 0.015, _ROUNDS).tolist()):
        if not (peak := float(np.sqrt(np.square(solver.model).sum(axis=0).max()))):
            break
        before = dot(solver.model, regularisation.apply(solver.model))
        regularisation.focus_on(solver.model, share * peak)
        steering.beta *= before / dot(solver.model, regularisation.apply(solver.model))
        steering.step(solver)
        watch((done + 1) / _ROUNDS)
