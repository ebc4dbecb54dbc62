from dataclasses import replace

import numpy as np
import pytest

from geocore import Grid, Volume
from geocore.core.errors import ParameterError
from geocore.core.mesh import Mesh
from geocore.workflow.project import Layer, Project
from geocore.workflow.project_file import read_project, write_project
from geocore.workflow.view import View
from tests.geocore.volumes import density_under_a_hill

GRID = Grid([[1, np.nan, 3], [4, 5, 6]], 100, 200, 10, 20, crs="EPSG:32610")


def test_a_density_model_knows_its_place_unit_and_strongest_cell():
    volume = density_under_a_hill()
    assert (volume.unit, volume.observed, volume.peak) == ("kg/m³", None, (3, 2, 2))
    assert volume.extent == ((499_700, 500_500, 5_999_850, 6_000_300), "EPSG:32610")
    assert volume.elevations.tolist() == [410, 390, 370, 340, 280, 160]
    assert volume.depths.tolist() == [10, 30, 50, 80, 140, 260]
    described = dict(volume.describe())
    assert described["Cell"] == "50–200 × 50–150 × 20–160 m"
    assert (described["Top"], described["Nulls"]) == ("420 m above sea level", "66 (28%)")
    assert dict(volume.listing())["layers"] == "6 of 20–160 m"
    assert replace(volume, unit="A/m").unit == "A/m"


def test_a_slice_of_uneven_cells_keeps_each_value_in_its_place():
    volume = density_under_a_hill()
    grid = volume.slice_at(70)
    assert (grid.dx, grid.dy, grid.unit, grid.extent) == (50, 50, "kg/m³", volume.extent)
    assert grid.sample([500_025, 500_075, 500_125], 6_000_075).tolist() == [-300, -250, 0]
    assert volume.slice_at(100).values.sum() * 50 * 50 == 200 * 100 * 100
    assert volume.slice_at(0).statistics.nulls == 16 * 9 - 2


def test_a_rotated_slice_turns_about_the_first_cell():
    grid = density_under_a_hill(rotation=90).slice_at(70)
    assert grid.sample(499_800 - 150, 5_999_925 + 225) == pytest.approx(-300)


def test_the_first_layer_may_start_below_the_ground():
    values = np.arange(2.0)[:, None, None] + np.zeros((2, 2, 3))
    volume = Volume(values, mesh=Mesh.under(GRID, [10, 10], top=-50), observed=GRID)
    assert (volume.depths.tolist(), volume.elevations) == ([55, 65], None)
    np.testing.assert_array_equal(volume.slice_at(61).values[0], [1, np.nan, 1])
    assert replace(volume, thickness=4).depths.tolist() == [52, 56]
    for depth, words in ((49, "at least 50 m"), (71, "at most 70 m")):
        with pytest.raises(ParameterError, match=words):
            volume.slice_at(depth)


def test_cells_under_the_observed_nodes_follow_them():
    volume = Volume(np.ones((3, 2, 3)), thickness=5, observed=GRID, predicted=GRID)
    moved = replace(GRID, x0=0, crs="EPSG:32611")
    copy = replace(volume, values=np.ones((2, 2, 3)), observed=moved, predicted=moved)
    assert (copy.extent, copy.depths.tolist()) == (moved.extent, [2.5, 7.5])
    named = volume.labelled("EPSG:32652", None)
    assert (named.crs, named.predicted.crs, named.is_under_observed) == (*["EPSG:32652"] * 2, True)


@pytest.mark.parametrize(
    ("make", "parameter"),
    [
        (lambda: Volume(np.ones((1, 2, 3))), "mesh"),
        (lambda: Volume(np.ones((2, 3)), thickness=1, observed=GRID), "values"),
        (lambda: Volume(np.ones((2, 2, 3)), mesh=Mesh.under(GRID, [1])), "values"),
        (lambda: replace(density_under_a_hill(), predicted=GRID), "predicted"),
        (lambda: replace(density_under_a_hill(), property=""), "property"),
        (lambda: Mesh(0, 0, [1, -1], [1], [1]), "dx"),
        (lambda: Mesh(0, 0, [1], [1], 5), "dz"),
        (lambda: Mesh(0, 0, [1], [1], [1], datum="geoid"), "datum"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(make, parameter):
    with pytest.raises(ParameterError, match=parameter):
        make()


def test_a_project_keeps_it(tmp_path):
    volume = density_under_a_hill(rotation=20)
    write_project(Project((Layer(1, volume),)), View(), tmp_path / "hill.isogam")
    back = read_project(tmp_path / "hill.isogam")[0][1].data
    assert (back.mesh, back.as_json()) == (volume.mesh, volume.as_json())
    np.testing.assert_array_equal(back.values, volume.values)
