from dataclasses import replace

import numpy as np
import pytest

import geocore
from geocore import IsogamError, IsogamWarning
from tests.geocore.forward.storages import every_way, same_nulls, stored, swell, worst


def cut(grid, rows=(0, None), columns=(0, None), plus=0):
    x0, y0 = grid.position(columns[0], rows[0])
    return replace(grid, values=grid.values[slice(*rows), slice(*columns)] + plus, x0=x0, y0=y0)


def sharpest_bend(values):
    return max(worst(np.diff(values, 2, axis=axis), 0) for axis in (0, 1))


@every_way
@pytest.mark.parametrize(("overlap", "tolerance"), [(10, 1e-6), (1, 1e-6), (0, 0.5)])
def test_quarters_at_different_levels_give_the_grid_back(way, overlap, tolerance):
    """Grids that only abut are carried to meet, which errs by about the third difference."""
    whole = stored(swell, way)
    low, high = (0, 40 + overlap), (40, None)
    others = [cut(whole, high, high, -50_000), cut(whole, low, high, 300), cut(whole, high, low, 7)]
    result = geocore.mosaic(cut(whole, low, low), others=others)
    assert (result.x0, result.y0) == pytest.approx((whole.x0, whole.y0))
    assert same_nulls(result, whole)
    assert worst(result, whole) < tolerance


@pytest.mark.parametrize("overlap", [0, 2, 20])
def test_a_mismatch_that_varies_along_the_seam_leaves_no_step(overlap):
    whole = stored(swell)
    warped = stored(lambda x, y: swell(x, y) + 200 + y / 150 + 10 * np.sin(y / 800))
    west = cut(whole, columns=(0, 30 + overlap))
    result = geocore.mosaic(west, others=[cut(warped, columns=(30, None))])
    # Laid side by side at matched levels, they would step by over 20 nT.
    assert sharpest_bend(result.values - whole.values) < 1
    assert np.array_equal(result.values[:, :30], whole.values[:, :30])


def test_a_grid_in_another_system_is_joined_without_a_seam():
    whole = stored(swell, "degrees")
    north = geocore.reproject(cut(whole, rows=(45, None), plus=120), cell=130)
    result = geocore.mosaic(cut(whole, rows=(0, 50)), others=[north])
    assert result.crs == whole.crs
    assert worst(geocore.arithmetic(whole, other=result).values[2:-2, 2:-2], 0) < 0.5


def test_a_detailed_survey_shows_through_a_regional_one():
    detail = stored(lambda x, y: swell(x, y) + 5 * np.cos(np.pi * x / 100))
    regional = geocore.resample(stored(swell), cell=300)
    result = geocore.mosaic(regional, others=[cut(detail, (20, 70), (20, 60), 900)], blend=1000)
    assert result.dx == 100
    assert worst(geocore.arithmetic(detail, other=result).values[32:58, 32:48], 0) < 1


def test_levels_can_be_left_alone():
    whole = stored(swell)
    east = cut(whole, columns=(30, None), plus=10)
    result = geocore.mosaic(cut(whole, columns=(0, 50)), others=[east], match_levels=False)
    rise = (result.values - whole.values)[40]
    assert (rise[0], rise[-1]) == pytest.approx((0, 10))
    assert -1e-9 < np.diff(rise).min() <= np.diff(rise).max() < 1.5


def test_a_grid_that_touches_no_other_keeps_its_level():
    whole = stored(swell)
    with pytest.warns(IsogamWarning, match="touches none"):
        result = geocore.mosaic(cut(whole, (0, 20)), others=[cut(whole, (60, None), plus=9)])
    assert np.isnan(result.values[20:60]).all()
    assert np.array_equal(result.values[60:], whole.values[60:] + 9)


def test_grids_in_different_units_are_refused():
    with pytest.raises(IsogamError, match="nT and mGal"):
        geocore.mosaic(stored(swell), others=[replace(stored(swell), unit="mGal")])
