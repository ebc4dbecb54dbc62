import numpy as np
import pytest

import geocore
from tests.geocore.forward.storages import every_way, offsets, pole, same_nulls, stored, worst


def field(x, y):
    return 54_000 + pole(x, y, 800)


@every_way
def test_a_hole_on_an_anomalys_flank_is_filled_with_the_field(way):
    grid = stored(lambda x, y: np.where(np.hypot(x - 400, y) < 350, np.nan, field(x, y)), way)
    result = geocore.fill_holes(grid)
    assert worst(result, field(*offsets(grid, way))) < 0.5
    assert worst(result, grid) == 0
    assert not np.isnan(result.values[10:-10, 20:-20]).any()


def test_the_outline_stays_unless_asked():
    grid = geocore.fill_holes(stored(field, "ragged"))
    with pytest.warns(geocore.IsogamWarning, match="outside"):
        assert same_nulls(geocore.fill_holes(grid), grid)
    result = geocore.fill_holes(grid, outside=True)
    assert result.statistics.nulls == 0
    assert worst(result, stored(field)) < 0.5
