"""Reduction to the pole and to the equator, and pseudo-gravity."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from geocore.core import progress
from geocore.core.declarations import MAGNETIC_FIELD, Preset
from geocore.core.effects import Change, Effect
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Degrees, Number
from geocore.core.survey import MAGNETIC, Reduction, Survey
from geocore.core.units import G_MGAL, Unit, per_metre
from geocore.filters.gradients import per_metre_values
from geocore.filters.transform import Edges, Kernel, Wavenumbers, transform, undo_filter
from geocore.forward.field_direction import Date, Declination, Direction, Inclination, choose_field

MagInclination = Annotated[
    float | None,
    Degrees(
        "Inclination of the magnetisation, where remanence turns it from the field.",
        label="Magnetisation inclination",
        recorded=lambda grid: grid.survey.mag_inclination,
        at_least=-90,
        at_most=90,
        advanced=True,
    ),
]
MagDeclination = Annotated[
    float | None,
    Degrees(
        "Declination of the magnetisation, where remanence turns it from the field.",
        label="Magnetisation declination",
        recorded=lambda grid: grid.survey.mag_declination,
        advanced=True,
    ),
]
MinInclination = Annotated[
    float,
    Degrees(
        "Amplitudes are taken at an inclination no flatter than this, which avoids stripes.",
        label="Flattest inclination",
        at_least=1,
        at_most=90,
        advanced=True,
    ),
]


def _inverse_theta(direction: Direction, k: Wavenumbers, flattest: float = 0) -> np.ndarray:
    """1/Θ, with the amplitude of an inclination no flatter than `flattest`.

    Θ = sin I + i·cos I·(kx sin D + ky cos D)/|k|. At k = 0 this gives 1.
    """
    dip, bearing = math.radians(direction.inclination), math.radians(direction.declination)
    along = k.east * math.sin(bearing) + k.north * math.cos(bearing)
    along /= k.radial + 1e-30
    # At the very equator the phase is that of its limit.
    down = math.copysign(max(abs(math.sin(dip)), 1e-6), dip)
    level = along * -math.cos(dip)
    square = level * level + down**2
    if abs(direction.inclination) < flattest:
        steep = math.radians(flattest)
        square = np.sqrt(square * (np.square(along * math.cos(steep)) + math.sin(steep) ** 2))
    # Real arithmetic is several times quicker than a complex division.
    inverse = np.empty(square.shape, np.result_type(square, np.complex64))
    np.divide(down, square, out=inverse.real)
    np.divide(level, square, out=inverse.imag)
    inverse[k.radial == 0] = 1
    return inverse


def _to_pole(
    grid: Grid,
    field: Direction,
    inclination: float | None,
    declination: float | None,
    flattest: float,
) -> Kernel:
    """The pole's kernel, for a magnetisation as given, as recorded, or else along the field."""
    recorded = grid.survey.mag_inclination, grid.survey.mag_declination
    if None not in recorded:
        inclination = recorded[0] if inclination is None else inclination
        declination = recorded[1] if declination is None else declination
        record_chosen(mag_inclination=inclination, mag_declination=declination)
    elif grid.survey.reduced == "pole" and inclination not in (None, 90):
        progress.warn(
            f"{grid.name or 'The grid'} is already reduced to the pole, as if magnetisation were "
            "vertical. Give the magnetisation's angles to that first reduction instead."
        )
    if (inclination is None) != (declination is None):
        missing = "mag_inclination" if inclination is None else "mag_declination"
        raise ParameterError(missing, "is needed too. Give both angles of the magnetisation.")
    body = (
        field if inclination is None or declination is None else Direction(inclination, declination)
    )
    flatter = min(abs(field.inclination), abs(body.inclination))
    if flatter < flattest:
        progress.warn(
            f"At an inclination of {flatter:.3g}° the pole's filter would stripe the map, so "
            f"amplitudes were taken at {flattest:g}°, and features that strike along the "
            "declination come out weak. Compare with the reduction to the equator."
        )

    def kernel(k: Wavenumbers) -> np.ndarray:
        first = _inverse_theta(field, k, flattest)
        first *= first if body == field else _inverse_theta(body, k, flattest)
        return first

    return kernel


def _to_equator(field: Direction) -> Kernel:
    level = field._replace(inclination=0)
    return lambda k: np.square(_inverse_theta(field, k) / _inverse_theta(level, k))


def _undo_pole(grid: Grid, given: Mapping[str, Any]) -> Grid:
    field = Direction(given["inclination"], given["declination"])
    body = given.get("mag_inclination"), given.get("mag_declination")
    kernel = _to_pole(grid, field, *body, given["min_inclination"])
    return undo_filter(grid, kernel, given["edges"])


def _undo_equator(grid: Grid, given: Mapping[str, Any]) -> Grid:
    field = Direction(given["inclination"], given["declination"])
    return undo_filter(grid, _to_equator(field), given["edges"])


