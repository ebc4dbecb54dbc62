"""Set Isogam up in an environment of its own, .venv, and start it.

    python3 packaging/launch.py [FILE...]      open the window
    python3 packaging/launch.py COMMAND ...    run a command, such as: info survey.grd
    python3 packaging/launch.py test [...]     run the tests; further arguments go to pytest
    python3 packaging/launch.py desktop        add Isogam to the desktop's menu (Linux)
    python3 packaging/launch.py bundle         build the stand-alone program in dist/

It needs only the standard library, and an old Python can read it far enough to find a newer one.
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import system_packages

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if sys.platform == "win32" else "bin")
PYTHON = PROGRAMS / ("python.exe" if sys.platform == "win32" else "python")
STAMP = ENVIRONMENT / "installed.txt"
OLDEST = (3, 11)
PREFERRED = (3, 12)  # The reader of Geosoft databases needs it.


def succeeds(*command) -> bool:
    """Whether a program can be run and ends well. Its output is dropped."""
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def newer_pythons() -> "list[str]":
    """The programs that may be Python 3.12 or newer, the oldest first."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv") / "versions"
    installed = Path(os.environ.get("LOCALAPPDATA") or ROOT) / "Programs" / "Python"
    found = []
    for minor in range(PREFERRED[1], 20):
        found.append(shutil.which(f"python3.{minor}"))
        found += pyenv.glob(f"3.{minor}.*[0-9]/bin/python")
        found += installed.glob(f"Python3{minor}/python.exe")
    return [str(each) for each in found if each]


def suitable_python() -> str:
    """This Python or, if it is older than 3.12, a newer one that can make an environment."""
    if sys.version_info >= PREFERRED:
        return sys.executable
    newer = [each for each in newer_pythons() if succeeds(each, "--version")]
    for python in newer:
        if succeeds(python, "-c", "import ensurepip, ssl"):
            return python
    if sys.version_info >= OLDEST:
        return sys.executable
    for python in (*newer, shutil.which(f"python3.{OLDEST[1]}")):
        if python and succeeds(python, "--version"):
            return python
    sys.exit(f"Isogam needs Python 3.{OLDEST[1]} or newer. Install it, and run this again.")


def make_environment() -> None:
    """Make .venv afresh."""
    python = suitable_python()
    if not succeeds(python, "-c", "import ensurepip"):
        system_packages.install([system_packages.VENV], "Python's own installer")
    print(f"Making an environment in {ENVIRONMENT}", file=sys.stderr)
    if subprocess.call([python, "-m", "venv", "--clear", ENVIRONMENT]):
        sys.exit("The environment could not be made. Mend the fault above, and run this again.")


def install(extras: "set[str]") -> None:
    """Install the project with these extras, unless that was done for this pyproject.toml."""
    # An environment holds absolute paths, so one that was moved is of no use.
    place = hashlib.sha256(os.fsencode(ROOT)).hexdigest()
    needs = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamped = STAMP.read_text().split() if STAMP.is_file() else []
    if stamped[:1] != [place] or not succeeds(PYTHON, "-S", "-c", ""):
        make_environment()
        STAMP.write_text(place)
        stamped = []
    if stamped[1:2] == [needs] and extras <= set(stamped[2:]):
        return
    wanted = sorted(extras.union(stamped[2:]))
    project = f".[{','.join(wanted)}]" if wanted else "."
    print(
        "Installing Isogam and its libraries. At first this takes a few minutes.", file=sys.stderr
    )
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", project], cwd=ROOT):
        sys.exit(
            "The installation failed. Check the network and the free space, and run this again."
        )
    STAMP.write_text(" ".join([place, needs, *wanted]))


def has_display() -> bool:
    """Whether a window can be opened."""
    hints = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, hints))


def hand_over(*arguments) -> int:
    """Run the environment's Python in this process's place, where the system allows that."""
    command = [str(part) for part in (PYTHON, *arguments)]
    if sys.platform != "win32":
        sys.stdout.flush()
        os.execv(PYTHON, command)
    # Ctrl+C reaches both processes, and this one would otherwise kill the other in mid-write.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments: "list[str]") -> int:
    """Set up what the task needs, and do it."""
    task = arguments[0] if arguments else ""
    if task in ("-h", "--help"):
        print(__doc__.rpartition("\n\n")[0], end="\n\n")
    system_packages.provide(for_tests=task == "test", for_bundle=task == "bundle")
    install({task} & {"test", "bundle"})
    if task == "test":
        os.chdir(ROOT)
        # A file's tests stay together, since they share slow fixtures.
        return hand_over("-m", "pytest", "-n", "auto", "--dist", "loadfile", *arguments[1:])
    if task == "bundle":
        os.chdir(ROOT)
        status = hand_over("-m", "PyInstaller", "--noconfirm", HERE / "isogam.spec", *arguments[1:])
        # Only on Windows does handing over come back.
        return status or hand_over(HERE / "windows_installer.py", ROOT / "dist" / "isogam")
    if task == "desktop":
        return hand_over(HERE / "desktop_entry.py", *arguments[1:])
    if not arguments and not has_display():
        print("There is no display for the window, so the sample's maps are written instead.")
        return hand_over(HERE / "sample_maps.py", ROOT / "sample-maps")
    # With -P, a folder named app where the user stands cannot pass for ours.
    return hand_over("-P", "-m", "app", *arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Interrupted. Run this again to go on.")
    except OSError as error:
        sys.exit(f"Isogam could not be set up in {ROOT}: {error}")
