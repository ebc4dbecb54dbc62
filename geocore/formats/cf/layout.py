"""Where the nodes of a variable lie, and which two of its dimensions are on the map."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.errors import FileError
from geocore.formats.cf import axes
from geocore.formats.cf.axes import Coordinate
from geocore.formats.cf.axis_units import system_and_scales
from geocore.formats.cf.grid_mapping import crs_spellings, grid_mapping
from geocore.formats.cf.variable import ABSENT, Variable, Variables
from geocore.formats.companions import numbers_in
from geocore.formats.format import Hints
from geocore.formats.placement import (
    ArrayOrder,
    Footprint,
    check_size,
    from_affine,
    from_nodes,
    from_steps,
)
from geocore.formats.projections import UNKNOWN_DATUM, with_crs
from geocore.formats.uneven_axes import Axis, even_axis, report_resampling


@dataclass(frozen=True)
class Layout:
    """A grid's footprint, and how its stored rows and columns come to lie on it."""

    place: Footprint
    order: ArrayOrder
    stored_axes: tuple[Axis, Axis] | None = None
    """Of the stored rows and columns, if either must be sorted or resampled."""


def map_dimensions(values: Variable, variables: Variables) -> tuple[int, int]:
    """Which two of a variable's dimensions lie on the map, in their stored order."""
    ways = [_along(dimension, variables).direction for dimension in values.dims]
    if ways.count("X") == ways.count("Y") == 1:
        first, second = sorted([ways.index("X"), ways.index("Y")])
        return first, second
    last_and_long = sorted(range(len(ways)), key=lambda n: (values.data.shape[n] > 1, n))
    first, second = sorted(last_and_long[-2:])
    return first, second


def _along(dimension: str, variables: Variables) -> Coordinate:
    name = axes.axis_along(dimension, variables)
    return Coordinate(name, variables[name]) if name else Coordinate(dimension, ABSENT)


def locate(path: Path, values: Variable, variables: Variables, hints: Hints) -> Layout:
    """Where a variable's nodes lie."""
    chosen = map_dimensions(values, variables)
    dims = values.dims[chosen[0]], values.dims[chosen[1]]
    shape = values.data.shape[chosen[0]], values.data.shape[chosen[1]]
    check_size(path, shape[1], shape[0])
    rows, columns = (_along(dimension, variables) for dimension in dims)
    has_axes = all(each.variable is not ABSENT for each in (rows, columns))
    if has_axes and (rows.variable.data.shape + columns.variable.data.shape != shape):
        raise FileError(
            path, "is damaged: its coordinates do not match its values. Export it again."
        )
    counted = has_axes and all(axes.is_count(each.variable) for each in (rows, columns))
    nodes = _node_positions(values, dims, shape, variables)
    if nodes and (values.numbers("rotation") or counted or not has_axes):
        try:
            return _from_nodes(path, values, variables, hints, nodes, dims)
        except FileError as error:
            if not counted:
                raise
            progress.warn(f"{error} Its nodes were placed by their numbers, at a spacing of 1.")
    if has_axes:
        return _from_axes(path, values, variables, hints, rows, columns)
    mapping = grid_mapping(values, variables, columns.name)
    if affine := numbers_in(mapping.text("GeoTransform"), 6):
        place, order = from_affine(path, shape, affine)
    else:
        transposed = _is_x_first(rows, columns)
        place = hints.unplaced(path, *(shape if transposed else shape[::-1]))
        order = ArrayOrder(transposed)
    degrees = UNKNOWN_DATUM if affine and columns.is_angular else None
    return Layout(with_crs(place, path, *crs_spellings(values, mapping, 1), degrees), order)


def _is_x_first(rows: Coordinate, columns: Coordinate) -> bool:
    ways = rows.direction, columns.direction
    return ways[0] != ways[1] and (ways[0] == "X" or ways[1] == "Y")


def _node_positions(
    values: Variable, dims: tuple[str, str], shape: tuple[int, int], variables: Variables
) -> tuple[Coordinate, Coordinate] | None:
    """The variables that give x and y at every node: projected ones, if there is a choice."""
    found = [
        Coordinate(name, each)
        for name, each in variables.items()
        if (each.dims, each.data.shape) in ((dims, shape), (dims[::-1], shape[::-1]))
        and (axes.is_position(name, each) or name in values.text("coordinates").split())
    ]
    for angular in (False, True):
        ways = {each.direction: each for each in found if each.is_angular == angular}
        if "X" in ways and "Y" in ways:
            return ways["X"], ways["Y"]
    return None


