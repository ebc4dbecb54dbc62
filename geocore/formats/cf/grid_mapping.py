"""The coordinate system that a variable's grid mapping, or its own attributes, state."""

import re

from geocore.formats.cf.variable import ABSENT, Variable, Variables

_SPELT_OUT = (
    *("crs_wkt", "spatial_ref", "crs", "esri_pe_string", "epsg_code", "EPSG_code", "epsg"),
    *("proj4", "proj4_params", "proj4text", "proj4string"),
)


def grid_mapping(values: Variable, variables: Variables, axis: str) -> Variable:
    """The grid mapping of a variable: of several, as in "utm: x y wgs: lon lat", that of `axis`."""
    stated = values.text("grid_mapping")
    several = re.findall(r"([^\s:]+):((?:\s+[^\s:]+(?![^\s]))*)", stated)
    names = [name for name, axes in several if axis in axes.split()]
    names += [] if several else [stated, "crs", "spatial_ref", "grid_mapping"]
    return next((variables[name] for name in names if name in variables), ABSENT)


def crs_spellings(values: Variable, mapping: Variable, axis_metres: float) -> list[str]:
    """Each way in which the coordinate system is stated, the fullest first."""
    texts = (each.text(key) for each in (mapping, values) for key in _SPELT_OUT)
    found = [f"EPSG:{text}" if text.isdecimal() else text for text in texts if text]
    if mapping.text("grid_mapping_name") and not mapping.text("crs_wkt"):
        found.append(_from_parameters(mapping, axis_metres))
    return found


def _from_parameters(mapping: Variable, axis_metres: float) -> str:
    import pyproj

    parameters = {
        name: (numbers[0] if len(numbers) == 1 else numbers or mapping.text(name))
        for name in mapping.attrs
        if name not in _SPELT_OUT
        for numbers in [mapping.decimals(name)]
    }
    # CF gives the false origin in the unit of the axes, and PROJ takes it in metres.
    for name in ("false_easting", "false_northing"):
        if numbers := mapping.decimals(name):
            parameters[name] = numbers[0] * axis_metres
    try:
        return pyproj.CRS.from_cf(parameters).to_wkt()
    except (pyproj.exceptions.CRSError, LookupError, ValueError, TypeError, AttributeError):
        return mapping.text("grid_mapping_name")
