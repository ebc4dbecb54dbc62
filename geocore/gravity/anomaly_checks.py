"""Warning of free-air anomalies that make no physical sense, with the likely cause."""

import numpy as np

from geocore.core import progress
from geocore.core.numerals import with_unit
from geocore.core.units import METRES_IN

_FOOT = METRES_IN["ft"]
# All in mGal, or mGal for each metre of height.
_FREE_AIR_GRADIENT, _SLAB_GRADIENT = 0.3086, 0.112
_TRUE_SLOPES = -0.05, 0.135  # From wholly compensated ground to the densest rock.
_LEAST_SLOPE_ERROR = 0.01  # Neighbouring stations are not independent, however many there are.
_LEAST_SCATTER = 5
_USUAL_ANOMALY, _RARE_ANOMALY, _LARGEST_ANOMALY = 60, 400, 1000
_MISREADINGS = {
    _FOOT: "in feet, and were taken as metres. If so, end its name with _ft",
    1 / _FOOT: "in metres, and were converted from feet. If so, take the unit out of its name",
}


def check_free_air(anomaly: np.ndarray, height: np.ndarray, column: str) -> None:
    """Warn where the anomalies suggest that heights, latitudes or readings were misread."""
    known = np.isfinite(anomaly + height)
    anomaly, height = anomaly[known], height[known]
    if not anomaly.size:
        return
    level = float(np.median(anomaly))
    for factor, cause in _MISREADINGS.items():
        if _is_better_scaled(anomaly, height, factor):
            progress.warn(
                f"The free-air anomaly lies near {with_unit(level, 'mGal', 3)} and follows height "
                f"as no ground would. The heights in {column!r} seem to be {cause}."
            )
            return
    if impossible := np.count_nonzero(abs(anomaly) > _LARGEST_ANOMALY):
        progress.warn(
            f"At {impossible:,} stations the free-air anomaly is larger than any on Earth. Check "
            "their readings, heights and latitudes."
        )
    elif min(abs(level), abs(np.median(anomaly - _SLAB_GRADIENT * height))) > _RARE_ANOMALY:
        progress.warn(
            f"The free-air anomaly lies near {with_unit(level, 'mGal', 3)}, which hardly happens. "
            "The latitudes are likely wrong: check the order of x and y, and their system."
        )


def _is_better_scaled(anomaly: np.ndarray, height: np.ndarray, factor: float) -> bool:
    """Whether the anomalies make sense with the heights multiplied by `factor`, and not without."""
    other = anomaly + _FREE_AIR_GRADIENT * (factor - 1) * height
    if not _has_true_slope(other, factor * height):
        return False
    now, then = abs(np.median(anomaly)), abs(np.median(other))
    if _has_true_slope(anomaly, height):
        # The ground is too flat to tell, so only the level can.
        return bool(now > 2 * _USUAL_ANOMALY and then < min(now / 3, _USUAL_ANOMALY))
    return bool(then < max(now, _USUAL_ANOMALY))


def _has_true_slope(anomaly: np.ndarray, height: np.ndarray) -> bool:
    """Whether the anomaly's rise with height could be that of real ground."""
    rise = height - height.mean()
    if len(height) < 3 or np.ptp(height) < 10:
        return True
    slope = rise @ anomaly / (rise @ rise)
    # A regional trend can mimic a slope, so the scatter counts as that of few stations.
    scatter = max(float(np.std(anomaly - slope * rise)), _LEAST_SCATTER)
    error = scatter / rise.std() / np.sqrt(min(len(height) - 2, 30))
    margin = 2 * max(error, _LEAST_SLOPE_ERROR)
    return bool(_TRUE_SLOPES[0] - margin <= slope <= _TRUE_SLOPES[1] + margin)
