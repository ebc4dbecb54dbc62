"""Use an installed Isogam, in the working folder. `check_wheel.py` runs this."""

import importlib
import json
import pkgutil
import subprocess
import sys
from pathlib import Path

import app
import geocore
import resources
from app.cli.main import main


def isogam(line: str) -> str:
    """Run the installed command, and return what it prints."""
    command = [Path(sys.executable).with_name("isogam"), *line.split()]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def try_package() -> None:
    for package in (app, geocore):
        assert Path(package.__file__).is_relative_to(sys.prefix), package.__file__
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    assert (resources.manual() / "operations.md").is_relative_to(sys.prefix)
    assert (resources.manual() / "operations.md").is_file()
    assert (resources.FOLDER / "isogam.desktop").is_file()
    assert [geocore.read_recipe(path) for path in resources.ready_made().values()]


def try_command() -> None:
    geocore.write(geocore.sample(), "sample.grd")
    isogam("rtp sample.grd pole.nc --date 1986-04-15")
    isogam("run second-derivative pole.nc --out-dir results --map")
    assert json.loads(isogam("info results/pole.tif --json"))["nx"] == 180
    assert Path("results/pole.pdf").read_bytes().startswith(b"%PDF")


def try_window() -> None:
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    application = QApplication([])
    icons = []

    def look() -> None:
        for window in application.topLevelWidgets():
            if window.isVisible() and "pole" in window.windowTitle():
                icons.append(window.windowIcon().pixmap(32).toImage())
                application.exit(0)

    timer = QTimer(interval=200, timeout=look)
    timer.start()
    QTimer.singleShot(120_000, lambda: application.exit(1))
    assert main(["pole.nc"]) == 0, "the window never showed the file"
    assert not icons[0].isNull(), "the window has no icon"


if __name__ == "__main__":
    try_package()
    try_command()
    try_window()
