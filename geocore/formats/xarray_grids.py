"""To and from the `xarray.DataArray` that Harmonica, Verde and PyGMT use."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geocore.core import crs as systems
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.formats import cf
from geocore.formats.format import Hints
from geocore.formats.projections import UNKNOWN_DATUM
from geocore.formats.read_checks import assumed_crs
from geocore.formats.storage import Coding, gather

if TYPE_CHECKING:
    import xarray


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
    values, around = cf.described(grid, *names)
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
    array = array.squeeze() if array.ndim > 2 else array
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        given = f"{array.dtype} on {', '.join(map(str, array.dims))}"
        raise ParameterError("array", f"must be real numbers on two dimensions, not {given}.")
    values, *around = (
        cf.Variable(tuple(map(str, each.dims)), np.asarray(each), each.attrs)
        for each in (array, *array.coords.values())
    )
    name = "" if array.name is None else str(array.name)
    path = Path("The array")
    try:
        coords = dict(zip(map(str, array.coords), around, strict=True))
        place, order = cf.locate(path, values, coords, Hints())
        coding = Coding(array.dtype, values.numbers("_FillValue"))
        data = gather(path, place, order, coding, lambda rows: values.data[rows])
    except FileError as error:
        raise ParameterError("array", error.problem) from error
    except ParameterError as error:
        raise ParameterError("array", "has no coordinates. Assign them first.") from error
    if place.crs == UNKNOWN_DATUM:
        place = replace(place, crs=assumed_crs(place, path))
    return place.grid(data, name=name, **cf.labels(values))