def _from_axes(
    path: Path,
    values: Variable,
    variables: Variables,
    hints: Hints,
    rows: Coordinate,
    columns: Coordinate,
) -> Layout:
    transposed = _is_x_first(rows, columns)
    x, y = (rows, columns) if transposed else (columns, rows)
    if x.direction == y.direction:
        progress.warn(
            f"{path.name} does not say which way its axes run, so {x.name!r} was taken as x and "
            f"{y.name!r} as y. If that is wrong, give them the attribute `axis`."
        )
    stored = [axes.coordinates(path, each.name, each.variable) for each in (x, y)]
    place, factors = system_and_scales(path, values, variables, hints, (x, y), stored)
    east, north = (
        _even(path, each, numbers, factor)
        for each, numbers, factor in zip((x, y), stored, factors, strict=True)
    )
    report_resampling(path, east, north)
    dx, dy = east.step, north.step
    if not (dx or dy):
        dx = dy = hints.unplaced(path, 1, 1).dx
    shape, first = (north.count, east.count), (east.first, north.first)
    nodes, order = from_steps(path, shape, first, (dx or abs(dy), 0), (0, dy or abs(dx)))
    as_stored = east.share is None and north.share is None
    stored_axes = None if as_stored else (east, north) if transposed else (north, east)
    return Layout(_in_system(nodes, place), replace(order, transposed=transposed), stored_axes)


def _even(path: Path, coordinate: Coordinate, stored: np.ndarray, factor: float) -> Axis:
    in_degrees = coordinate.is_angular and factor == 1
    axis = even_axis(stored, longitude=in_degrees and coordinate.direction == "X")
    if axis is None:
        problem = (
            f"its coordinates {coordinate.name!r} repeat. Export it again without the repeats."
        )
        raise FileError(path, f"is not a regular grid: {problem}")
    # Isogam notes the exact spacing, which the two ends give only to their last digit.
    for exact in coordinate.variable.numbers("spacing")[:1]:
        if abs(exact - axis.step) * (axis.count - 1) <= 1e-6 * exact:
            axis = replace(axis, step=exact)
    return axis.scaled(factor)


def _from_nodes(
    path: Path,
    values: Variable,
    variables: Variables,
    hints: Hints,
    nodes: tuple[Coordinate, Coordinate],
    dims: tuple[str, str],
) -> Layout:
    """Place a variable by the positions of its nodes, which may only repeat one row and column."""
    x, y = (_Rows(path, each, dims) for each in nodes)
    for down, across in ((y, x), (x, y)):
        if not values.numbers("rotation") and down.varies_only(0) and across.varies_only(1):
            return _from_axes(path, values, variables, hints, down.axis(0), across.axis(1))
    place, (x.factor, y.factor) = system_and_scales(
        path, values, variables, hints, nodes, [x[0], y[0]]
    )
    footprint, order = from_nodes(path, x, y)
    return Layout(_in_system(footprint, place), order)


class _Rows:
    """A coordinate of every node, read a row or a column at a time."""

    def __init__(self, path: Path, coordinate: Coordinate, dims: tuple[str, str]) -> None:
        self._path, self._coordinate = path, coordinate
        self._way = 1 if coordinate.variable.dims == dims else -1
        self.shape, self.factor = coordinate.variable.data.shape[:: self._way], 1.0

    def __getitem__(self, row: int) -> np.ndarray:
        return self._line(1, row).astype(float) * self.factor

    def _line(self, dimension: int, at: int) -> np.ndarray:
        where = (at, slice(None)) if dimension else (slice(None), at)
        name, variable = self._coordinate.name, self._coordinate.variable
        return axes.coordinates(self._path, name, variable, where[:: self._way])

    def varies_only(self, dimension: int) -> bool:
        """Whether its first, middle and last lines along one dimension are the same."""
        last = self.shape[1 - dimension] - 1
        first, *others = (self._line(dimension, at) for at in (0, last // 2, last))
        return all(np.array_equal(first, other) for other in others)

    def axis(self, dimension: int) -> Coordinate:
        """Its first line along one dimension."""
        attrs = self._coordinate.variable.attrs
        kept = {key: attrs[key] for key in ("standard_name", "long_name", "axis") if key in attrs}
        line = Variable(("",), self._line(dimension, 0), kept | {"units": self._coordinate.unit})
        return Coordinate(self._coordinate.name, line)


def _in_system(nodes: Footprint, system: Footprint) -> Footprint:
    return replace(nodes, crs=system.crs, vertical=system.vertical)
