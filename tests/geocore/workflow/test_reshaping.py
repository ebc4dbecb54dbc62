import pytest

from geocore import Feature, Region
from geocore.render.feature_index import FeatureIndex
from geocore.workflow import reshaping

TRACED = {"strike": 0, "length": 0, "strength": 3}
LINE = Feature("line", ((0, 0), (0, 300), (400, 700)), "F1", category="fault", attributes=TRACED)
RING = Feature(
    "outline", ((0, 0), (90, 0), (90, 90), (0, 90)), holes=(((30, 30), (60, 30), (45, 60)),)
)


def spot(feature, x, y):
    return FeatureIndex([feature], None).spot_in(Region(x - 5, x + 5, y - 5, y + 5), {0})


def test_a_vertex_is_found_before_a_side_and_only_an_outline_closes():
    assert spot(LINE, 1, 297)[2:] == (1, (0, 300), True)
    assert spot(LINE, 3, 100)[2:] == (0, pytest.approx((0, 100)), False)
    assert spot(LINE, 200, 350) is None
    assert spot(RING, 2, 45)[1:3] == (0, 3)


@pytest.mark.parametrize(("place", "counts"), [((0, 300), [2, 2]), ((0, 100), [2, 3])])
def test_a_split_line_keeps_its_meaning_and_joins_again(place, counts):
    first, second = reshaping.split_line(LINE, spot(LINE, *place))
    assert [len(first.vertices), len(second.vertices)] == counts
    assert first.attributes == {"strike": 0, "length": place[1], "strength": 3}
    assert (second.name, second.category) == ("F1", "fault")
    whole = reshaping.joined_lines([second, first])
    assert (len(whole.vertices), whole.attributes["length"]) == (sum(counts) - 1, 865.7)
    assert not reshaping.can_split(LINE, spot(LINE, 400, 700))


def test_lines_join_by_their_nearest_ends_whichever_way_they_run():
    pieces = [Feature("line", ((a, 0), (b, 0))) for a, b in ((4, 5), (9, 7), (2, 0))]
    assert [x for x, _ in reshaping.joined_lines(pieces).vertices] == [0, 2, 4, 5, 7, 9]


def test_the_last_vertices_stay_but_a_hole_closes():
    assert reshaping.without_vertex(RING, spot(RING, 30, 30)).holes == ()
    triangle = reshaping.without_vertex(RING, spot(RING, 90, 90))
    assert (len(triangle.vertices), triangle.holes) == (3, RING.holes)
    assert reshaping.without_vertex(triangle, spot(triangle, 0, 0)) == triangle
