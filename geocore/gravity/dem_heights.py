"""A DEM's values as metres above sea level, from whatever its file says that they are."""

import numpy as np

from geocore.core import progress
from geocore.core.columns import words
from geocore.core.errors import IsogamError
from geocore.core.executors import strips
from geocore.core.grid import Grid
from geocore.core.units import measured_in
from geocore.formats.cf.udunits import metres_in
from geocore.formats.vertical_crs import DATUM, ELLIPSOID, POSITIVE, UNIT

LOWEST, HIGHEST = -11_500.0, 9_000.0


def in_metres(dem: Grid) -> Grid:
    """The DEM in metres and positive up, with nulls where its values are no heights on Earth."""
    name = dem.name or "The DEM"
    # After arithmetic, such as taking off a geoid, the header no longer describes the values.
    is_as_read = not any(step.operation == "arithmetic" for step in dem.steps)
    stated = dem.facts if is_as_read else {}
    scale = _metres_per_unit(dem.unit or stated.get(UNIT, ""), name)
    if stated.get(POSITIVE) == "down":
        progress.inform(f"{name} holds depths, positive down. They were taken as elevations.")
        scale = -scale
    if stated.get(DATUM) == ELLIPSOID or (
        is_as_read and DATUM not in stated and _named_ellipsoidal(name)
    ):
        progress.warn(
            f"{name} holds ellipsoidal heights, which were taken as above sea level. They may be "
            "100 m from that, and misplace the coast. Subtract the geoid's height from it first."
        )
    values = dem.values if scale == 1 else dem.values * scale
    rows = strips(dem.ny, dem.nx)
    if count := sum(np.count_nonzero(_impossible(values[strip])) for strip in rows):
        progress.warn(
            f"{name}: {count:,} nodes are higher or lower than any ground in metres, and were "
            "taken as voids. If its heights are in another unit, assign it."
        )
        values = np.where(_impossible(values), np.nan, values)
    facts = {key: text for key, text in dem.facts.items() if key not in (UNIT, POSITIVE)}
    return dem.with_values(values, unit="m", facts=facts)


def _metres_per_unit(unit: str, name: str) -> float:
    if not unit:
        return 1.0
    dimension, order = measured_in(unit)
    if order or dimension not in (None, "length"):
        raise IsogamError(f"{name} is in {unit}, so it is no DEM. Give a grid of heights.")
    # A datum may follow the unit, as in "feet above NGVD29".
    size = metres_in(unit) or next(filter(None, map(metres_in, words(unit))), None)
    if size is None:
        progress.warn(
            f"{name}: its unit, {unit[:40]!r}, is not understood, so its heights were taken as "
            "metres. Assign the right one."
        )
    elif size != 1:
        progress.inform(f"{name} was converted from {unit} to metres.")
    return size or 1.0


def _named_ellipsoidal(name: str) -> bool:
    return any(word == "hae" or word.startswith("ellips") for word in words(name))


def _impossible(heights: np.ndarray) -> np.ndarray:
    return (heights < LOWEST) | (heights > HIGHEST)
