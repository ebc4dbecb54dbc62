"""A failure, or a slip in the output's name, loses nothing."""

import errno
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest

import geocore
from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.feature import Feature
from geocore.core.step import Step
from geocore.formats.files import read_features
from geocore.render.images import export_image
from geocore.render.look import Look, StyledGrid, Sun
from geocore.workflow.project_file import read_project, write_project
from tests.conftest import ROOT
from tests.geocore.formats.feature_files import write_features
from tests.geocore.formats.grids.support import WRITABLE, heard, read, said, saved, small_grid
from tests.geocore.formats.test_volumes import volume_on

GRID = small_grid(steps=(Step("upward", {"height": 5.0}),))
TABLE = geocore.Table(
    {"x": np.arange(9.0) ** 2, "y": np.arange(9.0), "tmi": np.ones(9)}, crs=GRID.crs
)
LINES = [Feature("line", ((4e5, 41e5), (5e5, 42e5)), "fault", GRID.crs)]
PROJECT = ROOT / "tests/releases/first/project.isogam"


def writing(data, **options):
    return partial(geocore.write, data, **options)


def write_view(path):
    from PySide6.QtGui import QImage

    from app.window.exporting import _write_png

    _write_png(QImage(bytes(range(256)), 8, 8, QImage.Format.Format_RGB32), path)


WRITERS = {
    **{f"{name}{f.extensions[0]}": writing(GRID, format=name) for name, f in WRITABLE.items()},
    **{f"packed{end}": writing(GRID, compress=True) for end in (".tif", ".nc", ".grd")},
    **{f"table{end}": writing(TABLE) for end in (".csv", ".tsv")},
    **{
        f"volume{end}": lambda path: geocore.write(volume_on(), path)
        for end in (".nc", ".vtk", ".msh")
    },
    **{
        f"lines{end}": partial(write_features, LINES)
        for end in (".geojson", ".gpkg", ".shp", ".dxf")
    },
    **{
        f"page{end}": partial(geocore.print_map, GRID, dpi=50)
        for end in (".pdf", ".svg", ".png", ".tif")
    },
    **{
        f"image{end}": partial(export_image, StyledGrid(GRID, Look()), Sun())
        for end in (".tif", ".png", ".kmz")
    },
    "view.png": write_view,
    "recipe.toml": partial(geocore.write_recipe, GRID.steps),
    "project.isogam": lambda path: write_project(*read_project(PROJECT), path),
}


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr("geocore.render.images._SMOOTH_SIDE", 100)
    with progress.silenced():
        yield


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@contextmanager
def room_for(size):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@contextmanager
def refusing_renames(refused):
    """Refuse the renames for which `refused(destination)` holds, as Windows does for open files."""
    real = os.replace

    def replace(source, destination):
        if refused(destination):
            raise PermissionError(errno.EACCES, "Access is denied")
        real(source, destination)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "replace", replace)
        yield


