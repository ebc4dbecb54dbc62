"""The correction of a basin's floor from its residuals, with as much smoothing as the noise needs.

The floor's curvature is penalised. The weight of that penalty is the one under which the anomaly's
spectrum is likeliest, so there is nothing to choose.
"""

import numpy as np

from geocore.core.executors import cores
from geocore.forward.basin_field import Fill

_LEVELS = np.array([0, 0.1, 0.25, 0.5, 0.75, 1])
# It limits one step's gain on what depth has all but hidden.
_DAMPING = 0.05
# The layers' field is itself no better than this share of the anomaly.
_LEAST_NOISE = 3e-4
_RINGS = 200


def white_noise(values: np.ndarray) -> float:
    """The standard deviation of the noise, from the fourth differences that a field lacks."""
    found = [_LEAST_NOISE * float(np.nanmax(abs(values)))]
    for axis in (0, 1):
        rough = abs(np.diff(values, 4, axis)).ravel()
        if len(rough := rough[np.isfinite(rough)]):
            found.append(float(np.median(rough)) / (0.6745 * np.sqrt(70)))
    return max(found)


class FloorCorrection:
    """Newton's step for a floor, as if it were level at each node's own depth.

    `slab` is the anomaly as a thickness of fill, and `noise` is in the same unit.
    """

    def __init__(
        self, slab: np.ndarray, noise: float, cell: tuple[float, float], fill: Fill, height: float
    ) -> None:
        self._fill, self._height = fill, height
        axes = [
            np.pi * np.arange(n) / (n * size)
            for n, size in zip(slab.shape, cell[::-1], strict=True)
        ]
        self._radial = np.hypot(axes[0][:, None], axes[1]).astype(np.float32)
        spectrum = _transformed(slab)
        length, usual = self._likeliest(spectrum, noise or 1.0)
        self._penalty = (self._radial * length) ** 4
        seen = np.exp(-2 * self._radial * usual)
        self.denoised = _restored(spectrum * (seen + 1e-20) / (seen + 1e-20 + self._penalty))
        """The anomaly without the wavelengths that are mostly noise."""
        self._penalty *= float(self._weakening(max(usual - height, 0))) ** 2

    def _weakening(self, depth: np.ndarray | float) -> np.ndarray:
        return np.exp(-np.divide(depth, self._fill.decay or np.inf))

    def _likeliest(self, spectrum: np.ndarray, noise: float) -> tuple[float, float]:
        """The length over which the floor is smooth, and its usual depth below the sensor."""
        rings = (np.sqrt(self._radial / (self._radial.max() or 1)) * _RINGS).astype(np.intp).ravel()
        counts = np.bincount(rings)[1:]
        radial, power = (
            np.bincount(rings, each.ravel())[1:] / counts.clip(1)
            for each in (self._radial, (spectrum / noise) ** 2)
        )
        if not counts.any():
            return 0.0, self._height
        radial, power, counts = (each[counts > 0] for each in (radial, power, counts))
        slab = _restored(spectrum).clip(0)
        typical = float((slab**2).sum() / (slab.sum() or 1))
        depths = self._height + typical * np.linspace(0, 1.2, 13)
        lengths = np.geomspace(1e-4 / radial[-1], 1 / radial[0], 120)
        signal = np.exp(-2 * radial * depths[:, None, None]) / (radial * lengths[:, None]) ** 4
        unlikely = (np.log1p(signal) + power / (1 + signal)) @ counts
        depth, length = np.unravel_index(unlikely.argmin(), unlikely.shape)
        return float(lengths[length]), float(depths[depth])

    def __call__(self, thickness: np.ndarray, missed: np.ndarray) -> np.ndarray:
        """The change of thickness that mends these residuals."""
        depth = self._fill.depth(thickness)
        residual, bending = _transformed(missed), self._penalty * _transformed(depth)
        levels, change = _LEVELS * max(float(depth.max()), 1.0), np.zeros_like(thickness)
        for level, only in zip(levels.tolist(), np.eye(len(levels)), strict=True):
            weak = float(self._weakening(level))
            gain = weak * np.exp(self._radial * -(level + self._height))
            step = (gain * residual - bending) / (gain**2 + self._penalty + _DAMPING * weak**2)
            change += _restored(step) * np.interp(depth, levels, only)
        return change * self._weakening(depth)


def _transformed(values: np.ndarray) -> np.ndarray:
    from scipy.fft import dctn

    return dctn(values.astype(np.float32), norm="ortho", workers=cores())


def _restored(spectrum: np.ndarray) -> np.ndarray:
    from scipy.fft import idctn

    return idctn(spectrum, norm="ortho", workers=cores())
