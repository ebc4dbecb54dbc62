"""Lengths and angles are true on the ground, however a map is stretched, turned or mirrored."""

import datetime
from dataclasses import replace

import numpy as np
import pyproj
import pytest

import geocore
from geocore import Grid
from tests.geocore.chains.buried_ball import warned
from tests.geocore.filters.known_fields import relative_error

pytestmark = pytest.mark.filterwarnings("error::geocore.IsogamWarning")

GEOD = pyproj.Geod(ellps="WGS84")
DEPTH = 500.0
PLACES = {
    "Web Mercator": ("EPSG:3857", 15, 60),
    "equal-area cylinder": ("EPSG:6933", 15, 60),
    "plate carrée": ("EPSG:4087", 15, 60),
    "polar stereographic": ("EPSG:3413", 15, 50),
    "Krovak": ("EPSG:5513", 15, 50),
    "westings and southings": ("EPSG:2053", 29.5, -26),
    "feet": ("EPSG:2232", -105, 39),
    "degrees": ("EPSG:4326", 15, 60),
}


def ground(crs, longitude, latitude):
    """Nodes about 100 m apart, and each one's true metres east and north of the middle."""
    to_map = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    x, y = to_map.transform(longitude, latitude)

    def offsets(xs, ys):
        places = to_map.transform(xs, ys, direction="INVERSE")
        bearing, _, length = GEOD.inv(0 * xs + longitude, 0 * xs + latitude, *places)
        return length * np.sin(np.radians(bearing)), length * np.cos(np.radians(bearing))

    hair = 1e-3 if crs == "EPSG:4326" else 100
    dx, dy = 100 * hair / np.hypot(*offsets(x + np.array([hair, 0]), y + np.array([0, hair])))
    nodes = Grid(np.zeros((81, 81)), x - 40 * dx, y - 40 * dy, dx, dy, crs=crs)
    return nodes, *offsets(*nodes.nodes())


def point_mass(east, north, depth=DEPTH):
    """10 mGal at its peak when seen from `DEPTH` above it."""
    return 10 * DEPTH**2 * depth / (east**2 + north**2 + depth**2) ** 1.5


def dipole(east, north, along):
    square = east**2 + north**2 + DEPTH**2
    cosine = (along[0] * east + along[1] * north + along[2] * DEPTH) / np.sqrt(square)
    return 100 * DEPTH**3 * (3 * cosine**2 - 1) / square**1.5


@pytest.mark.parametrize("place", PLACES)
def test_depths_slopes_and_heights_are_in_metres_on_the_ground(place):
    nodes, east, north = ground(*PLACES[place])
    gravity = nodes.with_values(point_mass(east, north), unit="mGal")
    depths = geocore.euler(gravity, structural_index=2)["depth"]
    assert np.median(depths) == pytest.approx(DEPTH, rel=0.01)
    assert geocore.derivative(gravity).statistics.max == pytest.approx(2 * 10 / DEPTH, rel=0.01)
    assert relative_error(geocore.upward(gravity, height=200), point_mass(east, north, 700)) < 0.01
    assert geocore.resample(gravity, cell=200).nx == pytest.approx(41, abs=1)


@pytest.mark.parametrize("place", PLACES)
def test_the_igrf_points_the_same_way_on_the_ground(place):
    import ppigrf

    (nodes, east, north), (_, *degrees) = ground(*PLACES[place]), PLACES[place]
    main = np.ravel(ppigrf.igrf(*degrees, 0, datetime.datetime(2025, 1, 1)))
    field = nodes.with_values(dipole(east, north, main / np.linalg.norm(main)), unit="nT")
    true = dipole(east, north, (0, 0, 1))
    assert relative_error(geocore.rtp(field, date="2025-01-01"), true) < 0.02


@pytest.mark.parametrize("place", PLACES)
def test_a_recorded_declination_survives_reprojection(place):
    nodes, east, north = ground(*PLACES[place])
    along = np.array([0.3, 0.5, -0.8]) / np.linalg.norm([0.3, 0.5, -0.8])
    # The field's bearing from the map's y axis towards its x axis, from the nodes themselves.
    axes = np.array([[east[at], north[at]] for at in ((40, 41), (41, 40))])
    x, y = axes @ along[:2] / np.linalg.norm(axes, axis=1)
    angles = {
        "inclination": np.degrees(np.arcsin(-along[2])),
        "declination": np.degrees(np.arctan2(x, y)),
    }
    field = geocore.set_survey(nodes.with_values(dipole(east, north, along), unit="nT"), **angles)
    moved = geocore.reproject(field)
    true = geocore.resample(nodes.with_values(dipole(east, north, (0, 0, 1))), like=moved)
    assert relative_error(geocore.rtp(moved), true) < 0.02


def test_a_scale_that_varies_across_the_grid_is_objected_to():
    values = np.random.default_rng(0).normal(size=(40, 40))
    wide = Grid(values, 0, 8e6, 50_000, 50_000, crs="EPSG:3857", unit="mGal")
    (warning,) = warned(lambda: geocore.derivative(wide))[1]
    mended = geocore.run_recipe(wide, [warning.offer])
    assert geocore.derivative(mended).unit == "mGal/m"
    assert replace(wide, crs="EPSG:32633", y0=5e6, x0=5e5, dx=100, dy=100).cell_metres == (100, 100)
