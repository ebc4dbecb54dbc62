from dataclasses import replace

import numpy as np
import pytest

import geocore
from geocore import Grid, IsogamError, IsogamWarning
from tests.geocore.forward.storages import stored, swell

ROW = Grid(np.float32([[-9999.99, 1, 2, 3, np.nan]]))


@pytest.mark.parametrize(
    ("conditions", "kept"),
    [({"value": -9999.99}, [1, 2, 3]), ({"below": 2}, [2, 3]), ({"below": 0, "above": 2}, [1, 2])],
)
def test_masking_by_value(conditions, kept):
    values = geocore.mask(ROW, **conditions).values
    assert list(values[~np.isnan(values)]) == kept
    assert values.dtype == np.float32


def test_masking_outside_a_disc_on_other_nodes():
    disc = stored(lambda x, y: np.where(np.hypot(x, y) < 3000, 1, np.nan), "rotated")
    result = geocore.mask(stored(swell), outside=disc)
    radius, nulls = np.hypot(*result.nodes()), np.isnan(result.values)
    assert nulls[radius > 3075].all()
    assert not nulls[radius < 2925].any()


def test_a_mask_of_nothing_or_of_everything_is_remarked():
    with pytest.warns(IsogamWarning, match="none was masked"):
        geocore.mask(ROW, value=-9999)
    with pytest.raises(IsogamError, match="every node"):
        geocore.mask(ROW, below=3, above=2)
    with pytest.raises(IsogamError, match="is needed"):
        geocore.mask(ROW)
    with pytest.raises(IsogamError, match="does not overlap"):
        geocore.mask(ROW, outside=replace(ROW, x0=99))
