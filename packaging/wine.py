"""Try Isogam with the Windows builds of Python and its libraries, on Linux, through Wine.

    python3 packaging/wine.py test [PATH...]    run the tests, a folder or a file at a time
    python3 packaging/wine.py bundle            build the Windows bundle and its installer
    python3 packaging/wine.py python ...        run Windows Python in the checkout

It needs `wine` and `micromamba`, and for the installer `makensis`. The first run fetches about
1 GB into build/wine. Wine 8 runs nothing newer than Python 3.11 and Qt 6.7, and Qt only offscreen.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import windows_installer

ROOT = Path(__file__).resolve().parent.parent
HOME = Path(os.environ.get("ISOGAM_WINE", ROOT / "build" / "wine"))
PYTHON = HOME / "python"
# pip judges markers by the system that it runs on, so it would leave these out.
FOR_WINDOWS_ONLY = ("colorama", "tzdata", "pefile", "pywin32-ctypes")
LONGEST_SECONDS, HUNG = 1800, 124


def on_drive_z(path: Path) -> str:
    """A path as Windows programs see it under Wine."""
    return "Z:" + str(path).replace("/", "\\")


def environment() -> dict[str, str]:
    """The variables under which Wine runs Isogam."""
    fonts = PYTHON / "Lib/site-packages/matplotlib/mpl-data/fonts/ttf"
    return {name: value for name, value in os.environ.items() if name != "DISPLAY"} | {
        "WINEPREFIX": str(HOME / "prefix"),
        "WINEDEBUG": "-all",
        # numpy needs Microsoft's own C runtime, and nothing needs .NET or a browser.
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winedbg.exe=",
        "WINEPATH": ";".join(map(on_drive_z, (PYTHON, PYTHON / "Library" / "bin"))),
        "PYTHONPATH": on_drive_z(ROOT),
        # Wine drops variables that begin with QT_, unless they have its prefix.
        "WINEQT_QPA_PLATFORM": "offscreen",
        "WINEQT_QPA_FONTDIR": on_drive_z(fonts),
    }


def set_up() -> None:
    """Install Windows Python and the libraries, unless that was done for this pyproject.toml."""
    needs, stamp = (ROOT / "pyproject.toml").read_text("utf-8"), HOME / "installed.toml"
    if stamp.is_file() and stamp.read_text("utf-8") == needs:
        return
    for program in ("wine", "micromamba"):
        if not shutil.which(program):
            sys.exit(f"{program} is not installed. Install it, and run this again.")
    shutil.rmtree(PYTHON, ignore_errors=True)
    conda = ["micromamba", "create", "--yes", "--quiet", "--channel", "conda-forge"]
    subprocess.run([*conda, "--platform", "win-64", "--prefix", PYTHON, "python=3.11"], check=True)
    project = tomllib.loads(needs)["project"]
    extras = project["optional-dependencies"]
    extra = (line for name in ("test", "bundle", "cluster", "xarray") for line in extras[name])
    wanted = [*project["dependencies"], *extra]
    wanted = [line for line in wanted if not line.startswith(("isogam", "python-gdb"))]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--only-binary=:all:"]
    pip += ["--platform=win_amd64", "--python-version=3.11", f"--target={PYTHON}/Lib/site-packages"]
    subprocess.run([*pip, *wanted, *FOR_WINDOWS_ONLY, "PySide6-Essentials==6.7.*"], check=True)
    wine("winecfg", "-v", "win10")
    # Windows has this runtime of its own, so the bundle brings none.
    shutil.copy(PYTHON / "ucrtbase.dll", HOME / "prefix/drive_c/windows/system32")
    stamp.write_text(needs, "utf-8")


def wine(*command: object) -> tuple[int, str]:
    """Run a Windows program to its end, and give its status and what it said."""
    subprocess.run(["wineserver", "--persistent=30"], env=environment(), stderr=subprocess.DEVNULL)
    # Windows Python needs pipes. Wine's services keep them open after it, so `cat` drains them.
    with tempfile.TemporaryFile("w+", errors="replace") as said:
        drain = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=said)
        try:
            status = subprocess.run(
                ["wine", *map(str, command)],
                cwd=ROOT,
                env=environment(),
                input=b"",
                stdout=drain.stdin,
                stderr=subprocess.STDOUT,
                timeout=LONGEST_SECONDS,
            ).returncode
        except subprocess.TimeoutExpired:
            status = HUNG
        with suppress(subprocess.TimeoutExpired):
            drain.communicate(timeout=1)
        drain.kill()
        said.seek(0)
        return status, said.read() + ("\nIt hung." if status == HUNG else "")


def python(*arguments: object) -> int:
    """Run Windows Python, and print what it said."""
    status, said = wine(PYTHON / "python.exe", *arguments)
    print(said, end="")
    return status


def test(paths: list[str]) -> int:
    """Run the tests in several processes, so that one which hangs or crashes hides no other."""
    if not paths:
        tests = ROOT / "tests"
        nested = [tests / name for name in ("app", "geocore", "geocore/formats", "app/window")]
        found = (path for folder in (tests, *nested) for path in sorted(folder.iterdir()))
        parts = [p for p in found if p.match("test_*.py") or any(p.glob("**/test_*.py"))]
        paths = [str(part.relative_to(ROOT)) for part in parts if part not in nested]

    def run(path: str) -> bool:
        options = "-q", "--tb=short", "-p", "no:cacheprovider", "-o", "faulthandler_timeout=600"
        status, said = wine(PYTHON / "python.exe", "-m", "pytest", *options, path)
        lines = said.strip().splitlines()
        print(path, "\n".join(lines if status else lines[-1:]), flush=True)
        return status == 0

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failed = [
            path for path, passed in zip(paths, pool.map(run, paths), strict=True) if not passed
        ]
    print(f"Failed: {', '.join(failed)}" if failed else "All passed.")
    return len(failed) > 0


def bundle() -> int:
    """Build dist/windows/isogam, and its installer beside it."""
    places = "--distpath", "dist/windows", "--workpath", "build/windows"
    status = python("-m", "PyInstaller", "--noconfirm", *places, "packaging/isogam.spec")
    return status or windows_installer.build(ROOT / "dist/windows/isogam", "amd64-unicode")


if __name__ == "__main__":
    task, *rest = sys.argv[1:] or [""]
    tasks = {"test": lambda: test(rest), "bundle": bundle, "python": lambda: python(*rest)}
    if task not in tasks:
        sys.exit(__doc__)
    set_up()
    sys.exit(tasks[task]())
