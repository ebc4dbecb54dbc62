import numpy as np
import pytest

from geocore import IsogamWarning
from geocore.core.feature import Feature
from geocore.core.grid import Region
from geocore.core.step import Step
from geocore.render.pages.labels import PlacedFeature, labels_that_fit
from geocore.render.pages.marks import Box, Text
from geocore.render.pages.wording import processing, step_text

FRAME = Box(0, 0, 100, 100)
NO_DOTS = np.empty((0, 2))


def placed(shape, name, *vertices):
    return PlacedFeature(Feature(shape, vertices, name), [np.array(vertices, float)])


def test_a_name_covers_no_other_point_and_crosses_no_fault():
    features = [
        placed("point", "First target", (50, 50)),
        placed("point", "Second target", (56, 50)),
        placed("line", "West fault", (20, 10), (20, 90)),
        placed("line", "East fault", (26, 10), (26, 90)),
    ]
    texts = [
        mark for mark in labels_that_fit(features, [], FRAME, NO_DOTS) if isinstance(mark, Text)
    ]
    rooms = {text.text: Box.around(text.outline(0)) for text in texts}
    assert len(rooms) == 4
    assert not any(room.holds(np.array([(50, 50), (56, 50)])).any() for room in rooms.values())
    assert rooms["West fault"].right < 20 < 26 < rooms["East fault"].left


def test_a_name_with_no_room_is_reported():
    fence = [placed("line", "", (x, 0), (x, 100)) for x in range(0, 100, 4)]
    with pytest.warns(IsogamWarning, match="no room for 1 of the 1 names: “Hidden target”"):
        assert (
            labels_that_fit(
                [*fence, placed("point", "Hidden target", (50, 50))], [], FRAME, NO_DOTS
            )
            == []
        )


@pytest.mark.parametrize(
    ("step", "said", "unsaid"),
    [
        (
            Step("bouguer", {"gravity": "g_obs", "height": "elev_m", "dem": ["/dems/srtm.tif"]}),
            ["DEM srtm"],
            ["g_obs", "elev", "/dems", ".tif"],
        ),
        (Step("separate", {"layer": 1, "breaks": [4000, 900]}), ["breaks 4,000 / 900 m"], []),
        (Step("remove_igrf", {"date": "1991-09-13"}), ["IGRF of 1991-09-13"], []),
        (Step("rtp", {"declination": 25.5}), ["25.5° from map north"], []),
    ],
)
def test_a_step_is_told_in_a_readers_words(step, said, unsaid):
    text = step_text(step)
    assert [words in text for words in said + unsaid] == [True] * len(said) + [False] * len(unsaid)


def test_labelling_is_no_processing():
    assert processing([Step("assign"), Step("tilt"), Step("set_survey")]) == [Step("tilt")]


@pytest.mark.parametrize(
    ("shape", "vertices", "enters"),
    [
        ("point", [(5, 5)], True),
        ("point", [(5, 11)], False),
        ("point", [(0, 10)], True),
        ("line", [(-5, 5), (15, 5)], True),
        ("line", [(-5, 8), (2, 15)], False),
        ("line", [(-5, -5), (-5, 15), (15, 15)], False),
        ("outline", [(-5, -5), (-5, 15), (15, 15)], True),
    ],
)
def test_a_feature_enters_a_region_where_a_side_does(shape, vertices, enters):
    assert Feature(shape, tuple(vertices)).enters(Region(0, 10, 0, 10), None) == enters
