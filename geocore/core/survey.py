"""The Survey: the record of what a grid's or a table's values mean. Any part may be unknown."""

import datetime
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, get_args

from geocore.core.errors import ParameterError
from geocore.core.numerals import as_date, format_number, with_unit
from geocore.core.units import Unit, measured_in

Quantity = Literal["total field", "magnetic anomaly", "gravity", "elevation", "other"]
Reduction = Literal["pole", "equator"]

MAGNETIC: tuple[Quantity, ...] = ("total field", "magnetic anomaly")
POTENTIAL_FIELDS: tuple[Quantity, ...] = (*MAGNETIC, "gravity")

HEADER_FACTS = ("date", "sensor_height", "inclination", "declination")
"""The keys of a header's `facts` that state a part of the record."""

# The Earth's field lies between 22,000 and 67,000 nT everywhere.
_TOTAL_FIELD = 20_000, 70_000
_LIMITS = {
    "inclination": (-90, 90),
    "mag_inclination": (-90, 90),
    "declination": (-360, 360),
    "mag_declination": (-360, 360),
}


@dataclass(frozen=True, kw_only=True)
class ColumnRecord:
    """What one column of a table holds.

    Parameters
    ----------
    quantity : str, optional
        As for a `Survey`.
    term : str
        What Isogam computed it as, such as "terrain_correction", whatever its name is now.
    density, water_density : float, optional
        The densities of rock and sea in a gravity reduction, in kg/m³.
    radius : float, optional
        The outer radius of that reduction, in metres.
    """

    quantity: Quantity | None = None
    term: str = ""
    density: float | None = None
    water_density: float | None = None
    radius: float | None = None

    def __post_init__(self) -> None:
        _check_parts(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Survey:
    """The record of what data's values mean: their quantity, height, field and date.

    Every operation checks it and brings it up to date. None stands for unknown.

    Parameters
    ----------
    quantity : {"total field", "magnetic anomaly", "gravity", "elevation", "other"}, optional
        What was measured.
    order : float
        The order of the derivative taken of it. An integral counts as −1.
    horizontal_order : float
        How much of that order was taken along the ground.
    attribute : str
        What the values have become if they are no longer linear in the field, as "tilt angle".
    shortest, longest : float, optional
        The band of wavelengths that filters have left, in metres.
    coarsest_cell : float, optional
        The widest spacing that resampling has put the values through, in metres.
    filtered_by : str
        A filter that reshaped the spectrum in a way that no band describes, if there was one.
    sensor_height : float, optional
        The height of the values above the ground, in metres, with any continuation.
    altitude : float, optional
        Their height above sea level, in metres, with any continuation.
    continued : float
        How far they have been continued upward in all, in metres; negative for downward.
    inclination, declination : float, optional
        The direction of the field in the values, in degrees down and clockwise from map north.
    mag_inclination, mag_declination : float, optional
        The direction of the magnetisation, where it is known to differ from the field's.
    intensity : float, optional
        The strength of the Earth's field, in nT.
    reduced : {"pole", "equator"}, optional
        Where the field has been reduced to.
    date : datetime.date, optional
        When the survey was made.
    columns : mapping of str to ColumnRecord
        In a table, what each column holds.
    """

    quantity: Quantity | None = None
    order: float = 0.0
    horizontal_order: float = 0.0
    attribute: str = ""
    shortest: float | None = None
    longest: float | None = None
    coarsest_cell: float | None = None
    filtered_by: str = ""
    sensor_height: float | None = None
    altitude: float | None = None
    continued: float = 0.0
    inclination: float | None = None
    declination: float | None = None
    mag_inclination: float | None = None
    mag_declination: float | None = None
    intensity: float | None = None
    reduced: Reduction | None = None
    date: datetime.date | None = None
    columns: Mapping[str, ColumnRecord] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        _check_parts(self)
        if self.reduced not in (None, *get_args(Reduction)):
            raise ParameterError("reduced", f"must be pole or equator, not {self.reduced!r}.")
        if self.date is not None:
            object.__setattr__(self, "date", as_date(self.date))

    def __repr__(self) -> str:
        return f"Survey({', '.join(f'{k}={v!r}' for k, v in _known_parts(self).items())})"

    @property
    def is_potential_field(self) -> bool | None:
        """Whether the values obey Laplace's equation, as continuation and depth methods assume."""
        if self.attribute:
            return False
        return None if self.quantity is None else self.quantity in POTENTIAL_FIELDS

    @property
    def finest_wavelength(self) -> float:
        """The shortest wavelength that filters and resampling have left, in metres; else 0."""
        return max(self.shortest or 0, 2 * (self.coarsest_cell or 0))

    @property
    def title(self) -> str:
        """What the values are, as "vertical derivative of gravity". Empty if unknown."""
        if self.attribute:
            return self.attribute
        named = "" if self.quantity == "other" else self.quantity or ""
        if not (self.order or self.horizontal_order):
            return named
        way = "horizontal" if self.horizontal_order else "vertical"
        made = f"{way} {'integral' if self.order < 0 else 'derivative'}"
        if abs(self.order) != 1:
            made += f" (order {abs(self.order):g})"
        return f"{made} of {'the ' * (named in MAGNETIC)}{named}" if named else made

    def describe(self) -> list[tuple[str, str]]:
        """A label and a text for each part that is known."""
        return [(label, text) for label, text in self._rows() if text]

    def _rows(self) -> Iterator[tuple[str, str]]:
        def told(value: float | None, unit: str, after: str = "") -> str:
            return "" if value is None else with_unit(value, unit) + after

        yield "Quantity", self.title
        yield "Reduced", f"to the {self.reduced}" if self.reduced else ""
        yield "Date", self.date.isoformat() if self.date else ""
        yield "Sensor height", told(self.sensor_height, "m", " above the ground")
        yield "Altitude", told(self.altitude, "m", " above sea level")
        way = " upward" if self.continued > 0 else " downward"
        yield "Continued", told(abs(self.continued) or None, "m", way)
        yield "Inclination", told(self.inclination, "°")
        yield "Declination", told(self.declination, "°", " from map north")
        yield "Intensity", told(self.intensity, "nT")
        if self.mag_inclination is not None and self.mag_declination is not None:
            angles = map(format_number, (self.mag_inclination, self.mag_declination))
            yield "Magnetisation", "inclination {}°, declination {}°".format(*angles)
        ends = {"over": self.finest_wavelength, "under": self.longest}
        band = (f"{word} {with_unit(end, 'm', 3)}" for word, end in ends.items() if end)
        yield "Wavelengths", " and ".join(band)
        yield "Filtered by", self.filtered_by

    def as_json(self) -> dict[str, Any]:
        """The parts that are known, as plain values."""
        parts = _known_parts(self)
        if self.date:
            parts["date"] = self.date.isoformat()
        if self.columns:
            parts["columns"] = {name: _known_parts(each) for name, each in self.columns.items()}
        return parts

    @classmethod
    def from_json(cls, parts: Mapping[str, Any]) -> "Survey":
        """The record that `as_json` gave. Parts that a later release has added are passed over."""
        columns = {
            name: ColumnRecord(**_among_fields(ColumnRecord, column))
            for name, column in parts.get("columns", {}).items()
        }
        return cls(**_among_fields(cls, {**parts, "columns": columns}))


def _known_parts(record: Survey | ColumnRecord) -> dict[str, Any]:
    parts = {each.name: getattr(record, each.name) for each in fields(record)}
    return {
        each.name: parts[each.name]
        for each in fields(record)
        if parts[each.name] not in (each.default, {})
    }


def _among_fields(kind: Any, parts: Mapping[str, Any]) -> dict[str, Any]:
    return {each.name: parts[each.name] for each in fields(kind) if each.name in parts}


def _check_parts(record: Survey | ColumnRecord) -> None:
    if record.quantity not in (None, *get_args(Quantity)):
        known = ", ".join(get_args(Quantity))
        raise ParameterError("quantity", f"must be one of {known}, not {record.quantity!r}.")
    for each in fields(record):
        value = getattr(record, each.name)
        if each.type is str and not isinstance(value, str):
            raise ParameterError(each.name, f"must be text, not {value!r}.")
        if each.type is float or (each.type == float | None and value is not None):
            object.__setattr__(record, each.name, _number(each.name, value))


def _number(part: str, value: Any) -> float:
    low, high = _LIMITS.get(part, (-math.inf, math.inf))
    with suppress(TypeError, ValueError, OverflowError):
        if math.isfinite(number := float(value)) and low <= number <= high:
            return number
    within = f" from {low} to {high}" if part in _LIMITS else ""
    raise ParameterError(part, f"must be a number{within}, not {value!r}.")


def stated_in(facts: Mapping[str, str]) -> dict[str, Any]:
    """The parts of the record that a header's facts state soundly."""
    parts: dict[str, Any] = {}
    for name in HEADER_FACTS:
        if text := facts.get(name):
            with suppress(ParameterError):
                parts[name] = as_date(text) if name == "date" else _number(name, text)
    if parts.get("sensor_height", 0) < 0:
        del parts["sensor_height"]
    return parts


def with_unit_heeded(survey: Survey, unit: str, level: float) -> Survey:
    """The record with the quantity that a unit and a typical value show, unless it has it already.

    With no unit, only the level of a total field is telling.
    """
    dimension, order = measured_in(unit)
    as_strong_as_the_earth = _TOTAL_FIELD[0] < level * Unit.parsed(unit).base_size < _TOTAL_FIELD[1]
    total = as_strong_as_the_earth and not order
    shown: dict[str | None, tuple[Quantity, ...]] = {
        "magnetic": MAGNETIC if total else MAGNETIC[::-1],
        "gravity": ("gravity",),
        "length": ("elevation",),
        None: ("total field",) if total and not unit and survey.quantity is None else (),
    }
    if not shown[dimension] or survey.quantity in (*shown[dimension], "other"):
        return survey
    return replace(survey, quantity=shown[dimension][0], order=survey.order or order)


def differences(first: Survey, second: Survey) -> list[str]:
    """The ways in which two grids are known to hold unlike things, as "height" or "reduction"."""

    def unlike(one: float | None, other: float | None) -> bool:
        return max(one, other) > 1.5 * min(one, other) if one and other else one != other

    heights = first.sensor_height, second.sensor_height
    if heights[0] is None or heights[1] is None:
        apart = first.continued != second.continued
    else:
        apart = not math.isclose(heights[0], heights[1], rel_tol=0.2, abs_tol=1)
    quantities = {first.quantity, second.quantity} - {None}
    found = {
        "quantity": len(quantities) > 1 or first.attribute != second.attribute,
        "derivative": (first.order, first.horizontal_order)
        != (second.order, second.horizontal_order),
        "reduction to the pole or equator": first.reduced != second.reduced,
        "height": apart,
        "band of wavelengths": first.filtered_by != second.filtered_by
        or unlike(first.shortest, second.shortest)
        or unlike(first.longest, second.longest),
    }
    return [what for what, differs in found.items() if differs]
