"""The comparisons by which Choe and Pak (2016) judged their space-domain derivative."""

import numpy as np

from geocore import Grid
from geocore.filters.space_domain import space_derivative
from tests.geocore.forward.prisms import Prism, magnetic_field

BY_WIDTH = {4: 0.62, 8: 0.34, 12: 0.22, 16: 0.18, 20: 0.16, 24: 0.15}
BY_INCLINATION = {90: 0.57, 70: 0.26, 50: 0.19, 30: 0.19, 10: 0.36, 0: 0.68}


def share_of_fft_error(width=12, inclination=60):
    """Over a square plate 0.5 m thick and 5 m down, on 37×37 nodes at 1 m."""
    nodes = Grid(np.zeros((37, 37)), -18, -18)
    plate = [Prism(-width / 2, width / 2, -width / 2, width / 2, 5, 5.5, 1)]
    below, field, above = (
        magnetic_field(nodes, plate, inclination=inclination, height=height)
        for height in (-0.001, 0, 0.001)
    )
    exact = (below.values - above.values) / 0.002
    k = 2 * np.pi * np.fft.fftfreq(37)
    plain = np.fft.ifft2(np.fft.fft2(field.values) * np.hypot(k, k[:, None])).real
    ours = space_derivative(field, infinity=12).values
    return np.linalg.norm(ours - exact) / np.linalg.norm(plain - exact)
