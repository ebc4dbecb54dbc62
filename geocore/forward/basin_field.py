"""The gravity of a basin's fill, from the depth of its floor at each node of a grid."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geocore.core import progress
from geocore.core.executors import cores
from geocore.core.units import G_MGAL

_LAYERS = 14
# The floor is carried on level for so many times its depth past each edge, within these nodes.
_REACH, _MARGINS = 15, (24, 200)


@dataclass(frozen=True)
class Fill:
    """Sediments whose contrast in kg/m³ falls by e every `decay` metres of depth, if it does."""

    contrast: float
    decay: float | None = None

    @property
    def gradient(self) -> float:
        """The mGal that each metre adds to an endless slab at the surface."""
        return 2 * math.pi * G_MGAL * self.contrast

    def thickness(self, depth: np.ndarray | float) -> np.ndarray:
        """The metres of fill at the surface's contrast that weigh as much as a depth of it."""
        return (
            -self.decay * np.expm1(-np.divide(depth, self.decay))
            if self.decay
            else np.asarray(depth)
        )

    def depth(self, thickness: np.ndarray) -> np.ndarray:
        """The inverse of `thickness`."""
        return -self.decay * np.log1p(-thickness / self.decay) if self.decay else thickness


class BasinField:
    """Computes a basin's field in level layers, each by a cosine transform.

    That transform mirrors the ground where an FFT would wrap it round, so a basin that runs off
    one edge neither ends there nor reappears at the other.
    """

    def __init__(
        self, shape: tuple[int, ...], cell: tuple[float, float], deepest: float, height: float
    ) -> None:
        from scipy.fft import next_fast_len

        self._height, self._padding, axes = height, [], []
        for count, size in zip(shape, cell[::-1], strict=True):
            margin = int(
                np.clip(_REACH * deepest / size, _MARGINS[0], max(_MARGINS[1], (800 - count) // 2))
            )
            whole = next_fast_len(count + 2 * margin, real=True)
            self._padding.append((margin, whole - count - margin))
            axes.append((np.pi * np.arange(whole) / (whole * size)).astype(np.float32))
        self._inner = tuple(slice(m, m + n) for (m, _), n in zip(self._padding, shape, strict=True))
        self._radial = np.hypot(axes[0][:, None], axes[1])

    def __call__(self, thickness: np.ndarray, fill: Fill) -> np.ndarray:
        """The field, as the thickness of the endless slab that would have it."""
        from scipy.fft import dctn, idctn

        padded = np.pad(thickness.astype(np.float32), self._padding, "edge")
        # The layers thicken downward, since depth hides the detail.
        depths = float(fill.depth(np.asarray(padded.max()))) * np.linspace(0, 1, _LAYERS + 1) ** 1.5
        tops = fill.thickness(depths).tolist()
        spectrum = np.zeros_like(padded)
        for top, base in pairwise(tops):
            progress.checkpoint()
            layer = dctn(padded.clip(top, base) - top, workers=cores(), overwrite_x=True)
            # Two sheets at Gauss's points stand for the layer's whole thickness.
            upper, lower = (
                fill.depth(top + (base - top) * np.array([0.2113, 0.7887])) + self._height
            )
            layer *= np.exp(self._radial * -float(upper)) + np.exp(self._radial * -float(lower))
            spectrum += layer
        return idctn(spectrum, workers=cores(), overwrite_x=True)[self._inner] / 2
