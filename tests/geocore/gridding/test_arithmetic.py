from dataclasses import replace

import numpy as np
import pytest

import geocore
from geocore import Grid, IsogamError, IsogamWarning
from tests.geocore.forward.storages import same_nulls, stored, swell, worst

FIRST, SECOND = Grid([[6.0, 1, np.nan]], unit="nT"), Grid([[2.0, 2, 2]], unit="nT")


@pytest.mark.parametrize(
    ("operator", "expected", "unit"),
    [
        ("add", [8, 3], "nT"),
        ("subtract", [4, -1], "nT"),
        ("multiply", [12, 2], "nT·nT"),
        ("divide", [3, 0.5], ""),
        ("minimum", [2, 1], "nT"),
        ("maximum", [6, 2], "nT"),
    ],
)
def test_each_operator(operator, expected, unit):
    for operand in ({"constant": 2}, {"other": SECOND}):
        result = geocore.arithmetic(FIRST, operator=operator, **operand)
        np.testing.assert_array_equal(result.values[0], [*expected, np.nan])
    assert result.unit == unit


def test_the_other_grid_may_be_a_file_on_other_nodes(tmp_path):
    geocore.write(replace(stored(swell, "oblong"), crs="EPSG:32631"), tmp_path / "other.tif")
    grid = replace(stored(swell, "ragged"), crs="EPSG:32631")
    result = geocore.arithmetic(grid, other=tmp_path / "other.tif")
    assert worst(result, 0) < 0.2
    assert same_nulls(result, grid)


def test_division_by_zero_gives_a_null():
    with pytest.warns(IsogamWarning, match="divided by zero"):
        result = geocore.arithmetic(FIRST, operator="divide", other=Grid([[0.0, 1, 1]]))
    np.testing.assert_array_equal(result.values[0], [np.nan, 1, np.nan])


@pytest.mark.parametrize(
    ("change", "words"), [({"unit": "mGal"}, "mGal"), ({"crs": "EPSG:32631"}, "no coordinate")]
)
def test_grids_that_may_not_belong_together_are_warned_of(change, words):
    with pytest.warns(IsogamWarning, match=words):
        geocore.arithmetic(FIRST, other=replace(SECOND, **change))


@pytest.mark.parametrize(
    "wrong", [{}, {"constant": 1, "other": SECOND}, {"constant": 0, "operator": "divide"}]
)
def test_a_missing_or_impossible_operand_is_refused(wrong):
    with pytest.raises(IsogamError, match=r"(?i)give"):
        geocore.arithmetic(FIRST, **wrong)
