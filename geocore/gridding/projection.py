"""Choosing a map projection for places given in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from geocore.core import crs as systems
from geocore.core.errors import ParameterError

# UTM's scale is out by 0.4% at this distance from the central meridian, in degrees of arc.
UTM_REACH = 5.5


def suitable_crs(longitude: ArrayLike, latitude: ArrayLike) -> str:
    """A conformal projection in metres, on WGS 84, whose scale varies little over these places.

    It is the UTM zone where one will do. Wider data get a projection centred on them: transverse
    Mercator if they run north and south, else Mercator, Lambert's conic or polar stereographic,
    by latitude.
    """
    longitude, latitude = np.ravel(longitude), np.ravel(latitude)
    usable = np.isfinite(longitude) & (abs(latitude) <= 90)
    if not usable.any():
        raise ParameterError("crs", "cannot be chosen: no position is a longitude and latitude.")
    meridian, width = _longitudes(longitude[usable])
    south, north = float(latitude[usable].min()), float(latitude[usable].max())
    middle = (south + north) / 2
    nearest_equator = 0 if south < 0 < north else min(abs(south), abs(north))
    shrink = np.cos(np.radians(nearest_equator))
    zone = int((meridian + 180) // 6) % 60 + 1
    reach = abs(meridian - (zone * 6 - 183)) + width / 2
    if (north > 84 and south > 0) or (south < -80 and north < 0) or (width > 180 and shrink < 0.7):
        return "EPSG:3995" if middle > 0 else "EPSG:3031"
    if reach * shrink <= UTM_REACH and reach < 15:
        return f"EPSG:{(32600 if middle >= 0 else 32700) + zone}"
    meridian, inset = round(meridian, 1), (north - south) / 6
    if width * shrink < north - south:
        return _named("Transverse Mercator", meridian, "+proj=tmerc")
    if abs(middle) < 10 or width > 180:
        return _named("Mercator", meridian, f"+proj=merc +lat_ts={1.5 * inset:.1f}")
    parallels = f"+lat_0={middle:.1f} +lat_1={south + inset:.1f} +lat_2={north - inset:.1f}"
    return _named("Lambert conic", meridian, f"+proj=lcc {parallels}")


def _longitudes(longitude: np.ndarray) -> tuple[float, float]:
    """The middle and the width of the range, which may cross Greenwich or the date line."""
    ranges = [(turned.min(), turned.max()) for turned in (longitude, longitude % 360)]
    signed = (longitude + 180) % 360 - 180
    west, east = min([*ranges, (signed.min(), signed.max())], key=lambda ends: ends[1] - ends[0])
    return float(((west + east) / 2 + 180) % 360 - 180), float(east - west)


def _named(kind: str, meridian: float, terms: str) -> str:
    system = systems.definition(f"{terms} +lon_0={meridian} +datum=WGS84 +units=m")
    name = f"WGS 84 / {kind} on {abs(meridian):g}{'W' if meridian < 0 else 'E'}"
    return system.from_json_dict(system.to_json_dict() | {"name": name}).to_wkt()
