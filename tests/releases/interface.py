"""Lists the public names, signatures and flags of the Isogam that is importable.

To pin a release, run `python -m tests.releases.interface FOLDER/interface.json` in its checkout.
"""

import dataclasses
import inspect
import json
import sys
from pathlib import Path

import geocore
from app.cli.commands import all_commands
from app.cli.python_reference import NOT_PROMISED


def arguments_of(function):
    """Each argument's name, how it may be passed, and its default."""
    return [
        {"name": p.name, "kind": p.kind.name}
        | ({} if p.default is p.empty else {"default": repr(p.default)})
        for p in inspect.signature(function).parameters.values()
    ]


def members_of(kind):
    """A class's public attributes, with the arguments of those that are methods."""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = {*dir(kind), *(field.name for field in fields)} - {*dir(Exception), *dir(dict)}
    names = sorted(name for name in names - NOT_PROMISED if name[0] != "_")
    members = {name: getattr(kind, name, None) for name in names}
    return {
        name: arguments_of(member) if inspect.isfunction(member) else None
        for name, member in members.items()
    }


def described(thing):
    if not inspect.isclass(thing):
        return {"arguments": arguments_of(thing)}
    built = {"arguments": arguments_of(thing)} if dataclasses.is_dataclass(thing) else {}
    return built | {"members": members_of(thing)}


def flags_of(command):
    """How many values each flag and operand takes, and the words that each choice accepts."""
    groups = (command.parameters, *command.groups.values())
    declared = {name: parameter for group in groups for name, parameter in group.items()}
    return {
        flag: {"values": action.nargs}
        | ({"choices": list(p.choices)} if (p := declared.get(action.dest)) and p.choices else {})
        | ({"required": True} if p and p.required else {})
        for action in command.parser()._actions
        for flag in action.option_strings or [action.dest]
    }


def interface():
    """Everything that a program can name, and the classes of what `spectrum` and recipes return."""
    report = geocore.spectrum(geocore.sample(), breaks=[2000, 400])
    step = geocore.crop(geocore.sample(), region=geocore.sample().region).steps[0]
    returned = {"spectrum": report, "layer": report.layers[0], "noise": report.noise, "step": step}
    return {
        "names": {name: described(getattr(geocore, name)) for name in geocore.__all__},
        "returned": {name: members_of(type(value)) for name, value in returned.items()},
        "commands": {name: flags_of(command) for name, command in all_commands().items()},
    }


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(json.dumps(interface(), indent=1) + "\n", encoding="utf-8")