def _caption(name: str) -> Callable[[Mapping[str, Any]], str]:
    def caption(parameters: Mapping[str, Any]) -> str:
        angles = parameters["inclination"], parameters["declination"]
        return name if None in angles else f"{name} {round(angles[0])}°/{round(angles[1])}°"

    return caption


def _reduced_to(place: Reduction, **parts: Any) -> Effect:
    """The effect of making the field, and the magnetisation with it, vertical or horizontal."""

    def effect(survey: Survey, change: Change) -> Survey:
        return replace(
            survey,
            reduced=place,
            inclination=90 if place == "pole" else 0,
            declination=change["declination"] or 0,
            mag_inclination=None,
            mag_declination=None,
            **parts,
        )

    return effect


@operation(
    "Filters/Magnetic field",
    "Reduction to the pole",
    suits=MAGNETIC_FIELD,
    effect=_reduced_to("pole"),
    linear=True,
    undo=_undo_pole,
    source="Baranov and Naudy (1964)",
    presets=(Preset("gallery", "Pole", rank=1),),
    synonyms=("RTP", "reduce to pole"),
    caption=_caption("Pole"),
)
def rtp(
    grid: Grid,
    *,
    inclination: Inclination = None,
    declination: Declination = None,
    date: Date = None,
    mag_inclination: MagInclination = None,
    mag_declination: MagDeclination = None,
    min_inclination: MinInclination = 20,
    edges: Edges = "predict",
) -> Grid:
    """Centre each anomaly over its source, as if field and magnetisation were vertical.

    Divides the spectrum by Θ = sin I + i·cos I·(kx sin D + ky cos D)/|k|, once for the field and
    once for the magnetisation. The mean level passes unchanged.
    """
    field = choose_field(grid, inclination, declination, date)
    kernel = _to_pole(grid, field, mag_inclination, mag_declination, min_inclination)
    return transform(grid, kernel, edges)


@operation(
    "Filters/Magnetic field",
    "Reduction to the equator",
    suits=MAGNETIC_FIELD,
    effect=_reduced_to("equator"),
    linear=True,
    undo=_undo_equator,
    source="Leu (1981)",
    synonyms=("RTE", "low latitude"),
    caption=_caption("Equator"),
)
def rte(
    grid: Grid,
    *,
    inclination: Inclination = None,
    declination: Declination = None,
    date: Date = None,
    edges: Edges = "predict",
) -> Grid:
    """Centre a low over each source, as if the field were horizontal: stable at low latitude.

    Multiplies the spectrum by (Θ₀/Θ)², where Θ is as for the pole and Θ₀ is Θ at inclination 0 and
    the same declination. Magnetisation is taken as induced. The mean level passes unchanged.
    """
    field = choose_field(grid, inclination, declination, date)
    if grid.survey.mag_inclination is not None:
        progress.warn(
            "The survey's magnetisation is not along its field, but the reduction to the equator "
            "takes it to be. Reduce to the pole first, which allows for it."
        )
    return transform(grid, _to_equator(field), edges)


@operation(
    "Filters/Magnetic field",
    "Pseudo-gravity",
    suits=replace(MAGNETIC_FIELD, orders=(0,)),
    effect=_reduced_to("pole", quantity="gravity"),
    linear=True,
    source="Baranov (1957)",
    synonyms=("pseudogravity", "magnetic potential"),
    caption=_caption("Pseudo-gravity"),
)
def pseudogravity(
    grid: Grid,
    *,
    inclination: Inclination = None,
    declination: Declination = None,
    date: Date = None,
    density: Annotated[
        float,
        Number("The density contrast that stands for 1 A/m.", unit="kg/m³", above=0),
    ] = 100,
    mag_inclination: MagInclination = None,
    mag_declination: MagDeclination = None,
    min_inclination: MinInclination = 20,
    edges: Edges = "predict",
) -> Grid:
    """Show the gravity that the magnetic bodies would have, were they as dense as magnetic.

    By Poisson's relation, reduces to the pole and multiplies by G·density/(10⁻⁷·|k|), which turns
    nT into mGal. The level of the result is arbitrary.
    """
    field = choose_field(grid, inclination, declination, date)
    pole = _to_pole(grid, field, mag_inclination, mag_declination, min_inclination)
    unit = Unit.parsed(grid.unit)
    magnetic = unit.dimension == "magnetic"
    # Tesla from nT, over μ₀/4π.
    scale = G_MGAL * density * 1e-9 / 1e-7 * (unit.base_size if magnetic else 1)
    is_field = grid.survey.quantity in (None, *MAGNETIC) and not grid.survey.attribute
    if is_field and grid.unit and not magnetic:
        progress.warn(f"The unit {grid.unit!r} is not understood, and was taken as nT. Assign one.")

    def kernel(k: Wavenumbers) -> np.ndarray:
        return pole(k) * (scale / np.where(k.radial > 0, k.radial, np.inf))

    gravity_unit = per_metre("mGal", grid.survey.order) if is_field else ""
    return transform(per_metre_values(grid), kernel, edges, unit=gravity_unit)
