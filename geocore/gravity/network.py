"""The least-squares adjustment of a gravity network, with its drifts and scale factors."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore.core import progress

# A scale factor is solved only where the data fix it better than a maker's calibration.
_KNOWN_SCALE = 5e-4
# The mGal that a day's drift may reach, where it is measured and where it is not.
_ANY_DRIFT, _UNSEEN_DRIFT = 100.0, 0.05
_ROUNDS = 8


@dataclass(frozen=True)
class Network:
    """For each occupation: its reading and error in mGal, its instant, and numbers from 0.

    Those of one `setup` share an offset, and those of one `day` a drift. A tare begins a new setup.
    `bases` and `scales` hold the values of some stations and meters, by their numbers.
    """

    reading: np.ndarray
    error: np.ndarray
    seconds: np.ndarray
    station: np.ndarray
    meter: np.ndarray
    day: np.ndarray
    setup: np.ndarray
    bases: Mapping[int, float]
    scales: Mapping[int, float]


@dataclass(frozen=True)
class Solution:
    """A network's adjustment. A meter's reading times its `scale` is in true mGal.

    `drift` and `residual` are each occupation's. `design` and `inverse` are the weighted equations
    and the inverse of their normal matrix. `unseen_drifts` are the days that repeat no station.
    """

    network: Network
    gravity: np.ndarray
    variance: np.ndarray
    scale: np.ndarray
    drift: np.ndarray
    residual: np.ndarray
    design: np.ndarray
    inverse: np.ndarray
    unseen_drifts: np.ndarray

    @cached_property
    def spare(self) -> float:
        """How many more occupations there are than the unknowns need."""
        return max(len(self.design) - float(np.sum(self.design @ self.inverse * self.design)), 0)

    @cached_property
    def misfit(self) -> float:
        """The sum of the squared residuals, each in units of its error."""
        return float(np.sum((self.residual / self.network.error) ** 2))

    @property
    def scatter(self) -> float:
        """The residuals' size against their errors. With few to spare it is near 1."""
        return float(np.sqrt((self.misfit + 1) / (self.spare + 1)))

    def faults(self, steps: bool) -> tuple[np.ndarray, np.ndarray]:
        """If one occupation were off, or the meter jumped just before it: by how many mGal, and
        how much of the misfit that would explain.
        """
        weight = 1 / self.network.error
        terms = [self.design * weight[:, None], weight**2 * self.residual, weight**2]
        if steps:
            terms = [_sums_to_end(each, self.network.setup) for each in terms]
        shared, signal, own = terms
        testable = own - np.sum(shared @ self.inverse * shared, axis=1)
        sizes = np.where(testable > 0.01 * weight**2, signal / testable.clip(1e-9), 0)
        return sizes, sizes * signal


def _sums_to_end(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """For each row, the sum of it and the later rows of its group."""
    parts = np.split(values, np.flatnonzero(np.diff(groups)) + 1)
    return np.concatenate([part[::-1].cumsum(axis=0)[::-1] for part in parts])


def solve(network: Network, degree: int) -> Solution:
    """Fit every reading as its station's gravity over the meter's scale, an offset and a drift."""
    equations = _Equations(network, degree)
    free = equations.solved()
    equations.hold_what_is_not_fixed(free)
    return equations.solved()


class _Equations:
    """The unknowns are the stations, the offsets, the drifts' terms and the meters' gains."""

    def __init__(self, network: Network, degree: int) -> None:
        self._network = n = network
        self._level = float(np.mean(list(n.bases.values())))
        days, self._stations = n.day.max() + 1, n.station.max() + 1
        first = np.array([n.seconds[n.day == day].min() for day in range(days)])
        elapsed = n.seconds - first[n.day]
        spans = np.array([max(elapsed[n.day == day].max(), 3600) for day in range(days)])
        powers = (elapsed / spans[n.day])[:, None] ** np.arange(1, degree + 1)
        self._drifts = (np.eye(days)[n.day][:, :, None] * powers[:, None]).reshape(len(powers), -1)
        self._free = np.setdiff1d(np.arange(self._stations), list(n.bases))
        self._meters = np.setdiff1d(np.unique(n.meter), list(n.scales))
        sizes = len(self._free), n.setup.max() + 1, days * degree, len(self._meters)
        self._parts = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        self._prior = np.diag(np.repeat([0, 0, _ANY_DRIFT**-2, 1.0], sizes))
        self._degree, self._unseen = degree, np.zeros(0, int)

    def solved(self) -> Solution:
        from scipy.linalg import cho_factor, cho_solve

        n, (stations, offsets, drifts, gains) = self._network, self._parts
        gravity, gain = np.zeros(self._stations), np.ones(n.meter.max() + 1)
        gravity[list(n.bases)] = np.subtract(list(n.bases.values()), self._level)
        gain[list(n.scales)] = np.divide(1, list(n.scales.values()))
        unknowns, setups = np.zeros(len(self._prior)), np.eye(len(offsets))[n.setup]
        unknowns[offsets] = n.reading @ setups / setups.sum(axis=0)
        at_station, by_meter = n.station[:, None] == self._free, n.meter[:, None] == self._meters
        for done in range(_ROUNDS + 1):
            progress.checkpoint()
            gravity[self._free], gain[self._meters] = unknowns[stations], 1 + unknowns[gains]
            drift = self._drifts @ unknowns[drifts]
            residual = (
                n.reading - gain[n.meter] * gravity[n.station] - unknowns[offsets][n.setup] - drift
            )
            # The gains wait until the stations have their first values.
            slopes = by_meter * gravity[n.station, None] * bool(done)
            design = np.hstack([at_station * gain[n.meter, None], setups, self._drifts, slopes])
            design /= n.error[:, None]
            normal = cho_factor(design.T @ design + self._prior)
            step = cho_solve(normal, design.T @ (residual / n.error) - self._prior @ unknowns)
            if done and abs(step).max() < 1e-7:
                break
            unknowns += step
        inverse, variance = cho_solve(normal, np.eye(len(unknowns))), np.zeros(self._stations)
        variance[self._free] = inverse.diagonal()[stations]
        found = gravity + self._level, variance, 1 / gain, drift, residual
        return Solution(n, *found, design, inverse, self._unseen)

    def hold_what_is_not_fixed(self, free: Solution) -> None:
        """Hold at zero the drifts that nothing measures, and at 1 the scales likewise."""
        *_, drifts, gains = self._parts
        loose = (
            free.inverse.diagonal()[drifts].reshape(-1, self._degree or 1) > (_ANY_DRIFT / 100) ** 2
        )
        self._unseen = np.flatnonzero(loose.all(axis=1) * (loose.shape[1] == 1))
        # A curve that too few repeats fix falls back to a straight line.
        loose[:, 0] &= loose.shape[1] == 1
        held = drifts[loose.ravel()]
        self._prior[held, held] = _UNSEEN_DRIFT**-2
        variances, ways = np.linalg.eigh(free.inverse[np.ix_(gains, gains)])
        errors = np.sqrt(abs(variances)) * max(free.scatter, 1)
        found = ways.T @ (1 / free.scale[self._meters] - 1)
        unfixed = ways[:, (errors > _KNOWN_SCALE) & (abs(found) < 4 * errors)]
        self._prior[np.ix_(gains, gains)] += 1e14 * unfixed @ unfixed.T
