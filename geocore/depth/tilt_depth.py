"""The tilt-depth method, which finds the depths of contacts from the tilt angle."""

import math
from contextlib import suppress
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import (
    POTENTIAL_FIELD,
)
from geocore.core.errors import IsogamError
from geocore.core.grid import Grid
from geocore.core.operation import operation
from geocore.core.parameter_info import Degrees, Number
from geocore.core.step import Step
from geocore.core.table import Table
from geocore.depth.band_check import check_band
from geocore.depth.region import RegionOption, gradients_within, require_enough_nodes, within
from geocore.depth.sensor_height import SensorHeight, choose_height
from geocore.depth.solutions import solution_table, solutions_effect
from geocore.filters.transform import Edges
from geocore.forward.field_direction import recorded_field

_LEAST_SIDE = 12
_MOST_CROSSINGS = 200_000
_LEAST_INCLINATION = 85
_BAND_NEEDED = 1.7, 40


@operation(
    "Depth",
    "Tilt-depth",
    suits=POTENTIAL_FIELD,
    effect=solutions_effect,
    source="Salem, Williams, Fairhead, Ravat and Smith (2007)",
    synonyms=("contact depth", "Salem"),
    caption=lambda _: "Tilt-depth",
)
def tilt_depth(
    grid: Grid,
    *,
    angle: Annotated[
        float,
        Degrees(
            "The tilt of the two contours measured. Neighbouring sources disturb a low one less.",
            at_least=5,
            at_most=60,
        ),
    ] = 30,
    threshold: Annotated[
        float,
        Number(
            "The weakest gradient kept, as a share of the grid's strong ones.",
            unit="%",
            at_least=0,
            at_most=100,
        ),
    ] = 5,
    sensor_height: SensorHeight = None,
    region: RegionOption = None,
    edges: Edges = "predict",
) -> Table:
    """Trace vertical contacts on a field reduced to the pole, and find the depths of their tops.

    At a distance s from a deep-rooted contact whose top is at depth z, the tilt is arctan(s/z).
    The zero contour marks the contact, and the contours at ±angle lie 2·z·tan(angle) apart. Points
    are kept where the tilt runs steadily out to both, and the horizontal gradient peaks between.
    """
    area = within(grid, region)
    require_enough_nodes(area, _LEAST_SIDE, "tilt-depth")
    _check_field(grid)
    sensor_height = choose_height(grid, sensor_height)
    with progress.part(0, 0.5):
        along, across, down = gradients_within(grid, region, edges)
    level = np.hypot(along, across)
    places = _zero_crossings(down)
    strength = _at(level, places)
    known = np.isfinite(strength)
    strong = strength > (np.percentile(strength[known], 99) * threshold / 100 if known.any() else 0)
    every = 1 + np.count_nonzero(strong) // _MOST_CROSSINGS
    places, strength = places[:, strong][:, ::every], strength[strong][::every]
    normal = np.array([_at(across, places), _at(along, places)])
    normal /= np.maximum(np.hypot(*normal), 1e-30)
    progress.report(0.6, "Measuring across the contacts")
    tilt, heading = np.arctan2(down, level), normal / np.array(area.cell_metres)[::-1, None]
    # The tilt and the field both rise towards the more magnetic side.
    up, back = (_distance(side * tilt, places, side * heading, angle, area) for side in (1, -1))
    flanks = np.maximum(_at(level, places + up * heading), _at(level, places - back * heading))
    depth = (up + back) / (2 * math.tan(math.radians(angle)))
    kept = (strength > flanks) & (depth > min(area.cell_metres) / 2)
    strike = (np.degrees(np.arctan2(normal[1], normal[0])) - area.rotation + 90) % 180
    if kept.any():
        check_band(grid, float(np.median(depth[kept])), _BAND_NEEDED)
    return solution_table(
        area,
        (places[1, kept], places[0, kept]),
        {"depth": (depth[kept] - sensor_height, "m"), "strike": (strike[kept], "°")},
        "Reduce it to the pole first, or lower the threshold.",
    )


def _check_field(grid: Grid) -> None:
    """Warn unless the grid may be a vertical magnetic field or gravity's vertical derivative."""
    survey, name = grid.survey, grid.name or "The grid"
    if survey.is_potential_field is False:
        return
    gravity = survey.quantity == "gravity"
    if gravity and survey.order == 0:
        progress.warn(
            f"{name} holds gravity, but tilt-depth needs its first vertical derivative. Take that.",
            offer=Step("derivative", {"order": 1}),
        )
    elif survey.order != gravity or survey.horizontal_order:
        progress.warn(
            f"{name} holds a {survey.title}, but tilt-depth needs a magnetic field reduced to the "
            "pole, or the first vertical derivative of gravity. Apply it to one of those."
        )
    elif not gravity:
        with suppress(IsogamError):  # A field that is unknown may well be vertical.
            inclination = recorded_field(grid)[0].inclination
            if abs(inclination) < _LEAST_INCLINATION or survey.mag_inclination is not None:
                progress.warn(
                    f"{name} has a field of inclination {inclination:g}°, but tilt-depth needs "
                    "field and magnetisation to be vertical. Reduce it to the pole first.",
                    offer=Step("rtp"),
                )


def _zero_crossings(values: np.ndarray) -> np.ndarray:
    """The fractional rows and columns at which the sign changes between neighbouring nodes."""
    found = []
    for axis, (before, after) in enumerate(
        [(values[:-1], values[1:]), (values[:, :-1], values[:, 1:])]
    ):
        progress.checkpoint()
        changes = np.nonzero((before < 0) & (after >= 0) | (before >= 0) & (after < 0))
        places = np.array(changes, float)
        places[axis] += before[changes] / (before[changes] - after[changes])
        found.append(places)
    return np.hstack(found)


def _at(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    from scipy.ndimage import map_coordinates

    return map_coordinates(values, np.nan_to_num(places, nan=-1), order=1, cval=np.nan)


def _distance(
    tilt: np.ndarray, places: np.ndarray, heading: np.ndarray, angle: float, grid: Grid
) -> np.ndarray:
    """The metres along each heading to where the tilt reaches `angle`; NaN if it falls first."""
    target, step = math.radians(angle), min(grid.cell_metres) / 4
    distance = np.full(places.shape[1], np.nan)
    going, before, gone = np.arange(len(distance)), _at(tilt, places), 0.0
    while going.size:
        progress.checkpoint()
        now = _at(tilt, places[:, going] + (gone + step) * heading[:, going])
        there = (now >= target) & (before < target)
        distance[going[there]] = gone + step * (target - before[there]) / (now - before)[there]
        rising = (now < target) & (now > before)
        going, before, gone = going[rising], now[rising], gone + step
        step = max(step, gone / 10)
    return distance
