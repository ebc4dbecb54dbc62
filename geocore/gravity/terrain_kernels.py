"""The inner loops of the terrain correction.

A station's compartments are handed to one DEM after another, finest first. `uncovered` holds the
part of each compartment that none has covered yet, and `sums` gathers each ring's totals.
"""

import math

import numpy as np
from numba import njit

from geocore.gravity.corrections import EARTH_RADIUS
from geocore.gravity.dem_window import EXTENT, KNOWN, LAND, LAND2, MOMENTS, SEA, SEA2, Window
from geocore.gravity.terrain_zones import Compartments

# What `sums` holds: the pulls of the relief above sea level, of the hollows below it, and of those
# of them that are dry, for unit density and solid angle; then the count of compartments covered.
RELIEF, HOLLOW, DRY, COVERED = range(4)

_compiled = njit(
    nogil=True, cache=True, error_model="numpy", fastmath={"contract", "arcp", "reassoc"}
)


@_compiled
def _pull(
    distance: float,
    height: float,
    ceiling: float,
    tops: np.ndarray,
    variances: np.ndarray,
    shares: np.ndarray,
) -> float:
    """The downward pull on a station of thin radial columns from their `tops` to a `ceiling`.

    Each is the integral over r of r²(a − r cos ψ)/l³, for a station at radius a, an angle ψ away
    and a distance l from each point; with t = r − a cos ψ and b = a sin ψ, l² = t² + b². A top
    that varies adds half its variance times the second derivative.
    """
    a, angle = EARTH_RADIUS + height, distance / EARTH_RADIUS
    sin, cos = math.sin(angle), math.cos(angle)
    b, drop = a * sin, 2 * a * math.sin(angle / 2) ** 2 - height
    constant = a * cos * (a * cos * cos - 2 * b * sin) - cos * b * b
    linear, logarithmic = a * cos * cos, b * sin - 2 * a * cos * cos

    def integral(top: float, variance: float) -> float:
        t = top + drop
        length2 = t * t + b * b
        inverse = 1 / math.sqrt(length2)
        sine = t * inverse
        sine2 = sine * sine
        # atanh(sine) − sine. It is a thousandth of the whole, so a rational form will do.
        excess = sine * sine2 * (1 / 3 - 0.18 * sine2) / (1 - 0.94 * sine2)
        spread = 0.5 * variance * a * a * (3 * sine2 - 1) * inverse * inverse
        return (constant + linear * t - cos * length2 + spread) * inverse + logarithmic * excess

    upper, total = integral(ceiling, 0.0), 0.0
    for k in range(len(shares)):
        total += shares[k] * (upper - integral(tops[k], variances[k]))
    return total


@_compiled
def _add_ring(
    distance: float, height: float, found: np.ndarray, dry: np.ndarray, sums: np.ndarray
) -> None:
    """Total a ring's compartments. `found` has a row for each moment, and `KNOWN` is the share."""
    count, deepest, dry_count = len(dry), 0.0, 0
    shares, spare = found[KNOWN][:count], found[EXTENT][:count]
    for k in range(count):
        deepest += found[SEA, k]
        dry_count += dry[k]
    sums[COVERED] += shares.sum()
    sums[RELIEF] += _pull(distance, height, height, found[LAND], found[LAND2], shares)
    if deepest < 0:
        sums[HOLLOW] += _pull(distance, height, 0.0, found[SEA], found[SEA2], shares)
    if deepest < 0 and dry_count:
        for k in range(count):
            spare[k] = shares[k] * dry[k]
        sums[DRY] += _pull(distance, height, 0.0, found[SEA], found[SEA2], spare)


@_compiled
def _place(
    projection: np.ndarray,
    east: np.ndarray,
    north: np.ndarray,
    columns: np.ndarray,
    rows: np.ndarray,
) -> None:
    """Set the columns and rows of places near a station: see `local_projections`."""
    for first, places in ((0, columns), (10, rows)):
        c, ce, cn, cee, cen, cnn, ceee, ceen, cenn, cnnn = projection[first : first + 10]
        for k in range(len(east)):
            e, n = east[k], north[k]
            along = ce + e * (cee + e * ceee + n * ceen) + n * cen
            places[k] = c + e * along + n * (cn + n * (cnn + e * cenn + n * cnnn))
    column, turn, pole, way = projection[20:]
    if turn != 0:
        for k in range(len(east)):
            u, v = columns[k], rows[k]
            columns[k] = column + turn * math.atan2(u, v)
            rows[k] = pole + way * math.sqrt(u * u + v * v)


