"""What is checked in every grid that is read, whatever its format."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.executors import strips
from geocore.core.grid import Grid
from geocore.core.step import Step
from geocore.formats.placement import Footprint, footprint_of
from geocore.formats.projections import UNKNOWN_DATUM

_USUAL_NULLS = (0, 999.25, 32767, 32768, 65535, 2**31 - 1, 2**31, 2**32 - 1)


def assumed_crs(place: Footprint, path: Path) -> str | None:
    """The CRS to take, with a warning where the file leaves it open."""
    if place.crs == UNKNOWN_DATUM and _fits_the_globe(place):
        doubt, crs = "is in degrees but names no datum, so WGS 84 is assumed", systems.WGS84
    elif place.crs not in (None, UNKNOWN_DATUM):
        return place.crs
    elif _looks_like_degrees(place):
        doubt = "names no coordinate system and seems to be in degrees, so WGS 84 is assumed"
        crs = systems.WGS84
    else:
        doubt, crs = "names no coordinate system, so its coordinates are taken as metres", None
    progress.warn(f"{path.name} {doubt}. Assign one if you know it.", offer=Step("assign"))
    return crs


def _fits_the_globe(place: Footprint) -> bool:
    west, east, south, north = place.region
    return max(-west, east) <= 360 + place.dx and max(-south, north) <= 90 + place.dy


def _looks_like_degrees(place: Footprint) -> bool:
    # A ground survey can be as fine as this in metres, but it starts from its own origin.
    local = abs(place.x0) <= place.dx and abs(place.y0) <= place.dy
    return _fits_the_globe(place) and max(place.dx, place.dy) < 0.25 and not local


def check_nulls(grid: Grid, path: Path, whole: bool = True) -> Grid:
    """The grid with infinities as nulls. Values that look like undeclared nulls are pointed out.

    They are counted only if the grid is the `whole` of its file.
    """
    low, high = _range(grid.values)
    if math.isinf(low) or math.isinf(high):
        infinite = np.isinf(grid.values)
        progress.warn(f"{path.name}: {infinite.sum():,} infinite values were read as null.")
        return check_nulls(grid.with_values(np.where(infinite, np.nan, grid.values)), path, whole)
    if math.isnan(low):
        raise FileError(path, "has no values: every node is null. Check how it was exported.")
    for value in _suspects(grid.values, low, high):
        count = np.count_nonzero(grid.values == value)
        shown = float(str(grid.values.dtype.type(value)))
        where = f", at {count:,} of its {grid.values.size:,} nodes," if whole else ""
        progress.warn(
            f"{path.name}: the value {shown:.10g}{where} "
            "looks like a null that the file does not declare. Mask it before filtering.",
            offer=Step("mask", {"value": value}),
        )
    return grid


def _range(values: np.ndarray, without: tuple[float, ...] = ()) -> tuple[float, float]:
    low = high = np.nan
    for rows in strips(*values.shape):
        strip = values[rows]
        if without:
            strip = strip[~np.isin(strip, without)]
        low = np.fmin.reduce(strip, axis=None, initial=low)
        high = np.fmax.reduce(strip, axis=None, initial=high)
    return float(low), float(high)


def _suspects(values: np.ndarray, low: float, high: float) -> list[float]:
    """The usual marks for null that stand far from the data, or that surround them."""
    if low == high:
        return []
    suspects = []
    if marks := tuple(value for value in (low, high) if _is_usual_null(value)):
        least, most = _range(values, without=marks)
        for mark in marks:
            gap = max(least - mark, mark - most)
            wide = 3 * (most - least) if mark == 0 else 0.5 * (most - least)
            if (most > least and gap > wide) or abs(mark) >= 1e20 or _surrounds(values, mark):
                suspects.append(mark)
    inner = [mark for mark in (0.0, -9999.0, -99999.0) if low < mark < high]
    return suspects + [mark for mark in inner if _surrounds(values, mark)]


def _is_usual_null(value: float) -> bool:
    nines = abs(value) >= 999 and set(f"{abs(value):.7g}") <= set("9.")
    power = abs(value) >= 1e6 and f"{abs(value):.5e}".startswith("1.00000")
    return nines or power or abs(value) >= 1e20 or abs(value) in _USUAL_NULLS


def _surrounds(values: np.ndarray, mark: float) -> bool:
    rim = np.concatenate([values[0], values[-1], values[:, 0], values[:, -1]])
    if np.count_nonzero(rim == mark) < max(8, rim.size / 10):
        return False
    # Among whole numbers, such as a DEM's with its sea, zero is an ordinary value.
    sample = values[:: 1 + len(values) // 64]
    return mark != 0 or bool((sample % 1 > 0).any())


def with_chosen_crs(grid: Grid, path: Path, crs: str | None) -> Grid:
    """The grid in the CRS that the interpreter gives, or else the one that the file suggests."""
    if crs is None:
        crs = assumed_crs(footprint_of(grid), path)
    elif converted := in_unit_of(grid, crs, path.name):
        grid = converted
    elif grid.crs not in (None, UNKNOWN_DATUM, crs):
        progress.warn(
            f"{path.name} says that it is in {systems.title(grid.crs)}. It is now labelled "
            f"{systems.title(crs)} and has not been moved: to move it, reproject it instead."
        )
    if systems.is_geographic(crs) and _beyond_the_poles(grid, crs):
        progress.warn(
            f"{path.name} is taken to be in degrees, but its middle is then at latitude "
            f"{grid.centre[1]:.6g}°. Assign the coordinate system that it is really in."
        )
    return replace(grid, crs=crs)


def _beyond_the_poles(grid: Grid, crs: str | None) -> bool:
    radians = systems.definition(crs or systems.WGS84).axis_info[0].unit_conversion_factor
    return abs(grid.centre[1] * radians) > math.pi / 2 + 1e-9


def in_unit_of(grid: Grid, crs: str, name: str) -> Grid | None:
    """The grid in `crs`, if its own system differs from that only by a stated unit of length."""
    own = grid.crs
    if own in (None, UNKNOWN_DATUM) or systems.is_geographic(own) or systems.is_geographic(crs):
        return None
    factor = systems.metres_per_unit(own, 0)[0] / systems.metres_per_unit(crs, 0)[0]
    # The survey foot is 2 parts in a million longer, and is often written as the foot.
    same_unit = abs(factor - 1) < 1e-5
    if systems.is_on_earth(own):
        if same_unit or not systems.is_on_earth(crs):
            return None
        moved = systems.convert(*grid.centre, own, crs, roughly=True)
        is_coded = str(own).startswith("EPSG:")
        if is_coded or not np.allclose(moved, np.multiply(grid.centre, factor), rtol=0, atol=0.01):
            return None
    if same_unit:
        return replace(grid, crs=crs)
    units = (systems.definition(each).axis_info[0].unit_name for each in (str(own), crs))
    progress.inform("{}: its coordinates are converted from {} to {}.".format(name, *units))
    place = footprint_of(grid).scaled(factor)
    return replace(grid, x0=place.x0, y0=place.y0, dx=place.dx, dy=place.dy, crs=crs)
