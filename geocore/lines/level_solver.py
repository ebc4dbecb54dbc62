"""The robust least-squares solution for each line's level error."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.robust import cauchy_weights, spread

_ROUNDS, _PROBES = 20, 32


@dataclass
class Equations:
    """`design @ errors` should be `observed`, to within `sigma` times a factor that is found.

    Equations whose errors go together each count as only a `share` of one.
    """

    design: Any
    observed: np.ndarray
    sigma: np.ndarray
    share: np.ndarray


def solve_levels(groups: list[Equations], is_tie: np.ndarray, terms: int) -> np.ndarray:
    """For each line, the `terms` of its error that fit best, each drawn weakly to zero.

    Each group's scatter is measured from its residuals, so that exact ties outvote the neighbours
    and poor ones do not. So is the usual size of each term, for lines and for ties apart.
    """
    from scipy import sparse
    from scipy.sparse.linalg import splu

    groups = [group for group in groups if len(group.observed)]
    size = max(float(np.sqrt(np.mean(group.observed**2))) for group in groups)
    kinds = (2 * np.arange(terms) + is_tie[:, None]).ravel()
    errors, expected = np.zeros(len(kinds)), np.full(len(kinds), size)
    weights = [group.share / group.sigma**2 for group in groups]
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (len(kinds), _PROBES))
    for done in range(_ROUNDS if size else 0):
        progress.report(done / _ROUNDS, "Levelling")
        weighted = [(g.design.T * weight, g) for g, weight in zip(groups, weights, strict=True)]
        normals = [transposed @ group.design for transposed, group in weighted]
        normal = sum(normals, sparse.diags_array(expected**-2.0)).tocsc()
        solver = splu(normal, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        errors = solver.solve(sum(transposed @ group.observed for transposed, group in weighted))
        # Random probes give the traces that tell how many unknowns each part has settled.
        answers = solver.solve(probes) / _PROBES
        weights = [
            _weights(group, errors, np.sum(answers * (own @ probes)), size)
            for group, own in zip(groups, normals, strict=True)
        ]
        settled = np.bincount(kinds, 1 - (answers * probes).sum(axis=1) / expected**2)
        usual = np.sqrt(np.bincount(kinds, errors**2) / settled.clip(1))
        # A drift that grew without bound would take up the geology.
        usual[2:] = np.minimum(usual[2:], usual[0] / (np.arange(2, len(usual)) // 2 + 1))
        expected = np.maximum(usual[kinds], np.maximum(abs(errors) / 3, 1e-3 * size))
    return errors.reshape(-1, terms)


def _weights(group: Equations, errors: np.ndarray, settled: float, size: float) -> np.ndarray:
    """The equations' weights, by the scatter of those that are spare and by Cauchy's rule."""
    misfit, count = (group.observed - group.design @ errors) / group.sigma, group.share.sum()
    spare = max(count - settled, 0)
    # With few to spare, equations can be met exactly and yet be wrong, so the stated sigma counts.
    scale = np.sqrt((spread(misfit) ** 2 * count + (spare < 5)) / (spare + 1))
    scale = max(scale, 1e-4 * size / group.sigma.max())
    return group.share * cauchy_weights(misfit / scale) / (scale * group.sigma) ** 2
