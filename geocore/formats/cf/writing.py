"""A grid as CF variables: its values, their coordinates and their grid mapping."""

import warnings
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core.grid import Grid
from geocore.formats.cf.variable import Variable
from geocore.formats.metadata import metadata_text


def as_variables(grid: Grid, x: str, y: str) -> tuple[Variable, dict[str, Variable]]:
    """A grid's values and their coordinates, on dimensions of the names given."""
    attrs: dict[str, Any] = {"isogam": metadata_text(grid)}
    attrs |= {"units": grid.unit} if grid.unit else {}
    east, north = _axis_attributes(grid.crs)
    if grid.rotation:
        attrs["rotation"] = grid.rotation
        eastings, northings = grid.nodes()
        dims = ("row", "column")
        around = {x: Variable(dims, eastings, east), y: Variable(dims, northings, north)}
    else:
        dims = (y, x)
        around = {
            x: Variable((x,), grid.x0 + grid.dx * np.arange(grid.nx), east | {"spacing": grid.dx}),
            y: Variable((y,), grid.y0 + grid.dy * np.arange(grid.ny), north | {"spacing": grid.dy}),
        }
    if grid.crs:
        attrs["grid_mapping"] = "crs"
        around["crs"] = Variable((), np.int32(0), _mapping_attributes(grid.crs))
    return Variable(dims, grid.values, attrs), around


def _axis_attributes(crs: str | None) -> tuple[dict[str, Any], dict[str, Any]]:
    if systems.is_geographic(crs):
        names, units = ("longitude", "latitude"), ("degrees_east", "degrees_north")
    else:
        metres = systems.metres_per_unit(crs, 0)[0]
        known = {1.0: "m", 0.3048: "ft", 0.30480061: "US_survey_foot", 1000.0: "km"}
        names = ("projection_x_coordinate", "projection_y_coordinate")
        units = (known.get(round(metres, 8), f"{metres} m"),) * 2
    east, north = (
        {"standard_name": name, "units": unit, "axis": axis}
        for name, unit, axis in zip(names, units, "XY", strict=True)
    )
    return east, north


def _mapping_attributes(crs: str) -> dict[str, Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # That CF lacks a parameter is no loss beside the WKT.
        attrs = systems.definition(crs).to_cf()
    return attrs | {"spatial_ref": attrs["crs_wkt"]}
