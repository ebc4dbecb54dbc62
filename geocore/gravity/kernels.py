"""The inner loops of the terrain correction.

A station's compartments are handed to one DEM after another, finest first. `wanting` holds the part
of each compartment that none has covered yet, and `sums` gathers each ring's totals.
"""

import math

import numpy as np
from numba import njit

from geocore.gravity.pyramid import EXTENT, KNOWN, LAND, LAND2, MOMENTS, SEA, SEA2, Window
from geocore.gravity.rings import Compartments
from geocore.gravity.terms import EARTH_RADIUS

# What `sums` holds: the pulls of the relief above sea level, and of the hollows below it that are
# wet and dry, for unit density and solid angle; then the count of compartments covered.
RELIEF, WET, DRY, COVERED = range(4)

_compiled = njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract", "arcp"})

Terms = tuple[float, float, float, float, float, float, float]


@_compiled
def _ring_terms(distance: float, height: float) -> Terms:
    """What `_column` needs that is the same all round a ring."""
    a, angle = EARTH_RADIUS + height, distance / EARTH_RADIUS
    sin, cos = math.sin(angle), math.cos(angle)
    b = a * sin
    drop = 2 * a * math.sin(angle / 2) ** 2 - height
    constant = a * cos * (a * cos * cos - 2 * b * sin) - cos * b * b
    return drop, b, cos, a * a, constant, a * cos * cos, b * sin - 2 * a * cos * cos


@_compiled
def _column(terms: Terms, top: float, variance: float) -> float:
    """The downward pull of a thin radial column up to height `top`, but for a constant.

    It is the integral over r of r²(a − r cos ψ)/l³, for a station at radius a, an angle ψ away and
    a distance l from each point; with t = r − a cos ψ and b = a sin ψ, l² = t² + b². A top that
    varies adds half its variance times the second derivative.
    """
    drop, b, cos, a2, constant, linear, logarithmic = terms
    t = top + drop
    length2 = t * t + b * b
    inverse = 1 / math.sqrt(length2)
    sine = t * inverse
    sine2 = sine * sine
    if sine2 < 0.1:
        excess = sine * sine2 * (1 / 3 + sine2 * (1 / 5 + sine2 * (1 / 7 + sine2 / 9)))
    else:
        excess = math.copysign(math.log((abs(t) + length2 * inverse) / b), t) - sine
    spread = 0.5 * variance * a2 * (3 * sine2 - 1) * inverse * inverse
    return (constant + linear * t - cos * length2 + spread) * inverse + logarithmic * excess


@_compiled
def _cubic(c: np.ndarray, station: int, axis: int, e: float, n: float) -> float:
    s, i = station, 10 * axis
    along = c[s, i + 1] + e * (c[s, i + 3] + e * c[s, i + 6] + n * c[s, i + 7]) + n * c[s, i + 4]
    across = c[s, i + 2] + n * (c[s, i + 5] + e * c[s, i + 8] + n * c[s, i + 9])
    return c[s, i] + e * along + n * across


@_compiled
def _place(frames: np.ndarray, station: int, east: float, north: float) -> tuple[float, float]:
    """The column and row at a place near a station: see `frames.frames_on`."""
    u, v = _cubic(frames, station, 0, east, north), _cubic(frames, station, 1, east, north)
    turn = frames[station, 21]
    if turn == 0:
        return u, v
    column = frames[station, 20] + turn * math.atan2(u, v)
    return column, frames[station, 22] + frames[station, 23] * math.sqrt(u * u + v * v)


