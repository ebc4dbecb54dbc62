"""All the subcommands, and the overview of them."""

import argparse
from collections.abc import Mapping
from contextlib import suppress
from itertools import groupby
from pathlib import Path

import geocore
from app.cli import files
from app.cli.command import Command
from app.cli.console import Console
from app.cli.flags import given
from app.cli.info import INFO
from app.cli.maps import MAP
from app.cli.operations import command_for
from app.cli.run import RUN
from app.cli.samples import SAMPLES
from geocore.core.data import KINDS
from geocore.core.errors import IsogamError
from geocore.core.operation import OPERATIONS
from geocore.formats.catalogue import writers_for

_MENUS = ("Files", "Lines", "Grid", "Filters", "Depth", "Model", "Gravity", "Map")
_OPENING = """\
Isogam interprets magnetic and gravity surveys.

  isogam [FILE…]                 open the window
  isogam COMMAND IN OUT [flags]  work on files, with no window
  isogam COMMAND --help          what a command does, and its flags
  isogam --version"""


def _convert(arguments: argparse.Namespace, _: Console) -> None:
    writing = given(arguments, files.WRITING)
    files.check_destination(arguments.OUT)
    kinds: tuple[type, ...] = ()
    with suppress(IsogamError):  # Writing will refuse it, knowing by then what IN holds.
        kinds = tuple(
            writers_for(tuple(KINDS.values()), Path(arguments.OUT), writing.get("format"))
        )
    geocore.write(files.read_input(arguments.IN, arguments, kinds), arguments.OUT, **writing)


CONVERT = Command(
    "convert",
    "Files",
    "Write a file in another format",
    "Write a grid or table in another format. A warning says what that cannot hold.",
    _convert,
    {"IN": "The file to read.", "OUT": "The file to write, in the format its extension names."},
    files.WRITING,
)


def all_commands() -> dict[str, Command]:
    """Every subcommand by name, in the order of the window's menus."""
    by_title = sorted(OPERATIONS.values(), key=lambda operation: operation.title)
    commands = [INFO, CONVERT, RUN, SAMPLES, MAP, *map(command_for, by_title)]
    commands.sort(key=lambda command: (_MENUS.index(command.menu.split("/")[0]), command.menu))
    return {command.name: command for command in commands}


def overview(commands: Mapping[str, Command]) -> str:
    """The text of `isogam --help`."""
    width = max(map(len, commands))
    lines = [_OPENING]
    for menu, members in groupby(commands.values(), lambda command: command.menu):
        lines.append(f"\n{menu.replace('/', ': ')}")
        lines += [f"  {command.name:<{width}}  {command.title}" for command in members]
    return "\n".join(lines)
