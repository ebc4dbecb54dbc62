"""Edge prediction, the one transform, and the filters as small kernels."""
