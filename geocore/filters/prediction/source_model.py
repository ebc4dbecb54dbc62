"""The statistical model of a grid's sources: their strength at each depth and place, and strike.

Lengths are in the shorter side of a cell, and every array spans one wide, periodic frame.
"""

from typing import NamedTuple

import numpy as np

from geocore.core.executors import thread_map

# The numbers in this module were tuned on cuts from six real surveys and on fields of prisms.
_LAYERS = 6
_SHALLOWEST = 0.7
_DEEPEST = 0.55  # of the grid's size
_GRAIN = 1.7  # how far a layer leans towards the strike that its octaves show
_QUIETEST = 0.03  # the share of its mean power that a layer keeps where the grid shows none
_NOISE = 4  # times the noise measured, which is safer overrated than carried outwards


class RandomSources(NamedTuple):
    """Random sources at one depth: their field's power spectrum, and its amplitude at each node."""

    power: np.ndarray
    amplitude: np.ndarray


class Sources(NamedTuple):
    """The layers, and the variance of the noise at each node."""

    layers: list[RandomSources]
    noise: np.ndarray


class PeriodicDomain:
    """A periodic frame with the grid in its first rows and columns."""

    def __init__(self, shape: tuple[int, int], cell: tuple[float, float], nodes: tuple[int, ...]):
        self.shape = shape
        self.cell = cell[0] / min(cell), cell[1] / min(cell)
        across = 2 * np.pi * np.fft.fftfreq(shape[0], self.cell[0])[:, None]
        along = 2 * np.pi * np.fft.rfftfreq(shape[1], self.cell[1])
        self.k = np.hypot(along, across)
        self.bearing = (along + 1j * across) ** 2 / np.maximum(self.k**2, 1e-30)
        """exp(2iθ), the same for opposite directions."""
        self.size = max(float(np.sqrt(np.prod(nodes) * np.prod(self.cell))), 8.0)

    def layer_power(self, depth: float, grain: complex = 0) -> np.ndarray:
        """exp(−2|k|·depth), leaning towards `grain`, for a field of unit variance."""
        power = np.exp((np.conj(grain) * self.bearing).real - 2 * depth * self.k)
        return power * (np.prod(self.shape) / (2 * power.sum() - power[:, 0].sum()))


def usual_sources(frame: PeriodicDomain, noise: float) -> Sources:
    """Sources alike everywhere, whose power falls as |k|^−2.5 like most surveys', and `noise`."""
    depths = np.geomspace(2, max(0.2 * frame.size, 4), _LAYERS)
    power = np.sum([np.sqrt(depth) * frame.layer_power(depth) for depth in depths], axis=0)
    power /= np.sqrt(depths).sum()
    everywhere = np.ones(frame.shape)
    return Sources([RandomSources(power, everywhere)], everywhere * (1e-4 + noise))


def fitted_sources(frame: PeriodicDomain, field: np.ndarray, trusted: np.ndarray) -> Sources:
    """Sources that give the `field` its power in each octave, place by place, where `trusted`."""
    octaves = _octaves(frame.k, int(np.log2(0.7 * frame.size)) + 1)
    energies, grains = _measured(frame, field, trusted, octaves)
    means = energies.sum(axis=(1, 2)) / trusted.sum() + 1e-12
    depths = np.geomspace(_SHALLOWEST, _DEEPEST * frame.size, _LAYERS)
    powers = [np.ones(frame.k.shape), *map(frame.layer_power, depths)]
    # How much of the noise's variance, and of each layer's, falls in each octave.
    shares = np.square(octaves).reshape(len(octaves), -1) @ np.reshape(powers, (len(powers), -1)).T
    shares /= frame.k.size
    variances = _variances(shares, means, depths, frame.size)
    # A layer is mapped by the octaves that it rules.
    ruled = (shares * variances / (shares @ variances)[:, None]) ** 2 + 1e-30
    ruled /= ruled.sum(axis=0)

    def activity(number: int, depth: float) -> np.ndarray:
        energy = np.tensordot(ruled[:, number] / means, energies, 1)
        return _spread(frame, energy, trusted, 3 + depth) + _QUIETEST

    def layer(number: int) -> RandomSources:
        depth = depths[number - 1]
        variance = variances[number] * activity(number, depth)
        return RandomSources(
            frame.layer_power(depth, _GRAIN * ruled[:, number] @ grains), np.sqrt(variance)
        )

    return Sources(thread_map(layer, range(1, _LAYERS + 1)), _NOISE * variances[0] * activity(0, 1))


def _octaves(k: np.ndarray, count: int) -> np.ndarray:
    """Overlapping bands that sum to one, the first at the Nyquist wavenumber."""
    below = np.log2(np.pi / np.clip(k, 1e-9, np.pi)).astype(np.float32)
    away = np.clip(below - np.arange(count, dtype=np.float32)[:, None, None], -1, 1)
    return np.cos(away * (np.pi / 2)) ** 2


def _measured(
    frame: PeriodicDomain, field: np.ndarray, trusted: np.ndarray, octaves: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each octave's square at the trusted nodes, and the mean of exp(2iθ) over its power."""
    spectrum = np.fft.rfft2(field.astype(np.float32), norm="ortho")
    power = np.square(abs(spectrum))

    def measure(octave: np.ndarray) -> tuple[np.ndarray, complex]:
        rows = np.fft.ifft(spectrum * octave, axis=0, norm="ortho")[: len(trusted)]
        band = np.fft.irfft(rows, frame.shape[1], norm="ortho")[:, : trusted.shape[1]]
        weights = power * octave**2
        return band**2 * trusted, np.sum(weights * frame.bearing) / (weights.sum() + 1e-30)

    energies, grains = zip(*thread_map(measure, octaves), strict=True)
    return np.array(energies), np.array(grains)


def _variances(
    shares: np.ndarray, means: np.ndarray, depths: np.ndarray, size: float
) -> np.ndarray:
    """The variances of the noise and the layers that best explain the octaves' `means`.

    Multiplicative steps towards the greatest likelihood start from the usual power law. That law
    holds wherever the grid says little, as it does of wavelengths near its own size.
    """
    variances = np.append(0.01, depths**0.7)
    shares = shares + 1e-12
    variances *= np.exp(np.mean(np.log(means / (shares @ variances))[1:]))
    trust = np.minimum(1, (size / 12 / 2.0 ** np.arange(len(means))) ** 2)
    for _ in range(100):
        expected = shares @ variances
        weights = (shares * variances).T * (trust / expected)
        variances *= np.sqrt((weights @ (means / expected) + 0.01) / (weights.sum(axis=1) + 0.01))
    return variances


def _spread(
    frame: PeriodicDomain, energy: np.ndarray, trusted: np.ndarray, radius: float
) -> np.ndarray:
    """The mean of `energy` within about `radius` of each node, or in the grid's nearest part."""
    weights = []
    for size, count, cell in zip(frame.shape, trusted.shape, frame.cell, strict=True):
        lags = np.arange(size)
        falling = (1 + (np.minimum(lags, size - lags) * cell / radius) ** 2) ** -3
        # The floor keeps products of two weights within single precision.
        weights.append(np.maximum(falling, 1e-12).astype(np.float32)[lags[:, None] - lags[:count]])
    total, count = weights[0] @ np.array([energy, trusted], np.float32) @ weights[1].T
    return total / count
