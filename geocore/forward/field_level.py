"""Warning of a total field that lies far from the IGRF, with the likely cause."""

import datetime
import math

import numpy as np

from geocore.core import progress
from geocore.core.numerals import with_unit
from geocore.forward.main_field import FIRST_DAY, LAST_DAY, components

# In nT. Hardly any survey's typical reading is further than this from the main field.
_MOST_OFFSET = 2000
_CLOSE = 500
_WEAKEST_FIELD = 20_000


def check_total_field(
    level: float, main: float, place: tuple[float, float, float], date: datetime.date
) -> None:
    """Compare a typical reading with the main field, in nT, at a longitude, latitude and height."""
    if abs(level - main) > _MOST_OFFSET:
        progress.warn(
            f"The values lie near {with_unit(level, 'nT', 4)} and the main field near "
            f"{with_unit(main, 'nT', 4)}. {_likely_cause(level, main, place, date)}"
        )


def _likely_cause(
    level: float, main: float, place: tuple[float, float, float], date: datetime.date
) -> str:
    power = round(math.log10(level / main)) if level > 0 else 0
    if power and abs(level / 10**power - main) < _MOST_OFFSET:
        unit = {3: "pT", -3: "µT", -5: "gauss", -9: "tesla"}.get(power, f"{10.0**-power:g} nT")
        return f"They seem to be in {unit}, unless they are already an anomaly. State their unit."
    if level < _WEAKEST_FIELD:
        return "If they are already an anomaly, leave this step out."
    longitude, latitude, height = place
    longitude = (longitude + 180) % 360 - 180
    slips = {
        f"the latitude were {'south' if latitude > 0 else 'north'}": (longitude, -latitude),
        f"the longitude were {'west' if longitude > 0 else 'east'}": (-longitude, latitude),
        "longitude and latitude both had the other sign": (-longitude, -latitude),
    }
    if abs(longitude) <= 90:
        slips["longitude and latitude were swapped"] = latitude, longitude
    longitudes, latitudes = np.transpose([*slips.values()])
    fields = np.linalg.norm(components(longitudes, latitudes, height, [date]), axis=0)[0]
    fits = [slip for slip, field in zip(slips, fields, strict=True) if abs(field - level) < _CLOSE]
    dates = [datetime.date(year, 1, 1) for year in range(FIRST_DAY.year + 40, LAST_DAY.year, 5)]
    misses = abs(np.linalg.norm(components(longitude, latitude, height, dates), axis=0) - level)
    if misses.min() < _CLOSE:
        fits.append(f"the date were about {dates[misses.argmin()].year}")
    if fits:
        return f"They would agree if {', or if '.join(fits)}. Check that, and correct it."
    return "Check the positions and their coordinate system, and whether a constant was added."
