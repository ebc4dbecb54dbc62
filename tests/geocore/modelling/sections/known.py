"""Fields of bodies in section from Harmonica's prisms, which owe nothing to Isogam's polygons."""

import harmonica
import numpy as np

from geocore import Body, MagneticVector, Section, Table
from geocore.core.progress import with_notices

FIELD = MagneticVector(48_000, -55, 12)
ENDLESS = -1e8, 1e8


def in_profile(vector, azimuth):
    """East, north and up, in axes whose east runs along the profile."""
    turned = vector.declination + 90 - azimuth
    return np.array(harmonica.magnetic_angles_to_vec(vector.intensity, vector.inclination, turned))


def tilted_block(centre, sides, tilt, **properties):
    """A rectangle turned anticlockwise by so many degrees."""
    corners = np.multiply([(-1, -1), (1, -1), (1, 1), (-1, 1)], sides) / 2
    cos, sin = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    return Body("Block", centre + corners @ [[cos, sin], [-sin, cos]], **properties)


def fields_of_block(body, centre, sides, tilt, distance, height, azimuth):
    """Its gravity and total-field anomaly, computed in axes in which it is an upright prism."""
    cos, sin = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    turn = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])
    places = turn @ [distance - centre[0], 0 * distance, height - centre[1]]
    prism = [-sides[0] / 2, sides[0] / 2, *(body.strike or ENDLESS), -sides[1] / 2, sides[1] / 2]
    east, down = (harmonica.prism_gravity(places, prism, body.density, f) for f in ("g_e", "g_z"))
    field = in_profile(FIELD, azimuth)
    moment = field * body.susceptibility * 1e-9 / (4e-7 * np.pi)
    moment = moment + (in_profile(body.remanence, azimuth) if body.remanence else 0)
    induction = harmonica.prism_magnetic(places, prism, tuple((turn @ moment)[:, None]), "b")
    return down * cos - east * sin, turn @ field @ np.array(induction) / FIELD.intensity


def dyke(top=-120.0, width=90.0, dip=60.0, position=40.0, bottom=-2000.0, **properties):
    run = (top - bottom) / np.tan(np.radians(dip))
    left, right = position - width / 2, position + width / 2
    corners = [(left, top), (right, top), (right + run, bottom), (left + run, bottom)]
    return Body("Dyke", corners, **{"susceptibility": 0.05} | properties)


def dyke_anomaly(distance, height, top=-120.0, width=90.0, dip=60.0, position=40.0):
    """The anomaly of `dyke` as a flight of thin prisms, on a profile that runs east."""
    levels = top - np.linspace(0, 1, 401) ** 2 * (top + 2000)
    middles = position + (top - (levels[1:] + levels[:-1]) / 2) / np.tan(np.radians(dip))
    sides = np.broadcast_arrays(
        middles - width / 2, middles + width / 2, *ENDLESS, levels[1:], levels[:-1]
    )
    field = in_profile(FIELD, 90)
    moment = tuple(np.full(400, part * 0.05 * 1e-9 / (4e-7 * np.pi)) for part in field)
    places = np.broadcast_arrays(distance, 0.0, height)
    induction = harmonica.prism_magnetic(places, np.column_stack(sides), moment, "b")
    return field @ np.array(induction) / FIELD.intensity


def model(*bodies, azimuth=90, **more):
    return Section(bodies, azimuth=azimuth, field=FIELD, **more)


def stations(distance, height=0.0, **columns):
    distance, height = np.broadcast_arrays(np.array(distance, float), np.array(height, float))
    return Table({"distance": distance, "height": height, **columns})


def warned(work):
    """A result, and its warnings as one text."""
    result, notices = with_notices(work)
    return result, " ".join(each.message for each in notices if each.is_warning)
