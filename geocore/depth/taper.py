"""Preparing a sheet for its power spectrum: no trend, and no step at any edge or hole."""

import math

import numpy as np

from geocore.core import progress

_TAPERED_SHARE = 0.6


def tapered(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values less their plane and faded to zero at the outline, and the window that did it."""
    known = np.isfinite(values)
    residual = _without_plane(values, known)
    window = np.outer(_tukey(values.shape[0]), _tukey(values.shape[1]))
    if not known.all():
        residual = _filled(residual, known)
        fading = window * _outline_fade(known)
        # Scattered readings have no inside to fade towards.
        window = fading if fading.sum() > 0.05 * window[known].sum() else window
    return residual * window, window


def _tukey(count: int) -> np.ndarray:
    position = (np.arange(count) + 0.5) / count
    return _rise(np.minimum(position, 1 - position) * 2 / _TAPERED_SHARE)


def _rise(share: np.ndarray) -> np.ndarray:
    return np.sin(np.pi / 2 * np.clip(share, 0, 1)) ** 2


def _without_plane(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Zero at the nulls."""
    level = np.where(known, values - values[known].mean(dtype=float), 0).astype(float)
    rows, columns = (np.vander(np.linspace(-1, 1, n), 3, increasing=True) for n in values.shape)
    moments, sums = rows.T @ known @ columns, rows.T @ level @ columns
    up, along = np.array([0, 1, 0]), np.array([0, 0, 1])
    normal = moments[up[:, None] + up, along[:, None] + along]
    mean, north, east = np.linalg.lstsq(normal, sums[up, along])[0]
    return np.where(known, level - mean - north * rows[:, 1:2] - east * columns[:, 1], 0)


def block_sums(values: np.ndarray, size: int) -> np.ndarray:
    """Sums over squares of `size` nodes; those of the last row and column may be smaller."""
    for axis in (1, 0):
        values = np.add.reduceat(values, np.arange(0, values.shape[axis], size), axis, dtype=float)
    return values


def _enlarged(coarse: np.ndarray, size: int, shape: tuple[int, ...], order: int) -> np.ndarray:
    from scipy import ndimage

    return ndimage.affine_transform(
        coarse, [1 / size] * 2, 0.5 / size - 0.5, shape, order=order, mode="nearest"
    )


def _filled(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Nulls taken from a coarser copy, then relaxed towards least curvature."""
    from scipy import ndimage

    if known.all():
        return values
    progress.checkpoint()
    counts = block_sums(known, 2)
    coarse = _filled(block_sums(values, 2) / np.maximum(counts, 1), counts > 0)
    filled = np.where(known, values, _enlarged(coarse, 2, values.shape, 1))
    for _ in range(6):
        filled -= ~known * ndimage.laplace(ndimage.laplace(filled)) / 36
    return filled


def _outline_fade(known: np.ndarray) -> np.ndarray:
    """One well inside the survey and zero at its outline. A pinhole hardly dents it."""
    from scipy import ndimage

    width = math.sqrt(known.sum()) / 24
    size = max(1, int(width / 4))
    cover = block_sums(known, size) / block_sums(np.ones(known.shape, bool), size)
    cover = ndimage.gaussian_filter(cover, width / size, mode="nearest")
    return _enlarged(_rise((cover / cover.max() - 0.6) / 0.4), size, known.shape, 3)
