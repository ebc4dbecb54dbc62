"""Resampling, cropping and reprojecting a grid."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.declarations import (
    ANYTHING,
)
from geocore.core.effects import Change, moved, unchanged
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid, Region
from geocore.core.ground import ground_metres
from geocore.core.numerals import format_number, significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Crs, Metres, ParameterInfo, Source, cells
from geocore.core.survey import Survey
from geocore.formats.files import as_grid
from geocore.gridding.interpolation import Method, alongside, onto
from geocore.gridding.node_layout import covering, footprint, with_cell
from geocore.gridding.projection import suitable_crs

_SAME_CELL = 1.45  # Cells in degrees are made square by changes of up to about this ratio.

Interpolation = Annotated[
    Method, ParameterInfo("Cubic suits fields, linear never overshoots, and nearest keeps classes.")
]


def _resampled_caption(parameters: Mapping[str, Any]) -> str:
    if parameters["like"] is not None:
        return "Resampled"
    return f"Cells of {with_unit(parameters['cell'], 'm', 4)}"


def _effect(survey: Survey, change: Change) -> Survey:
    if change.before is not None:
        sides = [max(grid.cell_metres) for grid in (change.before, change.after)]
        if max(sides) > _SAME_CELL * min(sides):
            widest = significant(max(*sides, survey.coarsest_cell or 0))
            survey = replace(survey, coarsest_cell=widest)
        return moved(survey, change, change.before.crs)
    # An old file does not say which system it came from, so its declination cannot be turned.
    if change.parameters.get("crs") and not survey.reduced:
        return replace(survey, declination=None)
    return survey


@operation(
    "Grid",
    "Resample",
    suits=ANYTHING,
    effect=_effect,
    synonyms=("regrid", "cell size", "decimate", "unrotate"),
    caption=_resampled_caption,
)
def resample(
    grid: Grid,
    *,
    cell: Annotated[
        float | None,
        Metres("The new spacing. If empty, the finer of the old.", above=0, suggest=cells(2)),
    ] = None,
    like: Annotated[Source | None, ParameterInfo("A grid whose nodes are taken instead.")] = None,
    method: Interpolation = "cubic",
) -> Grid:
    """Put the grid on square cells of another size, in rows that run east.

    The first node stays where it is. When the cells grow, the cubic method first removes the
    wavelengths that they are too wide to hold.
    """
    if like is not None:
        record_chosen(cell=None)
        return alongside(grid, as_grid(like), method)
    cell = cell or min(grid.cell_metres)
    record_chosen(cell=cell)
    seed = with_cell(replace(grid, rotation=0), cell)
    return _filled(grid, covering(seed, *grid.corners), method)


def _filled(grid: Grid, nodes: Grid, method: Method) -> Grid:
    result = onto(grid, nodes, method) if min(nodes.nx, nodes.ny) > 1 else None
    if result is None or result.is_empty:
        dx, dy = grid.cell_metres
        extent = f"{format_number(grid.nx * dx, 3)} × {with_unit(grid.ny * dy, 'm', 3)}"
        raise ParameterError("cell", f"is too large for a grid of {extent}. Give a smaller one.")
    return result


def _middle_half(grid: Grid) -> Region:
    west, east, south, north = grid.region
    across, up = (east - west) / 4, (north - south) / 4
    digits = -math.floor(math.log10(min(across, up) / 10))
    sides = west + across, east - across, south + up, north - up
    return Region(*(round(side, digits) for side in sides))


@operation(
    "Grid",
    "Crop",
    suits=ANYTHING,
    effect=unchanged,
    synonyms=("window", "subset", "clip", "cut"),
    caption=lambda _: "Cropped",
)
def crop(
    grid: Grid,
    *,
    region: Annotated[
        Region,
        ParameterInfo(
            "West, east, south and north, in the grid's coordinates.", suggest=_middle_half
        ),
    ],
) -> Grid:
    """Keep the nodes inside a box, with their values as they are.

    A rotated grid keeps its rotation, and its nodes outside the box become null.
    """
    west, east, south, north = region
    if systems.is_geographic(grid.crs):
        grid = _centred_on(grid, west, east)
        turns = 360 * round(((west + east) / 2 - grid.centre[0]) / 360)
        west, east = west - turns, east - turns
    column, row = grid.index([west, east, east, west], [south, south, north, north])
    columns, rows = _between(column, grid.nx), _between(row, grid.ny)
    values = grid.values[rows.start : rows.stop, columns.start : columns.stop].copy()
    if grid.rotation:
        x, y = grid.position(np.array(columns), np.array(rows)[:, None])
        hair = 1e-6 * grid.dx
        values[(x < west - hair) | (x > east + hair) | (y < south - hair) | (y > north + hair)] = (
            np.nan
        )
    if np.isnan(values).all():
        sides = [format_number(side, 8) for side in grid.region]
        raise ParameterError(
            "region",
            "holds none of the grid's values. Give a box over the grid, which runs from "
            "{} to {} in x and from {} to {} in y.".format(*sides),
        )
    x0, y0 = grid.position(columns.start, rows.start)
    return grid.with_values(values, x0=x0, y0=y0)


def _centred_on(grid: Grid, west: float, east: float) -> Grid:
    """A grid that goes right round the Earth, with its seam moved away from two longitudes."""
    count = round(360 / grid.dx)
    whole_turn = (
        not grid.rotation and grid.nx >= count and abs(count * grid.dx - 360) < grid.dx / 100
    )
    if not whole_turn or grid.region.west <= west < east <= grid.region.east:
        return grid
    first = math.ceil(((west + east) / 2 - 180 - grid.x0) / grid.dx - 1e-6)
    columns = np.arange(first, first + count) % count
    return grid.with_values(grid.values[:, columns], x0=grid.x0 + first * grid.dx)


def _between(index: np.ndarray, count: int) -> range:
    low, high = np.clip([index.min() - 1e-6, index.max() + 1e-6], -1, count)
    return range(max(0, math.ceil(low)), min(count, math.floor(high) + 1))


@operation(
    "Grid",
    "Reproject",
    suits=ANYTHING,
    effect=_effect,
    synonyms=("warp", "projection", "UTM", "coordinate system", "CRS"),
    caption=lambda p: f"In {systems.definition(p['crs']).name}" if p["crs"] else "Reprojected",
)
def reproject(
    grid: Grid,
    *,
    crs: Annotated[
        str | None, Crs("The new system. If empty, the UTM zone or another that suits the grid.")
    ] = None,
    cell: Annotated[
        float | None, Metres("The new spacing. If empty, about the finer of the old.", above=0)
    ] = None,
    method: Interpolation = "cubic",
) -> Grid:
    """Put the grid in another coordinate system, on nodes at whole multiples of the spacing.

    The survey's declinations turn with the map. The values are only moved, so take derivatives east
    or north afterwards.
    """
    if grid.crs is None or not systems.is_on_earth(grid.crs):
        raise IsogamError(
            f"{grid.name or 'The grid'} has no coordinate system to reproject from. Assign the "
            "one that its coordinates are in, then reproject it."
        )
    if crs is None:
        crs = suitable_crs(*footprint(grid, systems.geographic_of(grid.crs)))
        progress.inform(f"The grid was projected to {systems.title(crs)}.")
    finer = min(grid.cell_metres)
    cell = cell or significant(finer, 2 if systems.is_geographic(grid.crs) else 4)
    record_chosen(crs=crs, cell=cell)
    x, y = footprint(grid, crs)
    _warn_if_out_of_place(grid, crs)
    east, north = ground_metres(crs, (x.min() + x.max()) / 2, (y.min() + y.max()) / 2)
    seed = Grid(np.zeros((1, 1)), 0, 0, cell / east, cell / north, crs=crs)
    return _filled(grid, covering(seed, x, y), method)


def _warn_if_out_of_place(grid: Grid, crs: str) -> None:
    area = systems.definition(crs).area_of_use
    longitude, latitude = systems.convert(*grid.centre, grid.crs, systems.WGS84, roughly=True)
    if area is None:
        return
    width = (area.east - area.west) % 360 or 360
    within = (longitude - area.west + 6) % 360 <= width + 12
    if not (within and area.south - 6 <= latitude <= area.north + 6):
        progress.warn(
            f"The grid lies far outside the area that {systems.title(crs)} is meant for, so its "
            "lengths may be distorted. Leave the system empty to get one that suits it."
        )
