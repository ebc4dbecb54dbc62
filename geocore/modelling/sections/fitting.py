"""Fitting a section's model to the readings of a table."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import POTENTIAL_FIELD
from geocore.core.effects import Change
from geocore.core.errors import ParameterError
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import ColumnName, ParameterInfo
from geocore.core.section import FieldKind, Observed, Section
from geocore.core.survey import Survey
from geocore.core.table import Table
from geocore.forward.field_direction import Direction
from geocore.lines.channels import quantity_of, unit_of
from geocore.modelling.sections import profile_columns as columns
from geocore.modelling.sections.least_squares import fitted
from geocore.modelling.sections.response import MENU, Model, checked_model, stations_of

FIELD_AS_MEASURED = replace(POTENTIAL_FIELD, orders=(0,))


def section_effect(survey: Survey, _: Change) -> Survey:
    """The record of a section, which keeps the survey's date and holds no field."""
    return Survey(quantity="other", date=survey.date)


@operation(
    MENU,
    "Fit a section to a table",
    suits=FIELD_AS_MEASURED,
    effect=section_effect,
    synonyms=("profile inversion", "GM-SYS", "optimise", "dyke"),
    caption=lambda _: "Fitted section",
)
def fit_section(
    table: Table,
    *,
    model: Model,
    value: Annotated[
        str | None, ColumnName("The column of readings. If empty, the table's value.")
    ] = None,
    quantity: columns.ReadingsKind = None,
    free: Annotated[
        str | None,
        ParameterInfo("More values to free in every body, with commas between: top, width, dip."),
    ] = None,
    distance: columns.Distance = None,
    distance_unit: columns.DistanceUnit = None,
) -> Section:
    """Adjust a section's freed values, within their bounds, until its field fits a profile.

    A background level is fitted too. Each value is reported with its standard deviation, and there
    is a warning where two of them cannot be told apart.
    """
    section = checked_model(model)
    if names := [name.strip() for name in (free or "").split(",") if name.strip()]:
        section = section.changed(
            bodies=[replace(b, free=(*b.free, *names)) for b in section.bodies]
        )
    along, height = stations_of(table, section, distance, distance_unit)
    name = columns.value_column(table, value, columns.distance_column(table, distance))
    unit = unit_of(table, name)
    kind = quantity or columns.kind_of(quantity_of(table, name), unit, name) or _kind_for(section)
    record_chosen(value=name, quantity=kind)
    values = columns.in_field_unit(table.numbers(name), unit, kind, "value")
    rows = np.flatnonzero(np.isfinite(along + values))
    if not len(rows):
        raise ParameterError("value", f"the column {name!r} is empty. Choose another.")
    rows = rows[along[rows].argsort(kind="stable")]
    if kind == "magnetic":
        _check_field(section, table.survey)
    readings = Observed(along[rows], height[rows], values[rows], name)
    others = {key: level for key, level in section.levels.items() if key != kind}
    result = fitted(section.changed(observed={kind: readings}, levels=others))
    for estimate in result.estimates:
        progress.inform(str(estimate))
    return result.changed(levels=others | {kind: result.estimates[-1].value})


def _kind_for(section: Section) -> FieldKind:
    """What nameless readings must be, if the model has only one field."""
    freed = " ".join(name for body in section.bodies for name in body.free)
    dense = "density" in freed or any(body.density for body in section.bodies)
    magnetised = "suscept" in freed or any(body.is_magnetised for body in section.bodies)
    if dense == magnetised:
        problem = "is needed, since neither the readings' name nor their unit says which they are."
        raise ParameterError("quantity", problem, ("gravity", "magnetic"))
    kind: FieldKind = "gravity" if dense else "magnetic"
    progress.inform(f"The readings are taken as {kind}, the only field that the model has.")
    return kind


def _check_field(section: Section, survey: Survey) -> None:
    if section.field is None or section.azimuth is None:
        raise ParameterError("model", "needs a field and an azimuth, to fit magnetic readings.")
    if survey.inclination is not None and survey.declination is not None:
        recorded = Direction(survey.inclination, survey.declination)
        if recorded.differs_from(Direction(section.field.inclination, section.field.declination)):
            progress.warn(f"The model's field is used, though the readings' has {recorded}.")
