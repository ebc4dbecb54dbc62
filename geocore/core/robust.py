"""Statistics that a few wild values do not move."""

import numpy as np

MAD_TO_SIGMA = 1.4826


def spread(residuals: np.ndarray) -> float:
    """The standard deviation of residuals about zero, by their median size; 0 if there is none."""
    known = residuals[np.isfinite(residuals)]
    return MAD_TO_SIGMA * float(np.median(abs(known))) if known.size else 0.0


def cauchy_weights(standardised: np.ndarray) -> np.ndarray:
    """Weights for residuals counted in standard deviations, 95% efficient on Gaussian ones."""
    return 1 / (1 + np.square(standardised / 2.385))
