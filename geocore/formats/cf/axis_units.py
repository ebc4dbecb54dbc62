"""Bringing a variable's coordinates to the unit of its coordinate system."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.units import METRES_IN
from geocore.formats.cf.axes import Coordinate
from geocore.formats.cf.grid_mapping import crs_spellings, grid_mapping
from geocore.formats.cf.udunits import degrees_in, metres_in
from geocore.formats.cf.variable import Variable, Variables
from geocore.formats.format import Hints
from geocore.formats.placement import Footprint
from geocore.formats.projections import UNKNOWN_DATUM, local_crs, with_crs

_NOWHERE = Footprint(1, 1, 0, 0, 1, 1)


def system_and_scales(
    path: Path,
    values: Variable,
    variables: Variables,
    hints: Hints,
    pair: tuple[Coordinate, Coordinate],
    stored: list[np.ndarray],
) -> tuple[Footprint, tuple[float, float]]:
    """A footprint that holds only the system, and the factors that bring x and y to its unit."""
    x, y = pair
    lengths = metres_in(x.unit), metres_in(y.unit)
    mapping = grid_mapping(values, variables, x.name)
    # Some programs call every axis a longitude or a latitude, whatever its numbers.
    on_globe = abs(stored[1]).max() * (degrees_in(y.unit) or 1) <= 180
    angular = x.is_angular and not any(lengths) and on_globe
    spellings = crs_spellings(values, mapping, lengths[0] or 1)
    place = with_crs(_NOWHERE, path, *spellings, UNKNOWN_DATUM if angular else None)
    if place.crs not in (None, UNKNOWN_DATUM):
        place = replace(place, crs=_agreeing(path, place.crs, x, angular))
    for each in pair:
        if each.unit not in ("", "1") and not (metres_in(each.unit) or degrees_in(each.unit)):
            progress.warn(
                f"{path.name}: the unit of its axis {each.name!r}, {each.unit[:40]!r}, is not "
                "understood, and was not applied."
            )
    if angular:
        sizes = [degrees_in(each.unit) or 1 for each in pair]
    else:
        either = lengths[0] or lengths[1]  # An axis that states no unit is in the other's.
        if not place.crs and either and math.isclose(either, METRES_IN["ft"], rel_tol=1e-5):
            # Feet are likely to be the unit of the system that is assigned later, so they stay.
            place = replace(place, crs=local_crs("ft", either))
        # Isogam writes "m" for a grid with no system, whose unit it only assumed.
        target = place.crs or (None if values.text("isogam") else hints.crs)
        sizes = [_to_unit_of(target, each or either) for each in lengths]
        _report_conversion(path, pair, sizes, target)
    signs = [_sign(path, each) for each in pair]
    return place, (sizes[0] * signs[0], sizes[1] * signs[1])


def _agreeing(path: Path, crs: str | None, x: Coordinate, angular: bool) -> str | None:
    """The stated system, unless only one of it and the axes is in degrees."""
    said = f"{path.name} says that it is in {systems.title(crs)}, but its axes are in {x.unit}"
    if systems.is_geographic(crs) and metres_in(x.unit):
        progress.warn(f"{said}, so that system was set aside.")
        return None
    if crs and angular and x.unit and systems.is_on_earth(crs) and not systems.is_geographic(crs):
        progress.warn(f"{said}, so they were taken as longitude and latitude on its datum.")
        return systems.geographic_of(crs)
    return crs


def _to_unit_of(crs: str | None, metres: float | None) -> float:
    if not metres or systems.is_geographic(crs):
        return 1.0
    factor = metres / systems.metres_per_unit(crs, 0)[0]
    # Files write "ft" for the US survey foot too.
    return 1.0 if abs(factor - 1) < 1e-4 else factor


def _report_conversion(
    path: Path, pair: tuple[Coordinate, Coordinate], sizes: list[float], crs: str | None
) -> None:
    changed = {each.unit for each, size in zip(pair, sizes, strict=True) if size != 1}
    units = " and ".join(sorted(changed - {""}))
    target = f"the unit of {systems.title(crs)}" if crs else "metres"
    if units:
        progress.inform(f"{path.name}: its coordinates were converted from {units} to {target}.")


def _sign(path: Path, coordinate: Coordinate) -> int:
    """−1 for an axis that counts west, south or downward, where x and y count east and north."""
    backward = coordinate.unit.lower().endswith(("west", "south", "_w", "_s"))
    if backward or coordinate.variable.text("positive").lower() == "down":
        way = coordinate.unit if backward else "depths"
        progress.inform(
            f"{path.name}: its axis {coordinate.name!r} is in {way}, so its sign was changed."
        )
        return -1
    return 1
