"""Choosing the control points for kriging: dense at a grid's outline, and sparse inside it."""

import numpy as np

_MOST_PICKS = 1500
_SPACINGS = (1.0, 1.25, 1.6, 2.0)


def has_short_outline(known: np.ndarray) -> bool:
    """Whether the outline is short enough to be described by picks two nodes apart."""
    return _plan(depth_inside(known), _SPACINGS[-1])[1] <= _MOST_PICKS


def control_points(known: np.ndarray) -> np.ndarray:
    """Rows and columns of known nodes, in rings at growing distances from the outline."""
    depths = depth_inside(known)
    for closest in _SPACINGS:
        rings, count = _plan(depths, closest)
        if count <= _MOST_PICKS:
            break
    return np.concatenate(
        [
            _along(np.argwhere(depths == depth), spacing, stagger=number % 2 / 2)
            for number, (depth, spacing) in enumerate(rings.items())
        ]
    )


def depth_inside(known: np.ndarray) -> np.ndarray:
    """0 at nulls, 1 on the outline, 2 just inside it and so on. The contours are octagons."""
    inside, depths, corners = np.pad(known, 1), np.zeros(known.shape, int), False
    while inside.any():
        depths += inside[1:-1, 1:-1]
        upright = inside[:-2] & inside[1:-1] & inside[2:]
        sideways = upright if corners else inside[1:-1]
        inside[1:-1, 1:-1] = upright[:, 1:-1] & sideways[:, :-2] & sideways[:, 2:]
        corners = not corners
    return depths


def _plan(depths: np.ndarray, closest: float) -> tuple[dict[int, float], float]:
    """The spacing of the picks in the ring at each depth, and about how many picks that makes."""
    lengths = np.bincount(depths.ravel())
    rings, inward = {}, 0.0
    while (depth := round(inward) + 1) < len(lengths):
        rings[depth] = closest + 0.9 * (depth - 1)
        inward += 0.6 * rings[depth]
    return rings, sum(lengths[depth] / spacing for depth, spacing in rings.items())


def _along(ring: np.ndarray, spacing: float, stagger: float) -> np.ndarray:
    """Of the ring's nodes in each square of side `spacing`, the one nearest its middle."""
    squares, within = np.divmod(ring / spacing + stagger, 1)
    order = np.argsort(np.sum((within - 0.5) ** 2, axis=1), kind="stable")
    return ring[order[np.unique((squares @ (2**20, 1))[order], return_index=True)[1]]]
