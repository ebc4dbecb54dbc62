"""Coordinate systems. Values carry theirs as text: `EPSG:26710`, or WKT where there is no code."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from geocore.core.errors import ParameterError

if TYPE_CHECKING:
    import pyproj

WGS84 = "EPSG:4326"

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
    """The one spelling of a horizontal coordinate system."""
    system = definition(crs).to_2d()
    if system.is_bound and system.source_crs:
        system = system.source_crs if system.source_crs.to_epsg(90) else system
    if not (system.is_geographic or system.is_projected or system.is_engineering):
        raise ParameterError("crs", f"{system.name} is not a coordinate system for maps.")
    code = system.to_epsg(90)
    return f"EPSG:{code}" if code else system.to_wkt()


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
    x: ArrayLike, y: ArrayLike, source: str | None, target: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """Positions in another system. Where either is unknown they stay as they are."""
    if source is not None and target is not None and source != target:
        x, y = _transformer(source, target).transform(x, y)
    return np.asarray(x, dtype=float), np.asarray(y, dtype=float)


@lru_cache(maxsize=64)
def geographic_of(crs: str) -> str:
    """The system of longitude and latitude, in degrees from Greenwich, on the same datum."""
    datum = definition(crs).geodetic_crs
    if datum is None:
        raise ParameterError("crs", f"{title(crs)} has no place on the Earth. Assign another.")
    usual = datum.axis_info[0].unit_name.lower() == "degree" and not (
        datum.prime_meridian and datum.prime_meridian.longitude
    )
    return normalised(datum.to_wkt()) if usual else WGS84


def to_degrees(x: ArrayLike, y: ArrayLike, crs: str) -> tuple[np.ndarray, np.ndarray]:
    """Longitude and latitude, on the system's own datum."""
    return convert(x, y, crs, geographic_of(crs))


def true_north(x: float, y: float, crs: str) -> float:
    """The direction of true north at a position, in degrees clockwise from map north."""
    if is_geographic(crs):
        return 0.0
    longitude, latitude = to_degrees(x, y, crs)
    meridian = np.clip(latitude + np.array([-1e-4, 1e-4]), -90, 90)
    east, north = convert(np.full(2, longitude), meridian, geographic_of(crs), crs)
    return float(np.degrees(np.arctan2(east[1] - east[0], north[1] - north[0])))
