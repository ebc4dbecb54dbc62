import numpy as np
import pytest
from pyproj import Transformer

from geocore import Grid, Region
from geocore.render.crests import crest_in

NODES = Grid(np.zeros((300, 200)), 4e5, 6e6, 50, 30, rotation=20, crs="EPSG:32610")
MIDDLE, NORMAL = complex(*NODES.centre), np.exp(0.6j)


def across(x, y):
    return ((x + 1j * y - MIDDLE) / NORMAL).real


PROFILES = {
    "ridges": lambda d: 1 / (1 + (d / 200) ** 2),
    "troughs": lambda d: -1 / (1 + (d / 200) ** 2),
    "edges": lambda d: np.arctan(d / 200),
}


def field(follow):
    return NODES.with_values((58_000 + 100 * PROFILES[follow](across(*NODES.nodes()))).astype("f4"))


def box(pen, reach):
    return Region(pen.real - reach, pen.real + reach, pen.imag - reach, pen.imag + reach)


@pytest.mark.parametrize("follow", PROFILES)
@pytest.mark.parametrize("reach", [40, 600])
def test_the_pen_moves_straight_across_to_the_crest(follow, reach):
    found = crest_in(field(follow), box(MIDDLE + 0.7 * reach * NORMAL, reach), NODES.crs, follow)
    assert abs(across(*found)) < 4 + reach / 100
    assert abs(complex(*found) - MIDDLE) < 0.3 * reach


def test_the_crest_is_found_from_another_system():
    to_degrees = Transformer.from_crs(32610, 4326, always_xy=True)
    pen = complex(*to_degrees.transform(MIDDLE.real + 60, MIDDLE.imag))
    found = crest_in(field("ridges"), box(pen, 0.001), "EPSG:4326")
    assert abs(across(*to_degrees.transform(*found, direction="INVERSE"))) < 5


def test_no_crest_is_found_out_of_reach_on_a_plane_in_nulls_or_off_the_grid():
    plane = NODES.with_values((58_000 + across(*NODES.nodes()) / 7).astype("f4"))
    nulls = NODES.with_values(np.full((300, 200), np.nan))
    for grid, pen in ((field("ridges"), 300 * NORMAL), (plane, 0), (nulls, 0), (plane, 1e5)):
        assert crest_in(grid, box(MIDDLE + pen, 100), NODES.crs) is None
