"""Other people's UBC meshes and models."""

import numpy as np
import pytest

import geocore
from geocore import FileError, ParameterError
from tests.geocore.chains.buried_ball import warned

MESH = "! made by hand\n3 2 2\n1000 5000 250 ! corner\n200 2*100.0\n50\n70\n1.0D1, 30\n"


def folder(path, values=range(12), name="run.sus", mesh=MESH):
    (path / "mesh.msh").write_text(mesh)
    (path / name).write_text("".join(f" {value}\n" for value in values))
    return path


@pytest.mark.parametrize("name", ["mesh.msh", "run.sus"])
def test_either_file_opens_the_model_which_runs_down_then_east_then_north(tmp_path, name):
    volume = geocore.read(folder(tmp_path) / name)
    assert volume.values.tolist() == [[[0, 2, 4], [6, 8, 10]], [[1, 3, 5], [7, 9, 11]]]
    assert volume.mesh.region == (1000, 1400, 5000, 5120)
    assert volume.elevations.tolist() == [245, 225]
    assert (volume.property, volume.unit) == ("susceptibility", "SI")


def test_the_ground_and_the_enclosed_volume_count_uneven_cells(tmp_path):
    volume = geocore.read(folder(tmp_path, [-100, *range(1, 12)]) / "run.sus")
    assert volume.ground.tolist() == [[240, 250, 250], [250, 250, 250]]
    assert volume.enclosed(9) == 100 * 70 * (30 + 10 + 30)


def test_a_mark_for_air_that_lies_under_rock_is_kept_with_a_warning(tmp_path):
    folder(tmp_path, [0, -100, *range(10)], "run.mod")
    volume, warnings = warned(lambda: geocore.read(tmp_path / "run.mod"))
    assert np.min(volume.values) == -100
    assert "mark for air" in str(warnings)


def test_one_of_several_models_must_be_chosen(tmp_path):
    folder(folder(tmp_path), name="run.den")
    with pytest.raises(ParameterError, match=r"run\.den, run\.sus"):
        geocore.read(tmp_path / "mesh.msh")
    assert geocore.read(tmp_path / "mesh.msh", band="run.den").unit == "g/cm³"


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ({"values": range(11)}, "11 values, and its mesh 12 cells"),
        ({"mesh": MESH[:-5]}, "6 widths above 0, and needs 7"),
        ({"mesh": MESH.replace("70", "7O")}, "'7O' where a number"),
        ({"mesh": MESH.replace("2*", "9999999999*")}, "repeats a number"),
        ({"mesh": "$MeshFormat\n"}, "no mesh"),
    ],
)
def test_damage_is_named(tmp_path, damage, cause):
    with pytest.raises(FileError, match=cause):
        geocore.read(folder(tmp_path, **damage) / "run.sus")
