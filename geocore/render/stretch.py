"""How values are spread over a colormap, and the round values that label its bar."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geocore.core.grid import Grid
from geocore.core.numerals import format_number, round_number
from geocore.render.cache import cached
from geocore.render.colormaps import palette
from geocore.render.look import Look

_SAMPLE = 2**18
_KNOTS = 257
_BINS = 2**15
_SLACK = np.array([[-0.01], [0.01]])  # Of a bin, for rounding.
_MIXED = np.array([1, 0, 0, 0], np.uint8).view(np.uint32)[0]  # No colour has these bytes.


@dataclass(frozen=True, eq=False)
class Colouring:
    """A look fitted to some values: rising `knots`, and their `places` from 0 to 1 on the bar."""

    knots: np.ndarray
    places: np.ndarray
    palette: np.ndarray

    @property
    def low(self) -> float:
        """The lowest value on the colour bar."""
        return float(self.knots[0])

    @property
    def high(self) -> float:
        """The highest value on the colour bar."""
        return float(self.knots[-1])

    def position(self, values: ArrayLike) -> np.ndarray:
        """Where values lie on the colour bar, from 0 to 1. Nulls stay NaN."""
        return np.interp(np.asarray(values), self.knots, self.places)

    def value(self, positions: ArrayLike) -> np.ndarray:
        """The true values at places on the colour bar."""
        return np.interp(np.asarray(positions), self.places, self.knots)

    def rgba(self, values: ArrayLike) -> np.ndarray:
        """Red, green, blue and opacity as bytes on a last axis. Nulls are all zero."""
        values = np.asarray(values)
        # Searching the knots for every pixel would be half of a frame's work.
        many = values.size > _BINS // 4 and len(self.knots) > 3
        packed = self._binned(values) if many else self._searched(values)
        return np.asarray(packed)[..., None].view(np.uint8)

    def _searched(self, values: np.ndarray) -> np.ndarray:
        count = len(self.palette)
        index = np.minimum(np.interp(values, self.knots, self.places * count), count - 1)
        return self._packed.take(np.fmin(index, count).astype(np.intp))

    def _binned(self, values: np.ndarray) -> np.ndarray:
        """The same colours from even bins. Only values in a bin of several are searched for."""
        start, width, colours = self._bins
        with np.errstate(over="ignore"):
            index = np.clip((values - start) / width, 0, _BINS - 1)
        packed = colours.take(np.fmin(index, _BINS).astype(np.intp))
        mixed = np.flatnonzero(packed == _MIXED)
        packed.put(mixed, self._searched(values.take(mixed)))
        return packed

    @cached_property
    def _bins(self) -> tuple[np.float64, np.float64, np.ndarray]:
        """The bins' start, width and colours. The end ones take the tails, one more the nulls."""
        start, width = self.knots[1], (self.knots[-2] - self.knots[1]) / _BINS
        edges = start + width * np.arange(_BINS + 1)
        steps = np.floor(self.position(edges + width * _SLACK) * len(self.palette))
        colours = np.where(steps[0, :-1] == steps[1, 1:], self._searched(edges[:-1]), _MIXED)
        colours[[0, -1]] = _MIXED
        return start, width, np.append(colours, self._packed[-1])

    @cached_property
    def _packed(self) -> np.ndarray:
        colours = np.zeros((len(self.palette) + 1, 4), np.uint8)
        colours[:-1, :3], colours[:-1, 3] = self.palette, 255
        return colours.view(np.uint32).ravel()

    def ticks(self, count: int = 7) -> list[tuple[float, str]]:
        """About `count` round values from low to high, each as its position and label.

        No two are nearer than 0.7 / `count` of the bar.
        """
        count = max(2, count)
        values = self._even_ticks(count) if len(self.knots) == 2 else self._uneven_ticks(count)
        return [(float(self.position(value)), format_number(value, 10)) for value in values]

    def _even_ticks(self, count: int) -> list[float]:
        step = round_number((self.high - self.low) / count)
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [index * step for index in range(first, last + 1)]

    def _uneven_ticks(self, count: int) -> list[float]:
        slack = 0.15 / (count - 1)
        windows = [self.value([at - slack, at + slack]) for at in np.linspace(0, 1, count)]
        return [_roundest(float(low), float(high)) for low, high in windows]


def _roundest(low: float, high: float) -> float:
    """The number with the fewest digits in a range, and of those the nearest to its middle."""
    if low <= 0 <= high:
        return 0.0
    power = math.ceil(math.log10(max(abs(low), abs(high))))
    for exponent in range(power, power - 15, -1):
        for step in (10.0**exponent, 10.0**exponent / 2):
            value = round((low + high) / 2 / step) * step
            if low <= value <= high:
                return value
    return low


