"""What is peculiar to Windows. Whatever can be tried elsewhere too is tried everywhere."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import numpy as np
import psutil
import pytest

import geocore
from app.cli.commands import all_commands
from geocore.core.windows_paths import extended, name_problem, usable
from geocore.workflow.project import Layer, Project
from geocore.workflow.project_file import write_project
from geocore.workflow.view import View
from tests.conftest import ROOT

on_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows behaves so")
ENDINGS = ["tif", "nc", "grd", "ers", "asc", "gxf"]


def start(*arguments, code_page="cp1252", **options):
    command = [sys.executable, "-m", "app", *arguments]
    variables = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": code_page}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, env=variables, **pipes, **options)


@pytest.mark.parametrize(
    "name", ["CON", "nul.tif", "Aux.grd.xml", "com1 .nc", "ab:c.tif", "a?.tif", "a.tif."]
)
def test_a_name_that_windows_forbids_is_known_and_there_refused(wave, name):
    assert name_problem(name)
    if os.name == "nt":
        with pytest.raises(geocore.FileError, match="Windows"):
            geocore.write(wave, name, format="geotiff")
        assert [file.name for file in Path().iterdir()] == ["wave.tif"]


def test_names_that_only_look_reserved_are_allowed():
    assert not any(map(name_problem, ["console.tif", "a.aux.xml", "com10.tif", "자력 (1).grd"]))


def test_only_long_paths_are_marked():
    deep = "\\x" * 130
    assert extended(PureWindowsPath("C:\\a.tif")) == "C:\\a.tif"
    assert extended(PureWindowsPath("C:" + deep)) == "\\\\?\\C:" + deep
    assert extended(PureWindowsPath("\\\\host\\share" + deep)) == "\\\\?\\UNC\\host\\share" + deep


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    "folder",
    ["측량 자료/충주 #1", "/".join(["a folder with a long name"] * 12)],
    ids=["Korean", "long"],
)
def test_korean_folders_and_long_paths(isogam, wave, folder, ending):
    usable(Path(folder)).mkdir(parents=True)
    for _ in range(2):
        assert isogam(f"convert wave.tif '{folder}/자력.{ending}'").status == 0
    assert isogam(f"upward '{folder}/자력.{ending}' '{folder}/up.tif' --height 1").status == 0
    again = geocore.read(f"{folder}/자력.{ending}")
    assert (again.crs, again.unit, again.name) == (wave.crs, "nT", "자력")
    np.testing.assert_allclose(again.values, wave.values, atol=1e-5)


def test_a_page_a_drawing_a_project_and_a_batch_in_a_korean_folder(isogam, wave):
    Path("자료").mkdir()
    shutil.copy("wave.tif", "자료/파.tif")
    write_project(Project((Layer(1, wave),)), View(), Path("자료/일.isogam"))
    assert isogam("map 자료/일.isogam 자료/지도.pdf --title Wave").status == 0
    assert isogam("lineaments 자료/파.tif 자료/선.gpkg").status == 0
    assert isogam("run upward-1250 자료/파.tif wave.tif --out-dir 결과 --jobs 2").status == 0
    assert geocore.read("결과/파.tif").steps[-1].operation == "upward"


@on_windows
def test_drive_letters_either_slash_and_any_case(isogam, wave):
    whole = str(Path("wave.tif").resolve())
    for spelling in (whole, whole.replace("\\", "/"), whole.swapcase(), whole[:2] + "wave.tif"):
        assert geocore.read(spelling).nx == wave.nx
    assert "does not exist" in isogam("info Q:/none/wave.tif").err
    assert "does not exist" in isogam("convert wave.tif Q:/none/wave.tif").err
    assert "also the input" in isogam("map wave.tif WAVE.TIF").err


@on_windows
def test_writing_over_a_name_in_another_case_leaves_no_stale_companion(wave):
    geocore.write(wave.changed(crs="EPSG:32651"), "Block.asc")
    geocore.write(wave, "BLOCK.ASC")
    assert geocore.read("block.asc").crs == wave.crs
    assert len([file for file in Path().iterdir() if file.suffix.lower() == ".prj"]) == 1


def test_results_whose_names_differ_only_in_case_do_not_meet(isogam):
    for folder, name in (("north", "a.tif"), ("south", "A.tif")):
        Path(folder).mkdir()
        shutil.copy("wave.tif", Path(folder, name))
    assert isogam("run upward-1250 north south --out-dir out --jobs 1").status == 0
    assert len({file.name.lower() for file in Path("out").glob("*.tif")}) == 2


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_file_that_was_read_is_not_held_open(wave, ending):
    geocore.write(wave, name := f"a.{ending}")
    kept = geocore.read(name)
    geocore.write(kept.with_values(kept.values * 2), name)
    Path(name).unlink()
    assert kept.values.max() == pytest.approx(1)


@on_windows
def test_a_file_that_another_program_locks_is_named(isogam):
    import _winapi

    handle = _winapi.CreateFile("wave.tif", _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        assert "other program" in isogam("info wave.tif").err
    finally:
        _winapi.CloseHandle(handle)


@pytest.mark.parametrize("code_page", ["cp1252", "cp949", "cp437"])
def test_redirected_output_is_valid_in_any_code_page(wave, code_page):
    geocore.write(wave.changed(unit="µT/m²", facts={"title": "충주 − 52°"}), "자력.tif")
    printed, _ = start("info", "자력.tif", "--json", code_page=code_page).communicate()
    assert json.loads(printed.decode("utf-8"))["facts"]["title"] == "충주 − 52°"
    for arguments, status in (
        (["info", "자력.tif"], 0),
        (["rtp", "없음.tif", "b.tif"], 1),
        (["--help"], 0),
    ):
        said = b"".join((process := start(*arguments, code_page=code_page)).communicate())
        assert (process.returncode, b"Traceback" in said, bool(said)) == (status, False, True)


def test_every_commands_help_can_be_printed_in_ascii(isogam, monkeypatch):
    with Path("help.txt").open("w", encoding="ascii") as narrow:
        monkeypatch.setattr(sys, "stdout", narrow)
        assert {isogam(f"{name} --help").status for name in all_commands()} == {0}


def test_the_command_works_with_no_console_at_all(isogam, monkeypatch):
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(sys, stream, None)
    lines = "--help", "info wave.tif", "upward wave.tif up.tif --height 5", "info none.tif"
    assert [isogam(line).status for line in lines] == [0, 0, 0, 1]


CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
sys.exit(not kernel.GenerateConsoleCtrlEvent(0, 0))
"""


