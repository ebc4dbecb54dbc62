import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from geocore import IsogamError
from geocore.core.grid import Region
from geocore.render.look import Look, Sun
from geocore.workflow.project_file import is_project, read_project, write_project
from tests.conftest import ROOT
from tests.geocore.workflow.projects import DOUBLING, VALUES, example

VERSION_1 = Path(__file__).with_name("version1.isogam")


@pytest.fixture
def saved(tmp_path):
    write_project(*example(), tmp_path / "work.isogam")
    return tmp_path / "work.isogam"


def check_whole(path):
    project, view = read_project(path)
    first, second, stations, volume = project.layers
    sheet = first.data
    np.testing.assert_array_equal(sheet.values, VALUES, strict=True)
    assert (sheet.x0, sheet.y0, sheet.dx, sheet.dy, sheet.rotation) == (5e5, 4e6, 50, 25, 10)
    assert (sheet.crs, sheet.unit, sheet.name) == ("EPSG:32652", "nT", "충주")
    assert sheet.facts == {"date": "1986-04-15"}
    assert first.look == Look("own.cpt", "clipped", 1, 5, 1, True, ("#000000", "#ff0000"))
    assert (first.origin, first.contours, first.relief) == ("/surveys/충주.grd", 2, 2)
    assert (second.parent, second.step, second.title) == (1, DOUBLING, "Twice")
    assert (second.green_blue, second.data.steps[0].parameters["other"]) == ((1, 1), "충주")
    assert list(stations.data["station"]) == ["007", "=A1"]
    assert stations.data["line"].dtype.kind == "i"
    assert (stations.data.roles, stations.data.units) == ({"value": "line"}, {"x": "m"})
    assert (stations.column, project.stacked, project.set_names) == ("y", {3}, ["Interpretation"])
    assert (volume.data.values[1, 1, 2], volume.data.misfits) == (11, (0.5, 0.1))
    assert (volume.data.thickness, volume.data.predicted.values[0, 2]) == (40, 6)
    assert volume.step.parameters == {"inclination": 52, "region": [0, 1, 2, 3]}
    assert project.sun == Sun(315, 30, 2, 0.5, 3, (225, 60))
    assert (project.features[0].name, project.features[0].vertices[1]) == ("Fault <A>", (1, 2))
    assert project.overlays[0].features[0].crs == "EPSG:4326"
    assert (view.panes[0].shows, view.panes[0].style, view.panes[1].shows) == (
        2,
        "relief",
        "source",
    )
    assert (view.arrangement, view.enlarged, view.selected) == ("swipe", 1, 2)
    assert view.region == Region(0, 10, 20, 30)


def test_everything_comes_back(saved):
    check_whole(saved)


def test_a_version_1_file_opens_whole():
    check_whole(VERSION_1)


def test_a_project_is_known_by_its_content(saved):
    assert is_project(saved.rename(saved.with_suffix(".h5")))


def test_a_newer_version_is_refused_by_name(saved):
    with h5py.File(saved, "r+") as file:
        file.attrs["version"] = 7
    with pytest.raises(IsogamError, match=r"work\.isogam: is a version 7 project"):
        read_project(saved)


@pytest.mark.parametrize(
    "change",
    [
        lambda layers: layers[1].update(parent=2),
        lambda layers: layers[1].update(parent=9),
        lambda layers: layers[1].update(id=1),
        lambda layers: layers[0]["look"].update(stretch="__import__('os')"),
        lambda layers: layers[0]["data"].update(dx="wide"),
        lambda layers: layers[0]["data"].update(crs="nowhere"),
        lambda layers: layers[0]["data"].update(values="../manifest"),
    ],
)
def test_a_manifest_that_makes_no_sense_is_refused(saved, change):
    with h5py.File(saved, "r+") as file:
        manifest = json.loads(file["manifest"][:].tobytes())
        change(manifest["project"]["layers"])
        del file["manifest"]
        file["manifest"] = np.frombuffer(json.dumps(manifest).encode(), np.uint8)
    with pytest.raises(IsogamError, match="damaged"):
        read_project(saved)


@pytest.mark.parametrize("kind", ["linked", "absurd"])
def test_an_array_that_is_not_in_the_file_is_refused(saved, kind):
    with h5py.File(saved, "r+") as file:
        del file["arrays/0"]
        if kind == "linked":
            file["arrays/0"] = h5py.ExternalLink(shutil.copy(VERSION_1, saved.parent), "arrays/0")
        else:
            file.create_dataset("arrays/0", (10**6, 10**6), "f4")
    with pytest.raises(IsogamError, match="in the file"):
        read_project(saved)


def test_a_mutated_file_ends_in_a_project_or_in_our_own_error(tmp_path):
    random, whole, refused = np.random.default_rng(1), VERSION_1.read_bytes(), 0
    for trial in range(200):
        content = np.frombuffer(whole, np.uint8).copy()
        content[random.integers(len(whole), size=4)] = random.integers(32, 127, size=4)
        length = random.integers(len(whole)) if trial % 10 == 0 else None
        (tmp_path / "mutant.isogam").write_bytes(content[:length].tobytes())
        try:
            read_project(tmp_path / "mutant.isogam")
        except IsogamError:
            refused += 1
    assert 20 < refused < 200


SAVE = """
import os, resource, signal, sys
from pathlib import Path
import numpy as np
import geocore
from geocore.core import progress
from geocore.workflow.project import Layer, Project
from geocore.workflow.project_file import write_project
from geocore.workflow.view import View

def die_half_way(reached):
    if sys.argv[2] == "killed" and reached.fraction > 0.4:
        os.kill(os.getpid(), signal.SIGKILL)

if sys.argv[2] == "full":
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))
large = Project((Layer(1, geocore.Grid(np.ones((3000, 3000), "f4"))),))
try:
    with progress.watching(progress.Monitor(die_half_way)):
        write_project(large, View(), Path(sys.argv[1]))
except geocore.IsogamError as error:
    print(error)
"""


@pytest.mark.skipif(os.name != "posix", reason="it needs SIGKILL and a limit on file size")
@pytest.mark.parametrize(("fate", "status"), [("killed", -9), ("full", 0)])
def test_a_save_that_dies_or_runs_out_of_space_leaves_the_earlier_project(saved, fate, status):
    command = [sys.executable, "-c", SAVE, saved, fate]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert (ended.returncode, ended.stderr) == (status, "")
    assert ("work.isogam: cannot be written" in ended.stdout) == (fate == "full")
    check_whole(saved)