def colouring(source: Grid | np.ndarray, look: Look) -> Colouring:
    """Fit a look to a grid or a column. Percentiles of a large one come from an even sample."""
    values = source.values if isinstance(source, Grid) else source
    key = (look.stretch, look.low, look.high, look.clip)
    knots, places = cached(values, "stretch", key, lambda: _fitted(sample(values), look))
    return Colouring(knots, places, palette(look))


def histogram(
    source: Grid | np.ndarray, bins: int, limits: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray]:
    """The counts in an even sample of the values, and the edges of their bins."""
    ordered = sample(source.values if isinstance(source, Grid) else source)
    edges = np.linspace(*limits, bins + 1)
    return np.histogram(ordered, edges)[0], edges


def sample(values: np.ndarray) -> np.ndarray:
    """An even sample of the values that are not null, in order, with the least and the greatest.

    Where all are null it is a single zero.
    """
    return cached(values, "sample", None, lambda: _sample(values))


def _sample(values: np.ndarray) -> np.ndarray:
    flat = values.reshape(-1)
    stride = max(1, flat.size // _SAMPLE)
    while True:
        # A stride with a factor of the row's length would visit only some of the columns.
        while stride > 1 and math.gcd(stride, values.shape[-1]) > 1:
            stride += 1
        picked = flat[::stride]
        picked = picked[np.isfinite(picked)].astype(float)
        if stride == 1 or picked.size > _SAMPLE // 16:
            break
        stride = max(1, stride // 8)
    if stride > 1:
        ends = np.array([np.fmin.reduce(flat), np.fmax.reduce(flat)])
        picked = np.append(picked, ends[np.isfinite(ends)])
    return np.sort(picked) if picked.size else np.zeros(1)


def _fitted(ordered: np.ndarray, look: Look) -> tuple[np.ndarray, np.ndarray]:
    low, high = _limits(ordered, look)
    within = ordered[np.searchsorted(ordered, low) : np.searchsorted(ordered, high, "right")]
    if look.stretch == "centred" and low < 0 < high:
        return _about_zero(ordered, low, high)
    if look.stretch != "equalised" or within.size < 3:
        return np.array([low, high]), np.array([0.0, 1.0])
    shares = np.linspace(0, 1, _KNOTS)
    quantiles = _quantiles(within, shares)
    quantiles[[0, -1]] = low, high
    # Many equal values share one colour: that of the middle of their run.
    knots, run = np.unique(quantiles, return_inverse=True)
    places = np.bincount(run, shares) / np.bincount(run)
    places[[0, -1]] = 0, 1
    return knots, places


def _about_zero(ordered: np.ndarray, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
    """Zero in the middle, and each side stretched as asinh, so that weak anomalies show too."""
    knee = max(float(np.median(abs(ordered[:: 1 + ordered.size // 4096]))), (high - low) / 1000)
    shares = np.linspace(0, 1, _KNOTS // 2 + 1)
    below, above = (knee * np.sinh(shares * np.arcsinh(end / knee)) for end in (low, high))
    knots = np.concatenate([[low], below[-2:0:-1], above[:-1], [high]])
    return knots, np.linspace(0, 1, len(knots))


def _limits(ordered: np.ndarray, look: Look) -> tuple[float, float]:
    share = min(max(look.clip, 0), 49) / 100 if look.stretch in ("clipped", "centred") else 0
    low, high = _quantiles(ordered, np.array([share, 1 - share]))
    if low == high:
        low, high = ordered[0], ordered[-1]
    if look.stretch == "centred":
        high = max(abs(low), abs(high))
        low = -high
    if look.low is not None and look.high is not None:
        low, high = sorted((look.low, look.high))
    elif look.low is not None:
        low, high = look.low, max(high, look.low)
    elif look.high is not None:
        low, high = min(low, look.high), look.high
    return _widened(low, high)


def _widened(low: float, high: float) -> tuple[float, float]:
    margin = 0 if high - low > 1e-12 * abs(high) else abs(high) / 100 or 1
    return float(low - margin), float(high + margin)


def _quantiles(ordered: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return np.interp(shares * (ordered.size - 1), np.arange(ordered.size), ordered)


def faded(key: Colouring, opacity: float) -> Colouring:
    """The colours as they show on white, in a row of the stack that has this opacity."""
    if opacity == 1:
        return key
    return replace(key, palette=np.rint(255 - (255 - key.palette) * opacity).astype(np.uint8))
