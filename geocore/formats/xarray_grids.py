"""To and from the `xarray.DataArray` that Harmonica, Verde and PyGMT use."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.formats.cf.layout import map_dimensions
from geocore.formats.cf.packing import packing_of
from geocore.formats.cf.reading import Plane, read_plane
from geocore.formats.cf.variable import Variable
from geocore.formats.cf.writing import as_variables
from geocore.formats.format import Hints
from geocore.formats.placement import footprint_of
from geocore.formats.projections import UNKNOWN_DATUM
from geocore.formats.read_checks import assumed_crs

if TYPE_CHECKING:
    import xarray

_ARRAY = Path("The array")
_UNPACKING = ("scale_factor", "add_offset", "_Unsigned")
_VALID = ("valid_range", "valid_min", "valid_max")


def to_xarray(grid: Grid) -> "xarray.DataArray":
    """Copy a grid to an `xarray.DataArray`, as Harmonica, Verde and PyGMT take it.

    Parameters
    ----------
    grid : Grid
        The grid to copy.

    Returns
    -------
    xarray.DataArray
        The values on `northing, easting` in the unit of the coordinate system, or on `latitude,
        longitude` in degrees. A rotated grid lies on `row, column`, with both coordinates given at
        every node. The attributes `crs` and `units` hold the coordinate system and the unit.
    """
    try:
        import xarray
    except ImportError as error:
        raise IsogamError("xarray is not installed. Run: pip install xarray") from error
    if not isinstance(grid, Grid):
        raise ParameterError("grid", f"must be a grid, not a {type(grid).__name__}.")
    degrees = systems.is_geographic(grid.crs)
    names = ("longitude", "latitude") if degrees else ("easting", "northing")
    values, around = as_variables(grid, *names)
    attrs = dict(values.attrs)
    if around.pop("crs", None):
        # Harmonica takes every coordinate for a position, so the CRS cannot be one.
        del attrs["grid_mapping"]
        attrs["crs"] = grid.crs
    coords = {name: (v.dims, v.data, v.attrs) for name, v in around.items()}
    return xarray.DataArray(grid.values.copy(), coords, values.dims, grid.name or None, attrs)


def from_xarray(array: "xarray.DataArray") -> Grid:
    """Make a grid from an `xarray.DataArray`, by the rules that netCDF files are read with.

    Parameters
    ----------
    array : xarray.DataArray
        Real numbers on two dimensions in any order, besides any of length one. Coordinates are in
        the unit that their `units` attribute states, or else in that of the coordinate system,
        which is taken from the attribute `crs` or from a grid mapping. With neither, metres.

    Returns
    -------
    Grid
        A copy of the values, in the unit that the attribute `units` states.
    """
    if not hasattr(array, "coords") or getattr(array, "ndim", 0) < 2:
        raise ParameterError("array", "must be a DataArray of two dimensions. Select a variable.")
    name = "" if array.name is None else str(array.name)
    try:
        variables = {str(key): _variable(each) for key, each in array.coords.items()}
        values = _variable(array)
        on_map = map_dimensions(values, variables)
        others = [size for n, size in enumerate(array.shape) if n not in on_map]
        if set(others) - {1} or not values.is_numeric:
            given = f"{array.dtype} on {', '.join(values.dims)}"
            raise FileError(_ARRAY, f"must be real numbers on two dimensions, not {given}.")
        key = name if name and name not in variables else "its values"
        grid = read_plane(
            _ARRAY, Plane(key, variables | {key: values}, (0,) * len(others)), Hints()
        )
    except FileError as error:
        raise ParameterError("array", error.problem) from error
    except ParameterError as error:
        raise ParameterError("array", "has no coordinates. Assign them first.") from error
    if grid.crs is None and (mapping := values.text("grid_mapping")) not in ("", *variables):
        progress.warn(
            f"The array's coordinate system is in {mapping!r}, which it does not carry. Open its "
            'dataset with decode_coords="all", or assign the system.'
        )
    crs = assumed_crs(footprint_of(grid), _ARRAY) if grid.crs == UNKNOWN_DATUM else grid.crs
    return replace(grid, name=name, crs=crs)


def _variable(array: "xarray.DataArray") -> Variable:
    """An array as a variable, with the attributes that xarray leaves for its reader to apply."""
    attrs: dict[str, Any] = dict(array.attrs)
    if "grid_mapping" in array.encoding:
        attrs.setdefault("grid_mapping", array.encoding["grid_mapping"])
    dims, data = tuple(map(str, array.dims)), np.asarray(array)
    unpacked = {key: array.encoding[key] for key in _UNPACKING if key in array.encoding}
    if unpacked and attrs.keys() & _VALID:
        # xarray has unpacked the values, but not their valid range.
        stored = np.empty(0, array.encoding.get("dtype", data.dtype))
        packing = packing_of(_ARRAY, "its values", Variable(dims, stored, attrs | unpacked))
        slack = 0.5 * (stored.dtype.kind != "f")
        ends = np.array([packing.low - slack, packing.high + slack])
        attrs = {key: value for key, value in attrs.items() if key not in _VALID}
        attrs["valid_range"] = np.sort(ends * packing.coding.scale + packing.coding.offset)
    return Variable(dims, data, attrs)
