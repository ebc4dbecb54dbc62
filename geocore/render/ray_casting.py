"""Following rays from cell to cell through a mesh."""

import numba
import numpy as np


@numba.njit(nogil=True, cache=True)
def cast(
    cells: np.ndarray,
    shown: np.ndarray,
    threshold: float,
    corner: np.ndarray,
    steps: np.ndarray,
    values: np.ndarray,
    faces: np.ndarray,
) -> None:
    """Give each pixel the first strong cell on its ray, and the axis of the face that it meets."""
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
                    (cells.shape[axis] - start[axis]) / away[axis],
                )
                if min(low, high) > enters:
                    enters, face = min(low, high), axis
                exits = min(exits, max(low, high))
            if enters >= exits:
                continue
            for axis in range(3):
                at = int(start[axis] + enters * away[axis])
                index[axis] = min(max(at, 0), cells.shape[axis] - 1)
                leaves[axis] = (index[axis] + (away[axis] > 0) - start[axis]) / away[axis]
            while 0 <= index[face] < cells.shape[face]:
                value = cells[index[0], index[1], index[2]]
                if value >= threshold and shown[index[1], index[2]]:
                    values[row, column], faces[row, column] = value, face
                    break
                face = 0 if leaves[0] < leaves[1] else 1
                face = face if leaves[face] < leaves[2] else 2
                index[face] += 1 if away[face] > 0 else -1
                leaves[face] += 1 / abs(away[face])
