"""The CF conventions for a labelled array, which netCDF files and xarray share."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import crs as systems
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats.companions import numbers_in
from geocore.formats.format import Hints
from geocore.formats.metadata import metadata_in, metadata_text
from geocore.formats.placement import (
    ArrayOrder,
    Footprint,
    check_size,
    from_affine,
    from_nodes,
    from_steps,
)
from geocore.formats.projections import UNKNOWN_DATUM, with_crs

_EAST = ("x", "lon", "long", "longitude", "easting", "east")
_NORTH = ("y", "lat", "latitude", "northing", "north")
_METRES = {"km": 1000.0, "kilometers": 1000.0, "kilometres": 1000.0, "ft": 0.3048, "feet": 0.3048}


@dataclass(frozen=True)
class Variable:
    """Named dimensions, anything that can be sliced like an array, and attributes."""

    dims: tuple[str, ...]
    data: Any
    attrs: Mapping[str, Any] = field(default_factory=dict)

    def text(self, name: str) -> str:
        """An attribute as text; empty if it is absent."""
        value = self.attrs.get(name, "")
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        text = value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
        return text.strip("\0 ")

    def numbers(self, name: str) -> list[float]:
        """An attribute as numbers; empty if it is absent or text."""
        value = np.ravel(self.attrs.get(name, ""))
        return value.astype(float).tolist() if value.dtype.kind in "iuf" else []


Variables = Mapping[str, Variable]


def direction(name: str, variables: Variables) -> str:
    """Whether a dimension runs along "X" or "Y", or "" if it does not say."""
    axis = variables.get(name, Variable((), None))
    said = f"{axis.text('units')} {axis.text('standard_name')}".lower()
    for letter, names, words in (("X", _EAST, ("_e", "_x_")), ("Y", _NORTH, ("_n", "_y_"))):
        if name.lower() in names or axis.text("axis") == letter or any(w in said for w in words):
            return letter
    return ""


def locate(
    path: Path, values: Variable, variables: Variables, hints: Hints
) -> tuple[Footprint, ArrayOrder]:
    """Where the last two dimensions of a variable lie."""
    dims, shape = values.dims[-2:], values.data.shape[-2:]
    check_size(path, shape[1], shape[0])
    mapping = _grid_mapping(values, variables)
    planes = {direction(n, variables): n for n, v in variables.items() if v.dims == dims}
    axes = {direction(name, variables): name for name in dims}
    if (
        "X" in planes
        and "Y" in planes
        and (values.numbers("rotation") or not _has(dims, variables))
    ):
        names = planes["X"], planes["Y"]
        place, order = from_nodes(path, variables[names[0]].data, variables[names[1]].data)
    elif _has(dims, variables):
        transposed = axes.get("X") == dims[0] or axes.get("Y") == dims[1]
        names = (dims[0], dims[1]) if transposed else (dims[1], dims[0])
        place, order = _from_axes(path, names, variables, hints)
        order = replace(order, transposed=transposed)
    else:
        names = dims[1], dims[0]
        affine = numbers_in(mapping.text("GeoTransform"), 6)
        place, order = (
            from_affine(path, shape, affine)
            if affine
            else (hints.unplaced(path, shape[1], shape[0]), ArrayOrder())
        )
    unit = variables[names[0]].text("units").lower() if names[0] in variables else ""
    degrees = unit.startswith("degree") or names[0].lower().startswith("lon")
    place = with_crs(place, path, *_spellings(values, mapping), UNKNOWN_DATUM if degrees else None)
    return _in_units_of_crs(place, unit), order


def _has(dims: tuple[str, ...], variables: Variables) -> bool:
    return all(name in variables and variables[name].dims == (name,) for name in dims)


def _grid_mapping(values: Variable, variables: Variables) -> Variable:
    names = (values.text("grid_mapping"), "crs", "spatial_ref", "grid_mapping")
    return next((variables[name] for name in names if name in variables), Variable((), None))


def _spellings(values: Variable, mapping: Variable) -> list[str]:
    found = [mapping.text(name) for name in ("crs_wkt", "spatial_ref", "epsg_code")]
    found += [values.text(name) for name in ("crs", "esri_pe_string")]
    if not any(found) and mapping.text("grid_mapping_name"):
        import pyproj

        parameters = {
            name: (numbers[0] if len(numbers) == 1 else numbers or mapping.text(name))
            for name in mapping.attrs
            for numbers in [mapping.numbers(name)]
        }
        try:
            return [pyproj.CRS.from_cf(parameters).to_wkt()]
        except (pyproj.exceptions.CRSError, KeyError, ValueError, TypeError):
            return [mapping.text("grid_mapping_name")]
    return found


def _in_units_of_crs(place: Footprint, unit: str) -> Footprint:
    """Axes in kilometres or feet are brought to metres, unless that is the CRS's own unit."""
    if unit not in _METRES or place.crs == UNKNOWN_DATUM:
        return place
    by = _METRES[unit] / systems.metres_per_unit(place.crs, 0)[0]
    if abs(by - 1) < 1e-4:
        return place
    return replace(place, x0=place.x0 * by, y0=place.y0 * by, dx=place.dx * by, dy=place.dy * by)


def _from_axes(
    path: Path, names: tuple[str, str], variables: Variables, hints: Hints
) -> tuple[Footprint, ArrayOrder]:
    (nx, x0, dx), (ny, y0, dy) = (_axis(path, name, variables[name]) for name in names)
    if not (dx or dy):
        dx = dy = hints.unplaced(path, nx, ny).dx
    return from_steps(path, (ny, nx), (x0, y0), (dx or abs(dy), 0), (0, dy or abs(dx)))


def _axis(path: Path, name: str, axis: Variable) -> tuple[int, float, float]:
    """The count, start and step of evenly spaced coordinates."""
    stored = np.array(axis.data[:])
    if stored.dtype.kind not in "iuf" or not np.isfinite(stored).all():
        raise FileError(path, f"is not a map: its coordinates {name!r} are not all numbers.")
    # The shortest decimal of a single-precision end is nearer the truth than its binary value.
    first, last = float(str(stored[0])), float(str(stored[-1]))
    count, kept = len(stored), axis.numbers("spacing")
    step = (last - first) / max(1, count - 1)
    if kept and abs(first + kept[0] * (count - 1) - last) <= 1e-6 * kept[0]:
        step = kept[0]
    rounding = float(np.spacing(abs(stored).max())) if stored.dtype.kind == "f" else 0
    misfit = abs(stored - (first + step * np.arange(count))).max()
    if misfit > 0.02 * abs(step) + 2 * rounding or (count > 1 and not step):
        problem = f"its coordinates {name!r} are not evenly spaced. Resample it to even spacing."
        raise FileError(path, f"is not a regular grid: {problem}")
    return count, first, step


def labels(values: Variable, title: str = "") -> dict[str, Any]:
    """The unit, facts and steps of a variable."""
    unit = values.text("units")
    unit = "m" if unit.lower() in ("meters", "metres", "meter", "metre") else unit
    facts = {"title": title} if title and not title.startswith("Produced by") else {}
    return {"unit": unit, "facts": facts} | metadata_in(values.text("isogam"))


def described(grid: Grid, x: str, y: str) -> tuple[Variable, dict[str, Variable]]:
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
