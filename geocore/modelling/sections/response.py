"""The response of a section's model at the stations of a table."""

from dataclasses import replace
from os import PathLike
from typing import Annotated, NamedTuple

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING
from geocore.core.effects import Change
from geocore.core.errors import FileError, ParameterError
from geocore.core.executors import strips
from geocore.core.numerals import with_unit
from geocore.core.operation import operation
from geocore.core.parameter_info import ParameterInfo
from geocore.core.section import FIELD_UNITS, Section
from geocore.core.survey import ColumnRecord, Quantity, Survey
from geocore.core.table import Table
from geocore.formats.section_model import as_section
from geocore.forward.section_field import SectionField
from geocore.modelling.sections.doubts import doubts, empty_stations
from geocore.modelling.sections.profile_columns import (
    Distance,
    DistanceUnit,
    distances_of,
    heights_of,
)

MENU = "Model/Section"
ModelSource = Section | str | PathLike[str]
Model = Annotated[ModelSource, ParameterInfo("The section, or its model's .toml file.")]


class Stations(NamedTuple):
    """Each row's metres along a profile, and its elevation."""

    distance: np.ndarray
    height: np.ndarray


def checked_model(model: ModelSource) -> Section:
    """A model whose fields can be computed, with a warning of each likely slip in it."""
    section = as_section(model)
    try:
        if not section.bodies:
            raise ParameterError("body", "there is none. Draw one, or add a [[body]].")
        SectionField(np.zeros(1), np.zeros(1)).magnetic(section)
    except ParameterError as error:
        if isinstance(model, Section):
            raise ParameterError("model", str(error)) from error
        raise FileError(model, str(error)) from error
    for doubt in doubts(section):
        progress.warn(doubt)
    return section


def stations_of(table: Table, section: Section, distance: str | None, unit: str | None) -> Stations:
    """Where a table's rows lie in a section, with a warning if the two do not seem to match."""
    along, trace = distances_of(table, distance, unit)
    if (height := heights_of(table)) is None:
        clearance = table.survey.sensor_height or 0.0
        height = section.ground_at(along) + clearance
        where = "above the section's ground" if section.ground else "above sea level"
        tell = progress.warn if table.survey.sensor_height is None else progress.inform
        tell(f"The table has no heights, so it is put {with_unit(clearance, 'm')} {where}.")
    known = np.isfinite(along + height)
    if not known.any():
        raise ParameterError("distance", "no row has both a distance and a height.")
    if not known.all():
        progress.warn(f"{(~known).sum():,} rows lack a distance or a height, and are left out.")
    turn = 0 if trace is None or section.azimuth is None else trace.azimuth - section.azimuth
    if trace and abs((turn + 180) % 360 - 180) > 10:
        progress.warn(
            f"The table runs towards {trace.azimuth:.0f}°, but the model's azimuth of "
            f"{section.azimuth:g}° is used. Correct whichever is wrong."
        )
    _doubt_scale(section, along[known], height[known])
    return Stations(np.where(known, along, np.nan), height)


def _doubt_scale(section: Section, along: np.ndarray, height: np.ndarray) -> None:
    x, z = np.transpose([vertex for body in section.bodies for vertex in body.vertices])
    length, size = np.ptp(along), float(max(np.ptp(x), abs(x).max()))
    if len(along) > 9 and length > 0 and abs(along).max() < size / 100:
        progress.warn(
            f"The profile is {with_unit(length, 'm', 3)} long, and the model reaches to "
            f"{with_unit(size, 'm', 3)}. If the table's distances are in km, give that unit."
        )
    elif length > 300 * max(size, abs(z).max()):
        progress.warn("The model is tiny beside the profile. Its vertices must be in metres.")
    if z.min() >= height.max():
        progress.warn(
            "Every body lies above the stations. A vertex has an elevation, not a depth: below "
            "sea level it is negative."
        )


def _effect(survey: Survey, change: Change) -> Survey:
    quantities: tuple[Quantity, ...] = "gravity", "magnetic anomaly"
    added = zip(change.new_columns, quantities, strict=False)
    records = {name: ColumnRecord(quantity=quantity) for name, quantity in added}
    return replace(survey, columns={**survey.columns, **records})


@operation(
    MENU,
    "Response of a section",
    suits=ANYTHING,
    effect=_effect,
    source="Talwani and others (1959); Rasmussen and Pedersen (1979)",
    synonyms=("forward model", "Talwani", "2.5D", "GM-SYS", "polygon"),
    caption=lambda _: "Response",
)
def section_response(
    table: Table, *, model: Model, distance: Distance = None, distance_unit: DistanceUnit = None
) -> Table:
    """Add a section's gravity and magnetic anomaly at each row's distance and height.

    The new columns are `model_gravity` in mGal and `model_magnetic` in nT, with any background
    level that the model states. The magnetic one is empty inside a magnetised body and on its edge,
    except on its top.
    """
    section = checked_model(model)
    along, height = stations_of(table, section, distance, distance_unit)
    rows, computed = np.flatnonzero(np.isfinite(along)), np.full((2, len(table)), np.nan)
    for part in strips(len(rows), sum(len(body.vertices) for body in section.bodies), 2**20):
        progress.report(part.start / len(rows), "Computing the response")
        field = SectionField(along[rows[part]], height[rows[part]])
        computed[:, rows[part]] = field.gravity(section), field.magnetic(section)
    for doubt in empty_stations(computed[1, rows]):
        progress.warn(doubt)
    names = {kind: table.free_name(f"model_{kind}") for kind in FIELD_UNITS}
    for (kind, unit), values in zip(FIELD_UNITS.items(), computed, strict=True):
        if level := section.levels.get(kind, 0):
            progress.inform(f"The model's level of {with_unit(level, unit)} is included.")
        table = table.with_columns({names[kind]: values + level}, unit)
    main = "gravity" if any(body.density for body in section.bodies) else "magnetic"
    return replace(table, roles={**table.roles, "value": names[main]})  # type: ignore[index]
