"""Blending two grids across their seam.

`reach` is how far from the seam a grid may change: in rows, then in columns.
"""

import numpy as np

from geocore.core import progress
from geocore.gridding.extrapolation import extrapolated
from geocore.gridding.smoothing import local_mean


def touching_nodes(first: np.ndarray, second: np.ndarray) -> int:
    """How many of the second grid's nodes lie on or beside the first's."""
    known = np.pad(~np.isnan(first), 1)
    beside = known[:-2] | known[1:-1] | known[2:]
    beside = beside[:, :-2] | beside[:, 1:-1] | beside[:, 2:]
    return int(np.count_nonzero(beside & ~np.isnan(second)))


def mismatch(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """First less second where they overlap or abut, and NaN elsewhere.

    Where they only abut, each is carried one node along its slope to meet the other.
    """
    from scipy.ndimage import binary_dilation

    inside = first - second
    carried = (extrapolated(first, 1) - extrapolated(second, 1))[1:-1, 1:-1]
    overlap = binary_dilation(~np.isnan(inside), np.ones((3, 3), bool))
    return np.where(overlap | (np.isnan(first) & np.isnan(second)), inside, carried)


def spread_mismatch(differences: np.ndarray, reach: tuple[float, float]) -> np.ndarray:
    """A smooth surface through the known differences, which dies away within reach of them.

    As in a potential field, the narrower a wiggle the sooner it fades.
    """
    surface = np.zeros_like(differences)
    known = ~np.isnan(differences)
    if not known.any():
        return surface
    near = _around(known, reach)
    away = _distance(known[near], reach)
    scale = 1.0
    while True:
        sigma = scale * reach[0] / 3, scale * reach[1] / 3
        part = np.nan_to_num(local_mean(differences[near] - surface[near], sigma))
        surface[near] += part * (1 - _eased(away / scale))
        if max(sigma) < 1.7:
            return surface
        scale /= 2


def feathered(top: np.ndarray, under: np.ndarray, reach: tuple[float, float]) -> np.ndarray:
    """Both grids as one, with the top one fading in from its edge where they overlap."""
    joined = np.where(np.isnan(top), under, top)
    both = ~np.isnan(top) & ~np.isnan(under)
    if not both.any():
        return joined
    near = _around(both, reach)
    top, under, both = top[near], under[near], both[near]
    # Each grid's weight grows with distance from where only the other has values.
    upper = _eased(_distance(np.isnan(top) & ~np.isnan(under), reach))[both]
    lower = _eased(_distance(np.isnan(under) & ~np.isnan(top), reach))[both] * (1 - upper)
    joined[near][both] += (under[both] - top[both]) * (lower / (upper + lower))
    return joined


def _around(marked: np.ndarray, reach: tuple[float, float]) -> tuple[slice, ...]:
    """The box that holds every node within reach of a marked one."""
    spans = np.flatnonzero(marked.any(axis=1)), np.flatnonzero(marked.any(axis=0))
    return tuple(
        slice(max(0, int(span[0] - margin)), int(span[-1] + margin) + 2)
        for span, margin in zip(spans, reach, strict=True)
    )


def _distance(marked: np.ndarray, reach: tuple[float, float]) -> np.ndarray:
    """The distance to the nearest marked node, as a share of the reach."""
    from scipy.ndimage import distance_transform_edt

    progress.checkpoint()
    if not marked.any():
        return np.ones(marked.shape)
    return distance_transform_edt(~marked, sampling=np.reciprocal(reach))


def _eased(share: np.ndarray) -> np.ndarray:
    """From 0 to 1, with no slope at either end."""
    share = np.minimum(share, 1)
    return share * share * (3 - 2 * share)
