"""Saying what a file did not: the coordinate system and the unit."""

from collections.abc import Mapping
from typing import Annotated, Any

from geocore.core.data import typical_value
from geocore.core.declarations import ANYTHING
from geocore.core.effects import Change
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.operation import operation
from geocore.core.parameter_info import Crs, ParameterInfo
from geocore.core.picture import Picture
from geocore.core.survey import Survey, with_unit_heeded
from geocore.core.table import Table
from geocore.formats.read_checks import in_unit_of


def _caption(parameters: Mapping[str, Any]) -> str:
    crs = parameters["crs"] or ""
    system = crs if len(crs) < 20 else "coordinate system"
    return "Assigned " + ", ".join(filter(None, (system, parameters["unit"])))


def _effect(survey: Survey, change: Change) -> Survey:
    """A grid's new unit may tell its quantity."""
    if not (change["unit"] and isinstance(change.after, Grid)):
        return survey
    return with_unit_heeded(survey, change["unit"], typical_value(change.after.values))


@operation(
    "Grid",
    "Assign coordinate system or unit",
    suits=ANYTHING,
    effect=_effect,
    relabels=True,
    synonyms=("CRS", "EPSG", "projection", "datum", "georeference"),
    caption=_caption,
)
def assign(
    data: Grid | Table | Picture,
    *,
    crs: Annotated[
        str | None,
        Crs(
            "The system that the coordinates are already in, such as EPSG:32652.",
            label="Coordinate system",
            suggest=lambda data: data.crs,
        ),
    ] = None,
    unit: Annotated[
        str | None,
        ParameterInfo(
            "The unit that the values are already in, such as nT or mGal.",
            suggest=lambda data: getattr(data, "unit", "") or None,
        ),
    ] = None,
) -> Grid | Table | Picture:
    """Say which coordinate system or unit the data are in, where the file did not or was wrong.

    Nothing moves: to move data into another system, reproject them. Only a grid whose file gave
    its coordinates in another unit, such as kilometres, has them converted. A table's unit is that
    of its value column.
    """
    if unit and isinstance(data, Picture):
        raise ParameterError("unit", "cannot be given to a picture, which holds no values.")
    if not (crs or unit):
        raise ParameterError("crs", "is needed, unless a unit is given. Give one or both.")
    if crs and isinstance(data, Grid):
        data = in_unit_of(data, crs, data.name or "The grid") or data
    return data.labelled(crs, unit)
