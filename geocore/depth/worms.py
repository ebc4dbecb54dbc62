"""Worms: the maxima of the horizontal gradient at a series of heights."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import POTENTIAL_FIELD
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Metres, Number
from geocore.core.table import Table
from geocore.core.units import per_metre
from geocore.depth.region import require_size
from geocore.depth.solutions import solutions_effect
from geocore.filters.continuation import continued_upward
from geocore.filters.gradients import per_metre_values
from geocore.filters.regional import without_plane
from geocore.filters.transform import Edges

_LEAST_SIDE = 8
_USUAL_HEIGHTS, _MOST_HEIGHTS = 8, 100
_FEWEST_POINTS = 6
_ABOVE_NOISE = 6


@operation(
    "Depth",
    "Worms (multiscale edges)",
    suits=POTENTIAL_FIELD,
    effect=solutions_effect,
    synonyms=("gradient maxima", "multiscale edges", "dip of contacts"),
    caption=lambda _: "Worms",
    manual_page="lineaments.md",
)
def worms(
    grid: Grid,
    *,
    heights: Annotated[
        Sequence[float] | None,
        Metres("The heights above the grid. If empty, eight from two cells upward.", at_least=0),
    ] = None,
    threshold: Annotated[
        float,
        Number(
            "The weakest gradient kept, as a share of the strong ones at that height.",
            unit="%",
            at_least=0,
            at_most=100,
        ),
    ] = 10,
    edges: Edges = "predict",
) -> Table:
    """Trace edges at a series of heights. Over a dipping contact, higher ones move down the dip.

    The field is continued upward to each height, and a point is put wherever its horizontal
    gradient is greatest across an edge. The columns are `x`, `y`, `height` and that gradient as
    `strength`. Use gravity or pseudo-gravity, or a magnetic field that is reduced to the pole.
    """
    require_size(grid, _LEAST_SIDE, "a worm")
    heights = sorted(set(heights or _usual_heights(grid)))
    if len(heights) > _MOST_HEIGHTS:
        raise ParameterError("heights", f"may be {_MOST_HEIGHTS} at most, not {len(heights):,}.")
    record_chosen(heights=heights)
    noise, found = _noise(grid := per_metre_values(grid)), []
    anomaly, plane = without_plane(grid)
    for done, height in enumerate(heights):
        with progress.part(done / len(heights), (done + 1) / len(heights)):
            field = continued_upward(anomaly, height, edges)
            field = field.with_values(field.values + plane)
            found.append(_maxima(field, height, threshold / 100, noise))
    column, row, height, strength = np.hstack(found)
    if strength.size:
        span = f"{with_unit(heights[0], 'm')} to {with_unit(heights[-1], 'm')}"
        progress.inform(f"Points on worms: {strength.size:,}, at heights from {span}.")
    else:
        progress.warn(f"No worms were found in {grid.name or 'the grid'}: it has no clear edges.")
    x, y = grid.position(column, row)
    return Table(
        {"x": x, "y": y, "height": height, "strength": strength},
        roles={"x": "x", "y": "y", "value": "height"},
        units={"height": "m"} | ({"strength": per_metre(grid.unit)} if grid.unit else {}),
        crs=grid.crs,
    )


def _usual_heights(grid: Grid) -> list[float]:
    """From two cells to a fifteenth of the shorter side, above which the edges' errors tell."""
    dx, dy = grid.cell_metres
    lowest = 2 * math.sqrt(dx * dy)
    highest = np.clip(min(grid.nx * dx, grid.ny * dy) / 15, 3 * lowest, 25 * lowest)
    return [significant(height, 2) for height in np.geomspace(lowest, highest, _USUAL_HEIGHTS)]


def _noise(grid: Grid) -> float:
    """The deviation of the noise at a node, from the fourth differences along some rows."""
    rough = abs(np.diff(grid.values[:: 1 + grid.ny // 64].astype(float), 4))
    rough = rough[np.isfinite(rough)]
    _, low, high, _ = grid.statistics
    rounding = float(np.spacing(grid.values.dtype.type(max(-low, high))))
    return max(float(np.median(rough)) / 0.675 / math.sqrt(70) if rough.size else 0, rounding)


def _maxima(grid: Grid, height: float, share: float, noise: float) -> np.ndarray:
    """The fractional column and row, the height and the gradient of each maximum at one height."""
    from scipy import ndimage

    dx, dy = grid.cell_metres
    across, along = np.gradient(grid.values, dy, dx)
    size = np.hypot(along, across)
    some = size.ravel()[:: 1 + size.size // 100_000]
    some = some[np.isfinite(some)]
    weak, strong = np.percentile(some, (1, 99.5)) if some.size else (0, 0)
    # White noise leaves this gradient at the height. An even slope has no edge, however steep.
    speckle = noise * math.sqrt(3 * dx * dy / 32 / math.pi) / max(height, min(dx, dy) / 2) ** 2
    least = max(share * strong, weak + _ABOVE_NOISE * speckle) if strong > 1.5 * weak else math.inf
    row, column = np.add(np.nonzero(size[2:-2, 2:-2] > least), 2)
    sideways = abs(along[row, column]) * dx > abs(across[row, column]) * dy
    before, here, after = (
        size[row + side * ~sideways, column + side * sideways] for side in (-1, 0, 1)
    )
    crest = (here > before) & (here >= after)
    marked = np.zeros(size.shape, bool)
    marked[row[crest], column[crest]] = True
    worm = ndimage.label(marked, np.ones((3, 3)))[0][row, column]
    kept = crest & (np.bincount(worm, crest, 1)[worm] >= _FEWEST_POINTS)
    before, here, after, sideways = before[kept], here[kept], after[kept], sideways[kept]
    offset = (before - after) / (before + after - 2 * here) / 2
    places = column[kept] + offset * sideways, row[kept] + offset * ~sideways
    return np.array([*places, np.full(here.size, height), here])
