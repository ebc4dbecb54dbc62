"""The launcher's decisions, with the programs that it would run replaced by a record of them."""

import ast
import configparser
import importlib
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

from tests.conftest import ROOT


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    return importlib.import_module


@pytest.fixture
def calls(monkeypatch):
    made = []
    monkeypatch.setattr(subprocess, "call", lambda words, **_: made.append(words) or 0)
    return made


def test_it_installs_again_only_when_something_has_changed(script, calls, tmp_path, monkeypatch):
    launch = script("launch")
    for name, value in {"ROOT": tmp_path, "STAMP": tmp_path / "stamp"}.items():
        monkeypatch.setattr(launch, name, value)
    monkeypatch.setattr(launch, "succeeds", lambda *_: True)

    def installed(*extras):
        calls.clear()
        launch.install(set(extras))
        return [words[2] if words[2] == "venv" else words[-1] for words in calls]

    (tmp_path / "pyproject.toml").write_text("first")
    assert installed() == ["venv", "."]
    assert installed() == []
    assert installed("test") == [".[test]"]
    assert installed() == []
    (tmp_path / "pyproject.toml").write_text("second")
    assert installed() == [".[test]"]
    monkeypatch.setattr(launch, "succeeds", lambda python, *_: python != launch.PYTHON)
    assert installed() == ["venv", "."]


@pytest.mark.parametrize("rights", [[], None])
def test_a_missing_library_is_installed_or_its_command_printed(
    script, calls, monkeypatch, capsys, rights
):
    system = script("system_packages")
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(system, "_loads", lambda library: library != "libEGL.so.1")
    monkeypatch.setattr(system, "_has_hangul", lambda: True)
    monkeypatch.setattr(system, "_rights", lambda: rights)
    monkeypatch.setattr(system.shutil, "which", lambda name: name == "apt-get")
    system.provide(for_tests=True, for_bundle=False)
    command = "apt-get install -y -qq --no-install-recommends libegl1 poppler-utils"
    assert [" ".join(words) for words in calls[1:]] == ([] if rights is None else [command])
    assert (f"sudo {command}" in capsys.readouterr().err) == (rights is None)


def test_without_a_display_the_samples_maps_are_written(script, tmp_path, capsys):
    script("sample_maps").write_maps(tmp_path / "maps")
    assert str(tmp_path / "maps") in capsys.readouterr().out
    assert (tmp_path / "maps" / "pole.pdf").read_bytes().startswith(b"%PDF")
    assert len(list((tmp_path / "maps").glob("*.png"))) == 3


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are for Linux")
def test_the_desktop_entry_quotes_its_program(script, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(script("desktop_entry").install(Path("/my $5 maps/100%/isogam")))
    assert entry["Desktop Entry"]["Exec"] == r'"/my \\$5 maps/100%%/isogam" %F'
    assert (tmp_path / "icons/hicolor/scalable/apps/isogam.svg").is_file()


def imported_libraries():
    names = set()
    for file in (*ROOT.glob("geocore/**/*.py"), *ROOT.glob("app/**/*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                names.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                names.add(node.module.partition(".")[0])
    return names - {*sys.stdlib_module_names, "geocore", "app", "resources"}


def test_every_imported_library_is_declared_and_its_licence_listed():
    def plain(requirement):
        return re.match(r"[\w-]+", requirement)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    declared = set(map(plain, [*project["dependencies"], *extras["cluster"], *extras["xarray"]]))
    providers = {"pygdb": ["python-gdb"]} | packages_distributions()  # Python 3.11 lacks it.
    for library in imported_libraries() - {"shiboken6"}:  # PySide6 pins its own.
        assert declared & set(map(plain, providers[library])), library
    page = (ROOT / "docs" / "installing.md").read_text(encoding="utf-8").lower()
    assert [name for name in declared if name not in page] == []
