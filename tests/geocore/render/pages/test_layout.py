import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer

import geocore
from geocore import Table
from geocore.core.errors import IsogamError, IsogamWarning, ParameterError
from geocore.core.feature import Feature
from geocore.render.look import StyledGrid
from geocore.render.pages.frame import angle_text
from geocore.render.pages.layout import lay_out
from geocore.render.pages.marks import Box, Dots, Image
from geocore.render.pages.request import PAPERS, Map, PageRequest, scale_from
from geocore.render.points import Points
from tests.geocore.render.pages.paper import alone, maps_on, texts
from tests.geocore.render.surfaces import UTM, hill, surface

HILL = surface(hill, name="hill", unit="nT")
STATIONS = Table({"x": [402e3, 405e3], "y": [4082e3, 4084e3], "z": [1.0, 2]}, crs=UTM, name="Base")
FAULT = Feature("line", ((401e3, 4081e3), (420e3, 4090e3)), "Main fault", UTM)
BUSY = Map.of(StyledGrid(HILL), "Total field", True, None, (Points(STATIONS, "z"),), (FAULT,))


def ripples(east, north):
    return 58_000 + np.sin(40 * east / np.ptp(east)) + north / np.ptp(north)


def assert_tidy(page):
    paper = Box(0, 0, *np.divide(page.size, page.zoom)).grown(-8)
    boxes = [(text.text, text.box) for text in texts(page)]
    images = [Box.around(mark.points) for mark in page.marks if isinstance(mark, Image)]
    assert all(paper.holds(box.corners).all() for box in [*dict(boxes).values(), *images])
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.meets(other)] == []
    assert not any(one.meets(other) for one, other in combinations(images, 2))
    for image in images:
        assert [
            t for t, box in boxes if box.meets(image) and not image.holds(box.corners).all()
        ] == []


REQUESTS = {
    "long": alone(surface(ripples, 900, 3)),
    "tall": alone(surface(ripples, 3, 900)),
    "tiny": alone(surface(ripples, 2, 2, 0.01)),
    "speck": alone(HILL, scale=5e6),
    "rotated": alone(replace(HILL, rotation=40)),
    "geographic": alone(surface(ripples, cell=0.001, x0=179.96, y0=-17, crs="EPSG:4326")),
    "global": alone(surface(ripples, 72, 36, 5, -177.5, -87.5, crs="EPSG:4326")),
    "polar": alone(surface(ripples, cell=1e4, x0=-4e5, y0=-3e5, crs="EPSG:3031")),
    "off the Earth": alone(surface(ripples, x0=9e9, y0=9e9)),
    "feet": alone(surface(ripples, x0=3e6, y0=1.5e6, crs="EPSG:2232")),
    "local": alone(surface(ripples, crs=None)),
    "wordy": alone(HILL, title="Total magnetic intensity, levelled " * 8 + "x" * 90),
    "ternary": PageRequest(
        (Map.of(StyledGrid(HILL, green_blue=(replace(HILL, name="Thorium " * 9), HILL))),)
    ),
    "busy": PageRequest((BUSY,)),
    "four": PageRequest(
        (BUSY, replace(BUSY, caption="A long caption " * 6), *alone(HILL).maps * 2)
    ),
}


@pytest.mark.parametrize("orientation", ["portrait", "landscape"])
@pytest.mark.parametrize("name", REQUESTS)
def test_nothing_overlaps_or_is_cut_off(name, orientation):
    assert_tidy(lay_out(replace(REQUESTS[name], paper="A4", orientation=orientation)))


@given(
    st.integers(2, 300),
    st.integers(2, 300),
    st.floats(-2, 3.5),
    st.sampled_from(list(PAPERS)),
    st.integers(1, 4),
)
def test_any_shape_on_any_paper_is_tidy(nx, ny, power, paper, count):
    page = lay_out(
        PageRequest(alone(surface(ripples, nx, ny, 10**power)).maps * count, paper=paper)
    )
    assert_tidy(page)
    assert len(maps_on(page)) == count