@pytest.mark.parametrize("name", WRITERS)
def test_a_full_disk_or_a_refused_rename_leaves_the_old_files_whole(tmp_path, name):
    path, write = tmp_path / name, WRITERS[name]
    write(path)
    size = max(map(len, contents(tmp_path).values()))
    with heard() as warnings:
        write(path)
    assert "set aside" not in said(warnings)
    for file in tmp_path.iterdir():
        file.write_bytes(file.read_bytes() + b"\n")  # Unlike what would be written again.
    before = contents(tmp_path)
    rooms = () if sys.platform == "win32" else (0, size // 2, size - 1)  # It has no such limit.
    failures = [room_for(room) for room in rooms]
    for failure in [*failures, refusing_renames(lambda to: to == path)]:
        with pytest.raises(FileError, match=f"{name}: cannot be written"), failure:
            write(path)
        assert contents(tmp_path) == before


@pytest.mark.parametrize("first_refused", range(6))
def test_renames_that_fail_from_any_point_on_are_undone(tmp_path, first_refused):
    geocore.write(GRID, path := tmp_path / "a.asc")
    before, calls = contents(tmp_path), iter(range(99))
    with (
        pytest.raises(FileError, match="open in another program"),
        refusing_renames(lambda _: next(calls) >= first_refused),
    ):
        geocore.write(GRID.changed(unit="mGal", crs="EPSG:32651"), path)
    assert contents(tmp_path) == before


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere an open file can be replaced")
@pytest.mark.parametrize("held", ["a.grd", "a.grd.xml"])
def test_a_file_that_is_held_open_keeps_all_its_companions(tmp_path, held):
    geocore.write(GRID, path := tmp_path / "a.grd")
    before = contents(tmp_path)
    with (tmp_path / held).open("rb"), pytest.raises(FileError, match="open in another program"):
        geocore.write(GRID.changed(unit="mGal"), path)
    assert contents(tmp_path) == before


FULL_DISK = """
import resource, signal, sys
from app.cli.main import main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_the_command_ends_with_status_1_when_hdf5_runs_out_of_room(tmp_path):
    geocore.write(GRID.with_values(np.random.default_rng(0).random((600, 600))), tmp_path / "a.tif")
    command = [sys.executable, "-B", "-c", FULL_DISK, "convert", "a.tif", "b.nc", "--compress"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    result = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
    )
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "b.nc: cannot be written: File too large" in result.stderr


KILLED = """
import os, sys, geocore
real = os.replace
os.replace = lambda old, new: os._exit(9) if str(new) == sys.argv[1] else real(old, new)
geocore.write(geocore.Grid([[1.0] * 7] * 5, unit="mGal"), sys.argv[1])
"""


@pytest.mark.parametrize("name", ["a.ers", "a.grd"])
def test_a_kill_between_renames_is_noticed_until_the_grid_is_written_again(tmp_path, name):
    geocore.write(GRID, path := tmp_path / name)
    assert (
        subprocess.run([sys.executable, "-c", KILLED, path], cwd=ROOT, check=False).returncode == 9
    )
    with heard() as warnings:
        geocore.read(path)
    assert f"The writing of {name} was interrupted" in said(warnings)
    geocore.write(GRID, path)
    with heard() as warnings:
        geocore.read(path)
    assert warnings == []


def test_an_er_mapper_header_knows_its_own_values(tmp_path):
    geocore.write(GRID, tmp_path / "a.ers")
    saved(tmp_path, "a", np.ones(35, "<f4").tobytes())
    with heard() as warnings:
        geocore.read(tmp_path / "a.ers")
    assert "a.ers does not match the values in a" in said(warnings)


def test_drafts_are_made_with_the_folders_own_rights(tmp_path, monkeypatch):
    """On Windows, a folder made with mode 0o700 passes its owner-only rights on to its files."""
    real, modes = os.mkdir, []
    monkeypatch.setattr(
        os, "mkdir", lambda path, mode=0o777: (modes.append(mode), real(path, mode))
    )
    geocore.write(GRID, tmp_path / "a.asc")
    assert set(modes) == {0o777}


@pytest.mark.parametrize(
    ("earlier", "later", "kind"),
    [
        ("geotiff.tif", "page.tif", "a grid"),
        ("geotiff.tif", "image.tif", "a grid"),
        ("page.tif", "geotiff.tif", "a picture"),
        ("netcdf.nc", "volume.nc", "a grid"),
        ("volume.nc", "netcdf.nc", "a volume"),
        ("table.csv", "xyz.xyz", "a table"),
        ("table.csv", "gxf.gxf", "a table"),
        ("esri.asc", "project.isogam", "a grid"),
        ("ermapper.ers", "recipe.toml", "a grid"),
        ("lines.gpkg", "geotiff.tif", "a feature set"),
        ("table.csv", "recipe.toml", "a table"),
        ("recipe.toml", "project.isogam", "a recipe"),
        ("project.isogam", "netcdf.nc", "a project"),
        ("volume.vtk", "gxf.gxf", "a volume"),
        ("xyz.xyz", "recipe.toml", "a grid"),
    ],
)
def test_data_of_another_kind_are_set_aside_with_their_companions(tmp_path, earlier, later, kind):
    path = tmp_path / f"a.{earlier.partition('.')[2]}"
    WRITERS[earlier](path)
    before = contents(tmp_path)
    with heard() as warnings:
        WRITERS[later](path)
    assert f"{path.name} held {kind}, which was set aside as a_old{path.suffix}." in said(warnings)
    assert contents(tmp_path).items() >= {("a_old" + n[1:], old) for n, old in before.items()}
    assert path.read_bytes() != before[path.name]


def test_gridding_lines_over_their_own_file_keeps_them(tmp_path):
    rows = "".join(f"{x + y % 3} {7 * y} {x - y}\n" for x in range(0, 200, 40) for y in range(30))
    path = saved(tmp_path, "lines.xyz", "x y TMI\n" + rows)
    earlier = saved(tmp_path, "lines_old.xyz", "theirs")
    with heard() as warnings:
        geocore.write(GRID, path)
    assert "set aside as lines_old2.xyz" in said(warnings)
    assert (tmp_path / "lines_old2.xyz").read_text().endswith(rows)
    assert (earlier.read_text(), type(read(path))) == ("theirs", geocore.Grid)


def test_another_tiffs_world_file_is_left_alone(tmp_path):
    saved(tmp_path, "a.tiff", "theirs")
    world = saved(tmp_path, "a.tfw", "1 0 0 -1 5 5")
    for _ in range(2):
        geocore.write(GRID, tmp_path / "a.tif")
    assert world.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a name cannot be any bytes")
@pytest.mark.parametrize("name", WRITERS)
def test_a_folder_named_in_an_old_code_page_is_written_and_read(tmp_path, name):
    (folder := tmp_path / os.fsdecode("충주".encode("cp949"))).mkdir()
    WRITERS[name](folder / name)
    assert (folder / name).stat().st_size
    if name.startswith("lines") and name != "lines.dxf":
        assert read_features(folder / name)[0].name == "fault"
    elif name.partition(".")[0] in (*WRITABLE, "packed"):
        np.testing.assert_allclose(read(folder / name, spacing=1).values, GRID.values, rtol=1e-6)


@pytest.mark.parametrize("other", ["block.shp", "block.flt", "block.dem"])
def test_another_files_prj_is_left_alone(tmp_path, other):
    geocore.write(small_grid(crs="EPSG:32651"), tmp_path / "theirs.asc")
    prj = saved(tmp_path, "block.prj", theirs := (tmp_path / "theirs.prj").read_text())
    saved(tmp_path, other, "theirs")
    with heard() as warnings:
        geocore.write(GRID, tmp_path / "block.asc")
    assert f"block.prj belongs to {other}" in said(warnings)
    assert (prj.read_text(), read(tmp_path / "block.asc").crs) == (theirs, GRID.crs)
