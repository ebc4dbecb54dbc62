"""The depths of contacts from the tilt angle."""

import math
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.operation import operation
from geocore.core.parameter_info import Degrees, Number
from geocore.core.table import Table
from geocore.depth.region import RegionOption, gradients_within, require_enough_nodes, within
from geocore.depth.sensor_height import SensorHeight, settled_height
from geocore.depth.solutions import solution_table
from geocore.filters.transform import Edges

_LEAST_SIDE = 12
_MOST_CROSSINGS = 200_000


@operation(
    "Depth", "Tilt-depth", synonyms=("contact depth", "Salem"), caption=lambda _: "Tilt-depth"
)
def tilt_depth(
    grid: Grid,
    *,
    angle: Annotated[
        float,
        Degrees(
            "The contours measured. Neighbours disturb small ones less.", at_least=5, at_most=60
        ),
    ] = 30,
    threshold: Annotated[
        float,
        Number(
            "The weakest gradient kept, as a share of the sheet's strong ones.",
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
    sheet = within(grid, region)
    require_enough_nodes(sheet, _LEAST_SIDE, "tilt-depth")
    sensor_height = settled_height(grid, sensor_height)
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
    tilt, heading = np.arctan2(down, level), normal / np.array(sheet.cell_metres)[::-1, None]
    # The tilt and the field both rise towards the more magnetic side.
    up, back = (_distance(side * tilt, places, side * heading, angle, sheet) for side in (1, -1))
    flanks = np.maximum(_at(level, places + up * heading), _at(level, places - back * heading))
    depth = (up + back) / (2 * math.tan(math.radians(angle)))
    kept = (strength > flanks) & (depth > min(sheet.cell_metres) / 2)
    strike = (np.degrees(np.arctan2(normal[1], normal[0])) - sheet.rotation + 90) % 180
    return solution_table(
        sheet,
        (places[1, kept], places[0, kept]),
        {"depth": (depth[kept] - sensor_height, "m"), "strike": (strike[kept], "°")},
        "Reduce it to the pole first, or lower the threshold.",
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
    tilt: np.ndarray, places: np.ndarray, heading: np.ndarray, angle: float, sheet: Grid
) -> np.ndarray:
    """The metres along each heading to where the tilt reaches `angle`; NaN if it falls first."""
    target, step = math.radians(angle), min(sheet.cell_metres) / 4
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
