"""The hot loops of the minimum-curvature solver, on symmetric 5×5 stencils.

A stencil array is indexed by row, entry and column. It keeps the 13 entries from a node's own
onward: 0 to 2 along its row, 3 to 7 across the next row, and 8 to 12 across the one after.
Every array has two rows and columns of zeros all round, so that no loop tests for an edge.
"""

import numpy as np
from numba import njit

_kernel = njit(nogil=True, cache=True, fastmath=True, error_model="numpy")


@_kernel
def add_product(stencil: np.ndarray, along: np.ndarray, across: np.ndarray) -> None:
    """Add the Kronecker product of two band matrices, each given as `[2 + offset, node]`."""
    for row in range(across.shape[1]):
        for entry in range(13):
            up, right = divmod(entry + 2, 5)
            target, weight, band = stencil[row + 2, entry, 2:], across[2 + up, row], along[right]
            if weight:
                for column in range(len(band)):
                    target[column] += weight * band[column]


@_kernel
def add_readings(
    stencil: np.ndarray, first: np.ndarray, shares: np.ndarray, stiffness: float
) -> None:
    """Tie the surface to each reading, which takes `shares` of the 3×3 nodes from `first`."""
    weights = np.empty(9)
    for point in range(first.shape[1]):
        for node in range(9):
            weights[node] = shares[0, point, node % 3] * shares[1, point, node // 3]
        for node in range(9):
            row, column = first[1, point] + node // 3 + 2, first[0, point] + node % 3 + 2
            for other in range(node, 9):
                entry = 5 * (other // 3 - node // 3) + other % 3 - node % 3
                stencil[row, entry, column] += stiffness * weights[node] * weights[other]


@_kernel
def spread(load: np.ndarray, first: np.ndarray, shares: np.ndarray, values: np.ndarray) -> None:
    """Add each reading's value to its 3×3 nodes, by their shares."""
    for point in range(len(values)):
        for node in range(9):
            share = shares[0, point, node % 3] * shares[1, point, node // 3]
            row, column = first[1, point] + node // 3 + 2, first[0, point] + node % 3 + 2
            load[row, column] += share * values[point]


@_kernel
def coarsen_shares(first: np.ndarray, shares: np.ndarray) -> None:
    """Turn the readings' shares of fine nodes into shares of the next coarser ones."""
    for axis in range(2):
        for point in range(first.shape[1]):
            share = shares[axis, point]
            a, b, c = share[0] / 4, share[1] / 4, share[2] / 4
            if first[axis, point] % 2:
                share[0], share[1], share[2] = a, 3 * (a + b) + c, b + 3 * c
            else:
                share[0], share[1], share[2] = 3 * a + b, a + 3 * (b + c), c
            first[axis, point] //= 2


@_kernel
def _less_rows_above(total: np.ndarray, stencil: np.ndarray, field: np.ndarray, row: int) -> None:
    for up in (1, 2):
        s, u = stencil[row, 5 * up - 2 : 5 * up + 3], field[row + up]
        for i in range(len(total)):
            total[i] -= (
                s[0, i + 2] * u[i] + s[1, i + 2] * u[i + 1] + s[2, i + 2] * u[i + 2]
                + s[3, i + 2] * u[i + 3] + s[4, i + 2] * u[i + 4]
            )  # fmt: skip


@_kernel
def _less_rows_below(total: np.ndarray, stencil: np.ndarray, field: np.ndarray, row: int) -> None:
    for down in (1, 2):
        s, u = stencil[row - down, 5 * down - 2 : 5 * down + 3], field[row - down]
        for i in range(len(total)):
            total[i] -= (
                s[4, i] * u[i] + s[3, i + 1] * u[i + 1] + s[2, i + 2] * u[i + 2]
                + s[1, i + 3] * u[i + 3] + s[0, i + 4] * u[i + 4]
            )  # fmt: skip


@_kernel
def residual(stencil: np.ndarray, field: np.ndarray, load: np.ndarray, out: np.ndarray) -> None:
    """The load less the stencil's product with the field."""
    for row in range(2, len(field) - 2):
        total, s, u, f = out[row, 2:-2], stencil[row], field[row], load[row]
        for i in range(len(total)):
            total[i] = f[i + 2] - (
                s[2, i] * u[i] + s[1, i + 1] * u[i + 1] + s[0, i + 2] * u[i + 2]
                + s[1, i + 2] * u[i + 3] + s[2, i + 2] * u[i + 4]
            )  # fmt: skip
        _less_rows_above(total, stencil, field, row)
        _less_rows_below(total, stencil, field, row)


@_kernel
def relax(stencil: np.ndarray, field: np.ndarray, load: np.ndarray, northward: bool) -> None:
    """One Gauss-Seidel sweep, from the first node or from the last."""
    height, width = field.shape[0] - 4, field.shape[1] - 4
    total = np.empty(width)
    for step in range(height):
        row = 2 + (step if northward else height - 1 - step)
        s, u, f = stencil[row], field[row], load[row]
        for i in range(width):
            total[i] = f[i + 2]
        _less_rows_above(total, stencil, field, row)
        _less_rows_below(total, stencil, field, row)
        last = before = 0.0
        if northward:
            for i in range(width):
                rest = total[i] - s[1, i + 2] * u[i + 3] - s[2, i + 2] * u[i + 4] - s[2, i] * before
                inverse = 1 / s[0, i + 2]
                before, last = last, rest * inverse - (s[1, i + 1] * inverse) * last
                u[i + 2] = last
        else:
            for i in range(width - 1, -1, -1):
                rest = total[i] - s[1, i + 1] * u[i + 1] - s[2, i] * u[i] - s[2, i + 2] * before
                inverse = 1 / s[0, i + 2]
                before, last = last, rest * inverse - (s[1, i + 2] * inverse) * last
                u[i + 2] = last


@_kernel
def restrict(fine: np.ndarray, coarse: np.ndarray) -> None:
    """The transpose of `prolong`."""
    blend = np.empty(fine.shape[1] + 1)
    blend[-1] = 0
    for row in range(coarse.shape[0] - 4):
        a, b, c = fine[2 * row], fine[2 * row + 1], fine[2 * row + 2]
        d, target = fine[min(2 * row + 3, len(fine) - 1)], coarse[row + 2]
        for i in range(len(a)):
            blend[i] = (a[i] + 3 * (b[i] + c[i]) + d[i]) / 16
        for i in range(len(target) - 4):
            target[i + 2] = (
                blend[2 * i] + 3 * (blend[2 * i + 1] + blend[2 * i + 2]) + blend[2 * i + 3]
            )


@_kernel
def prolong(coarse: np.ndarray, fine: np.ndarray) -> None:
    """Add the coarse field by subdividing its quadratic B-spline: shares of ¾ and ¼ each way."""
    blend = np.empty(coarse.shape[1])
    for row in range(fine.shape[0] - 4):
        near, far = coarse[2 + row // 2 + row % 2], coarse[3 + row // 2 - row % 2]
        target = fine[row + 2]
        for i in range(len(blend)):
            blend[i] = (3 * near[i] + far[i]) / 16
        for i in range(len(target) - 4):
            half, odd = i >> 1, i & 1
            target[i + 2] += 3 * blend[2 + half + odd] + blend[3 + half - odd]


@_kernel
def dot(first: np.ndarray, second: np.ndarray) -> float:
    """The sum of products, without waking the threads of a BLAS."""
    total = 0.0
    for row in range(len(first)):
        for column in range(first.shape[1]):
            total += first[row, column] * second[row, column]
    return total


@_kernel
def blend(target: np.ndarray, keep: float, other: np.ndarray, add: float) -> None:
    """Make the target `keep` times itself plus `add` times the other."""
    for row in range(len(target)):
        for column in range(target.shape[1]):
            target[row, column] = keep * target[row, column] + add * other[row, column]
