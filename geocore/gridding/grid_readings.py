"""Gridding stations or flight lines."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from geocore.core import progress
from geocore.core.data import typical_value
from geocore.core.declarations import (
    ANYTHING,
)
from geocore.core.effects import Change, moved
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.executors import strips, thread_map
from geocore.core.grid import Grid, frozen
from geocore.core.numerals import round_number, significant, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import ColumnName, Crs, Metres, Number, ParameterInfo
from geocore.core.survey import (
    ColumnRecord,
    Quantity,
    Survey,
    with_unit_heeded,
)
from geocore.core.table import Table
from geocore.core.units import METRES_IN
from geocore.forward.main_field import dated_by_rows
from geocore.gridding import curvature
from geocore.gridding.readings import Readings, readings_of

Method = Literal["curvature", "linear", "nearest"]

_MOST_SUGGESTED_NODES = 4e6


def _suggested_cell(table: Table) -> float:
    with progress.silenced():
        return _cell(readings_of(table, np.zeros(len(table)), None))


def _effect(survey: Survey, change: Change) -> Survey:
    """The grid holds what its column did, and takes the table's usual date and altitude."""
    table, column = change.before, change["value"]
    quantity = survey.columns.get(column, ColumnRecord()).quantity or survey.quantity
    survey = replace(survey, quantity=quantity, columns={})
    if table is None:
        return survey
    if quantity is None:
        by_role: dict[str | None, Quantity] = {
            table.find("gravity"): "gravity",
            table.find("height"): "elevation",
        }
        survey = replace(survey, quantity=by_role.get(column))
        survey = with_unit_heeded(survey, change.after.unit, typical_value(change.after.values))
    # A column that cannot be read only leaves its part unknown.
    with suppress(IsogamError), progress.silenced():
        survey = moved(survey, change, table.positions()[2])
    survey = dated_by_rows(survey, table)
    with suppress(IsogamError), progress.silenced():
        if survey.quantity == "total field" and survey.altitude is None:
            metres = METRES_IN.get(table.units.get(table.require("height"), ""), 1)
            survey = replace(
                survey, altitude=round(typical_value(table.numbers("height")) * metres, 1)
            )
    return survey


@operation(
    "Grid",
    "Grid readings",
    suits=ANYTHING,
    effect=_effect,
    source="Briggs (1974); Smith and Wessel (1990)",
    synonyms=("minimum curvature", "interpolate", "surface", "points to grid"),
    caption=lambda chosen: f"{chosen['value']} at {with_unit(chosen['cell'], 'm', 4)}",
)
def grid(
    table: Table,
    *,
    value: Annotated[
        str | None,
        ColumnName(
            "The column to grid. If empty, the table's value, such as its latest result.",
            suggest=lambda table: table.main_column,
        ),
    ] = None,
    cell: Annotated[
        float | None,
        Metres(
            "The distance between nodes. By default, a quarter of the usual gap between readings.",
            above=0,
            suggest=_suggested_cell,
        ),
    ] = None,
    crs: Annotated[
        str | None,
        Crs(
            "The grid's coordinate system, which x and y are already in. "
            "By default, longitude and latitude go to a projection that suits them.",
            label="Coordinate system",
        ),
    ] = None,
    blank_distance: Annotated[
        float | None,
        Metres(
            "Nodes further than this from every reading are null. "
            "By default it bridges the survey's ordinary gaps.",
            above=0,
        ),
    ] = None,
    method: Annotated[
        Method, ParameterInfo("Minimum curvature, flat triangles, or the nearest reading.")
    ] = "curvature",
    tension: Annotated[
        float,
        Number(
            "For minimum curvature: 0 is smoothest but may overshoot; 1 is a taut membrane.",
            at_least=0,
            at_most=1,
            advanced=True,
        ),
    ] = 0.1,
    skip_ties: Annotated[
        bool,
        ParameterInfo(
            "Leave out lines that cross the survey's direction, if they show as stitches.",
            label="Skip tie lines",
        ),
    ] = False,
) -> Grid:
    """Interpolate a column of stations or levelled flight lines onto regular nodes.

    Readings that share a cell are averaged, in position and in value. Between them the
    minimum-curvature surface obeys (1 − T)∇⁴u − T∇²u = 0, with tension T and lengths in cells.
    """
    column = _value_column(table, value)
    with progress.part(0, 0.2):
        readings = readings_of(table, table.numbers(column), crs, skip_ties)
    if cell is None:
        cell = _cell(readings)
        progress.inform(
            f"Readings are about {with_unit(significant(readings.gaps.usual, 2), 'm')} apart, "
            f"so the cell is {with_unit(cell, 'm')}."
        )
    if blank_distance is None:
        usual, wide = readings.gaps
        blank_distance = significant(max(1.5 * usual, wide, 2 * cell), 2)
        progress.inform(f"Nodes over {with_unit(blank_distance, 'm')} from a reading are null.")
    record_chosen(value=column, cell=cell, crs=readings.crs, blank_distance=blank_distance)
    nodes = _nodes(readings, cell)
    shape = nodes.values.shape
    places, means = _cell_means(nodes, readings)
    with progress.part(0.2, 0.95):
        if method == "curvature":
            values = curvature.minimum_curvature(shape, places[0], places[1], means, tension)
        else:
            values = (_linear if method == "linear" else _nearest)(shape, places, means)
    _blank(values, places, blank_distance / cell)
    return nodes.with_values(values, unit=table.units.get(column, ""), facts=table.facts)


