"""Fitting layers of sources to a ring spectrum.

The model is P(k) = k^−β·Σ exp(cⱼ − 2hⱼk) + N. Straight segments fitted to ln P as it stands would
count every rounded knee as a layer; the lines of this sum are those segments' asymptotes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from geocore.core import progress
from geocore.depth.radial_spectrum import RadialSpectrum

MOST_LAYERS = 4
_MODEL_ERROR = 0.04  # In ln P. No ground is exactly layered, however many samples a ring holds.
_WIDEST_BAND = 0.05  # Rings are pooled into bands up to this share of their wavenumber wide.
_LEAST_RINGS = 3
_LEAST_DEPTH_RATIO = 1.4


@dataclass(frozen=True, eq=False)
class SpectrumFit:
    """The model P(k) = k^−β·Σ exp(cⱼ − 2hⱼk) + N, as fitted to a radial spectrum.

    Parameters
    ----------
    intercepts, depths : array
        Each layer's cⱼ, and its hⱼ in metres below the grid, deepest first.
    floor : float or None
        ln N, or None if the spectrum shows no noise floor.
    fractal : float
        The exponent β.
    errors : array
        The standard error of each depth, in metres.
    """

    intercepts: np.ndarray
    depths: np.ndarray
    floor: float | None
    fractal: float
    errors: np.ndarray = field(default_factory=lambda: np.empty(0))

    def terms(self, k: np.ndarray) -> np.ndarray:
        """ln of each layer's power at wavenumbers above zero, and last the floor's."""
        falling = self.intercepts - 2 * self.depths * k[..., None]
        layers = np.moveaxis(falling - self.fractal * np.log(k)[..., None], -1, 0)
        if self.floor is None:
            return layers
        return np.concatenate([layers, np.full((1, *k.shape), self.floor)])

    def total(self, k: np.ndarray) -> np.ndarray:
        """ln P."""
        return np.logaddexp.reduce(self.terms(k))

    def crossings(self, last: float) -> list[float]:
        """The wavenumber at which each layer gives way to the next, or to the floor, by `last`."""
        from scipy.optimize import brentq

        if not self.depths.size:
            return []
        between = list(np.diff(self.intercepts) / (2 * np.diff(self.depths)))
        if self.floor is None:
            return [*between, last]

        def excess(k: float) -> float:
            return -np.diff(self.terms(np.array(k))[-2:]).item()

        peak = max(-self.fractal / (2 * self.depths[-1]), 1e-9 * last)
        crosses = excess(peak) > 0 > excess(last)
        return [*between, brentq(excess, peak, last, xtol=1e-12 * last) if crosses else last]


@dataclass(frozen=True, eq=False)
class _Bands:
    """Rings pooled: wavenumber, ln P and its standard error."""

    k: np.ndarray
    level: np.ndarray
    error: np.ndarray

    @classmethod
    def of(cls, rings: RadialSpectrum) -> "_Bands":
        k = rings.wavenumbers
        band = np.unique(np.floor(np.log(k / k[0]) / _WIDEST_BAND), return_inverse=True)[1]
        count, k, level = (np.bincount(band, rings.counts * t) for t in (1, k, _unbiased(rings)))
        return cls(k / count, level / count, np.sqrt(1 / count + _MODEL_ERROR**2))

    def misfit(self, lines: SpectrumFit) -> float:
        return float(np.sum(((lines.total(self.k) - self.level) / self.error) ** 2))


def _unbiased(rings: RadialSpectrum) -> np.ndarray:
    # The logarithm of a mean of few samples falls short; the taper mixes in some neighbours.
    return np.log(rings.power) + 0.5 / (rings.counts + 1)


def usable_rings(rings: RadialSpectrum, fractal: float) -> RadialSpectrum:
    """The rings from the spectrum's peak on, less those that the taper's own leakage drowns.

    A rise towards the peak comes from the sources' thickness, and says nothing of their tops.
    """
    clear = rings.power > 30 * np.maximum.accumulate(rings.leakage[::-1])[::-1]
    clear[:8] = True
    # A ring or two of noise beyond a gap are too few for a floor, and would tilt the last layer.
    if not clear.all() and np.count_nonzero(beyond := clear[clear.argmin() :]) < _LEAST_RINGS:
        beyond[:] = False
    rings = rings[clear]
    level = _unbiased(rings) + fractal * np.log(rings.wavenumbers)
    scatter = 1.5 / np.sqrt(rings.counts)
    peak = np.max((level - scatter)[: len(level) // (8 if fractal > 0 else 2) + 1])
    return rings[int(np.argmax(level + scatter >= peak)) :]


def fit_layers(rings: RadialSpectrum, fractal: float) -> SpectrumFit:
    """As many layers as the Bayesian information criterion allows."""
    bands = _Bands.of(rings)
    level = float(np.average(bands.level, weights=bands.error**-2))
    fits = [SpectrumFit(np.empty(0), np.empty(0), level, fractal)]
    depths = np.empty(0)
    for _ in range(min(MOST_LAYERS, len(bands.k) // 4)):
        progress.checkpoint()
        starts = np.geomspace(1 / bands.k[-1], 1 / bands.k[0], 6)
        trials = [_free(bands, np.append(depths, new), fractal, floor=True) for new in starts]
        depths = min(trials, key=bands.misfit).depths
        trials += [_free(bands, depths, fractal, floor=False)]
        fits += [lines for lines in trials if _distinct(lines, rings.wavenumbers)]
    # Where even the best fit misses by more than chance, that miss is the yardstick.
    spread = max(1.0, min(bands.misfit(f) / (len(bands.k) - _unknowns(f)) for f in fits))
    price = math.log(rings.counts.sum())
    return min(fits, key=lambda lines: bands.misfit(lines) / spread + price * _unknowns(lines))


def _unknowns(lines: SpectrumFit) -> int:
    return 2 * len(lines.depths) + (lines.floor is not None)


def _distinct(lines: SpectrumFit, k: np.ndarray) -> bool:
    """Whether each term leads over several rings, at a depth unlike its neighbours' and zero."""
    terms = lines.terms(k)
    led = np.bincount(terms.argmax(axis=0), minlength=len(terms))
    apart = lines.depths[:-1] >= _LEAST_DEPTH_RATIO * lines.depths[1:]
    sloping = 2 * lines.depths[-1] * k[-1] > 1
    floor_last = lines.floor is None or terms[:, -1].argmax() == len(terms) - 1
    return bool(led.min() >= _LEAST_RINGS and apart.all() and sloping and floor_last)


