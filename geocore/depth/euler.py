"""Euler deconvolution in moving windows."""

import math
from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from geocore.core import progress
from geocore.core.declarations import (
    POTENTIAL_FIELD,
)
from geocore.core.errors import ParameterError
from geocore.core.executors import strips, thread_map
from geocore.core.grid import Grid
from geocore.core.numerals import format_number, with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Metres, Number, cells
from geocore.core.table import Table
from geocore.depth.band_check import band_for_index, check_band
from geocore.depth.region import RegionOption, gradients_within, require_enough_nodes, within
from geocore.depth.sensor_height import SensorHeight, choose_height
from geocore.depth.solutions import solution_table, solutions_effect
from geocore.filters.transform import Edges

_LEAST_SIDE = 12
_USUAL_WINDOW = 10
_LEAST_WINDOW = 4
_MOST_WINDOWS = 200_000
_MOST_WIDTHS_DEEP = 3
_LINEAR = 2e-3


def _contact_index(grid: Grid) -> float:
    """The structural index of a contact in this grid."""
    return grid.survey.order - (grid.survey.quantity == "gravity")


def _dyke_index(grid: Grid) -> float:
    return max(_contact_index(grid) + 1, 0)


def _check_index(grid: Grid, index: float) -> None:
    """Say what an index means on a derivative, and warn if no source has it."""
    if not grid.survey.order:
        return
    contact = _contact_index(grid)
    told = f"In this derivative a contact has the index {contact:g}, and a sphere {contact + 3:g}."
    if contact <= index <= contact + 3:
        progress.inform(told)
    else:
        progress.warn(
            f"{told} No source has {index:g}, so the depths are biased. Give one between."
        )


@operation(
    "Depth",
    "Euler deconvolution",
    suits=POTENTIAL_FIELD,
    effect=solutions_effect,
    source="Reid, Allsop, Granser, Millett and Somerton (1990)",
    synonyms=("structural index", "source depths"),
    caption=lambda p: f"Euler, index {format_number(p['structural_index'])}",
)
def euler(
    grid: Grid,
    *,
    structural_index: Annotated[
        float,
        Number(
            "The sources' shape. In a magnetic field 0 is a contact, 1 a dyke or sill, 2 a pipe "
            "and 3 a sphere. Take one less for gravity, and one more for each derivative.",
            at_least=0,
            at_most=9,
            suggest=_dyke_index,
            recorded=_dyke_index,
        ),
    ],
    window: Annotated[
        float | None,
        Metres(
            "The window's width: one to three times the depth sought.", above=0, suggest=cells(10)
        ),
    ] = None,
    tolerance: Annotated[
        float, Number("The largest standard error kept, as a share of depth.", unit="%", above=0)
    ] = 5,
    sensor_height: SensorHeight = None,
    region: RegionOption = None,
    edges: Edges = "predict",
) -> Table:
    """Locate sources of one shape, and find their depths, from the field and its gradient.

    Solves (x₀ − x)·Tx + (y₀ − y)·Ty + z₀·Tz = N·(T − B) by least squares in each window without
    nulls, with z down. A solution is rejected if it lies outside its window, above the sensor or
    deeper than three windows, or if the error of its depth exceeds the tolerance.
    """
    area = within(grid, region)
    require_enough_nodes(area, _LEAST_SIDE, "Euler deconvolution")
    sensor_height = choose_height(grid, sensor_height)
    _check_index(grid, structural_index)
    window = window or _USUAL_WINDOW * max(area.cell_metres)
    record_chosen(window=window)
    height, width = shape = _window_shape(area, window)
    with progress.part(0, 0.4):
        fields = [*gradients_within(grid, region, edges), area.values]
    crowding = math.ceil(math.sqrt(area.values.size / _MOST_WINDOWS))
    up, along = (max(count // 5, crowding) for count in shape)
    views = [sliding_window_view(field, shape)[::up, ::along] for field in fields]
    rows, columns = views[0].shape[:2]

    def solve(run: slice) -> np.ndarray:
        row, column = np.divmod(np.arange(run.start, run.stop), columns)
        found = _solved(
            np.array([view[row, column] for view in views], float), area, structural_index
        )
        inside = (abs(found[0]) <= width / 2) & (abs(found[1]) <= height / 2)
        sound = (found[3] < found[2] * tolerance / 100) & (found[2] < _MOST_WIDTHS_DEEP * window)
        found[0] += column * along + (width - 1) / 2
        found[1] += row * up + (height - 1) / 2
        return found[:, inside & sound]

    with progress.part(0.4, 1):
        runs = strips(rows * columns, width * height)
        column, row, depth, error = np.hstack(thread_map(solve, runs, "Solving in windows"))
    if depth.size:
        check_band(grid, float(np.median(depth)), band_for_index(structural_index))
    return solution_table(
        area,
        (column, row),
        {"depth": (depth - sensor_height, "m"), "depth_error": (error, "m")},
        "Try another structural index, a wider window or a larger tolerance.",
    )


def _window_shape(grid: Grid, window: float) -> tuple[int, int]:
    dx, dy = grid.cell_metres
    least, most = _LEAST_WINDOW * max(dx, dy), min(grid.nx * dx, grid.ny * dy)
    if window < 0.999 * least:
        raise ParameterError("window", f"must be at least four cells, {with_unit(least, 'm', 4)}.")
    if window > most:
        problem = (
            f"is wider than the grid, which is too small for more than {with_unit(most, 'm', 4)}."
        )
        raise ParameterError("window", problem)
    return round(window / dy), round(window / dx)


def _solved(windows: np.ndarray, grid: Grid, index: float) -> np.ndarray:
    """For `windows[Tx|Ty|Tz|T, window, row, column]`: the source's column and row from the middle,
    its depth and that depth's standard error. NaN where there is no answer.
    """
    _, count, height, width = windows.shape
    dx, dy = grid.cell_metres
    y, x = np.mgrid[:height, :width].reshape(2, -1) - np.array([[height - 1], [width - 1]]) / 2
    terms = windows.reshape(4, count, -1)
    terms[3] = x * dx * terms[0] + y * dy * terms[1] + index * terms[3]
    # Taking out each window's means does away with the unknown background.
    terms = np.moveaxis(terms - terms.mean(axis=2, keepdims=True), 1, 0)
    products = terms @ terms.mT
    scale = np.trace(products[:, :3, :3], axis1=1, axis2=2)
    usable = np.isfinite(products).all(axis=(1, 2)) & (scale > 0)
    products = products[usable] / scale[usable, None, None]
    inverse = np.linalg.inv(_held_along_strike(products[:, :3, :3]))
    source = (inverse @ products[:, :3, 3:])[..., 0]
    left = np.maximum(products[:, 3, 3] - np.sum(source * products[:, :3, 3], axis=1), 0)
    found = np.full((4, count), np.nan)
    found[:3, usable] = (source / (dx, dy, 1)).T
    found[3, usable] = np.sqrt(left / (width * height - 4) * inverse[:, 2, 2])
    return found


def _held_along_strike(normal: np.ndarray) -> np.ndarray:
    """A long source has no one place along its strike: take that nearest the window's middle."""
    sizes, axes = np.linalg.eigh(normal[:, :2, :2])
    strike = axes[:, :, :1] * (sizes[:, :1, None] < _LINEAR * sizes[:, 1:, None])
    held = normal + 1e-12 * np.eye(3)
    held[:, :2, :2] += strike @ strike.mT
    return held
