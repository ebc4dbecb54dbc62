import numpy as np
import pytest

from geocore import Grid, Volume
from geocore.render.volume_rendering import Camera, projected, render_volume
from tests.geocore.volumes import density_under_a_hill


def volume_of(cells, **place):
    grid = Grid(np.zeros(cells.shape[1:]), 0, 0, 10, 10, **place)
    return Volume(cells, thickness=10, observed=grid, predicted=grid)


@pytest.mark.parametrize(
    ("azimuth", "elevation", "rotation", "side"),
    [(0, 90, 0, (1, 1)), (0, 0, 0, (1, -1)), (180, 0, 0, (-1, -1)), (0, 90, 90, (-1, 1))],
)
def test_a_deep_cell_in_the_last_row_and_column_is_seen_on_its_side(
    azimuth, elevation, rotation, side
):
    cells = np.zeros((6, 6, 6))
    cells[5, 5, 5] = 1
    volume, camera = (
        volume_of(cells, rotation=rotation),
        Camera(azimuth, elevation, width=201, height=201),
    )
    up, right = np.mean(np.nonzero(render_volume(volume, camera, 0.5)[0] == 1), axis=1) - 100
    assert tuple(np.sign([right, up])) == side
    assert projected(volume, camera, [5.5, 5.5, 5.5])[:2] == pytest.approx([right, up], abs=1)


def test_nearer_cells_hide_those_behind_unless_they_are_too_weak():
    volume = volume_of(np.arange(1.0, 4)[:, None, None] + np.zeros((3, 4, 4)))
    middles = [
        render_volume(volume, Camera(20, 80), threshold)[0][150, 200] for threshold in (1, 2, 3, 4)
    ]
    np.testing.assert_array_equal(middles, [1, 2, 3, np.nan])


def test_uneven_cells_of_either_sign_are_seen_at_their_true_sizes():
    values = render_volume(density_under_a_hill(), Camera(0, 0, width=1010, height=600), 100)[0]
    metres = 1.1 * np.hypot(800, 450) / 1010
    for value, size in ((-300, [40, 50]), (200, [80, 100])):
        seen = np.ptp(np.nonzero(values == value), axis=1) + 1
        assert seen * metres == pytest.approx(size, abs=1.1)
