"""What shows only in a process of its own: imports, signals, the terminal and the display."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import geocore
from tests.conftest import ROOT

pytestmark = pytest.mark.usefixtures("wave")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and display")


def start(line, stderr=subprocess.PIPE, **variables):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    return subprocess.Popen(
        [sys.executable, "-m", "app", *line.split()],
        env={**environment, "PYTHONPATH": str(ROOT), "PYTHONUTF8": "1", **variables},
        stdout=subprocess.PIPE,
        stderr=stderr,
        encoding="utf-8",
        start_new_session=True,
    )


def imported(line):
    lines = start(line, PYTHONPROFILEIMPORTTIME="1").communicate()[1].splitlines()
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}


def alive(processes):
    return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


def test_help_loads_nothing_heavy_and_a_subcommand_no_qt():
    heavy = {"scipy", "numba", "pandas", "matplotlib", "rasterio", "pyproj", "h5py", "PySide6"}
    assert imported("--help") & (heavy | {"numpy"}) == {"numpy"}
    assert imported("shade wave.tif lit.tif") & {"rasterio", "PySide6"} == {"rasterio"}


def test_a_narrow_console_does_not_stop_the_help():
    process = start("upward --help", PYTHONIOENCODING="ascii")
    assert "--height" in process.communicate()[0]
    assert process.returncode == 0


@on_linux
@pytest.mark.parametrize(
    ("variables", "message"), [({}, "no display"), ({"QT_QPA_PLATFORM": "absent"}, "not answer")]
)
def test_without_a_display_it_says_so(variables, message):
    process = start("wave.tif", **variables)
    assert message in process.communicate()[1]
    assert process.returncode == 1


@on_linux
def test_ctrl_c_on_a_terminal_ends_a_batch_cleanly_and_it_resumes(wave):
    import pty
    import termios

    for number in range(60):
        geocore.write(wave, f"{number}.tif")
    line = "run upward-1250 . --out-dir out --jobs 2"
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    process = start(line, terminal)
    os.close(terminal)
    shown = b""
    while b"of 61 files" not in shown:
        shown += os.read(screen, 4096)
    # Python's resource tracker is a child too, and by design ends only after its parent.
    children = psutil.Process(process.pid).children()
    workers = [child for child in children if "--multiprocessing-fork" in child.cmdline()]
    assert len(workers) == 2
    os.killpg(process.pid, signal.SIGINT)
    with suppress(OSError):
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    process.communicate()
    assert process.returncode == 130
    assert shown.endswith(b"isogam: interrupted.\r\n")
    assert b"Traceback" not in shown
    assert not alive(workers)
    told = start(line).communicate()[1]
    assert told.count("\n") == 1  # No bar where there is no terminal.
    assert "kept from before" in told
    assert len(list(Path("out").glob("*.tif"))) == 61
    assert not alive(children)
