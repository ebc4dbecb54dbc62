import numpy as np
import pytest

import geocore
from tests.geocore.forward.storages import every_way, offsets, pole, same_nulls, stored, worst


@every_way
def test_regional_and_residual_part_the_field_at_a_height(way):
    grid = stored(lambda x, y: 54_000 + pole(x, y), way)
    higher = stored(lambda x, y: 54_000 + pole(x, y, 800), way)
    assert worst(geocore.regional(grid, height=300), higher) < 0.2
    assert worst(geocore.residual(grid, height=300), grid.values - higher.values) < 0.2


@every_way
@pytest.mark.parametrize("order", [0, 1, 3, 6])
def test_the_trend_is_the_least_squares_polynomial(way, order):
    grid = stored(lambda x, y: 54_000 + pole(x - 900, y) + x * y / 1e5 + y / 50, way)
    known = ~np.isnan(grid.values)
    x, y = (metres[known] / 4000 for metres in offsets(grid, way))
    terms = np.transpose([x**i * y**j for i in range(order + 1) for j in range(order + 1 - i)])
    fitted = terms @ np.linalg.lstsq(terms, grid.values[known])[0]
    trend = geocore.remove_trend(grid, order=order, keep="trend")
    assert worst(trend.values[known], fitted) < 1e-6
    assert worst(geocore.remove_trend(grid, order=order), grid.values - trend.values) < 1e-9
    assert same_nulls(trend, grid)


def test_a_single_row_has_a_trend():
    assert worst(geocore.remove_trend(geocore.Grid([[1.0, 3, 5, 7]])), 0) < 1e-12


def test_more_terms_than_nodes_are_refused():
    with pytest.raises(geocore.IsogamError, match="lower"):
        geocore.remove_trend(geocore.Grid(np.eye(2)), order=2)
