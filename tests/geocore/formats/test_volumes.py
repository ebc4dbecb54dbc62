from dataclasses import replace

import h5py
import numpy as np
import pytest

import geocore
from geocore import Grid, IsogamWarning, Volume
from geocore.core.errors import FileError
from geocore.core.step import Step
from geocore.core.survey import Survey
from tests.geocore.volumes import EASTINGS, ELEVATIONS, NORTHINGS, density_under_a_hill


def volume_on(**place):
    """Each cell's value spells its layer, row and column."""
    layer, row, column = np.indices((3, 4, 5))
    gradient = np.where(row[0] + column[0] == 0, np.nan, column[0]).astype("f4")
    grid = replace(Grid(gradient, 1000, 2000, 10, 20, unit="nT/m"), **place)
    return Volume(
        (100 * layer + 10 * row + column).astype("f4"),
        thickness=25,
        observed=grid,
        predicted=grid.with_values(gradient * 2),
        misfits=(0.5, 0.1),
        steps=(Step("image3d", {"layers": 3}),),
    )


@pytest.mark.parametrize(
    "place",
    [
        {"crs": "EPSG:32610"},
        {"crs": "EPSG:32610", "rotation": 30},
        {"crs": "EPSG:4326", "x0": 127, "y0": 37, "dx": 0.001, "dy": 0.002},
    ],
)
def test_netcdf_keeps_everything(tmp_path, place):
    volume = volume_on(**place)
    geocore.write(volume, tmp_path / "body.nc")
    back = geocore.read(tmp_path / "body.nc")
    assert np.array_equal(back.values, volume.values)
    assert (back.thickness, back.misfits, back.steps) == (25, volume.misfits, volume.steps)
    assert (back.unit, back.predicted.unit, back.observed.crs) == ("A/m", "nT/m", place["crs"])
    np.testing.assert_allclose(back.observed.nodes(), volume.observed.nodes())
    np.testing.assert_array_equal(back.predicted.values, volume.predicted.values)


def test_the_netcdf_library_sees_magnetisation_by_depth_y_and_x(tmp_path):
    import netCDF4

    geocore.write(volume_on(crs="EPSG:32610"), tmp_path / "body.nc")
    with netCDF4.Dataset(tmp_path / "body.nc") as file:
        cells = file["magnetisation"]
        assert (cells.dimensions, cells.units, cells[2, 1, 4]) == (("depth", "y", "x"), "A/m", 214)
        assert {"observed_gradient", "predicted_gradient", "misfit"} <= file.variables.keys()
        assert (file["depth"][2], file["y"][1], file["x"][4]) == (62.5, 2020, 1040)


def test_one_layer_can_be_read_as_a_band_and_a_grids_file_is_no_volume(tmp_path):
    volume = volume_on(crs="EPSG:32610")
    geocore.write(volume, tmp_path / "body.nc")
    layer = geocore.read(tmp_path / "body.nc", band="magnetisation 2")
    assert np.array_equal(layer.values, volume.values[1])
    geocore.write(layer, tmp_path / "layer.nc")
    assert isinstance(geocore.read(tmp_path / "layer.nc", format="netcdf"), Grid)


def test_a_volume_whose_depths_were_edited_or_that_is_cut_short_is_refused(tmp_path):
    path = tmp_path / "body.nc"
    geocore.write(volume_on(crs="EPSG:32610"), path)
    with h5py.File(path, "r+") as file:
        file["depth"][0] = 5
    with pytest.raises(FileError, match="no longer match"):
        geocore.read(path)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(FileError, match="damaged or truncated"):
        geocore.read(path)


def test_vtk_runs_east_then_north_then_up(tmp_path):
    geocore.write(volume_on(), tmp_path / "body.vtk")
    head, _, body = (tmp_path / "body.vtk").read_bytes().partition(b"LOOKUP_TABLE default\n")
    assert b"DIMENSIONS 6 5 4\nORIGIN 995.0 1990.0 -75.0\nSPACING 10.0 20.0 25.0\n" in head
    assert b"CELL_DATA 60\nSCALARS magnetisation float" in head
    assert np.frombuffer(body, ">f4", 60)[[0, 1, 5, 20, 59]].tolist() == [200, 201, 210, 100, 34]


def test_vtk_places_each_corner_of_a_rotated_mesh(tmp_path):
    geocore.write(volume_on(rotation=90), tmp_path / "body.vtk")
    points = (tmp_path / "body.vtk").read_bytes().partition(b"POINTS 120 double\n")[2]
    assert np.frombuffer(points, ">f8", 6) == pytest.approx([1010, 1995, -75, 1010, 2005, -75])


@pytest.mark.parametrize("name", ["body.msh", "body.mod"])
def test_ubc_runs_down_then_east_then_north(tmp_path, name):
    geocore.write(volume_on(), tmp_path / name)
    mesh = [
        list(map(float, line.split())) for line in (tmp_path / "body.msh").read_text().splitlines()
    ]
    assert mesh == [[5, 4, 3], [995, 1990, 0], [10] * 5, [20] * 4, [25] * 3]
    assert np.loadtxt(tmp_path / "body.mod")[[0, 1, 3, 15, 59]].tolist() == [0, 100, 1, 10, 234]


