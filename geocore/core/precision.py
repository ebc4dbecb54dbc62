"""When single precision is too coarse. At 58,000 nT its steps of 0.004 nT show in derivatives."""

import numpy as np

# From this level up, single precision has steps of a thousandth or more.
_HIGH_LEVEL = 8192
_STEPS_IN_A_BEND = 100


def is_high_level(level: float) -> bool:
    """Whether values at this level are rounded as coarsely as a total field's."""
    return abs(level) >= _HIGH_LEVEL


def rounding_would_show(rows: np.ndarray, level: float) -> bool:
    """Whether adding `level` in single precision would stipple the second derivative of `rows`."""
    bends = abs(np.diff(rows, 2))
    bends = bends[np.isfinite(bends)]
    step = float(np.spacing(np.float32(abs(level))))
    return not bends.size or bool(np.median(bends) < _STEPS_IN_A_BEND * step)
