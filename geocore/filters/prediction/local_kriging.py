"""Kriging a null node from its nearest neighbours, with a covariance learnt from the grid.

Nodes are flat indices into a frame whose margin is wider than a neighbourhood.
"""

from collections.abc import Iterator

import numpy as np

from geocore.core.executors import strips, thread_map

REACH = 3
"""How many nodes a neighbourhood extends each way."""

# The node itself, and then its 36 neighbours, nearest first.
_OFFSETS = np.array(
    sorted(
        ((r, c) for r in range(-3, 4) for c in range(-3, 4) if r * r + c * c <= 10),
        key=lambda offset: offset[0] ** 2 + offset[1] ** 2,
    )
)
_OPPOSITE = (_OFFSETS[:, None] == -_OFFSETS).all(axis=2).argmax(axis=1)
_APART = np.linalg.norm(_OFFSETS[:, None] - _OFFSETS, axis=2)
# A grid riddled with nulls uses fewer neighbours: so many, up to so many nodes to fill.
_NEIGHBOURS = {36: 300_000, 20: 600_000, 12: 1_500_000, 8: np.inf}
_MOST_PATTERNS = 4096
_SAMPLES = 400
_PIECE = 2**15


def _flat(offsets: np.ndarray, frame: np.ndarray) -> np.ndarray:
    return offsets[:, 0] * frame.shape[1] + offsets[:, 1]


def learnt_covariance(values: np.ndarray, known: np.ndarray, rim: np.ndarray) -> np.ndarray:
    """The covariance within whole neighbourhoods near the `rim`, each scaled to a like variance.

    So a smooth field is continued with its curvature, a noisy one cautiously, and a grained one
    along its grain. Where whole neighbourhoods are few, that of a smooth field stands in.
    """
    compass = _flat(_OFFSETS[1:9], known)
    sampled = rim[:: 1 + rim.size // _SAMPLES, None] + np.outer((4, 5, 7), compass).ravel()
    centres = np.unique(sampled[known.take(sampled, mode="clip")])
    around = centres[:, None] + _flat(_OFFSETS, known)
    windows = values.take(around[known.take(around).all(axis=1)]).astype(float)
    windows -= windows.mean(axis=1, keepdims=True)
    variances = np.mean(windows**2, axis=1, keepdims=True)
    count = np.count_nonzero(variances)
    learnt = np.zeros(_APART.shape)
    if count:
        windows /= np.sqrt(variances + 1e-2 * variances.mean())
        learnt = windows.T @ windows
        learnt = (learnt + learnt[np.ix_(_OPPOSITE, _OPPOSITE)]) / 2
    smooth = sum((1 + (_APART / (2 * depth)) ** 2) ** -1.5 for depth in (1.5, 3, 6, 12))
    weight = 100 / (1 + count / 100) ** 3
    covariance = (learnt + weight * (smooth + 3e-3 * (_APART == 0))) / (count + weight)
    # The constant leaves the local level free.
    return covariance + 1e-5 * (_APART == 0) + 100


def prediction_error(
    values: np.ndarray, known: np.ndarray, rim: np.ndarray, covariance: np.ndarray
) -> np.ndarray:
    """The standard error of predicting each `rim` node, from the roughness around it."""
    behind = np.flatnonzero(_OFFSETS[:, 0] <= 0)
    behind = behind[(_OFFSETS[behind, 0] < 0) | (behind == 0)]
    share = np.linalg.inv(covariance[np.ix_(behind, behind)])[0, 0] ** -0.5
    errors = np.empty(rim.size)
    for part in strips(rim.size, len(_OFFSETS)):
        around = rim[part, None] + _flat(_OFFSETS, known)
        errors[part] = share * np.std(values.take(around), axis=1, where=known.take(around))
    return errors


def fill(
    values: np.ndarray, turns: np.ndarray, rings: list[np.ndarray], covariance: np.ndarray
) -> None:
    """Predict each ring of nodes in order, from the neighbours whose `turns` come earlier."""
    nodes = np.concatenate(rings)
    if not nodes.size:
        return
    count = next(count for count, most in _NEIGHBOURS.items() if nodes.size <= most)
    offsets = _flat(_OFFSETS[1 : count + 1], values)

    def around(frame: np.ndarray, some: np.ndarray) -> Iterator[np.ndarray]:
        """Each neighbour in turn. Shifting the frame is cheaper than shifting the indices."""
        first = some + offsets.min()
        return (frame.reshape(-1)[shift:].take(first) for shift in offsets - offsets.min())

    def pattern_of(part: slice) -> np.ndarray:
        own = turns.take(nodes[part])
        codes = np.zeros(own.size, np.min_scalar_type(2**count - 1))
        for bit, turn in enumerate(around(turns, nodes[part])):
            codes += (turn < own) * codes.dtype.type(1 << bit)
        return codes

    codes = np.concatenate(thread_map(pattern_of, strips(nodes.size, 1, _PIECE)))
    present, kinds = _distinct(codes, count)
    weights = np.ascontiguousarray(_weights(present, covariance).T, values.dtype)

    def predict(piece: tuple[np.ndarray, np.ndarray]) -> None:
        some, kind = piece[0], piece[1].astype(np.intp)
        terms = zip(weights, around(values, some), strict=False)
        values.reshape(-1)[some] = sum(weight.take(kind) * value for weight, value in terms)

    ends = np.cumsum([ring.size for ring in rings])
    for ring, kind in zip(rings, np.split(kinds, ends[:-1]), strict=True):
        thread_map(predict, [(ring[part], kind[part]) for part in strips(ring.size, 1, _PIECE)])


def _distinct(codes: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Which neighbours are present in each distinct pattern, and the pattern of each node."""
    if 2**count <= min(codes.size, _MOST_PATTERNS):
        patterns, kinds = np.arange(2**count), codes
    else:
        patterns, kinds = np.unique(codes, return_inverse=True)
    if patterns.size > _MOST_PATTERNS:
        fewer = max(n for n in _NEIGHBOURS if n < count)
        present, merged = _distinct(patterns & (2**fewer - 1), fewer)
        return present, merged[kinds]
    return (patterns[:, None].astype(np.int64) >> np.arange(count) & 1).astype(bool), kinds


def _weights(present: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Each pattern's kriging weights. Patterns with as many neighbours are solved together."""
    weights, counts = np.zeros(present.shape), present.sum(axis=1)
    for count in np.unique(counts[counts > 0]):
        alike = np.flatnonzero(counts == count)
        used = np.nonzero(present[alike])[1].reshape(-1, count) + 1
        among = covariance.take(used[:, :, None] * len(covariance) + used[:, None, :])
        weights[alike[:, None], used - 1] = np.linalg.solve(among, covariance[used, :1])[..., 0]
    return weights
