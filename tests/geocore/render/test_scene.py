import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import geocore
from geocore import Grid
from geocore.core import crs as systems
from geocore.core.grid import Region
from geocore.render.look import Look, StyledGrid, Sun
from geocore.render.overviews import coarsened
from geocore.render.scene import Viewport, prepare
from geocore.render.ternary import triangle
from tests.conftest import ROOT
from tests.geocore.render.surfaces import UTM, drawn, hill, surface

GREYS = Look("grey", "linear", 0, 256)


@pytest.mark.parametrize("rotation", [0, 25])
def test_pixels_are_the_bilinear_values_and_nulls_are_clear(rotation):
    random = np.random.default_rng(2)
    values = np.where(random.random((12, 15)) < 0.1, np.nan, random.uniform(0, 255, (12, 15)))
    grid = Grid(values, 10, 20, 3, 2, rotation=rotation)
    viewport = Viewport(Region(-1.03, 60.1, 11.07, 66.2), 401, 333)
    image = prepare(StyledGrid(grid, GREYS, "colour"), viewport).lit(Sun())
    expected = grid.sample(*viewport.position(np.arange(401), np.arange(333)[:, None]))
    assert np.array_equal(image[..., 3] == 0, np.isnan(expected))
    assert not image[np.isnan(expected)].any()
    assert np.nanmax(abs(image[..., 0] + 0.5 - expected)) < 0.501
    assert image.flags.c_contiguous


def test_raw_cells_are_flat_and_grey_from_the_south_west():
    grid = Grid([[0.0, 64], [128, 255]])
    image = drawn(StyledGrid(grid, replace(GREYS, colormap="vik"), "raw"), width=4, height=2)
    assert (
        image[..., 0].tolist() == image[..., 2].tolist() == [[0, 0, 64, 64], [128, 128, 255, 255]]
    )


@pytest.mark.parametrize("sun", [Sun(0), Sun(200, 20), Sun(90, observer=(270, 60))])
def test_the_screen_shows_the_reflectance_of_the_shade_operation(sun):
    grid = surface(hill)
    seen = dict(zip(("observer_azimuth", "observer_elevation"), sun.observer or (), strict=False))
    light = geocore.shade(grid, azimuth=sun.azimuth, elevation=sun.elevation, **seen).values
    image = drawn(StyledGrid(grid, style="relief"), sun, grid.nx, grid.ny)
    np.testing.assert_allclose(image[..., 1], 255 * ((1 + light) / 2) ** 2, atol=1.5)
    assert (image[..., 3] == 255).all()


def test_light_dims_colours_without_changing_their_hue():
    grid = surface(hill)
    colours = drawn(StyledGrid(grid, style="colour"))
    brightness = drawn(StyledGrid(grid, style="relief"))[..., :1] / 255
    assert np.array_equal(drawn(StyledGrid(grid), Sun(blend=0)), colours)
    lit = drawn(StyledGrid(grid), Sun(blend=1))
    np.testing.assert_allclose(lit[..., :3], colours[..., :3] * brightness, atol=2)


def test_a_view_in_bands_is_the_same_view():
    styled, viewport = StyledGrid(surface(hill)), Viewport(surface(hill).region, 700, 500)
    parts = [prepare(styled, viewport.rows(rows)) for rows in (slice(0, 123), slice(123, 500))]
    joined = np.concatenate([part.lit(Sun()) for part in parts]).astype(int)
    assert abs(joined - prepare(styled, viewport).lit(Sun())).max() <= 2


def test_zooming_out_averages_what_would_alias():
    stripes = Grid(np.tile([0.0, 254], (600, 400)))
    image = drawn(StyledGrid(stripes, GREYS, "colour"), width=97, height=71)
    assert np.unique(image[..., 0]).tolist() == [127]


def test_zoomed_out_relief_keeps_its_contrast():
    noise = Grid(np.random.default_rng(3).normal(size=(640, 640)))
    near, far = (drawn(StyledGrid(noise, style="relief"), width=n, height=n) for n in (640, 80))
    assert far[..., 0].std() == pytest.approx(near[..., 0].std(), rel=0.1)


def test_a_coarser_grid_lies_in_the_same_place():
    grid = surface(lambda east, north: east + 2 * north, 64, 48, rotation=20)
    coarse = coarsened(grid, 8, 2)
    assert coarse.values.shape == (24, 8)
    np.testing.assert_allclose(coarse.values, grid.sample(*coarse.nodes()), atol=1e-6)


def test_relief_may_come_from_other_nodes_in_another_system():
    grid = surface(hill)
    lattice = Grid(np.zeros((120, 160)), 127.86, 36.85, 0.0008, 0.0007, crs="EPSG:4326")
    x, y = systems.convert(*lattice.nodes(), lattice.crs, UTM)
    geographic = lattice.with_values(hill(x - grid.centre[0], y - grid.centre[1]))
    level = grid.with_values(np.zeros_like(grid.values))
    draped = drawn(StyledGrid(level, style="relief", relief=geographic))[..., 0]
    assert (
        np.corrcoef(draped.ravel(), drawn(StyledGrid(grid, style="relief"))[..., 0].ravel())[0, 1]
        > 0.98
    )


def test_colour_shows_unlit_beyond_the_relief_that_it_is_draped_on():
    grid, small = surface(hill), surface(hill, 9, 9)
    assert (drawn(StyledGrid(grid, relief=small))[..., 3] == 255).all()


def test_a_ternary_image_puts_each_grid_in_its_channel():
    red, green, blue = (
        Grid([row]) for row in ([1.0, 0, 0, 1], [0.0, 5, 0, 5], [2.0, 2, 9, np.nan])
    )
    styled = StyledGrid(red, Look(stretch="linear"), "colour", green_blue=(green, blue))
    assert drawn(styled, width=4, height=1)[0].tolist() == [
        [255, 0, 0, 255],
        [0, 255, 0, 255],
        [0, 0, 255, 255],
        [0, 0, 0, 0],
    ]


def test_the_triangle_has_red_above_green_and_blue():
    image = triangle(100)
    assert [image[at][:3].argmax() for at in ((80, 50), (2, 5), (2, 94))] == [0, 1, 2]
    assert not image[80, 5].any()


@pytest.mark.parametrize("values", [[[1.0]], [[np.nan, np.nan]], [[1e38, -1e38, np.inf]]])
@pytest.mark.filterwarnings("error")
def test_odd_grids_draw_without_complaint(values):
    assert drawn(StyledGrid(Grid(np.float32(values)))).shape == (122, 162, 4)


def test_the_first_map_needs_no_heavy_library():
    script = (
        "import sys; from tests.geocore.render.surfaces import *;"
        "from geocore.render.look import StyledGrid; drawn(StyledGrid(surface(hill, crs=None)));"
        "sys.exit(' '.join({'numba', 'scipy', 'matplotlib'} & set(sys.modules)) or 0)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