def _value_column(table: Table, value: str | None) -> str:
    if value is None:
        if (value := table.find("value")) is None:
            problem = f"is needed. Choose one of: {', '.join(table.numeric)}."
            raise ParameterError("value", problem, table.numeric)
        progress.inform(f"The column {value!r} was gridded.")
    try:
        return table.require(value)
    except ParameterError as error:
        problem = f"{value!r}: {error.problem}"
        raise ParameterError("value", problem, table.numeric) from error


def _cell(readings: Readings) -> float:
    east, north = readings.metres_per_unit
    # The bulk of them: one stray position is no reason for a coarse grid.
    x, y = (np.percentile(a[:: 1 + len(a) // 10_000], [1, 99]) for a in (readings.x, readings.y))
    area = np.ptp(x) * east * np.ptp(y) * north
    return round_number(max(readings.gaps.usual / 4, math.sqrt(area / _MOST_SUGGESTED_NODES)))


def _nodes(readings: Readings, cell: float) -> Grid:
    """Nodes at multiples of the cell, so that neighbouring surveys share them. All are null."""
    import psutil

    dx, dy = (cell / length for length in readings.metres_per_unit)
    x, y = readings.x, readings.y
    needed = (np.ptp(x) / dx + 3) * (np.ptp(y) / dy + 3)
    if needed * curvature.BYTES_PER_NODE > psutil.virtual_memory().available:
        raise ParameterError(
            "cell",
            f"{with_unit(cell, 'm')} makes {needed / 1e6:,.0f} million nodes, too many for this "
            f"computer's memory. Take a larger cell, or look for a stray position: x runs from "
            f"{x.min():,.0f} to {x.max():,.0f}, and y from {y.min():,.0f} to {y.max():,.0f}.",
        )
    west, south = math.floor(x.min() / dx + 1e-9), math.floor(y.min() / dy + 1e-9)
    nx = max(3, math.ceil(x.max() / dx - 1e-9) - west + 1)
    ny = max(3, math.ceil(y.max() / dy - 1e-9) - south + 1)
    nulls = frozen(np.full((ny, nx), np.nan, np.float32))
    return Grid(nulls, west * dx, south * dy, dx, dy, crs=readings.crs)


def _cell_means(nodes: Grid, readings: Readings) -> tuple[np.ndarray, np.ndarray]:
    """The mean column and row of the readings in each cell that has any, and their mean value."""
    column, row = (readings.x - nodes.x0) / nodes.dx, (readings.y - nodes.y0) / nodes.dy
    cells = (np.rint(row) * nodes.nx + np.rint(column)).astype(np.intp)
    counts = np.bincount(cells)
    held = np.flatnonzero(counts)
    means = np.array([np.bincount(cells, each)[held] for each in (column, row, readings.values)])
    means = means / counts[held]
    return means[:2], means[2]


def _linear(shape: tuple[int, ...], places: np.ndarray, values: np.ndarray) -> np.ndarray:
    from scipy.spatial import Delaunay, QhullError

    from geocore.gridding.triangles import fill_triangles

    progress.report(0, "Gridding")
    try:
        corners = Delaunay(places.T).simplices
    except QhullError as error:
        problem = "The readings lie along one line, and make no triangles. Choose another method."
        raise IsogamError(problem) from error
    progress.report(0.9, "Gridding")
    surface = np.full(shape, np.nan)
    fill_triangles(surface, places, values, corners)
    return surface


def _nearest(shape: tuple[int, ...], places: np.ndarray, values: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree

    tree = KDTree(places.T)

    def look_up(rows: slice) -> np.ndarray:
        row, column = np.mgrid[rows, : shape[1]]
        return values[tree.query(np.dstack([column, row]))[1]]

    return np.vstack(thread_map(look_up, strips(shape[0], shape[1], 2**16), "Gridding"))


def _blank(values: np.ndarray, places: np.ndarray, reach: float) -> None:
    """Make null the nodes further than `reach` cells from the nearest cell that has readings."""
    from scipy import ndimage

    empty = np.ones(values.shape, bool)
    column, row = np.rint(places).astype(np.intp)
    empty[row, column] = False
    values[ndimage.distance_transform_edt(empty) > reach] = np.nan
