"""Telling spikes from true variation in a series of readings."""

import numpy as np

from geocore.core.robust import MAD_TO_SIGMA

_SIGMAS = 6.0


def departures(values: np.ndarray, width: int) -> np.ndarray:
    """Each value less the running median, which a run of up to `width` wild ones does not move."""
    from scipy.ndimage import median_filter

    if len(values) < 3:
        return np.zeros(len(values))
    width = min(width, (len(values) - 1) // 2)
    return values - median_filter(values, 2 * width + 1, mode="mirror")


def spikes_in(values: np.ndarray, width: int, threshold: float | None = None) -> np.ndarray:
    """Which values lie further than `threshold` from the running median.

    By default that is what the usual steps nearby could not add up to, so that the crest of a
    true pulsation or of a sharp anomaly is no spike.
    """
    from scipy.ndimage import median_filter

    away = abs(departures(values, width))
    if threshold is not None or len(values) < 3:
        return away > (threshold or 0)
    steps = abs(np.diff(values, append=values[-2]))
    # Readings that are rounded coarsely may seldom change at all.
    least = max(float(np.median(steps)), float(steps[steps > 0].min(initial=np.inf)) / 2)
    suspects = away > _SIGMAS * MAD_TO_SIGMA * np.maximum(
        median_filter(steps, min(8 * width + 1, len(steps)), mode="mirror"), least
    )
    return suspects & _is_abrupt(values, away, suspects)


def _is_abrupt(values: np.ndarray, away: np.ndarray, suspects: np.ndarray) -> np.ndarray:
    """Whether a run of suspects leaps from calm readings, where a true peak has sloping flanks."""
    edges = np.flatnonzero(np.diff(suspects, prepend=False, append=False)).reshape(-1, 2)
    abrupt, last = np.zeros(len(values), bool), len(values) - 1
    for start, stop in edges:
        flanks = np.clip([[start - 2, start - 1], [stop, stop + 1]], 0, last)
        slopes = abs(np.diff(values[flanks])).ravel()
        abrupt[start:stop] = away[start:stop].max() > 2 * slopes.min()
    return abrupt
