"""Stating or correcting the Survey: the quantity, date, heights and field of a grid or table."""

import datetime
from dataclasses import replace
from typing import Annotated, Any

from geocore.core.declarations import ANYTHING, Preset
from geocore.core.effects import Change
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.operation import operation
from geocore.core.parameter_info import Degrees, Metres, Number, ParameterInfo
from geocore.core.survey import Quantity, Reduction, Survey
from geocore.core.table import Table

_PARTS = (
    "quantity", "date", "sensor_height", "altitude", "inclination", "declination", "intensity",
    "reduced", "order", "mag_inclination", "mag_declination",
)  # fmt: skip


def _opens_with(part: str) -> dict[str, Any]:
    """The form opens with what the record holds now."""
    return {"suggest": lambda data: getattr(data.survey, part)}


def _corrected(survey: Survey, change: Change) -> Survey:
    stated = {part: change[part] for part in _PARTS if change[part] is not None}
    cleared = {part: getattr(Survey(), part) for part in _PARTS} if change["clear"] else {}
    if "reduced" in stated:
        stated["inclination"] = 90 if stated["reduced"] == "pole" else 0
    survey = replace(survey, **cleared | stated)
    if survey.reduced == "pole" and survey.declination is None:
        survey = replace(survey, declination=0)
    if survey.reduced and survey.declination is None:
        raise ParameterError("declination", "is needed for a field reduced to the equator.")
    if survey.reduced and survey.inclination != (90 if survey.reduced == "pole" else 0):
        survey = replace(survey, reduced=None)
    return survey


@operation(
    "Grid",
    "Survey details",
    suits=ANYTHING,
    effect=_corrected,
    relabels=True,
    synonyms=("metadata", "survey date", "flying height", "clearance", "field direction"),
    presets=(Preset("survey", "Correct the survey", {"clear": True}),),
    manual_page="survey.md",
)
def set_survey(
    data: Grid | Table,
    *,
    quantity: Annotated[
        Quantity | None, ParameterInfo("What was measured.", **_opens_with("quantity"))
    ] = None,
    date: Annotated[
        datetime.date | None, ParameterInfo("The date of the survey.", **_opens_with("date"))
    ] = None,
    sensor_height: Annotated[
        float | None,
        Metres("The height of the values above the ground.", **_opens_with("sensor_height")),
    ] = None,
    altitude: Annotated[
        float | None,
        Metres("The height of the values above sea level.", **_opens_with("altitude")),
    ] = None,
    inclination: Annotated[
        float | None,
        Degrees(
            "Inclination of the Earth's field, positive down. If unknown, the date gives it.",
            at_least=-90,
            at_most=90,
            **_opens_with("inclination"),
        ),
    ] = None,
    declination: Annotated[
        float | None,
        Degrees(
            "Declination of the Earth's field, clockwise from map north.",
            **_opens_with("declination"),
        ),
    ] = None,
    reduced: Annotated[
        Reduction | None,
        ParameterInfo("Where the field is already reduced to.", **_opens_with("reduced")),
    ] = None,
    intensity: Annotated[
        float | None,
        Number(
            "The strength of the Earth's field.",
            unit="nT",
            above=0,
            advanced=True,
            **_opens_with("intensity"),
        ),
    ] = None,
    order: Annotated[
        float | None,
        Number(
            "The order of the vertical derivative that the values already are.",
            label="Order of derivative",
            advanced=True,
            suggest=lambda data: data.survey.order or None,
        ),
    ] = None,
    mag_inclination: Annotated[
        float | None,
        Degrees(
            "Inclination of the magnetisation, where remanence turns it from the field.",
            label="Magnetisation inclination",
            at_least=-90,
            at_most=90,
            advanced=True,
            **_opens_with("mag_inclination"),
        ),
    ] = None,
    mag_declination: Annotated[
        float | None,
        Degrees(
            "Declination of the magnetisation, where remanence turns it from the field.",
            label="Magnetisation declination",
            advanced=True,
            **_opens_with("mag_declination"),
        ),
    ] = None,
    clear: Annotated[
        bool,
        ParameterInfo(
            "Make the details that are left empty unknown. Otherwise they stay as they are.",
            label="Forget empty details",
        ),
    ] = False,
) -> Grid | Table:
    """Say what was measured, when, how high and in which field, so that no later step need ask.

    No value changes. Later operations take these details from the data, and the data keep them
    through every filter, project and file.
    """
    return data
