"""Filters that change the direction of the field and the magnetisation."""

import datetime
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Annotated, Any, NamedTuple

import numpy as np

from geocore.core import progress
from geocore.core.crs import is_on_earth
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import Degrees, Number, ParameterInfo
from geocore.filters.transform import Edges, Kernel, Wavenumbers, transform
from geocore.forward.main_field import check_igrf_date, main_field_of, survey_date
from geocore.forward.prisms import direction

Inclination = Annotated[
    float | None,
    Degrees(
        "The main field's, positive down.",
        at_least=-90,
        at_most=90,
        suggest=lambda grid: _surveyed(grid)[0].inclination,
    ),
]
Declination = Annotated[
    float | None,
    Degrees(
        "The main field's, clockwise from map north.",
        suggest=lambda grid: _surveyed(grid)[0].declination,
    ),
]
Date = Annotated[
    datetime.date | None,
    ParameterInfo("When the survey was flown. If the angles are left empty, the IGRF gives them."),
]
MagInclination = Annotated[
    float | None,
    Degrees(
        "The magnetisation's, where remanence turns it from the field.",
        label="Magnetisation inclination",
        at_least=-90,
        at_most=90,
        advanced=True,
    ),
]
MagDeclination = Annotated[
    float | None,
    Degrees(
        "The magnetisation's, where remanence turns it from the field.",
        label="Magnetisation declination",
        advanced=True,
    ),
]
MinInclination = Annotated[
    float,
    Degrees(
        "Amplitudes are taken at an inclination no flatter than this, lest the map be striped.",
        label="Flattest inclination",
        at_least=1,
        at_most=90,
        advanced=True,
    ),
]


class Direction(NamedTuple):
    """Degrees down from the horizontal, and clockwise from map north."""

    inclination: float
    declination: float

    def __str__(self) -> str:
        return f"inclination {self.inclination:g}° and declination {self.declination:g}°"

    def inverse(self, k: Wavenumbers, flattest: float = 0) -> np.ndarray:
        """1/Θ, with the amplitude of an inclination no flatter than `flattest`.

        Θ = sin I + i·cos I·(kx sin D + ky cos D)/|k|. At k = 0 this gives 1.
        """
        dip, bearing = math.radians(self.inclination), math.radians(self.declination)
        along = k.east * math.sin(bearing) + k.north * math.cos(bearing)
        along /= k.radial + 1e-30
        # At the very equator the phase is that of its limit.
        down = math.copysign(max(abs(math.sin(dip)), 1e-6), dip)
        level = along * -math.cos(dip)
        square = level * level + down**2
        if abs(self.inclination) < flattest:
            steep = math.radians(flattest)
            square = np.sqrt(square * (np.square(along * math.cos(steep)) + math.sin(steep) ** 2))
        # Real arithmetic is several times quicker than a complex division.
        inverse = np.empty(square.shape, np.result_type(square, np.complex64))
        np.divide(down, square, out=inverse.real)
        np.divide(level, square, out=inverse.imag)
        inverse[k.radial == 0] = 1
        return inverse


def _from_igrf(grid: Grid, date: datetime.date | None = None) -> Direction:
    field = main_field_of(grid, date)
    return Direction(round(field.inclination, 2), round(field.declination, 2))


def _surveyed(grid: Grid, date: datetime.date | None = None) -> tuple[Direction, str]:
    """The main field at the survey, and whence it is known."""
    if date is None:
        with suppress(KeyError, ValueError):
            stated = Direction(*(float(grid.facts[angle]) for angle in Direction._fields))
            if abs(stated.inclination) <= 90 and abs(stated.declination) <= 360:
                return stated, "The header"
        if not (is_on_earth(grid.crs) and grid.facts.get("date")):
            also = "" if is_on_earth(grid.crs) else " and a coordinate system"
            raise ParameterError(
                "inclination",
                f"is needed, with the declination. Or give the survey's date{also} for the IGRF.",
            )
    return _from_igrf(grid, date), f"The IGRF for {survey_date(grid, date)}"


def _field(
    grid: Grid, inclination: float | None, declination: float | None, date: datetime.date | None
) -> Direction:
    """The angles given, or else the survey's."""
    if inclination is None and declination is None:
        field, source = _surveyed(grid, date)
        progress.inform(f"{source} gives {field}.")
        record_chosen(**field._asdict())
        return field
    if inclination is None or declination is None:
        missing = "inclination" if inclination is None else "declination"
        raise ParameterError(missing, "is needed too. Give both angles, or neither for the IGRF's.")
    given = Direction(inclination, declination)
    if date and check_igrf_date(date) and is_on_earth(grid.crs):
        _compare(given, _from_igrf(grid, date), date)
    return given


def _compare(given: Direction, igrf: Direction, date: datetime.date) -> None:
    if direction(*given) @ direction(*igrf) < math.cos(math.radians(0.2)):
        progress.warn(
            f"The angles given were used, though the IGRF for {date} gives {igrf}. "
            "Leave them empty to use the IGRF's."
        )


def _to_pole(
    field: Direction, inclination: float | None, declination: float | None, flattest: float
) -> Kernel:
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
        first = field.inverse(k, flattest)
        first *= first if body == field else body.inverse(k, flattest)
        return first

    return kernel


def _caption(name: str) -> Callable[[Mapping[str, Any]], str]:
    def caption(parameters: Mapping[str, Any]) -> str:
        angles = parameters["inclination"], parameters["declination"]
        return name if None in angles else f"{name} {round(angles[0])}°/{round(angles[1])}°"

    return caption


@operation(
    "Filters/Magnetic field",
    "Reduction to the pole",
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
    field = _field(grid, inclination, declination, date)
    kernel = _to_pole(field, mag_inclination, mag_declination, min_inclination)
    return transform(grid, kernel, edges)


@operation(
    "Filters/Magnetic field",
    "Reduction to the equator",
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
    field = _field(grid, inclination, declination, date)
    level = field._replace(inclination=0)

    def kernel(k: Wavenumbers) -> np.ndarray:
        return np.square(field.inverse(k) / level.inverse(k))

    return transform(grid, kernel, edges)


@operation(
    "Filters/Magnetic field",
    "Pseudo-gravity",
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
    field = _field(grid, inclination, declination, date)
    pole = _to_pole(field, mag_inclination, mag_declination, min_inclination)
    # Tesla from nT, μ₀/4π, and mGal from m/s².
    scale = 6.6743e-11 * density * 1e-9 / 1e-7 * 1e5

    def kernel(k: Wavenumbers) -> np.ndarray:
        return pole(k) * (scale / np.where(k.radial > 0, k.radial, np.inf))

    return transform(grid, kernel, edges, unit="mGal")
