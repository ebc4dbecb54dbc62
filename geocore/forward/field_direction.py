"""The direction of the field in a grid: as typed, as recorded in its Survey, or from the IGRF."""

import datetime
import math
from contextlib import suppress
from typing import Annotated, NamedTuple

from geocore.core import progress
from geocore.core.crs import is_on_earth
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.ground import axes_at
from geocore.core.operation import record_chosen
from geocore.core.parameter_info import Degrees, ParameterInfo
from geocore.core.survey import stated_in
from geocore.forward.main_field import check_igrf_date, main_field_of, survey_date
from geocore.forward.unit_vector import direction

# Any date will do to tell a declination from true north from one turned by tens of degrees.
_ANY_DATE = datetime.date(2000, 1, 1)
_FAR_TURNED = 30


class Direction(NamedTuple):
    """Degrees down from the horizontal, and clockwise from map north."""

    inclination: float
    declination: float

    def __str__(self) -> str:
        return f"inclination {self.inclination:g}° and declination {self.declination:g}°"

    def differs_from(self, other: "Direction") -> bool:
        """Whether the two are further apart than rounding would put them."""
        return bool(direction(*self) @ direction(*other) < math.cos(math.radians(0.2)))


Inclination = Annotated[
    float | None,
    Degrees(
        "Inclination of the Earth's field, positive down. If empty, the survey's.",
        at_least=-90,
        at_most=90,
        recorded=lambda grid: recorded_field(grid)[0].inclination,
        states="inclination",
    ),
]
Declination = Annotated[
    float | None,
    Degrees(
        "Declination of the Earth's field, clockwise from map north. If empty, the survey's.",
        recorded=lambda grid: recorded_field(grid)[0].declination,
        states="declination",
    ),
]
Date = Annotated[
    datetime.date | None,
    ParameterInfo(
        "The date of the survey. If the angles are left empty, the IGRF gives them.",
        recorded=lambda grid: grid.survey.date,
        states="date",
    ),
]


def _from_igrf(grid: Grid, date: datetime.date | None) -> Direction:
    field = main_field_of(grid, date)
    return Direction(round(field.inclination, 2), round(field.declination, 2))


def recorded_field(grid: Grid, date: datetime.date | None = None) -> tuple[Direction, str]:
    """The field in the grid's values, and how it is known. A `date` asks for the IGRF's."""
    survey = grid.survey
    if survey.inclination is not None and survey.declination is not None:
        stated = Direction(survey.inclination, survey.declination)
        if survey.reduced:
            return stated, f"The earlier reduction to the {survey.reduced}"
        if date is None:
            return stated, "The survey"
    if date is None and not (is_on_earth(grid.crs) and survey.date):
        also = "" if is_on_earth(grid.crs) else " and a coordinate system"
        raise ParameterError(
            "inclination",
            f"is needed, with the declination. Or give the survey's date{also} for the IGRF.",
        )
    return _from_igrf(grid, date), f"The IGRF for {survey_date(grid, date)}"


def choose_field(
    grid: Grid,
    inclination: float | None,
    declination: float | None,
    date: datetime.date | None = None,
) -> Direction:
    """The angles given, with the survey's for any that is not. The history records the choice."""
    if inclination is not None and declination is not None:
        given = Direction(inclination, declination)
        _check_given(grid, given, date)
        return given
    try:
        known, source = recorded_field(grid, date)
    except ParameterError as error:
        if error.parameter != "inclination" or inclination is declination is None:
            raise
        missing = "inclination" if inclination is None else "declination"
        raise ParameterError(missing, "is needed too. Give both angles.") from None
    progress.inform(f"{source} gives {known}.")
    field = Direction(
        known.inclination if inclination is None else inclination,
        known.declination if declination is None else declination,
    )
    if field != known:
        _check_given(grid, field, None)
    record_chosen(**field._asdict())
    return field


def _check_given(grid: Grid, given: Direction, date: datetime.date | None) -> None:
    """Warn of angles that were right before an earlier step, or are measured from another north."""
    survey, name = grid.survey, grid.name or "The grid"
    if survey.reduced:
        if given.differs_from(known := recorded_field(grid)[0]):
            progress.warn(
                f"{name} is already reduced to the {survey.reduced}, so its field has {known}. "
                "The angles given were used all the same. Leave them empty."
            )
    elif date and check_igrf_date(date) and is_on_earth(grid.crs):
        if given.differs_from(igrf := _from_igrf(grid, date)):
            progress.warn(
                f"The angles given were used, though the IGRF for {date} gives {igrf}. "
                "Leave them empty to use the IGRF's."
            )
    elif survey.declination is None:
        _check_north(grid, given.declination)
    elif given.declination == stated_in(grid.facts).get("declination") and given.differs_from(
        given._replace(declination=survey.declination)
    ):
        progress.warn(
            f"The header's declination was used, but from this grid's map north it is "
            f"{survey.declination:g}°. Leave the angles empty."
        )


def _check_north(grid: Grid, declination: float) -> None:
    axes = axes_at(grid.crs, *grid.centre)
    if abs(axes.y_bearing) < _FAR_TURNED and not axes.is_mirrored:
        return
    with suppress(IsogamError):
        on_map = _from_igrf(grid, _ANY_DATE).declination
        off_map, off_true = (
            abs((declination - north + 180) % 360 - 180)
            for north in (on_map, axes.true_bearing(on_map))
        )
        if off_map > _FAR_TURNED > 2 * off_true:
            progress.warn(
                f"The declination of {declination:g}° was taken from map north, but looks like one "
                f"from true north, which would be {axes.map_bearing(declination):.2f}° on this "
                "map. Give that, or give the survey's date in place of the angles."
            )
