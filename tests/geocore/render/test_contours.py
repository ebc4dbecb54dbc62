import numpy as np
import pytest
from scipy.spatial.distance import pdist

from geocore import Grid
from geocore.core.errors import IsogamWarning, ParameterError
from geocore.core.grid import Region
from geocore.render.contours import as_features, contours, joined, labels, suitable_interval
from geocore.render.viewport import Viewport
from tests.geocore.render.surfaces import UTM, hill, surface


def cone(east, north):
    return np.hypot(east, north) / 10


def test_a_cones_contours_are_circles_on_a_rotated_grid():
    grid = surface(cone, rotation=35)
    lines = [line for line in contours(grid, 50) if line.level > 0]
    assert {line.level for line in lines if line.index} <= {250, 500}
    assert {line.level for line in lines} >= set(range(50, 500, 50))
    for line in lines:
        np.testing.assert_allclose(
            np.hypot(*(line.vertices - grid.centre).T), 10 * line.level, atol=3
        )
        np.testing.assert_allclose(line.room, 2500 if line.index else 500, rtol=0.03)


def test_crowded_lines_can_be_left_out():
    lines = [line for line in contours(surface(cone), 50) if line.level > 0]
    assert np.isnan(joined(lines, index=False, closest=600)).all()
    assert np.isfinite(joined(lines, index=True, closest=600)).any()


def test_no_line_enters_a_hole():
    values = surface(cone).values.copy()
    values[:, :30] = np.nan
    assert np.nanmin(joined(contours(Grid(values), 50), index=False)[:, 0]) == 30


@pytest.mark.parametrize("factor", [1e-6, 1, 1e3])
def test_the_interval_is_round_and_suits_any_unit(factor):
    assert suitable_interval(surface(lambda e, n: hill(e, n) * factor)) == pytest.approx(
        20 * factor
    )


@pytest.mark.parametrize("values", [[[1.0, 2]], np.full((3, 3), np.nan), np.full((3, 3), 0.5)])
def test_some_grids_have_no_contours(values):
    assert contours(Grid(values)) == []


def test_too_fine_an_interval_is_refused_with_one_that_suits():
    with pytest.raises(ParameterError, match="Try 20 nT"):
        contours(surface(hill, unit="nT"), 0.001)


def test_of_countless_specks_the_shortest_are_left_out_with_a_warning():
    specks = np.zeros((301, 301))
    specks[1::2, 1::2] = 1
    with pytest.warns(IsogamWarning, match="The 2,500 shortest"):
        assert len(contours(Grid(specks + 0.25), 1)) == 20_000


def test_a_large_grid_is_traced_coarsely_but_a_part_of_it_finely():
    ramp = Grid(np.tile(np.arange(2048, dtype=np.float32), (2048, 1)))
    (whole,) = (line for line in contours(ramp, 1000) if line.level == 1000)
    (part,) = contours(ramp, 1000, Region(990, 1010, 0, 100))
    assert (len(whole.vertices), len(part.vertices)) == (1024, 101)
    assert set(whole.vertices[:, 0]) == set(part.vertices[:, 0]) == {1000}


def test_labels_lie_apart_along_their_own_lines():
    grid = surface(cone)
    placed = labels(contours(grid, 50), Viewport(grid.region, 810, 610), 10)
    offsets = np.array([(label.x, label.y) for label in placed]) - grid.centre
    assert len(placed) > 5
    assert pdist(offsets).min() >= 1000
    for label, (east, north) in zip(placed, offsets, strict=True):
        assert float(label.text) == pytest.approx(cone(east, north), abs=1)
        assert abs(label.angle) <= 90
        assert abs(np.cos(np.radians(label.angle) - np.arctan2(north, east))) < 0.05


def test_features_are_named_by_level():
    features = as_features(contours(surface(lambda e, n: 1000.05 + e / 1e4), 0.3), UTM)
    assert [(f.name, f.crs) for f in features] == [("999.9", UTM), ("1000.2", UTM)]
