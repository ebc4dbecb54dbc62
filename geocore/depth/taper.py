"""Detrending and tapering a grid before its power spectrum is taken."""

import math

import numpy as np

from geocore.core import progress


def detrended(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values less their plane, with nulls filled, and a weight that is zero at the outline."""
    known = np.isfinite(values)
    residual = _without_plane(values, known)
    if known.all():
        return residual, np.ones(values.shape)
    return _filled(residual, known), _outline_fade(known)


def tukey(shape: tuple[int, ...], share: float) -> np.ndarray:
    """A window that rises and falls as a cosine over this share of each side."""
    across, along = ((np.arange(count) + 0.5) / count for count in shape)
    return np.outer(*(_rise(np.minimum(at, 1 - at) * 2 / share) for at in (across, along)))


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
    for _ in range(12):
        filled -= ~known * ndimage.laplace(ndimage.laplace(filled)) / 36
    return filled


def _outline_fade(known: np.ndarray) -> np.ndarray:
    """One well inside the survey, and zero at its outline and at gaps too wide to fill well."""
    from scipy import ndimage

    width = math.sqrt(known.sum()) / 32
    size = max(1, int(width / 4))
    gaps = block_sums(~ndimage.maximum_filter(known, 7), size)
    gaps = gaps > gaps.min()
    reach = round((width + 3) / size)
    clear = ~ndimage.maximum_filter(gaps, 2 * reach + 1)
    if clear.mean() < 0.1 * known.mean():
        clear = ~gaps  # A narrow corridor has no room for a margin.
    cover = ndimage.gaussian_filter(clear.astype(float), width / size, mode="nearest")
    return _enlarged(_rise((cover / cover.max() - 0.15) / 0.85), size, known.shape, 3)
