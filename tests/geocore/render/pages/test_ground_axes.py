"""Pages and shading are true on the ground. Geodesics give the right answers."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod, Transformer

import geocore
from geocore import Grid, Table
from geocore.core.survey import Survey
from geocore.render.look import Look, StyledGrid
from geocore.render.pages.layout import lay_out
from geocore.render.pages.marks import BLACK, Dots, Line
from geocore.render.pages.output import write_page
from geocore.render.pages.request import Map, PageRequest
from geocore.render.points import Points
from tests.geocore.render.pages.paper import alone, needs_poppler, pixels_of, texts

GEOD = Geod(ellps="WGS84")
# Each has a longitude, a latitude and a cell of about 100 m in its own unit.
SYSTEMS = {
    "EPSG:4326": (10, 60, 0.001),
    "EPSG:2232": (-105, 39, 300),
    "EPSG:3857": (25, 60, 200),
    "EPSG:3031": (70, -50, 100),
    "EPSG:3413": (100, 88, 100),
    "EPSG:6933": (20, 60, 100),
    "EPSG:4087": (20, 60, 100),
    "EPSG:5513": (14, 50, 100),
    "EPSG:2053": (29.3, -25.5, 100),
}


def grid_of(crs, values):
    """A grid of `values(east, north)`, which are metres on the ground from its middle."""
    longitude, latitude, cell = SYSTEMS[crs]
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(longitude, latitude)
    grid = Grid(np.zeros((81, 81)), x - 40 * cell, y - 40 * cell, cell, cell, crs=crs)
    nodes = Transformer.from_crs(crs, 4326, always_xy=True).transform(*grid.nodes())
    bearing, _, distance = GEOD.inv(*np.broadcast_arrays(longitude, latitude, *nodes))
    bearing = np.radians(bearing)
    return grid.with_values(values(distance * np.sin(bearing), distance * np.cos(bearing)))


def compass_points(crs, which=slice(None)):
    """The middle of the grid, and the places 1 km north and east of it."""
    longitude, latitude, _ = SYSTEMS[crs]
    x, y, _ = GEOD.fwd([longitude] * 3, [latitude] * 3, [0, 0, 90], [0, 1000, 1000])
    return Points(Table({"longitude": x[which], "latitude": y[which]}, crs="EPSG:4326"))


def words_on(page):
    return [text.text for text in texts(page)]


@pytest.mark.parametrize("crs", SYSTEMS)
def test_a_kilometre_north_and_east_lie_where_the_scale_and_the_arrow_say(crs):
    map_ = Map.of(StyledGrid(grid_of(crs, np.hypot)), points=(compass_points(crs),))
    page = lay_out(PageRequest((map_,), scale=100_000))
    (dots,) = (mark for mark in page.marks if isinstance(mark, Dots) and mark.clip)
    places = dots.points @ [1, -1j] * page.zoom
    middle = places[abs(places[:, None] - places).sum(axis=1).argmin()]
    (tip, _, notch), *_ = (
        mark.points @ [1, -1j]
        for mark in page.marks
        if isinstance(mark, Line) and mark.fill == BLACK and len(mark.points) == 3
    )
    north = (tip - notch) / abs(tip - notch)
    found = np.sort_complex(np.round((places - middle) / north, 1))
    np.testing.assert_allclose(found, [-10j, 0, 10], atol=0.05)


@needs_poppler
def test_the_colours_of_a_mirrored_grid_lie_under_its_stations(tmp_path):
    crs = "EPSG:5513"
    spot = grid_of(crs, lambda east, north: 1.0 * (np.hypot(east, north - 1000) < 400))
    styled = StyledGrid(spot, Look(stretch="linear", colours=("#00ff00", "#ff0000")), "colour")
    northern = compass_points(crs, slice(1, 2))
    page = write_page(PageRequest((Map.of(styled, points=(northern,)),)), tmp_path / "m.pdf")
    (dots,) = (mark for mark in page.marks if isinstance(mark, Dots) and mark.clip)
    pixels = pixels_of(tmp_path / "m.pdf", 50).astype(int)
    red = np.argwhere(pixels[..., 0] - pixels[..., 1] > 200)[:, ::-1] * 25.4 / 50
    middle = red[dots.clip.holds(red)].mean(axis=0)
    np.testing.assert_allclose(middle, dots.points[0], atol=1)


@pytest.mark.parametrize(
    ("crs", "below", "beside"),
    [("EPSG:2053", "W", "S"), ("EPSG:5513", "S", "W"), ("EPSG:3031", "E", "N")],
)
def test_coordinates_are_marked_with_the_way_that_they_increase(crs, below, beside):
    labels = [text for text in texts(lay_out(alone(grid_of(crs, np.hypot)))) if "000 " in text.text]
    letters = {(text.angle, text.text[-1]) for text in labels if text.text[-2] == " "}
    assert letters == {(0, below), (90, beside)}


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:3031", "EPSG:6933"])
def test_shading_takes_slopes_on_the_ground(crs):
    slope = grid_of(crs, lambda east, north: 0.6 * east + 0.8 * north)
    lit = geocore.shade(slope, elevation=90, scale=1)
    assert lit.values[40, 40] == pytest.approx(np.cos(np.radians(45)), rel=1e-3)


def test_the_page_says_where_its_scale_is_true():
    assert "True at the middle of the map" in words_on(
        lay_out(alone(grid_of("EPSG:3857", np.hypot)))
    )
    assert "Scale" not in words_on(lay_out(alone(grid_of("EPSG:2232", np.hypot))))


def test_the_date_printed_is_the_records():
    grid = grid_of("EPSG:2232", np.hypot)
    dated = replace(grid, survey=Survey(date=datetime.date(1991, 9, 15)))
    assert {"Surveyed", "1991-09-15"} <= set(words_on(lay_out(alone(dated))))
    assert "Surveyed" not in words_on(lay_out(alone(grid)))