@pytest.mark.parametrize(
    ("place", "warning"),
    [
        ({"rotation": 30}, "cannot be rotated"),
        ({"crs": "EPSG:2232", "x0": 3e6, "y0": 1.6e6}, "put in metres"),
        ({"crs": "EPSG:3857", "y0": 8e6}, "true sizes on the ground"),
        (
            {"crs": "EPSG:4326", "x0": 127, "y0": 37, "dx": 0.001, "dy": 0.001},
            "cannot hold degrees",
        ),
    ],
)
def test_what_a_ubc_mesh_cannot_hold_is_said(tmp_path, place, warning):
    with pytest.warns(IsogamWarning, match=warning):
        geocore.write(volume_on(**place), tmp_path / "body.msh")


@pytest.mark.parametrize(("first", "second"), [("a.msh", "a.mod"), ("a.mod", "a.msh")])
def test_a_ubc_pair_written_again_by_its_other_name_has_the_new_record(tmp_path, first, second):
    geocore.write(density_under_a_hill(), tmp_path / first)
    geocore.write(replace(density_under_a_hill(), unit="g/cm³"), tmp_path / second)
    assert geocore.read(tmp_path / first).unit == "g/cm³"


@pytest.mark.filterwarnings("ignore:.*GMT cannot follow")
@pytest.mark.parametrize("rotation", [0, 25])
@pytest.mark.parametrize("fitted", [False, True])
def test_netcdf_keeps_uneven_cells_of_any_property(tmp_path, rotation, fitted):
    import netCDF4

    volume = replace(density_under_a_hill(rotation=rotation), survey=Survey(date="2020-02-03"))
    if fitted:
        observed = Grid(
            np.eye(3, 4), 5e5, 6e6, 30, 40, rotation=rotation, crs=volume.crs, unit="mGal"
        )
        volume = replace(volume, observed=observed, predicted=observed, misfits=(0.2,))
    geocore.write(volume, tmp_path / "hill.nc")
    back = geocore.read(tmp_path / "hill.nc")
    assert (back.mesh, back.as_json()) == (volume.mesh, volume.as_json())
    np.testing.assert_array_equal(back.values, volume.values)
    if fitted:
        np.testing.assert_allclose(back.predicted.nodes(), observed.nodes(), rtol=1e-12)
        np.testing.assert_array_equal(back.predicted.values, np.eye(3, 4))
        assert (back.fitted_quantity, back.misfits) == ("gravity", (0.2,))
    with netCDF4.Dataset(tmp_path / "hill.nc") as file:
        cells = file["density"]
        assert (cells.units, cells[3, 2, 2], cells[0].mask.sum()) == ("kg/m³", -300, 38)
        assert (file["z"][3], file["z"].positive) == (340, "up")
        if not rotation:
            assert cells.dimensions == ("z", "y", "x")
            assert (file["y"][2], file["x"][2]) == (6_000_075, 500_025)


@pytest.mark.parametrize("name", ["x", "P-wave speed / fast", "밀도"])
def test_any_name_of_a_property_can_be_written(tmp_path, name):
    volume = replace(density_under_a_hill(), property=name, unit="", crs=None)
    for ending in ("nc", "vtk"):
        geocore.write(volume, tmp_path / f"hill.{ending}")
    assert geocore.read(tmp_path / "hill.nc").as_json() == volume.as_json()


def test_vtk_gives_the_sides_of_uneven_cells_at_their_elevations(tmp_path):
    geocore.write(density_under_a_hill(), tmp_path / "hill.vtk")
    content = (tmp_path / "hill.vtk").read_bytes()
    for axis, edges in zip("XYZ", (EASTINGS, NORTHINGS, ELEVATIONS[::-1]), strict=True):
        stored = content.partition(f"{axis}_COORDINATES {len(edges)} double\n".encode())[2]
        assert np.frombuffer(stored, ">f8", len(edges)).tolist() == edges
    stored = content.partition(b"SCALARS density float 1\nLOOKUP_TABLE default\n")[2]
    assert np.isnan(np.frombuffer(stored, ">f4", 240)[-40:]).sum() == 38


@pytest.mark.parametrize(("scale", "null"), [(1, -99999), (1e-3, -100)])
def test_ubc_gives_the_true_top_and_a_mark_for_nulls_that_no_value_is_near(tmp_path, scale, null):
    volume = density_under_a_hill()
    geocore.write(replace(volume, values=volume.values * scale), tmp_path / "hill.msh")
    lines = (tmp_path / "hill.msh").read_text().splitlines()
    assert (lines[1], lines[4]) == ("499700.0 5999850.0 420.0", "20.0 20.0 20.0 40.0 80.0 160.0")
    assert np.loadtxt(tmp_path / "hill.mod")[:3].tolist() == [null, null, 0]
