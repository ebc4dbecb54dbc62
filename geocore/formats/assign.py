"""Saying what a file did not: the coordinate system and the unit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, TypeVar

from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.operation import operation
from geocore.core.parameter_info import Crs, ParameterInfo
from geocore.core.table import Table
from geocore.core.volume import Volume

Labelled = TypeVar("Labelled", bound=Grid | Table | Volume)


def labelled(data: Labelled, crs: str | None, unit: str | None) -> Labelled:
    """The data with whichever of the two labels is given."""
    if isinstance(data, Volume):
        observed, predicted = (
            labelled(grid, crs, None) for grid in (data.observed, data.predicted)
        )
        return replace(data, observed=observed, predicted=predicted)
    changes: dict[str, Any] = {"crs": crs} if crs else {}
    if unit and isinstance(data, Table):
        column = data.find("value")
        if column is None:
            problem = f"{data.name or 'the table'} has no column chosen as its value. Choose one."
            raise ParameterError("unit", problem)
        changes["units"] = {**data.units, column: unit.strip()}
    elif unit:
        changes["unit"] = unit.strip()
    return replace(data, **changes) if changes else data


def _caption(parameters: Mapping[str, Any]) -> str:
    crs = parameters["crs"] or ""
    system = crs if len(crs) < 20 else "coordinate system"
    return "Assigned " + ", ".join(filter(None, (system, parameters["unit"])))


@operation(
    "Grid",
    "Assign coordinate system or unit",
    synonyms=("CRS", "EPSG", "projection", "datum", "georeference"),
    caption=_caption,
)
def assign(
    data: Grid | Table,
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
) -> Grid | Table:
    """Say which coordinate system or unit the data are in, where the file did not or was wrong.

    No coordinate or value changes: to move data into another system, reproject them. A table's
    unit is that of its value column.
    """
    if not (crs or unit):
        raise ParameterError("crs", "is needed, unless a unit is given. Give one or both.")
    return labelled(data, crs, unit)