def test_a_scale_takes_the_smallest_paper_that_holds_it():
    # The map is 405 by 305 mm.
    page = lay_out(alone(HILL, scale=20_000))
    assert (page.paper, page.orientation) == ("A2", "landscape")


def test_a_map_that_cannot_fit_is_refused_with_a_scale_that_does():
    with pytest.raises(ParameterError, match=r"does not fit A4.*1:20,000 on A2") as refusal:
        lay_out(alone(HILL, scale=20_000, paper="A4"))
    offered = scale_from(re.search(r"fits at (1:[\d,]+\d)", str(refusal.value))[1])
    assert lay_out(alone(HILL, scale=offered, paper="A4")).scale == lay_out(alone(HILL)).scale
    with pytest.raises(ParameterError, match="does not fit A0"):
        lay_out(alone(HILL, scale=100))


@pytest.mark.parametrize(
    ("page_request", "cause"),
    [
        (PageRequest((BUSY,) * 5), "one to 4 maps"),
        (alone(surface(lambda east, north: np.nan)), "every node is null"),
        (alone(HILL, title="word " * 3000), "Shorten the title"),
    ],
)
def test_impossible_pages_are_refused(page_request, cause):
    with pytest.raises(IsogamError, match=cause):
        lay_out(page_request)


def test_coordinates_are_labelled_where_they_lie():
    page = lay_out(alone(HILL))
    (image,) = maps_on(page)
    box, (west, east, _, north) = Box.around(image.points), image.region
    at = {
        t.text: west + (t.points[0, 0] - box.left) / box.width * (east - west) for t in texts(page)
    }
    assert at["404,000 E"] == pytest.approx(404_000)
    longitude, _ = Transformer.from_crs(UTM, 4326, always_xy=True).transform(at["127°54′E"], north)
    assert longitude == pytest.approx(127.9, abs=1e-6)


def test_stations_in_degrees_are_put_in_their_place():
    longitude, latitude = Transformer.from_crs(UTM, 4326, always_xy=True).transform(*HILL.centre)
    table = Table({"longitude": [longitude, 0], "latitude": [latitude, np.nan]})
    page = lay_out(PageRequest((Map.of(StyledGrid(HILL), points=(Points(table),)),)))
    (dots,) = (mark for mark in page.marks if isinstance(mark, Dots) and mark.clip)
    np.testing.assert_allclose(dots.points, [maps_on(page)[0].points.mean(axis=0)], atol=1e-3)


def test_stations_that_miss_the_map_are_warned_of():
    elsewhere = Points(Table({"x": [1.0], "y": [2.0]}, name="Lost"))
    with pytest.warns(IsogamWarning, match="No point of Lost"):
        lay_out(PageRequest((Map.of(StyledGrid(HILL), points=(elsewhere,)),)))


def test_the_title_block_tells_how_the_map_was_made():
    continued = StyledGrid(geocore.upward(HILL, height=1250))
    busy = Map.of(continued, BUSY.caption, True, None, BUSY.points, BUSY.features)
    said = " ".join(text.text for text in texts(lay_out(PageRequest((busy,)))))
    for fact in (
        "UTM zone 52N", "Azimuth 45°, elevation 45°", "Upward continuation", "1,250 m",
        "Total field (nT)", "Contour interval", "Main fault", "Base: z", "0.6° east",
    ):  # fmt: skip
        assert fact in said


def test_angles_are_written_as_finely_as_their_step():
    assert angle_text(-124.75, "EW", 0.25) == "124°45′W"
    assert angle_text(36.7575, "NS", 1 / 3600) == "36°45′27″N"
    assert [angle_text(degrees, "EW", 5) for degrees in (0, 180, 185)] == ["0°", "180°", "175°W"]


def test_scales_are_read_as_people_type_them():
    assert {scale_from(t) for t in ("1:50,000", "1 / 50 000", "1:50.000", "50000")} == {50_000}
    for text in ("large", "0", "1:2.5", "2:1000"):
        with pytest.raises(ParameterError, match="like 1:50,000"):
            scale_from(text)
