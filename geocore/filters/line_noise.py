"""Minty's estimate of the noise that lies along flight lines, for grids and for lines alike."""

import math
from collections.abc import Callable

import numpy as np

from geocore.core import progress
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.robust import spread
from geocore.filters.bands import low_response
from geocore.filters.transform import Edges, Wavenumbers, transform

_LENGTHS = 6, 6, 1  # A long average reaches quiet ground, and a short one follows a drift.
_LIMIT = 3  # In standard deviations of the noise.
_UNSTEADY = 2  # The line spacings over which the geology in a ripple keeps its sign.
_QUIET = 0.25  # The share of the ground that counts as quiet.


def stripe_length(length: float | None, spacing: float) -> float:
    """The stripes' shortest wavelength along a line: the one given, or else 40 spacings."""
    if length is not None and length <= 4 * spacing:
        raise ParameterError(
            "length",
            f"must be above four spacings, {with_unit(4 * spacing, 'm')}, or round anomalies "
            "would be taken for stripes.",
        )
    return length or 40 * spacing


def ripple_across(grid: Grid, bearing: float, spacing: float, edges: Edges) -> np.ndarray:
    """What is shorter than four line spacings across the lines."""
    sin, cos = math.sin(math.radians(bearing)), math.cos(math.radians(bearing))

    def narrow(k: Wavenumbers) -> np.ndarray:
        across = k.east * cos - k.north * sin
        return 1 - low_response(Wavenumbers(across, 0 * across), 4 * spacing)

    return transform(grid, narrow, edges).values


def line_noise(
    ripple: np.ndarray,
    along_lines: Callable[[np.ndarray, float], np.ndarray],
    nearby: Callable[[np.ndarray], np.ndarray],
    span: float,
    limit: float | None,
) -> tuple[np.ndarray, float]:
    """The part of a ripple that is steady along the lines, and the limit that it is held within.

    `along_lines` is a weighted sum over so many times `span` line spacings, and `nearby` a mean
    over about one. What the steady part leaves over is geology, and each place counts by the
    inverse of its power. So a line's quiet ground sets its correction across the rough.
    """
    is_known = ~np.isnan(ripple)
    noise, known = np.zeros_like(ripple), np.nan_to_num(ripple)
    some = np.flatnonzero(is_known)[:: 1 + ripple.size // 250_000]
    for done, times in enumerate(_LENGTHS):
        progress.report(done / len(_LENGTHS), "Averaging along the lines")
        power = nearby(np.square(ripple - noise))
        quiet = max(float(np.quantile(power.flat[some], _QUIET)), 1e-20)
        weight = np.where(is_known, 1 / (0.3 + power / quiet), 0).astype(ripple.dtype)
        weights = along_lines(weight, times).clip(1e-6)
        steady = along_lines(weight * (known - noise), times) / weights
        doubt = _UNSTEADY * quiet / (span * times) / weights
        seen = spread(steady.flat[some]) ** 2
        stripes = max(seen - float(np.median(doubt.flat[some])), seen / 20, 1e-20)
        # As in Wiener's filter, an average that the geology leaves in doubt is drawn to zero.
        noise += steady * (stripes / (stripes + doubt))
    limit = limit or significant(_LIMIT * spread(noise.flat[some]), 2)
    return noise.clip(-limit, limit), limit
