"""Checks of a table's positions: missing fixes, strays, and x and y that are not what they seem."""

from typing import Literal

import numpy as np

from geocore.core import crs as systems

Axes = Literal["as named", "swapped", "elsewhere"]

# No change of datum moves a place further than this, in metres.
_DATUM_SHIFT = 1000.0
# A stray lies this many times further from the survey's middle than any other reading.
_STRAY_RATIO = 8
_MOST_LISTED = 5


def numbered_list(noun: str, numbers: np.ndarray) -> str:
    """The first few numbers after their noun, as "row 3" or "rows 3, 8 and 9"."""
    listed = [str(number) for number in numbers[:_MOST_LISTED]]
    if len(numbers) == 1:
        return f"{noun} {listed[0]}"
    last = f"{len(numbers) - len(listed):,} more" if len(numbers) > len(listed) else listed.pop()
    return f"{noun}s {', '.join(listed)} and {last}"


def rows_without_fix(x: np.ndarray, y: np.ndarray, in_degrees: bool) -> np.ndarray:
    """The rows at 0, 0, which a receiver writes when it has no fix, unless the survey is there."""
    rows = np.flatnonzero(x == 0)
    rows = rows[y[rows] == 0]
    if not len(rows):
        return rows
    others = ((x != 0) | (y != 0)) & np.isfinite(x + y)
    x, y = x[others], y[others]
    if not (x.any() and y.any()):
        return rows[:0]
    nearest, size = np.hypot(x, y).min(), np.hypot(np.ptp(x), np.ptp(y))
    # Only a lattice puts a real position at exactly 0°, 0°, and then others lie on its axes.
    if in_degrees and nearest > 0.5 and x.all() and y.all() and (x % 1).any():
        return rows
    if len(x) < 2:
        return rows[:0]
    # A few stations may be as far from each other as from the origin.
    apart = nearest > size * (0.25 if len(x) >= 20 else 2)
    return rows if apart and nearest > (0.5 if in_degrees else 10_000) else rows[:0]


def stray_rows(x: np.ndarray, y: np.ndarray, in_degrees: bool) -> np.ndarray:
    """The few rows that a wide empty gap parts from all the rest."""
    none = np.empty(0, int)
    some = slice(None, None, 1 + len(x) // 2000)
    known = np.isfinite(x[some] + y[some])
    if known.sum() < 8:
        return none
    middle = np.sort(x[some][known])[known.sum() // 2], np.median(y[some][known])

    def distances(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        east = x - middle[0]
        return np.hypot((east + 180) % 360 - 180 if in_degrees else east, y - middle[1])

    usual = np.quantile(distances(x[some][known], y[some][known]), 0.8)
    reach = sum(np.fmax.reduce(axis) - np.fmin.reduce(axis) for axis in (x, y))
    if not usual or reach < _STRAY_RATIO * usual:
        return none
    distance = distances(x, y)
    ordered = np.sort(distance[np.isfinite(distance)])
    outer = ordered[-1 - max(1, len(ordered) // 20) :]
    gaps = np.flatnonzero(outer[1:] > _STRAY_RATIO * outer[:-1])
    return np.flatnonzero(distance > outer[gaps[0]]) if len(gaps) else none


def axes_by_degrees(
    x: np.ndarray, y: np.ndarray, crs: str, longitude: np.ndarray, latitude: np.ndarray
) -> Axes | None:
    """Whether x and y in `crs` are where their longitudes and latitudes put them, if any tell."""
    known = np.flatnonzero(np.isfinite(x + y) & (abs(longitude) <= 360) & (abs(latitude) <= 90))
    if not len(known):
        return None
    some = known[:: 1 + len(known) // 100]
    east, north = systems.convert(longitude[some], latitude[some], systems.geographic_of(crs), crs)
    tolerance = _DATUM_SHIFT / systems.metres_per_unit(crs, 0)[1]
    if np.median(np.hypot(east - x[some], north - y[some])) < tolerance:
        return "as named"
    swapped = np.median(np.hypot(east - y[some], north - x[some])) < tolerance
    return "swapped" if swapped else "elsewhere"


def axes_by_area(x: np.ndarray, y: np.ndarray, crs: str) -> Axes | None:
    """Whether x and y lie where their system is used, as named or swapped.

    None if the system counts north first, and its area does not tell.
    """
    definition = systems.definition(crs)
    known = np.isfinite(x + y)
    if not known.any():
        return None
    middle = float(np.median(x[known])), float(np.median(y[known]))
    if systems.is_geographic(crs):
        return "swapped" if abs(middle[0]) <= 90 < abs(middle[1]) <= 360 else "as named"
    area = definition.area_of_use
    if area is None:
        return "as named"
    is_north_first = [axis.direction for axis in definition.axis_info[:2]] == ["north", "east"]

    def is_inside(east: float, north: float, margin: float = 0.3) -> bool:
        longitude, latitude = systems.to_degrees(east, north, crs)
        return bool(
            area.south - margin < latitude < area.north + margin
            and (longitude - area.west + margin) % 360
            < ((area.east - area.west) % 360 or 360) + 2 * margin
        )

    named, swapped = is_inside(*middle), is_inside(*middle[::-1])
    if not is_north_first:
        # A zone is often used some way beyond its edge.
        return "swapped" if swapped and not is_inside(*middle, margin=6) else "as named"
    return None if named == swapped else "as named" if named else "swapped"
