"""Edge prediction, the one transform, and the filters as small kernels."""

from geocore.filters.bands import bandpass, directional, highpass, lowpass
from geocore.filters.continuation import downward, upward
from geocore.filters.derivatives import derivative
from geocore.filters.pole import pseudogravity, rte, rtp
from geocore.filters.uncertainty import edge_uncertainty

__all__ = [
    "bandpass",
    "derivative",
    "directional",
    "downward",
    "edge_uncertainty",
    "highpass",
    "lowpass",
    "pseudogravity",
    "rte",
    "rtp",
    "upward",
]
