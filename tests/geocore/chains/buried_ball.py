"""A buried ball, whose field is known in closed form for whatever a Survey says a grid holds."""

import numpy as np
import pyproj

import geocore
from geocore import Grid, Survey
from geocore.core import progress

CRS, X, Y = "EPSG:32633", 640_000.0, 6_650_000.0
DEPTH, SENSOR = 400.0, 100.0
MOMENT = 2e9  # A·m²
MASS = 100 * MOMENT  # Pseudo-gravity takes 1 A/m as 100 kg/m³.
MAIN_FIELD = 51_500.0
ANOMALY = Survey(
    quantity="magnetic anomaly",
    sensor_height=SENSOR,
    inclination=50,
    declination=20,
    date="2020-06-01",
)


def nodes(count=61, cell=100.0):
    """Nodes centred on the ball."""
    half = (count - 1) * cell / 2
    return Grid(np.zeros((count, count)), X - half, Y - half, cell, cell, crs=CRS, name="ball")


def _differentiated(potential, east, north, down, step=4.0):
    def slope(x, y, z):
        ahead = potential(x + step * east, y + step * north, z - step * down)
        return (ahead - potential(x - step * east, y - step * north, z + step * down)) / (2 * step)

    return slope


def _integrated(times):
    """1/R at a height z above the ball, integrated from there upward so many times."""

    def potential(x, y, z):
        distance = np.sqrt(x * x + y * y + z * z)
        log = np.log(z + distance)
        return (1 / distance, -log, z * log - distance)[times]

    return potential


def field(survey, at=None):
    """The grid that the record describes, in nT or mGal per metre to its vertical order."""
    at = at or nodes()
    order = round(survey.order - survey.horizontal_order)
    value = _integrated(max(-order, 0))
    for _ in range(order):
        value = _differentiated(value, 0, 0, 1)
    if survey.quantity == "gravity":
        value, strength, unit = _differentiated(value, 0, 0, 1), 6.6743e-6 * MASS, "mGal"
    else:
        dip, bearing = np.radians([survey.inclination, survey.declination])
        along = np.cos(dip) * np.sin(bearing), np.cos(dip) * np.cos(bearing), np.sin(dip)
        value = _differentiated(_differentiated(value, *along), *along)
        strength, unit = 100 * MOMENT, "nT"
    x, y = pyproj.Transformer.from_crs(CRS, at.crs, always_xy=True).transform(X, Y)
    east, north = at.nodes()
    values = strength * value(east - x, north - y, DEPTH + survey.sensor_height)
    values += MAIN_FIELD * (survey.quantity == "total field" and not order)
    unit += {-2: "·m²", -1: "·m", 0: "", 1: "/m", 2: "/m²", 3: "/m³", 4: "/m^4"}[order]
    placement = at.x0, at.y0, at.dx, at.dy
    return Grid(values, *placement, crs=at.crs, unit=unit, name="ball", survey=survey)


def warned(work):
    """What some work gives, and its warnings."""
    result, notices = progress.with_notices(work)
    return result, [notice for notice in notices if notice.is_warning]


def quietly(work):
    """What some work gives, which must draw no warning."""
    result, warnings = warned(work)
    assert not warnings
    return result


def euler_depth(grid, **given):
    """The median of Euler's depths, with the index that the record implies for a ball."""
    index = grid.survey.order + 3 - (grid.survey.quantity == "gravity")
    return np.median(geocore.euler(grid, **{"structural_index": index} | given)["depth"])
