"""Coordinate systems. Values carry theirs as text: `EPSG:26710`, or WKT where there is no code."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from geocore.core import progress
from geocore.core.errors import ParameterError

if TYPE_CHECKING:
    import pyproj

WGS84 = "EPSG:4326"

# Metres. The published shifts of one datum are no truer than this.
_SAME_SHIFT = 10

_FILE_OPTION = re.compile(
    r"\binit\s*=(?!\s*(epsg|esri|ignf):\w+(?![^\s\"]))"
    r"|(grids|\bfile|\bmodel)\s*=(?!\s*@?null(?![^\s\"]))",
    re.IGNORECASE,
)


def has_file_option(text: str) -> bool:
    """Whether text holds one of PROJ's options that name a file, such as `+init=`."""
    return bool(_FILE_OPTION.search(text))


def names_a_file(crs: str) -> bool:
    """Whether PROJ would open a file or an address for this definition, as for `+nadgrids=`."""
    return has_file_option(crs) or "PARAMETERFILE" in definition(crs).to_2d().to_wkt()


@lru_cache(maxsize=64)
def definition(crs: str) -> "pyproj.CRS":
    """The full definition behind a code, a name, WKT or a PROJ string."""
    import pyproj

    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError as error:
        problem = f"{crs[:60]!r} is not a known coordinate system. Give a code such as EPSG:32652."
        raise ParameterError("crs", problem) from error


@lru_cache(maxsize=64)
def normalised(crs: str) -> str:
    """The one spelling of a horizontal coordinate system.

    A stated shift to WGS 84 is kept, unless the system has a code whose own shift is as good.
    """
    system = definition(crs).to_2d()
    if not (system.is_geographic or system.is_projected or system.is_engineering):
        raise ParameterError("crs", f"{system.name} is not a coordinate system for maps.")
    code = unshifted(system).to_epsg(90)
    if code and not (system.is_bound and _shifts_otherwise(system.to_wkt(), f"EPSG:{code}")):
        return f"EPSG:{code}"
    return system.to_wkt()


def unshifted(system: "pyproj.CRS") -> "pyproj.CRS":
    """The system without any shift to WGS 84 that is bound to it."""
    return (system.is_bound and system.source_crs) or system


def datum_shift(crs: str) -> tuple[float, ...]:
    """The seven numbers of a stated shift to WGS 84, as in `+towgs84`, or none."""
    system = definition(crs)
    operation = system.coordinate_operation if system.is_bound else None
    if operation is None:
        return ()
    given = {
        each.code: float(each.value) * each.unit_conversion_factor for each in operation.params
    }
    if "8605" not in given:
        return ()
    # The two conventions for rotations differ in sign.
    turn = np.radians(1 / 3600) * (-1 if "frame" in operation.method_name.lower() else 1)
    sizes = (1, 1, 1, turn, turn, turn, 1e-6)
    return tuple(
        round(float(given.get(str(code), 0) / size), 7) + 0.0
        for code, size in enumerate(sizes, 8605)
    )


def with_datum_shift(crs: str, shift: Sequence[float]) -> str:
    """The system bound to a shift to WGS 84: three or seven numbers, as in `+towgs84`."""
    from pyproj.crs import BoundCRS
    from pyproj.crs.coordinate_operation import ToWGS84Transformation

    source = unshifted(definition(crs))
    if not shift or source.geodetic_crs is None:
        return crs
    transformation = ToWGS84Transformation(source.geodetic_crs, *shift)
    return normalised(BoundCRS(source, WGS84, transformation).to_wkt())


def _shifts_otherwise(bound: str, coded: str) -> bool:
    """Whether a stated shift puts the middle of a system's area elsewhere than its code does."""
    area = definition(coded).area_of_use
    # Programs write zeros for a shift that they do not know.
    if area is None or not any(datum_shift(bound)):
        return False
    width = (area.east - area.west) % 360 or 360
    middle = (area.west + width / 2 + 180) % 360 - 180, (area.south + area.north) / 2
    usual, stated = (
        np.array(_transformer(WGS84, each).transform(*middle)) for each in (coded, bound)
    )
    return bool(np.hypot(*(stated - usual) * metres_per_unit(coded, usual[1])) > _SAME_SHIFT)


def title(crs: str | None) -> str:
    """The name that people know it by."""
    if crs is None:
        return "No coordinate system"
    name = definition(crs).name
    return f"{name} ({crs})" if crs.startswith("EPSG:") else name


