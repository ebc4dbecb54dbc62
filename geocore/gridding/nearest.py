"""Filling nulls with the nearest value, where nothing smoother is called for."""

import numpy as np


def nearest_known(nulls: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each node, the row and column of the nearest one that is not null."""
    from scipy.ndimage import distance_transform_edt

    return tuple(distance_transform_edt(nulls, return_distances=False, return_indices=True))


def filled_with_nearest(values: np.ndarray) -> np.ndarray:
    """The values, with each null given that of the nearest known node."""
    nulls = np.isnan(values)
    return values[nearest_known(nulls)] if nulls.any() else values
