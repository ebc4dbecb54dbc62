"""How much of some readings is noise: the part that no potential field could have made."""

import numpy as np

from geocore.modelling.observations import Observations

_PATCHES, _READINGS = 6, 200
_DEPTHS = (1, 2, 4, 8)  # In the readings' spacings.
_NOISE_SHARES = np.geomspace(1e-9, 10, 61)


def noise_of(readings: Observations) -> float:
    """The standard deviation of the noise, as the median of its likeliest size in a few patches.

    Each patch is taken for a random harmonic field from some depth, with white noise added.
    """
    from threadpoolctl import threadpool_limits

    places = np.column_stack([readings.east, readings.north])
    count = min(_PATCHES, -(-2 * len(readings) // _READINGS))
    found = []
    with threadpool_limits(1):
        for middle in np.random.default_rng(0).choice(places, count, replace=False):
            away = np.square(places - middle).sum(axis=1)
            patch = np.argpartition(away, min(_READINGS, len(away) - 1))[:_READINGS]
            found.append(_likeliest(places[patch], readings.heights[patch], readings.values[patch]))
    return float(np.median(found))


def _likeliest(places: np.ndarray, heights: np.ndarray, values: np.ndarray) -> float:
    squares = np.square(places[:, None] - places).sum(axis=2)
    spacing = np.sqrt(np.ptp(places, axis=0).prod() / len(values)) or 1.0
    heights, values, best = heights - heights.min(), values - values.mean(), (np.inf, 0.0)
    for depth in _DEPTHS:
        apart = heights[:, None] + heights + 2 * depth * spacing
        powers, ways = np.linalg.eigh(apart * (squares + apart**2) ** -1.5)
        variances = powers.clip(0) / powers.mean() + _NOISE_SHARES[:, None]
        scales = np.mean((values @ ways) ** 2 / variances, axis=1).clip(1e-300)
        unlikely = np.log(scales) + np.log(variances).mean(axis=1)
        at = unlikely.argmin()
        best = min(best, (unlikely[at], float(np.sqrt(scales[at] * _NOISE_SHARES[at]))))
    return best[1]
