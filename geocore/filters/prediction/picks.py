"""The few nodes that speak for a sheet: close together at the outline, sparse far inside it."""

import numpy as np

MOST_PICKS = 1500
GROW = 0.9
_SPACINGS = (1.0, 1.25, 1.6, 2.0)


def picked(known: np.ndarray) -> np.ndarray | None:
    """Rows and columns of known nodes, in rings. None if the outline is too long for so few."""
    depths = depth_inside(known)
    lengths = np.bincount(depths.ravel())
    for closest in _SPACINGS:
        rings = _rings(closest, len(lengths) - 1)
        if sum(lengths[depth] / spacing for depth, spacing in rings) <= MOST_PICKS:
            return np.concatenate(
                [
                    _along(np.argwhere(depths == depth), spacing, stagger=number % 2 / 2)
                    for number, (depth, spacing) in enumerate(rings)
                ]
            )
    return None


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


def _rings(closest: float, deepest: int) -> list[tuple[int, float]]:
    """The depth of each ring, and the spacing of its picks."""
    rings, inward = {}, 0.0
    while (depth := round(inward) + 1) <= deepest:
        rings[depth] = closest + (depth - 1) * GROW
        inward += 0.6 * rings[depth]
    return list(rings.items())


def _along(ring: np.ndarray, spacing: float, stagger: float) -> np.ndarray:
    """Of the ring's nodes in each square of side `spacing`, the one nearest its middle."""
    squares, within = np.divmod(ring / spacing + stagger, 1)
    order = np.argsort(np.sum((within - 0.5) ** 2, axis=1), kind="stable")
    return ring[order[np.unique((squares @ (2**20, 1))[order], return_index=True)[1]]]
