"""The closed forms of a prism's gravity and magnetic field, for whole lattices of prisms at once.

Each form is a function of a corner's place, and a prism's field is its differences over the eight
corners. Neighbours share corners, so a lattice costs one evaluation for each cell.
"""

from collections.abc import Callable

import numpy as np

from geocore.core.units import G_MGAL

CornerForm = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
"""Takes corners' metres east of, north of and above a reading, and adds an axis of components."""

MU_0_OVER_4_PI = 100.0  # nT per A/m
_HAIR = 1e-7


def gravity_form(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The downward pull in mGal of 1 kg/m³."""
    r = np.sqrt(x * x + y * y + z * z)
    logs = x * np.arcsinh(y / np.hypot(x, z)) + y * np.arcsinh(x / np.hypot(y, z))
    return G_MGAL * (logs - z * np.arctan(x * y / (z * r)))[None]


def magnetic_form(field: np.ndarray, moments: np.ndarray) -> CornerForm:
    """The anomaly in nT along the unit vector `field`, of each row of `moments` in A/m.

    Vectors are east, north and up.
    """
    pairs = MU_0_OVER_4_PI * moments[:, :, None] * field
    own, mixed = np.einsum("cii->ci", pairs), pairs + pairs.transpose(0, 2, 1)

    def form(*axes: np.ndarray) -> np.ndarray:
        r = np.sqrt(sum(axis * axis for axis in axes))
        total = np.zeros((len(moments), *r.shape))
        for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
            a, b, c = axes[i], axes[j], axes[k]
            total -= np.multiply.outer(own[:, i], np.arctan(b * c / (a * r)))
            total += np.multiply.outer(mixed[:, j, k], np.arcsinh(a / np.hypot(b, c)))
        return total

    return form


def at_corners(form: CornerForm, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """A form's values. A reading in the plane of a face is put a hair beyond or above it."""
    return form(*(np.where(abs(axis) < _HAIR, -_HAIR, axis) for axis in (x, y, z)))


def prism_fields(form: CornerForm, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The field of each prism between rising edges, on axes of component, …, z, y and x.

    The edges lie along the last axis of each array, and are measured from the reading.
    """
    values = at_corners(form, x[..., None, None, :], y[..., None, :, None], z[..., :, None, None])
    return np.diff(np.diff(np.diff(values, axis=-1), axis=-2), axis=-3)
