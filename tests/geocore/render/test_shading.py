import numpy as np
import pytest
from matplotlib.colors import LightSource

import geocore
from geocore.core.errors import ParameterError
from geocore.render.look import Sun
from geocore.render.shading import reflectance
from tests.geocore.render.surfaces import hill, surface

FLANKS = {0: (0, 1200), 90: (1200, 0), 180: (0, -1200), 270: (-1200, 0)}


@pytest.mark.parametrize("rotation", [0, 30, -110])
@pytest.mark.parametrize("azimuth", FLANKS)
def test_light_falls_on_the_flank_that_faces_the_sun(azimuth, rotation):
    grid = surface(hill, rotation=rotation)
    shaded = geocore.shade(grid, azimuth=azimuth)
    light = {side: shaded.sample(*np.add(grid.centre, at)) for side, at in FLANKS.items()}
    assert max(light, key=light.get) == azimuth
    assert min(light, key=light.get) == (azimuth + 180) % 360


def test_reflectance_agrees_with_matplotlib():
    grid = surface(hill)
    ours = geocore.shade(grid, azimuth=300, elevation=35, scale=3).values
    theirs = LightSource(300, 35).hillshade(grid.values[::-1], 3, 100, 100)[::-1]
    np.testing.assert_allclose((ours - ours.min()) / np.ptp(ours), theirs, atol=1e-9)


def test_a_plane_is_lit_evenly_to_its_edges_and_beside_its_holes():
    values = surface(lambda east, north: -east).values.copy()
    values[20:30, 30:40] = np.nan
    shaded = geocore.shade(geocore.Grid(values, dx=100, dy=100), azimuth=90, elevation=15, scale=1)
    assert np.array_equal(np.isnan(shaded.values), np.isnan(values))
    # Its normal is 45° up in the east, which is 30° from the sun.
    np.testing.assert_allclose(shaded.values[~np.isnan(values)], np.cos(np.radians(30)))


def test_the_default_scale_is_set_by_the_spread_of_the_slopes():
    grid = surface(hill)
    scale = geocore.shade(grid).steps[-1].parameters["scale"]
    assert scale == pytest.approx(2.5 / np.std(np.gradient(grid.values, 100)))


@pytest.mark.parametrize(
    ("crs", "x0", "y0", "cell", "metres"),
    [("EPSG:2232", 3e6, 1.5e6, 100, 0.3048006), ("EPSG:4326", 10, 59.97, 0.001, 55_800)],
)
def test_slopes_are_per_metre_on_grids_in_feet_and_degrees(crs, x0, y0, cell, metres):
    grid = surface(lambda east, north: -east * metres, cell=cell, x0=x0, y0=y0, crs=crs)
    shaded = geocore.shade(grid, azimuth=90, elevation=0, scale=1)
    np.testing.assert_allclose(shaded.values, np.sqrt(0.5), atol=1e-4)


def test_an_observer_multiplies_by_their_own_cosine():
    level = surface(lambda east, north: 7.0)
    shaded = geocore.shade(level, elevation=30, observer_azimuth=200, observer_elevation=60)
    np.testing.assert_allclose(shaded.values, 0.5 * np.sqrt(3) / 2)


@pytest.mark.parametrize("suns", [1, 2, 3, 4])
def test_only_a_single_sun_hides_a_strike(suns):
    across = np.radians(np.arange(0, 180, 5))
    east, north = 0.1 * np.sin(across), 0.1 * np.cos(across)
    flanks = [reflectance(side * east, side * north, Sun(suns=suns)) for side in (1, -1)]
    shadow = np.sqrt(0.5) - np.minimum(*flanks)
    assert (shadow.min() > 0.6 * shadow.max()) == (suns > 1)


def test_a_sun_below_the_horizon_is_refused():
    with pytest.raises(ParameterError, match="elevation: must be at least 0°"):
        geocore.shade(surface(hill), elevation=-5)
