"""Every name, argument and flag that a release offered is still there."""

import json
import warnings
from pathlib import Path

import pytest

from tests.releases import interface

RELEASES = {
    file.parent.name: json.loads(file.read_text(encoding="utf-8"))
    for file in sorted(Path(__file__).parent.glob("*/interface.json"))
}


def each_released(part):
    cases = [
        pytest.param(name, released, id=f"{release}-{name}")
        for release, offered in RELEASES.items()
        for name, released in offered[part].items()
    ]
    return pytest.mark.parametrize(("name", "released"), cases)


@pytest.fixture(scope="module")
def today():
    with warnings.catch_warnings(action="ignore"):
        return json.loads(json.dumps(interface.interface()))


def check_arguments(released, now):
    """Every call that fitted the released signature still fits, with the same defaults."""
    by_name = {argument["name"]: argument for argument in now}
    for place, argument in enumerate(released):
        found = by_name.pop(argument["name"])
        assert found["kind"] == argument["kind"]
        assert found is now[place] or argument["kind"] == "KEYWORD_ONLY"
        assert "default" not in argument or found["default"] == argument["default"]
    assert all("default" in added for added in by_name.values())


def check_members(released, now):
    for name, arguments in released.items():
        assert name in now
        check_arguments(arguments or [], now[name] or [])


@each_released("names")
def test_every_public_name_keeps_its_signature(today, name, released):
    now = today["names"][name]
    check_arguments(released.get("arguments", []), now.get("arguments", []))
    check_members(released.get("members", {}), now.get("members", {}))


@each_released("returned")
def test_what_functions_return_keeps_its_attributes(today, name, released):
    check_members(released, today["returned"][name])


@each_released("commands")
def test_every_command_keeps_its_flags(today, name, released):
    now = today["commands"][name]
    for flag, shape in released.items():
        assert now[flag]["values"] == shape["values"]
        assert set(shape.get("choices", ())) <= set(now[flag].get("choices", ()))
    for flag, shape in now.items():
        assert not shape.get("required") or released[flag]["required"]
        assert flag.startswith("-") or flag in released
