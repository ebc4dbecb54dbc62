"""Joining neighbouring grids into a mosaic."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.declarations import (
    ANYTHING,
)
from geocore.core.effects import unchanged
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Metres, ParameterInfo, Source
from geocore.core.survey import differences
from geocore.formats.files import as_grid
from geocore.gridding.interpolation import onto, warn_if_unplaced
from geocore.gridding.node_layout import covering, footprint, with_cell
from geocore.gridding.seams import feathered, mismatch, spread_mismatch, touching_nodes


class PlacedGrid(NamedTuple):
    """A grid on the mosaic's nodes: where it lies, its values there, and its own cell size."""

    name: str
    window: tuple[slice, slice]
    values: np.ndarray
    cell: float


@operation(
    "Grid",
    "Join grids",
    suits=ANYTHING,
    effect=unchanged,
    synonyms=("mosaic", "join sheets", "merge", "stitch", "knit", "suture"),
    caption=lambda p: f"{len(p['others']) + 1} grids joined",
)
def mosaic(
    grid: Grid,
    *,
    others: Annotated[Sequence[Source], ParameterInfo("The grids to join to this one.")],
    match_levels: Annotated[
        bool,
        ParameterInfo("Shift and bend each grid to meet its neighbours. Turn it off for a DEM."),
    ] = True,
    blend: Annotated[
        float | None,
        Metres("How far from a seam a mismatch is spread. If empty, 40 cells.", above=0),
    ] = None,
    cell: Annotated[
        float | None, Metres("The new spacing. If empty, that of the finest grid.", above=0)
    ] = None,
) -> Grid:
    """Join grids that overlap or abut, with their levels matched and no step at the seams.

    The result has this grid's coordinate system and level. Each other grid is shifted by its
    median difference from those already joined, and what difference remains is spread away from
    the seam. Where grids overlap the finer one wins, or else the one joined first.
    """
    grids = [grid, *map(as_grid, others)]
    unit = _common_unit(grids)
    _check_alike(grids)
    nodes = _nodes_under(grids, cell)
    along, across = nodes.cell_metres
    blend = blend or significant(40 * max(along, across))
    record_chosen(blend=blend)
    reach = max(2.0, blend / across), max(2.0, blend / along)
    pieces = []
    for count, each in enumerate(grids):
        with progress.part(count / len(grids) / 2, (count + 1) / len(grids) / 2):
            pieces.append(_placed(each, nodes, reach))
    joined = np.full(nodes.values.shape, np.nan, np.result_type(*(s.values for s in grids)))
    cells = np.full(joined.shape, np.inf, np.float32)
    while pieces:
        progress.report(1 - len(pieces) / len(grids) / 2, "Joining")
        first = len(pieces) == len(grids)
        piece = pieces.pop(_next(pieces, joined))
        here = joined[piece.window]
        if match_levels and not first:
            piece = _levelled(piece, here, unit)
        here[:] = _joined(here, cells[piece.window], piece, reach, match_levels)
        np.minimum(
            cells[piece.window], piece.cell, out=cells[piece.window], where=~np.isnan(piece.values)
        )
    return nodes.with_values(joined, unit=unit)


def _check_alike(grids: list[Grid]) -> None:
    first, *others = grids
    for other in others:
        if unlike := differences(first.survey, other.survey):
            progress.warn(
                f"{first.name or 'The first grid'} and {other.name or 'another'} differ in their "
                f"{' and '.join(unlike)}, so the mosaic changes its character at their seam. "
                "Give both the same processing, or join them before any."
            )


def _common_unit(grids: list[Grid]) -> str:
    units = {grid.unit.casefold(): grid.unit for grid in grids if grid.unit}
    if len(units) > 1:
        problem = f"the grids are in {' and '.join(units.values())}. Join grids of one unit."
        raise ParameterError("others", problem)
    return next(iter(units.values()), "")


def _nodes_under(grids: list[Grid], cell: float | None) -> Grid:
    first = grids[0]
    for grid in grids[1:]:
        if grid.is_empty:
            raise ParameterError("others", f"{grid.name} has no values. Leave it out.")
        warn_if_unplaced(first, grid)
    finest = min(_cell_of(grid, first) for grid in grids)
    if cell is None and finest < 0.9 * _cell_of(first, first):
        cell = finest
    x, y = np.hstack([_footprint_beside(grid, first) for grid in grids])
    return covering(with_cell(first, cell) if cell else first, x, y)


def _cell_of(grid: Grid, first: Grid) -> float:
    """A grid's spacing in metres. Tiles of one spacing in degrees count as equally fine."""
    along, across = grid.cell_metres
    if grid.crs == first.crs:
        along, across = np.multiply((grid.dx, grid.dy), first.metres_per_unit)
    return float(np.sqrt(along * across))


def _footprint_beside(grid: Grid, other: Grid) -> tuple[np.ndarray, np.ndarray]:
    x, y = footprint(grid, other.crs)
    if systems.is_geographic(other.crs):
        x = x - 360 * round((x.mean() - other.centre[0]) / 360)
    return x, y


def _placed(grid: Grid, nodes: Grid, reach: tuple[float, float]) -> PlacedGrid:
    """The grid in a window wide enough to hold all that joining it will change."""
    column, row = nodes.index(*_footprint_beside(grid, nodes))
    rows, columns = (
        slice(max(0, int(index.min() - margin) - 2), min(count, int(index.max() + margin) + 3))
        for index, margin, count in ((row, reach[0], nodes.ny), (column, reach[1], nodes.nx))
    )
    x0, y0 = nodes.position(columns.start, rows.start)
    part = nodes.with_values(np.zeros(nodes.values[rows, columns].shape, np.float32), x0=x0, y0=y0)
    name = grid.name or "A grid"
    return PlacedGrid(name, (rows, columns), onto(grid, part).values, _cell_of(grid, nodes))


def _next(pieces: list[PlacedGrid], joined: np.ndarray) -> int:
    """The first piece that has a good share of contact, since a corner fixes a level poorly."""
    contacts = np.array([touching_nodes(joined[piece.window], piece.values) for piece in pieces])
    return int(np.argmax(contacts >= contacts.max() / 4))


def _levelled(piece: PlacedGrid, joined: np.ndarray, unit: str) -> PlacedGrid:
    gaps = mismatch(joined, piece.values)
    if np.isnan(gaps).all():
        progress.warn(
            f"{piece.name} touches none of the grids joined before it, so it keeps its own "
            "level. Add a grid that bridges the gap, or shift it by grid arithmetic."
        )
        return piece
    shift = float(np.nanmedian(gaps))
    progress.inform(f"{piece.name} was shifted by {with_unit(shift, unit, 5)}.")
    return piece._replace(values=piece.values.astype(joined.dtype) + shift)


def _joined(
    joined: np.ndarray, cells: np.ndarray, piece: PlacedGrid, reach: tuple[float, float], bend: bool
) -> np.ndarray:
    shared = cells[~np.isnan(joined) & ~np.isnan(piece.values)]
    finer = shared.size and piece.cell < 0.9 * np.median(shared)
    top, under = (piece.values, joined) if finer else (joined, piece.values)
    if bend:
        under = under + spread_mismatch(mismatch(top, under), reach)
    return feathered(top, under, reach)