@_compiled
def _cubic(before: float, low: float, high: float, after: float, at: float) -> float:
    """The Catmull-Rom curve between `low` and `high`."""
    bend = 2 * before - 5 * low + 4 * high - after + at * (3 * (low - high) + after - before)
    return low + 0.5 * at * (high - before + at * bend)


@_compiled
def _sample(window: Window, columns: np.ndarray, rows: np.ndarray, heights: np.ndarray) -> None:
    """Set heights: bicubic, but bilinear beside a null, and NaN in the cell of one.

    Straight lines between nodes would shave the ridges and fill the valleys.
    """
    values, column0, row0 = window.values[:, :, 0], window.column, window.row
    across = np.empty(4)
    for k in range(len(heights)):
        j, i = math.floor(columns[k]), math.floor(rows[k])
        right, up = columns[k] - j, rows[k] - i
        j, i = j - column0, i - row0
        heights[k] = math.nan
        if not (1 <= i < values.shape[0] - 2 and 1 <= j < values.shape[1] - 2):
            continue
        # Unsigned indices spare the test for negative ones.
        c0, c1, c2, c3 = np.uint64(j - 1), np.uint64(j), np.uint64(j + 1), np.uint64(j + 2)
        for step in range(4):
            r = np.uint64(i + step - 1)
            across[step] = _cubic(values[r, c0], values[r, c1], values[r, c2], values[r, c3], right)
        height = _cubic(across[0], across[1], across[2], across[3], up)
        if height < 0:
            # An overshoot at the foot of a cliff must not dig a sea.
            lowest = min(values[i, j], values[i, j + 1], values[i + 1, j], values[i + 1, j + 1])
            height = 0.0 if lowest >= 0 else height
        elif math.isnan(height) and not math.isnan(values[i + (up >= 0.5), j + (right >= 0.5)]):
            total = weights = 0.0
            for corner in range(4):
                value = values[i + corner // 2, j + corner % 2]
                if not math.isnan(value):
                    weight = (up if corner // 2 else 1 - up) * (right if corner % 2 else 1 - right)
                    total += weight * value
                    weights += weight
            height = total / weights
        heights[k] = height


@_compiled
def ground_under(projections: np.ndarray, window: Window, heights: np.ndarray) -> None:
    """Set `heights` to the DEM's at the stations."""
    centre, columns, rows = np.zeros(1), np.empty(len(projections)), np.empty(len(projections))
    for s in range(len(projections)):
        _place(projections[s], centre, centre, columns[s:], rows[s:])
    _sample(window, columns, rows, heights)


@_compiled
def mark_inside(
    projections: np.ndarray, rings: Compartments, width: float, height: float, inside: np.ndarray
) -> None:
    """Mark the compartments in a box whose corner is the projections' origin, all in degrees."""
    east, north = np.empty(len(rings.east)), np.empty(len(rings.east))
    for s in range(len(projections)):
        _place(projections[s], rings.east, rings.north, east, north)
        for k in range(len(east)):
            turned = east[k] - 360 * np.floor(east[k] / 360)
            inside[s, k] = turned <= width and 0 <= north[k] <= height


@_compiled
def _from_surface(
    window: Window, places: np.ndarray, lift: float, uncovered: np.ndarray, found: np.ndarray
) -> None:
    """Fill `found` from the surface through the DEM's own nodes, raised by `lift`."""
    heights = found[EXTENT][: len(uncovered)]
    _sample(window, places[0], places[1], heights)
    for k in range(len(uncovered)):
        known = not math.isnan(heights[k])
        top = heights[k] + lift if known else 0.0
        found[KNOWN, k] = uncovered[k] if known else 0.0
        found[LAND, k], found[SEA, k] = max(top, 0.0), min(top, 0.0)
        uncovered[k] -= found[KNOWN, k]


@_compiled
def _from_blocks(
    window: Window,
    size: int,
    boxes: np.ndarray,
    places: np.ndarray,
    uncovered: np.ndarray,
    found: np.ndarray,
) -> None:
    """Fill `found` from blocks of `size` by `size` nodes, with variances for the mean squares.

    `boxes` are the tiles' outlines, which keep the DEM's edge sharp where blocks would blur it.
    """
    blocks, column0, row0 = window
    for k in range(len(uncovered)):
        column, row = places[0, k] + 0.5, places[1, k] + 0.5
        j, i = math.floor(column / size - 0.5), math.floor(row / size - 0.5)
        right, up = column / size - 0.5 - j, row / size - 0.5 - i
        j, i = j - column0, i - row0
        found[KNOWN, k] = 0
        if not (uncovered[k] and 0 <= i < blocks.shape[0] - 1 and 0 <= j < blocks.shape[1] - 1):
            continue
        r, c, one = np.uint64(i), np.uint64(j), np.uint64(1)
        for m in range(MOMENTS):
            south = blocks[r, c, m] * (1 - right) + blocks[r, c + one, m] * right
            north = blocks[r + one, c, m] * (1 - right) + blocks[r + one, c + one, m] * right
            found[m, k] = south + up * (north - south)
        known, extent, share = found[KNOWN, k], found[EXTENT, k], float(uncovered[k])
        on_a_tile = extent > 0.9999
        for b in range(0 if on_a_tile else len(boxes)):
            on_a_tile |= boxes[b, 0] <= column < boxes[b, 1] and boxes[b, 2] <= row < boxes[b, 3]
        if known < 1e-4 or not on_a_tile:
            found[KNOWN, k] = 0
            continue
        if known < 0.9999 * extent:
            share = min(share, known / extent)
        land, sea = found[LAND, k] / known, found[SEA, k] / known
        found[LAND, k], found[LAND2, k] = land, found[LAND2, k] / known - land * land
        found[SEA, k], found[SEA2, k] = sea, found[SEA2, k] / known - sea * sea
        found[KNOWN, k] = share
        uncovered[k] -= share


@_compiled
def add_rings(
    projections: np.ndarray,
    window: Window,
    level: int,
    boxes: np.ndarray,
    rings: Compartments,
    run: tuple[int, int],
    stations: np.ndarray,
    dry: np.ndarray,
    uncovered: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add a run of rings from a window on one level of the pyramid.

    Each row of `stations` holds a height, the lift that pins the surface to it, and the distance at
    which that lift has faded away.
    """
    most = rings.start[-1] - rings.start[-2]
    places = np.empty((2, most))
    for s in range(len(projections)):
        height, lift, fading = stations[s]
        found = np.zeros((MOMENTS, most))
        for ring in range(*run):
            distance, these = rings.distance[ring], slice(rings.start[ring], rings.start[ring + 1])
            _place(projections[s], rings.east[these], rings.north[these], places[0], places[1])
            if level == 0:
                here = lift * max(0.0, 1 - (distance / fading) ** 2) ** 2
                _from_surface(window, places, here, uncovered[s][these], found)
            else:
                _from_blocks(window, 1 << level, boxes, places, uncovered[s][these], found)
            _add_ring(distance, height, found, dry[s][these], sums[s][ring])


@_compiled
def add_moments(values: np.ndarray, column: int, row: int, level: int, blocks: np.ndarray) -> None:
    """Add nodes to the sums of their blocks. The first is at that column and row of the blocks'."""
    for i in range(values.shape[0]):
        up = (row + i) >> level
        for j in range(values.shape[1]):
            height, right = values[i, j], (column + j) >> level
            blocks[up, right, EXTENT] += 1
            if not math.isnan(height):
                blocks[up, right, KNOWN] += 1
                blocks[up, right, LAND if height > 0 else SEA] += height
                blocks[up, right, LAND2 if height > 0 else SEA2] += height * height
