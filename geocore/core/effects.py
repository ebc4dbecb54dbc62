"""What operations do to the Survey: the parts from which each declares its effect."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from geocore.core.ground import turned_bearing
from geocore.core.survey import Survey

TREND = "trend surface"
RESIDUAL_BAND = 4
"""A field less its continuation up by h loses about what a high-pass at so many times h does."""


@dataclass(frozen=True)
class Change:
    """One run of an operation, for its effect to read. `change["height"]` is a parameter.

    `before` and `after` are None where only an old file's history is left of them.
    """

    parameters: Mapping[str, Any]
    before: Any = None
    after: Any = None

    def __getitem__(self, name: str) -> Any:
        return self.parameters[name]

    @property
    def new_columns(self) -> list[str]:
        """The columns that were added to a table."""
        earlier = getattr(self.before, "columns", ())
        return [name for name in getattr(self.after, "columns", ()) if name not in earlier]


Effect = Callable[[Survey, Change], Survey]
"""What an operation does to the record."""


def unchanged(survey: Survey, _: Change) -> Survey:
    """The effect of an operation after which the values mean what they did."""
    return survey


def sets(**parts: Any) -> Effect:
    """The effect of an operation that gives these parts of the record fixed values."""
    return lambda survey, _: replace(survey, **parts)


def without_mean(survey: Survey) -> Survey:
    """The record once the mean level is gone, and with it the main field."""
    return (
        replace(survey, quantity="magnetic anomaly") if survey.quantity == "total field" else survey
    )


def raised(survey: Survey, by: float) -> Survey:
    """The record after a continuation by so many metres upward."""
    heights = {name: getattr(survey, name) for name in ("sensor_height", "altitude", "continued")}
    return replace(survey, **{name: h + by for name, h in heights.items() if h is not None})


def narrowed(survey: Survey, shortest: float | None = None, longest: float | None = None) -> Survey:
    """The record after a filter that keeps the wavelengths between these, in metres."""
    return replace(
        without_mean(survey) if longest else survey,
        shortest=max(filter(None, (shortest, survey.shortest)), default=None),
        longest=min(filter(None, (longest, survey.longest)), default=None),
    )


def moved(survey: Survey, change: Change, source: str | None) -> Survey:
    """The record of a grid made from data in the system `source`, its declinations turned."""
    grid, angles = change.after, ("declination", "mag_declination")
    if not (source and grid.crs):
        return survey
    turned: dict[str, Any] = {
        name: turned_bearing(angle, grid.centre[0], grid.centre[1], source, grid.crs)
        for name in angles
        if (angle := getattr(survey, name)) is not None
    }
    return replace(survey, **turned)
