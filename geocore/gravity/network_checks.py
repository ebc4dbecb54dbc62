"""Judging an adjustment: the drift that it needs, its bad occupations, and its tares."""

from typing import NamedTuple

import numpy as np

from geocore.gravity.network import Network, Solution, solve

POOR_FIT = 4.0
"""The scatter, against the occupations' errors, above which a fit is not to be trusted."""

_SMALLEST_FAULT = 0.025  # mGal.
_SIGMAS = 4.5
_HIGHEST_DEGREE = 3


class Fault(NamedTuple):
    """An occupation that is off by `size` mGal or, if it `is_tare`, follows a jump of the meter."""

    row: int
    size: float
    is_tare: bool


def suspects(solution: Solution) -> tuple[list[Fault], float]:
    """The faults that would each best explain the misfit, and the scatter that would be left.

    Where a station is read only twice, either reading may be the wrong one.
    """
    sizes, explained = np.hstack([solution.faults(steps) for steps in (False, True)])
    best, count = float(explained.max()), len(solution.residual)
    left = np.sqrt((max(solution.misfit - best, 0) + 1) / max(solution.spare, 1))
    if best < (_SIGMAS * max(left, 1)) ** 2 or abs(sizes[explained.argmax()]) < _SMALLEST_FAULT:
        return [], solution.scatter
    alike = np.flatnonzero(explained > best - 2 * max(left, 1) ** 2).tolist()
    single = {at for at in alike if at < count}
    setup = solution.network.setup
    # A jump just after the first occupation, or before the last, is only that one being off.
    ends = {
        *np.flatnonzero(np.diff(setup, append=-1)),
        *(np.flatnonzero(np.diff(setup, prepend=-1)) + 1),
    }
    kept = [at for at in alike if at < count or not (single and at - count in ends)]
    return [Fault(at % count, float(sizes[at]), at >= count) for at in kept], float(left)


def with_suitable_drift(network: Network) -> tuple[Solution, int]:
    """The adjustment with a straight drift, unless a curve fits far better than one fault."""
    best, degree = solve(network, 1), 1
    for higher in range(2, _HIGHEST_DEGREE + 1):
        curved = solve(network, higher)
        if curved.spare >= 2.5 and 1.5 * max(curved.scatter, 0.8) < suspects(best)[1]:
            best, degree = curved, higher
    return best, degree
