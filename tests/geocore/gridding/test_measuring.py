import numpy as np
import pytest

from geocore import Grid
from geocore.core.feature import Feature
from geocore.gridding.measuring import distance_and_bearing, profile, rose


@pytest.mark.parametrize(
    ("end", "crs", "expected"),
    [
        ((-3, 4), None, (5, 323.13)),
        ((3937, 0), "EPSG:2229", (1200, 90)),
        ((0, 90), "EPSG:4326", (10_001_965.73, 0)),
    ],
)
def test_distance_is_in_metres_and_bearing_from_north(end, crs, expected):
    assert distance_and_bearing((0, 0), end, crs) == pytest.approx(expected, abs=0.01)


def test_a_strike_is_the_same_from_either_end_and_only_lineaments_count():
    there, back = Feature("line", ((0, 0), (3, 4))), Feature("line", ((6, 8), (0, 0), (-7, 0)))
    lengths = rose([there, back, Feature("outline", ((0, 0), (0, 9), (9, 9)))])
    assert {at: length for at, length in enumerate(lengths) if length} == {3: 15, 9: 7}


def test_a_profile_across_a_plane_is_a_straight_line():
    blank = Grid(np.zeros((20, 30)), dx=10, dy=10, unit="nT")
    x, y = blank.nodes()
    plane = blank.with_values(2 * x - y)
    table = profile([("x", plane), ("flat", blank)], (0, 0), (120, 160), None)
    assert table["distance_m"][-1] == 200
    np.testing.assert_allclose(table["x′"], 0.4 * table["distance_m"], atol=1e-9)
