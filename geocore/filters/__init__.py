"""Edge prediction, the one transform, and the filters as small kernels."""

from geocore.filters.bands import bandpass, directional, highpass, lowpass
from geocore.filters.continuation import downward, upward
from geocore.filters.decorrugation import decorrugate
from geocore.filters.derivatives import derivative
from geocore.filters.despike import despike
from geocore.filters.edge_uncertainty import edge_uncertainty
from geocore.filters.gain import automatic_gain
from geocore.filters.gradients import (
    horizontal_gradient,
    theta,
    tilt,
    tilt_gradient,
    total_gradient,
    vertical_integral,
)
from geocore.filters.holes import fill_holes
from geocore.filters.pole import pseudogravity, rte, rtp
from geocore.filters.regional import regional, remove_trend, residual

__all__ = [
    "automatic_gain",
    "bandpass",
    "decorrugate",
    "derivative",
    "despike",
    "directional",
    "downward",
    "edge_uncertainty",
    "fill_holes",
    "highpass",
    "horizontal_gradient",
    "lowpass",
    "pseudogravity",
    "regional",
    "remove_trend",
    "residual",
    "rte",
    "rtp",
    "theta",
    "tilt",
    "tilt_gradient",
    "total_gradient",
    "upward",
    "vertical_integral",
]
