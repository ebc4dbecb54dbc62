"""Following rays from cell to cell through a mesh."""

import numba
import numpy as np


@numba.njit(nogil=True, cache=True)
def cast_rays(
    cells: np.ndarray,
    edges: np.ndarray,
    shown: np.ndarray,
    threshold: float,
    corner: np.ndarray,
    steps: np.ndarray,
    values: np.ndarray,
    faces: np.ndarray,
) -> None:
    """Give each pixel the first strong cell on its ray, and the axis of the face that it meets.

    Each row of `edges` has the sides of the cells along one axis from 0, padded with the last.
    """
    start, away = np.empty(3), np.empty(3)
    index, leaves = np.empty(3, np.int64), np.empty(3)
    for axis in range(3):
        away[axis] = steps[2, axis] if abs(steps[2, axis]) > 1e-12 else 1e-12
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            enters, exits, face = -np.inf, np.inf, 0
            for axis in range(3):
                start[axis] = corner[axis] + column * steps[0, axis] + row * steps[1, axis]
                low, high = (
                    -start[axis] / away[axis],
                    (edges[axis, -1] - start[axis]) / away[axis],
                )
                if min(low, high) > enters:
                    enters, face = min(low, high), axis
                exits = min(exits, max(low, high))
            if enters >= exits:
                continue
            for axis in range(3):
                at = np.searchsorted(edges[axis], start[axis] + enters * away[axis]) - 1
                index[axis] = min(max(at, 0), cells.shape[axis] - 1)
                side = edges[axis, index[axis] + (away[axis] > 0)]
                leaves[axis] = (side - start[axis]) / away[axis]
            while 0 <= index[face] < cells.shape[face]:
                value = cells[index[0], index[1], index[2]]
                if abs(value) >= threshold and shown[index[1], index[2]]:
                    values[row, column], faces[row, column] = value, face
                    break
                face = 0 if leaves[0] < leaves[1] else 1
                face = face if leaves[face] < leaves[2] else 2
                index[face] += 1 if away[face] > 0 else -1
                side = edges[face, min(max(index[face] + (away[face] > 0), 0), cells.shape[face])]
                leaves[face] = (side - start[face]) / away[face]
