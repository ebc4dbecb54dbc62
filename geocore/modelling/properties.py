"""The properties that can be inverted for: the field of a cell of each, and their units."""

from dataclasses import replace
from typing import Annotated, Any, Literal, get_args

import numpy as np

from geocore.core import progress
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.core.operation import record_chosen
from geocore.core.parameter_info import Number, ParameterInfo
from geocore.core.survey import MAGNETIC
from geocore.core.table import Table
from geocore.core.units import AMPERES_PER_NANOTESLA, MGAL_IN, NANOTESLA_IN, known_unit
from geocore.forward import field_direction
from geocore.forward.field_direction import choose_field, recorded_field
from geocore.forward.main_field import main_field_of
from geocore.forward.prism_kernels import CornerForm, gravity_form, magnetic_form
from geocore.forward.unit_vector import direction
from geocore.modelling.observations import Observations, refuse_absolute_gravity

Property = Literal["susceptibility", "density", "magnetisation"]

_USUAL_INTENSITY = 50_000.0


def site_of(data: Grid | Table) -> Grid:
    """A grid with the place and the record of some data, which are all that their field needs."""
    if isinstance(data, Grid):
        return data
    if data.extent is None:
        raise IsogamError(f"{data.name or 'The table'} has no positions.")
    x, y = np.reshape(data.extent.region, (2, 2)).mean(axis=1).tolist()
    return Grid(np.zeros((1, 1)), x, y, crs=data.extent.crs, survey=data.survey)


def _for_tables_too(parameter: Any, angle: str) -> ParameterInfo:
    return replace(
        get_args(parameter)[1],
        recorded=lambda data: getattr(recorded_field(site_of(data))[0], angle),
    )


Inclination = Annotated[float | None, _for_tables_too(field_direction.Inclination, "inclination")]
Declination = Annotated[float | None, _for_tables_too(field_direction.Declination, "declination")]
Intensity = Annotated[
    float | None,
    Number(
        "Strength of the Earth's field. If empty, the survey's.",
        unit="nT",
        at_least=1000,
        states="intensity",
        advanced=True,
    ),
]


def chosen_property(
    readings: Observations, given: Property | None
) -> tuple[Property, Observations]:
    """The property that suits the readings, and those in nT or mGal."""
    unit, quantity = known_unit(readings.unit) or "", readings.survey.quantity
    is_gravity = quantity == "gravity" or unit in MGAL_IN
    chosen = given or ("density" if is_gravity else "susceptibility")
    record_chosen(property=chosen)
    sizes = MGAL_IN if chosen == "density" else NANOTESLA_IN
    if (quantity in MAGNETIC or unit in NANOTESLA_IN) if chosen == "density" else is_gravity:
        raise ParameterError(
            "property", f"{chosen} does not explain a field in {unit or quantity}."
        )
    if unit and unit not in sizes:
        raise ParameterError("value", f"is in {unit}, and {next(iter(sizes))} is needed.")
    size = sizes.get(unit, 1)
    errors = None if readings.errors is None else readings.errors * size
    readings = replace(
        readings, values=readings.values * size, errors=errors, unit=next(iter(sizes))
    )
    refuse_absolute_gravity(readings)
    return chosen, readings


def form_of(
    chosen: Property,
    site: Grid,
    inclination: float | None,
    declination: float | None,
    intensity: float | None,
) -> CornerForm:
    """The field of a cell of one unit of the property, or of each component of a magnetisation."""
    if chosen == "density":
        return gravity_form
    field = direction(*choose_field(site, inclination, declination))
    if chosen == "magnetisation":
        return magnetic_form(field, np.eye(3))
    strength = choose_intensity(site, intensity) * AMPERES_PER_NANOTESLA
    return magnetic_form(field, field[None] * strength)


def choose_intensity(site: Grid, given: float | None) -> float:
    """The field's intensity in nT: as given, as recorded, or from the IGRF."""
    intensity = given or site.survey.intensity or _intensity_at(site)
    record_chosen(intensity=intensity)
    return intensity


def _intensity_at(site: Grid) -> float:
    try:
        return round(main_field_of(site).intensity)
    except IsogamError:
        progress.warn(
            f"The field's intensity is not known, and is taken as "
            f"{with_unit(_USUAL_INTENSITY, 'nT')}. "
            "Give it, or the susceptibilities may be off by up to a half."
        )
        return _USUAL_INTENSITY
