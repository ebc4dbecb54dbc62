import numpy as np
import pytest

from geocore import Grid, IsogamError
from geocore.filters.space_domain import default_infinity, space_derivative
from tests.geocore.filters.paper import BY_INCLINATION, BY_WIDTH, share_of_fft_error
from tests.geocore.forward.storages import every_way, pole, pole_gradient, same_nulls, stored, worst


@pytest.mark.parametrize("width", BY_WIDTH)
def test_it_meets_the_papers_ratios_by_size(width):
    assert share_of_fft_error(width=width) <= BY_WIDTH[width]


def test_it_beats_the_plain_fft_at_every_inclination_and_most_at_middling_ones():
    shares = {angle: share_of_fft_error(inclination=angle) for angle in BY_INCLINATION}
    assert max(shares.values()) < 1
    assert min(shares, key=shares.get) in (30, 50)


@every_way
def test_a_total_field_gives_the_closed_form(way):
    grid = stored(lambda x, y: 54_000 + pole(x, y), way)
    exact = stored(lambda x, y: pole_gradient(x, y)[1], way)
    result = space_derivative(grid, default_infinity(grid))
    assert worst(result, exact) < 0.005 * exact.statistics.max
    assert same_nulls(result, grid)
    assert result.unit == "nT/m"


def test_the_edge_of_a_plane_has_the_slope_that_its_infinity_distance_implies():
    """Over the middle of a long ramp's end, the integral can be done in one dimension."""
    grid = Grid(np.tile(np.linspace(-1, 1, 41, dtype="f4"), (1201, 1)))
    for infinity in (5, 30):
        kinks = np.array([-20 - infinity, -20, 20, 20 + infinity])
        bends = np.diff([0, -1 / infinity, 1 / 20, -1 / infinity, 0])
        exact = bends @ np.log(abs(10 - kinks)) / np.pi
        result = space_derivative(grid, infinity).values
        assert result[600, 30] == pytest.approx(exact, rel=0.01)
        assert result.dtype == np.float32


def test_an_absurd_distance_is_refused():
    with pytest.raises(IsogamError, match=r"infinity.*Give at most"):
        space_derivative(stored(pole), 1e9)
