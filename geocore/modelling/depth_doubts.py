"""Warnings of what in the readings puts an inversion's bodies at a wrong depth."""

import numpy as np

from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.depth.band_check import band_for_index, check_band
from geocore.modelling.observations import Observations

_MOST_SLOPE = 0.6  # Of the variance.


def doubt_depths(readings: Observations, site: Grid, property: str, distance: float) -> None:
    """Judge readings whose model lies about `distance` metres below them."""
    if readings.spacing:
        check_band(site, distance, band_for_index(3))
    if (share := _share_of_a_slope(readings)) > _MOST_SLOPE:
        progress.warn(
            f"An even slope makes up {share:.0%} of the anomaly, and is modelled as deep bodies at "
            "the mesh's sides. If it is a regional field, remove the trend first."
        )
    if property == "density" and (rise := readings.survey.continued) > distance / 4:
        progress.warn(
            f"Gravity that was continued {with_unit(rise, 'm')} upward gives bodies that are too "
            "shallow. Invert the readings as they were before that."
        )


def _share_of_a_slope(readings: Observations) -> float:
    east, north, values = (
        each - each.mean() for each in (readings.east, readings.north, readings.values)
    )
    places = np.column_stack([east, north])
    return float(np.var(places @ np.linalg.lstsq(places, values, rcond=None)[0]) / np.var(values))