def is_geographic(crs: str | None) -> bool:
    """Whether x and y are longitude and latitude."""
    return crs is not None and definition(crs).is_geographic


def is_on_earth(crs: str | None) -> bool:
    """Whether positions can be turned into longitude and latitude, unlike a mine's local grid."""
    return crs is not None and definition(crs).geodetic_crs is not None


def metres_per_unit(crs: str | None, y: float) -> tuple[float, float]:
    """The lengths of one unit of x and one of y, at northing or latitude `y`."""
    if crs is None:
        return 1.0, 1.0
    system = definition(crs)
    unit = system.axis_info[0].unit_conversion_factor
    geod = system.get_geod()
    if not system.is_geographic or geod is None:
        return unit, unit
    latitude = y * unit
    flattened = 1 - geod.es * np.sin(latitude) ** 2
    parallel = geod.a * np.cos(latitude) / np.sqrt(flattened)
    meridian = geod.a * (1 - geod.es) / flattened**1.5
    return float(parallel * unit), float(meridian * unit)


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> "pyproj.Transformer":
    import pyproj

    try:
        return pyproj.Transformer.from_crs(definition(source), definition(target), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        problem = f"there is no way from {title(source)} to {title(target)}."
        raise ParameterError("crs", problem) from error


def convert(
    x: ArrayLike, y: ArrayLike, source: str | None, target: str | None, *, roughly: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Positions in another system. Where either is unknown they stay as they are.

    A warning says if no shift between the datums is known, unless they are only needed `roughly`.
    """
    if source is None or target is None or source == target:
        return np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    east, north = (np.asarray(a, dtype=float) for a in _transformer(source, target).transform(x, y))
    if not roughly and _may_lack_shift(source, target):
        placed = np.flatnonzero(np.isfinite(east))
        if len(placed):
            middle = (float(np.ravel(axis)[placed[len(placed) // 2]]) for axis in (x, y))
            _warn_if_ballpark(source, target, *middle)
    return east, north


@lru_cache(maxsize=64)
def _may_lack_shift(source: str, target: str) -> bool:
    """Whether the datums differ, and either is local: on neither a sphere nor WGS 84's figure."""
    systems = [unshifted(definition(crs)) for crs in (source, target)]
    figures = filter(None, (system.get_geod() for system in systems))
    is_local = any(figure.f and abs(figure.a - 6378137) > 0.5 for figure in figures)
    return is_local and systems[0].datum != systems[1].datum


def _warn_if_ballpark(source: str, target: str, x: float, y: float) -> None:
    """Where it knows no shift, PROJ keeps longitude and latitude as they are, without a word."""
    transformer = _transformer(source, target)
    operation = transformer.description
    if "proj_trans" in operation:  # It chooses one by the place.
        transformer.transform(x, y)
        operation = transformer.get_last_used_operation().description
    if "ballpark geo" in operation.lower():
        datums = (unshifted(definition(crs)).geodetic_crs for crs in (source, target))
        names = sorted(_datum_title(datum) for datum in datums if datum)
        progress.warn(
            f"No shift between the datums {' and '.join(names)} is known here, so none is applied, "
            "and positions may be off by hundreds of metres. If you know the shift, assign the "
            "system as a PROJ string with +towgs84."
        )


def _datum_title(system: "pyproj.CRS") -> str:
    unnamed = system.name.lower() == "unknown" and system.datum
    return f"“{unnamed.name if unnamed else system.name}”"


@lru_cache(maxsize=64)
def geographic_of(crs: str) -> str:
    """The system of longitude and latitude, in degrees from Greenwich, on the same datum."""
    datum = definition(crs).geodetic_crs
    if datum is None:
        raise ParameterError("crs", f"{title(crs)} has no place on the Earth. Assign another.")
    usual = datum.axis_info[0].unit_name.lower() == "degree" and not (
        datum.prime_meridian and datum.prime_meridian.longitude
    )
    return with_datum_shift(normalised(datum.to_wkt()), datum_shift(crs)) if usual else WGS84


def to_degrees(x: ArrayLike, y: ArrayLike, crs: str) -> tuple[np.ndarray, np.ndarray]:
    """Longitude and latitude, on the system's own datum."""
    return convert(x, y, crs, geographic_of(crs), roughly=True)
