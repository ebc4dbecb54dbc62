"""Taking stations out of a table, and putting their results back."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.columns import ROLES, is_ellipsoidal, strange_unit, usual_columns
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.table import Table
from geocore.core.units import METRES_IN, MGAL_IN, known_unit
from geocore.gravity.dem_heights import HIGHEST, LOWEST
from geocore.lines.channels import unit_of

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)")

Columns = dict[str, tuple[np.ndarray, str]]
"""New columns by name, each with its unit."""


class Reasons:
    """Why stations have no result. The first reason found for each one stands."""

    def __init__(self, stations: int) -> None:
        self.text = np.full(stations, "", object)
        self.usable = np.ones(stations, bool)

    def add(self, where: np.ndarray, reason: str) -> None:
        """Give a reason to the stations that it holds for."""
        self.text[where & self.usable] = reason
        self.usable = self.usable & ~where

    def announce(self, column: str) -> None:
        """Warn of the stations left empty."""
        if counts := Counter(self.text[~self.usable]):
            listed = "; ".join(f"{reason} ({n:,})" for reason, n in counts.most_common())
            total = f"{counts.total():,} of {len(self.text):,} stations"
            progress.warn(f"Results are empty for {total}: {listed}. See the column {column!r}.")


def with_roles(table: Table, **chosen: str | None) -> Table:
    """The table with its roles fixed, so that no new column can be mistaken for one of them.

    A number in place of the column of heights becomes a column of its own.
    """
    if not len(table):
        raise IsogamError(f"{table.name or 'The table'} has no stations.")
    roles = {role: name for role in ROLES if (name := table.find(role))}
    for role, name in chosen.items():
        if role == "height" and name and _NUMBER.fullmatch(name) and name not in table.columns:
            roles[role] = table.free_name("height")
            table = table.with_columns({roles[role]: np.full(len(table), float(name))}, "m")
        elif name is not None:
            roles[role] = table.named_by(role, name)
    # A role that was set aside on reading stays so.
    return replace(table, roles={**table.roles, **roles})


def measured(table: Table, role: str, factors: Mapping[str, float]) -> np.ndarray:
    """A column in the first unit of `factors`, converted if it says that it is in another."""
    name, wanted = table.require(role), next(iter(factors))
    stated = unit_of(table, name)
    unit = known_unit(stated) or wanted
    if not known_unit(stated) and (unknown := stated or strange_unit(name)):
        progress.warn(
            f"{unknown!r}, stated for the column {name!r}, is no unit that Isogam knows. The "
            f"column was taken to be in {wanted}: convert it if it is not."
        )
    if unit not in factors:
        raise ParameterError(role, f"the column {name!r} is in {unit}. Choose one in {wanted}.")
    if unit != wanted:
        progress.inform(f"The column {name!r} was converted from {unit} to {wanted}.")
    return table.numbers(role) * factors[unit]


def absolute_gravity(table: Table, offset: float) -> np.ndarray:
    """The readings in mGal, with `offset` added. Their size tells a unit that is not stated."""
    observed = measured(table, "gravity", MGAL_IN)
    if np.isnan(observed).all():
        return observed
    low, typical, high = np.nanquantile(observed, [0.25, 0.5, 0.75])
    for unit, factor in MGAL_IN.items():
        # Readings less 979,000 can lie near 980 too, but they vary far more than readings in Gal.
        if is_absolute(typical * factor + offset) and (factor == 1 or (high - low) * factor < 4000):
            if factor != 1:
                progress.warn(f"Readings such as {typical:.8g} were taken to be in {unit}.")
            return observed * factor + offset
        if offset:
            break
    problem = f"readings such as {typical + offset:.8g} are not absolute gravity, which is about "
    problem += "980,000 mGal."
    if offset or abs(typical) < 20_000:
        problem += (
            " If a round constant such as 978,000 was taken off them, give it. If they are a "
            "meter's own readings, tie them to a base station first: adjust them."
        )
        raise ParameterError("gravity_offset", problem)
    raise ParameterError("gravity", f"{problem} Choose another column.", table.numeric)


def is_absolute(mgal: np.ndarray) -> np.ndarray:
    """Whether each value can be gravity at the Earth's surface."""
    return abs(mgal - 980_000) < 6000


def is_height(metres: np.ndarray) -> np.ndarray:
    """Whether each value can be a height on Earth. −9999 could be, and never is."""
    return (metres >= LOWEST) & (metres <= HIGHEST) & (np.trunc(metres) != -9999)


def heights(table: Table, reasons: Reasons) -> np.ndarray:
    """The stations' heights in metres; NaN, with a reason, where there is none."""
    if not table.find("height") and not usual_columns("height", table.columns):
        problem = f"{table.name or 'the table'} has no column known to hold heights. Give one "
        problem += "height, such as 0 for a ship, or choose one of: " + ", ".join(table.numeric)
        raise ParameterError("height", problem, table.numeric)
    height = measured(table, "height", METRES_IN)
    if is_ellipsoidal(name := table.require("height")):
        progress.warn(
            f"The column {name!r} seems to hold heights above the ellipsoid, and was taken as "
            "above sea level. If so, subtract the geoid's height: each metre is 0.2 mGal."
        )
    reasons.add(np.isnan(height), "no height")
    possible = is_height(height)
    reasons.add(~possible, "impossible height")
    return np.where(possible, height, np.nan)


def degrees(
    x: np.ndarray, y: np.ndarray, crs: str, reasons: Reasons
) -> tuple[np.ndarray, np.ndarray]:
    """Longitude from −180 to 180 and latitude on WGS 84; NaN, with a reason, where impossible."""
    reasons.add(np.isnan(x) | np.isnan(y), "no coordinates")
    longitude, latitude = systems.convert(x, y, crs, systems.WGS84)
    possible = (abs(longitude) <= 360) & (abs(latitude) <= 90)
    if not systems.is_geographic(crs):
        # Projections turn nonsense into some place or other, which does not project back.
        back = systems.convert(longitude, latitude, systems.WGS84, crs)
        with np.errstate(invalid="ignore"):
            possible &= np.hypot(back[0] - x, back[1] - y) < 1000
    reasons.add(~possible, "impossible coordinates")
    longitude, latitude = np.where(possible, [longitude, latitude], np.nan)
    return longitude - 360 * np.floor((longitude + 180) / 360), latitude


def with_results(table: Table, columns: Columns, reasons: Reasons, value: str) -> Table:
    """The table with new columns at its end, and `value` as the one to map.

    Where a name is taken the new column gets a number, and the user's stays as it was.
    """
    reasons.announce(table.free_name("reason"))
    names = {}
    for name, (values, unit) in {**columns, "reason": (reasons.text, "")}.items():
        names[name] = table.free_name(name)
        table = table.with_columns({names[name]: values}, unit)
    renamed = {name: new for name, new in names.items() if name not in (new, "reason")}
    if renamed:
        listed = ", ".join(renamed.values())
        # Numbering the results of a second reduction is as expected, and clashing names are not.
        tell = progress.inform if renamed.keys() <= table.survey.columns.keys() else progress.warn
        tell(f"The table's own columns were kept, so the new ones are named {listed}.")
    return replace(table, roles={**table.roles, "value": names[value]})
