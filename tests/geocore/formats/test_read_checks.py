import numpy as np
import pytest

import geocore
from geocore.core.step import Step
from tests.geocore.formats.grids.support import heard, said, small_grid, write


def opened(grid, folder):
    path = write(grid, folder, "geotiff")
    with heard() as warnings:
        return geocore.read(path), warnings


def field(mean=0):
    return np.random.default_rng(0).normal(mean, 100, (40, 40)).astype("f4")


@pytest.mark.parametrize("mark", [0, -9999, -99999, -9999.99, 1e32, -1e32, 1.70141e38, -32768])
@pytest.mark.parametrize(("where", "mean"), [(np.s_[:, :9], 0), (np.s_[20, 20], 58000)])
def test_undeclared_nulls_stay_values_and_the_offer_masks_them(tmp_path, mark, where, mean):
    values = field(mean)
    values[where] = mark
    grid, (warning,) = opened(small_grid().with_values(values), tmp_path)
    assert grid.statistics.nulls == 0
    masked = geocore.mask(grid, **warning.offer.parameters)
    assert masked.statistics.nulls == values[where].size


@pytest.mark.parametrize(
    "values",
    [field().clip(0).round(), field().round(), np.zeros((40, 40)), 1.0 * (field() > 0)],
    ids=["land and sea", "whole numbers", "flat", "a mask"],
)
def test_ordinary_zeros_raise_no_doubt(tmp_path, values):
    assert opened(small_grid().with_values(values), tmp_path)[1] == []


def test_infinities_become_nulls(tmp_path):
    values = field()
    values[0, :2] = np.inf, -np.inf
    grid, warnings = opened(small_grid().with_values(values), tmp_path)
    assert grid.statistics.nulls == 2
    assert "2 infinite values" in said(warnings)


@pytest.mark.parametrize(
    ("place", "crs"),
    [
        ({}, None),
        ({"x0": 0, "y0": 0, "dx": 0.125, "dy": 0.125}, None),
        ({"x0": 127.5, "y0": 36.5, "dx": 0.001, "dy": 0.001}, "EPSG:4326"),
    ],
    ids=["projected", "ground survey", "degrees"],
)
def test_a_missing_system_is_pointed_out(tmp_path, place, crs):
    grid, (warning,) = opened(small_grid(crs=None, **place), tmp_path)
    assert (grid.crs, warning.offer) == (crs, Step("assign"))