def _free(bands: _Bands, depths: np.ndarray, fractal: float, *, floor: bool) -> SpectrumFit:
    """The best lines, starting from some at these depths that touch the spectrum from below."""
    count = len(depths)
    corrected = bands.level + fractal * np.log(bands.k) + bands.error
    intercepts = np.min(corrected + 2 * depths[:, None] * bands.k, axis=1)
    start = np.concatenate([intercepts, depths, [bands.level.min()] * floor])
    lowest = np.repeat([-np.inf, 0, -np.inf], [count, count, floor])
    lines = _solved(bands, fractal, np.eye(len(start)), np.zeros(len(start)), start, lowest)
    order = np.argsort(-lines.depths)
    return replace(
        lines,
        intercepts=lines.intercepts[order],
        depths=lines.depths[order],
        errors=lines.errors[order],
    )


def fit_with_breaks(rings: RadialSpectrum, fractal: float, breaks: Sequence[float]) -> SpectrumFit:
    """The best lines that cross at these rising wavenumbers, one at the end of each layer.

    The unknowns are the first intercept and the fall in depth at each break. At the unaided fit's
    own crossings this gives that fit again, so nothing jumps when a break is first moved.
    """
    bands, count, ends = _Bands.of(rings), len(breaks), np.array(breaks)
    floor = bool(np.count_nonzero(rings.wavenumbers > ends[-1]) >= 2)
    intercepts = np.column_stack([np.ones(count + 1), -2 * np.tri(count + 1, count, -1) * ends])
    depths = np.column_stack([np.zeros(count), np.tri(count).T])
    mapping = np.vstack([intercepts[:-1], depths, intercepts[-1:]][: 2 + floor])
    shift = np.array([0.0] * 2 * count + [-fractal * math.log(ends[-1])] * floor)
    start = np.append(bands.level[0] + fractal * math.log(bands.k[0]), 1 / ends)
    lowest = np.append(-np.inf, np.zeros(count))
    return _solved(bands, fractal, mapping, shift, start, lowest)


@np.errstate(divide="ignore")  # scipy's trust region divides by zero on an exact fit.
def _solved(
    bands: _Bands,
    fractal: float,
    mapping: np.ndarray,
    shift: np.ndarray,
    start: np.ndarray,
    lowest: np.ndarray,
) -> SpectrumFit:
    """Least squares, where (intercepts, depths, floor) = mapping @ unknowns + shift."""
    from scipy.optimize import least_squares

    count, floored = divmod(len(mapping), 2)

    def lines(unknowns: np.ndarray) -> SpectrumFit:
        full = mapping @ unknowns + shift
        return SpectrumFit(
            full[:count], full[count : 2 * count], full[-1] if floored else None, fractal
        )

    def residuals(unknowns: np.ndarray) -> np.ndarray:
        return (lines(unknowns).total(bands.k) - bands.level) / bands.error

    def slopes(unknowns: np.ndarray) -> np.ndarray:
        terms = lines(unknowns).terms(bands.k)
        shares = np.exp(terms - np.logaddexp.reduce(terms)) / bands.error
        return np.vstack([shares[:count], -2 * bands.k * shares[:count], shares[count:]]).T

    scale = np.where(lowest == 0, 1 / bands.k.mean(), 1)
    best = least_squares(
        residuals,
        start,
        lambda unknowns: slopes(unknowns) @ mapping,
        (lowest, np.inf),
        x_scale=scale,
        ftol=1e-6,
        max_nfev=60,
    )
    spread = max(1.0, 2 * best.cost / max(1, len(bands.k) - len(start)))
    errors = np.linalg.norm(mapping @ np.linalg.pinv(best.jac), axis=1) * math.sqrt(spread)
    return replace(lines(best.x), errors=errors[count : 2 * count])
