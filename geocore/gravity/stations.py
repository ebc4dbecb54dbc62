"""Taking stations out of a table, and putting their results back."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.columns import ROLES, usual_unit
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.table import Table
from geocore.core.units import METRES_IN, known_unit
from geocore.gravity.dem_heights import HIGHEST, LOWEST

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
    """The table with its roles fixed, so that no new column can be mistaken for one of them."""
    if not len(table):
        raise IsogamError(f"{table.name or 'The table'} has no stations.")
    roles = {role: name for role in ROLES if (name := table.find(role))}
    for role, name in chosen.items():
        if name is not None:
            roles[role] = column_named(table, name, role)
    return replace(table, roles=roles)


def column_named(table: Table, name: str, parameter: str) -> str:
    """The column that a parameter names."""
    if name in table.columns:
        return name
    try:
        return table.require(name)
    except ParameterError as error:
        raise ParameterError(parameter, f"{name!r}: {error.problem}", error.choices) from error


def measured(table: Table, role: str, factors: Mapping[str, float]) -> np.ndarray:
    """A column in the first unit of `factors`, converted if it says that it is in another."""
    name, wanted = table.require(role), next(iter(factors))
    unit = known_unit(table.units.get(name) or usual_unit(name)) or wanted
    if unit not in factors:
        raise ParameterError(role, f"the column {name!r} is in {unit}. Choose one in {wanted}.")
    if unit != wanted:
        progress.inform(f"The column {name!r} was converted from {unit} to {wanted}.")
    return table.numbers(role) * factors[unit]


def is_height(metres: np.ndarray) -> np.ndarray:
    """Whether each value can be a height on Earth. −9999 could be, and never is."""
    return (metres >= LOWEST) & (metres <= HIGHEST) & (np.trunc(metres) != -9999)


def heights(table: Table, reasons: Reasons) -> np.ndarray:
    """The stations' heights in metres; NaN, with a reason, where there is none."""
    height = measured(table, "height", METRES_IN)
    if re.search("ellips|wgs", name := table.require("height"), re.IGNORECASE):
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
