"""A mesh as netCDF coordinates: the cells' centres, with their sides as CF bounds."""

import math
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.grid import Grid
from geocore.core.mesh import Datum, Mesh, centres
from geocore.formats.cf.variable import Variable, Variables
from geocore.formats.cf.writing import as_variables
from geocore.formats.grids.netcdf import set_attributes


class AxesMismatchError(Exception):
    """The coordinates in a file do not describe its cells."""


def add_variable(file: Any, name: str, values: Any, axes: list[Any], **attrs: object) -> Any:
    """Add a variable on these axes or, with none, an axis itself."""
    data = file.create_dataset(name, values.shape, values.dtype)
    for index in np.ndindex(values.shape[:-2]):
        progress.checkpoint()
        data[index] = values[index]
    for dimension, axis in zip(data.dims, axes, strict=False):
        dimension.attach_scale(axis)
    if not axes:
        data.make_scale(name)
    set_attributes(data, attrs)
    return data


def _add_axis(file: Any, name: str, edges: np.ndarray, **attrs: object) -> Any:
    axis = add_variable(file, name, centres(edges), [], bounds=f"{name}_bounds", **attrs)
    if "side" not in file:
        add_variable(file, "side", np.arange(2, dtype="i4"), [])
    sides = np.column_stack([edges[:-1], edges[1:]])
    add_variable(file, f"{name}_bounds", sides, [axis, file["side"]])
    return axis


def add_vertical_axis(file: Any, mesh: Mesh) -> Any:
    """Add `depth` below the ground, or `z` above sea level, from the top layer down."""
    if mesh.datum == "ground":
        name, edges, way, title = "depth", mesh.depth_edges, "down", "depth below ground"
    else:
        name, edges, way, title = "z", mesh.z_edges, "up", "elevation"
    return _add_axis(file, name, edges, units="m", positive=way, axis="Z", long_name=title)


def add_plan_axes(file: Any, mesh: Mesh, crs: str | None) -> tuple[list[Any], dict[str, Any]]:
    """Add the axes of the rows and columns. Returns them, and the attributes that place the cells.

    A rotated mesh has distances along its own axes, and the map coordinates of every column.
    """
    x, y = ("lon", "lat") if systems.is_geographic(crs) else ("x", "y")
    around = as_variables(Grid(np.zeros((1, 1)), crs=crs), x, y)[1]
    east, north = ({k: v for k, v in around[n].attrs.items() if k != "spacing"} for n in (x, y))
    placing: dict[str, Any] = {}
    if crs:
        set_attributes(file.create_dataset("crs", data=np.int32(0)), around["crs"].attrs)
        placing["grid_mapping"] = "crs"
    if not mesh.rotation:
        rows = _add_axis(file, y, mesh.y0 + mesh.y_edges, **north)
        return [rows, _add_axis(file, x, mesh.x0 + mesh.x_edges, **east)], placing
    axes = [_add_axis(file, "row", mesh.y_edges), _add_axis(file, "column", mesh.x_edges)]
    eastings, northings = mesh.position(centres(mesh.x_edges), centres(mesh.y_edges)[:, None])
    add_variable(file, x, eastings, axes, **east)
    add_variable(file, y, northings, axes, **north)
    return axes, placing | {"coordinates": f"{x} {y}", "rotation": mesh.rotation}


def read_mesh(cells: Variable, variables: Variables, nodes: Grid | None) -> Mesh:
    """The mesh of a variable, which lies under `nodes` if they are given."""
    vertical = variables[cells.dims[0]]
    datum: Datum = "sea level" if vertical.text("positive") == "up" else "ground"
    downward = _edges(vertical, variables, cells.numbers("thickness"))
    downward = downward if datum == "ground" else -downward
    dz, top = _widths(downward), 0 - float(downward[0])
    if nodes:
        return Mesh.under(nodes, dz, top=top, datum=datum)
    north, east = (_edges(variables[name], variables, []) for name in cells.dims[1:])
    rotation = next(iter(cells.numbers("rotation")), 0)
    names = cells.text("coordinates").split() if rotation else cells.dims[:0:-1]
    x0, y0 = (float(np.ravel(variables[name].data[0])[0]) for name in names)
    return Mesh(x0, y0, _widths(east), _widths(north), dz, top=top, datum=datum, rotation=rotation)


def _edges(axis: Variable, variables: Variables, thickness: list[float]) -> np.ndarray:
    """The sides of an axis's cells. The first release stated one thickness, and no bounds."""
    middles = np.array(axis.data[:], float)
    if bounds := variables.get(axis.text("bounds")):
        sides = np.array(bounds.data[:], float)
        edges = np.append(sides[:, 0], sides[-1, 1])
    elif thickness:
        edges = np.arange(len(middles) + 1) * thickness[0]
    else:
        raise AxesMismatchError
    fits = len(edges) == len(middles) + 1
    if not (fits and (abs(centres(edges) - middles) <= 1e-4 * abs(np.diff(edges))).all()):
        raise AxesMismatchError
    return edges


def _widths(edges: np.ndarray) -> tuple[float, ...]:
    """The sizes of the cells, without the rounding errors of the subtraction."""
    if not (np.isfinite(edges).all() and (np.diff(edges) > 0).all()):
        raise AxesMismatchError
    decimals = 14 - math.ceil(math.log10(abs(edges).max()))
    widths = np.diff(edges)
    if np.ptp(widths) <= 10.0**-decimals:
        widths[:] = widths.mean()
    return tuple(round(width, decimals) for width in widths.tolist())