@on_windows
def test_ctrl_c_ends_a_batch_and_its_spawned_workers_and_it_resumes(isogam, wave):
    for number in range(300):
        shutil.copy("wave.tif", f"{number}.tif")
    line = "run upward-1250 . --out-dir out --jobs 2"
    process = start(*line.split(), creationflags=subprocess.CREATE_NO_WINDOW)
    process.stdout.readline()
    workers = psutil.Process(process.pid).children()
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    subprocess.run([sys.executable, "-c", CTRL_C, str(process.pid)], check=True, **pipes)
    said = process.communicate(timeout=120)[1]
    assert (process.returncode, said.strip()) == (130, b"isogam: interrupted.")
    assert len(workers) >= 2
    assert not psutil.wait_procs(workers, timeout=10)[1]
    assert not list(Path("out").glob(".isogam-*/"))
    assert "kept from before" in isogam(line).err
    assert len(list(Path("out").glob("*.tif"))) == 301


BEFORE_ANY_WORKER = """
import sys
from PySide6.QtCore import QObject
from app.state.jobs import JobQueue
JobQueue(owner := QObject())
sys.exit("matplotlib.ft2font" not in sys.modules)
"""


@on_windows
def test_the_library_that_can_deadlock_the_loader_is_loaded_before_any_worker():
    command = [sys.executable, "-c", BEFORE_ANY_WORKER]
    ended = subprocess.run(command, cwd=ROOT, input="", capture_output=True)
    assert ended.returncode == 0, ended.stderr