@_compiled
def _height(values: np.ndarray, column0: int, row0: int, column: float, row: float) -> float:
    """Bilinear between the nodes that have values; NaN in the cell of one that has none."""
    j, i = math.floor(column), math.floor(row)
    right, up = column - j, row - i
    j, i = j - column0, i - row0
    if not (0 <= i < values.shape[0] - 1 and 0 <= j < values.shape[1] - 1):
        return math.nan
    south = values[i, j] * (1 - right) + values[i, j + 1] * right
    north = values[i + 1, j] * (1 - right) + values[i + 1, j + 1] * right
    height = south + up * (north - south)
    if not math.isnan(height) or math.isnan(values[i + (up >= 0.5), j + (right >= 0.5)]):
        return height
    total = weights = 0.0
    for corner in range(4):
        value = values[i + corner // 2, j + corner % 2]
        if not math.isnan(value):
            weight = (up if corner // 2 else 1 - up) * (right if corner % 2 else 1 - right)
            total += weight * value
            weights += weight
    return total / weights


@_compiled
def ground_under(frames: np.ndarray, window: Window, heights: np.ndarray) -> None:
    """Set `heights` to the DEM's at the stations."""
    for s in range(len(frames)):
        column, row = _place(frames, s, 0.0, 0.0)
        heights[s] = _height(window.values, window.column, window.row, column, row)


@_compiled
def mark_inside(
    frames: np.ndarray, rings: Compartments, width: float, height: float, inside: np.ndarray
) -> None:
    """Mark the compartments in a box whose corner is the frames' origin, all in degrees."""
    for s in range(len(frames)):
        for k in range(len(rings.east)):
            east, north = _place(frames, s, rings.east[k], rings.north[k])
            inside[s, k] = east % 360 <= width and 0 <= north <= height


@_compiled
def add_surface(
    frames: np.ndarray,
    window: Window,
    rings: Compartments,
    first: int,
    last: int,
    stations: np.ndarray,
    dry: np.ndarray,
    wanting: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add the near rings, from the surface through the DEM's own nodes.

    Each row of `stations` holds a height, the lift that pins the surface to it, and the distance at
    which that lift has faded away.
    """
    values, column0, row0 = window
    distances, start, east, north = rings
    for s in range(len(frames)):
        for ring in range(first, last):
            terms = _ring_terms(distances[ring], stations[s, 0])
            level, shore = _column(terms, stations[s, 0], 0.0), _column(terms, 0.0, 0.0)
            lift = stations[s, 1] * max(0.0, 1 - (distances[ring] / stations[s, 2]) ** 2) ** 2
            relief = covered = 0.0
            for k in range(start[ring], start[ring + 1]):
                share = wanting[s, k]
                if share == 0:
                    continue
                column, row = _place(frames, s, east[k], north[k])
                top = _height(values, column0, row0, column, row) + lift
                if math.isnan(top):
                    continue
                ground = _column(terms, top, 0.0)
                if top < 0:
                    sums[s, ring, DRY if dry[s, k] else WET] += share * (shore - ground)
                    ground = shore
                relief += share * (level - ground)
                covered += share
                wanting[s, k] = 0
            sums[s, ring, RELIEF] += relief
            sums[s, ring, COVERED] += covered


@_compiled
def _on_a_tile(boxes: np.ndarray, column: float, row: float) -> bool:
    for i in range(len(boxes)):
        if boxes[i, 0] <= column + 0.5 < boxes[i, 1] and boxes[i, 2] <= row + 0.5 < boxes[i, 3]:
            return True
    return False


@_compiled
def add_blocks(
    frames: np.ndarray,
    window: Window,
    size: int,
    boxes: np.ndarray,
    rings: Compartments,
    first: int,
    last: int,
    stations: np.ndarray,
    dry: np.ndarray,
    wanting: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add far rings, from the moments of height in blocks of `size` by `size` nodes.

    `boxes` are the tiles' outlines, which keep the DEM's edge sharp where the blocks would blur it.
    """
    blocks, column0, row0 = window
    distances, start, east, north = rings
    moments = np.empty(MOMENTS)
    for s in range(len(frames)):
        for ring in range(first, last):
            terms = _ring_terms(distances[ring], stations[s, 0])
            level, shore = _column(terms, stations[s, 0], 0.0), _column(terms, 0.0, 0.0)
            relief = covered = 0.0
            for k in range(start[ring], start[ring + 1]):
                if wanting[s, k] == 0:
                    continue
                column, row = _place(frames, s, east[k], north[k])
                u, v = (column + 0.5) / size - 0.5, (row + 0.5) / size - 0.5
                j, i = math.floor(u), math.floor(v)
                right, up = u - j, v - i
                j, i = j - column0, i - row0
                if not (0 <= i < blocks.shape[0] - 1 and 0 <= j < blocks.shape[1] - 1):
                    continue
                for m in range(MOMENTS):
                    below = blocks[i, j, m] * (1 - right) + blocks[i, j + 1, m] * right
                    above = blocks[i + 1, j, m] * (1 - right) + blocks[i + 1, j + 1, m] * right
                    moments[m] = below + up * (above - below)
                known, extent = moments[KNOWN], moments[EXTENT]
                if known < 1e-4 or (extent < 0.9999 and not _on_a_tile(boxes, column, row)):
                    continue
                share = float(wanting[s, k])
                if known < 0.9999 * extent:
                    share = min(share, known / extent)
                land, sea = moments[LAND] / known, moments[SEA] / known
                relief += share * (level - _column(terms, land, moments[LAND2] / known - land**2))
                if sea < 0:
                    floor = _column(terms, sea, moments[SEA2] / known - sea**2)
                    sums[s, ring, DRY if dry[s, k] else WET] += share * (shore - floor)
                covered += share
                wanting[s, k] -= share
            sums[s, ring, RELIEF] += relief
            sums[s, ring, COVERED] += covered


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
