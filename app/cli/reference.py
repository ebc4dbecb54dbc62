"""Writes the references of operations and of Python: `python -m app.cli.reference docs`."""

import sys
from itertools import groupby
from pathlib import Path

from app.cli.command import Command
from app.cli.commands import all_commands
from app.cli.flags import shown_default, typed
from app.cli.python_reference import python_reference
from geocore.core.numerals import capitalised, format_number
from geocore.core.operation import OPERATIONS
from geocore.core.parameter import Parameter
from geocore.core.parameter_info import Number
from resources import anchor

_OPENING = """\
# Operations

<!-- Made from the declarations by: python -m app.cli.reference docs -->

You want to look up an operation's parameters.
Each operation has one name and one set of parameters in the window, in
[the command](command.md), in [recipes](recipes.md) and in Python. In recipes and Python a hyphen
becomes an underscore: `isogam rtp --mag-inclination 30` is `geocore.rtp(grid, mag_inclination=30)`.

Lengths are in metres, also on grids in feet or degrees. Bearings are in degrees clockwise from map
north. Inclination, depth and the vertical derivative are positive down. **k** is the wavenumber in
radians per metre, kx east and ky north.
"""


def reference() -> str:
    """The page, in Markdown."""
    commands = [c for c in all_commands().values() if c.name.replace("-", "_") in OPERATIONS]
    menus = [
        (menu.replace("/", ": "), list(members))
        for menu, members in groupby(commands, lambda command: command.menu)
    ]
    index = [f"| {menu} | {', '.join(map(_link, members))} |" for menu, members in menus]
    blocks = [_OPENING.strip(), "\n".join(["| Menu | Operations |", "|---|---|", *index])]
    for menu, members in menus:
        blocks += [f"## {menu}", *map(_section, members)]
    return "\n\n".join(blocks) + "\n"


def _link(command: Command) -> str:
    return f"[{command.title}](#{anchor(command.title)})"


def _section(command: Command) -> str:
    blocks = [f"### {command.title}", f"    {command.usage}", command.description]
    if command.synonyms:
        blocks.append(f"Also found under: {', '.join(command.synonyms)}.")
    if command.parameters:
        rows = ["| Flag | Default | Meaning |", "|---|---|---|"]
        blocks.append("\n".join([*rows, *map(_row, command.parameters.values())]))
    return "\n\n".join(blocks)


def _row(parameter: Parameter) -> str:
    default = "needed" if parameter.required else shown_default(parameter)
    flag = typed(parameter).split()[0] if parameter.choices else typed(parameter)
    meaning = f"{parameter.info.help} {_range(parameter)}".strip().replace("|", r"\|")
    return f"| `{flag}` | {default} | {meaning} |"


def _range(parameter: Parameter) -> str:
    if parameter.choices:
        return f"One of {', '.join(f'`{choice}`' for choice in parameter.choices)}."
    if not isinstance(limits := parameter.info, Number):
        return ""
    bounds = {"above": limits.above, "at least": limits.at_least, "at most": limits.at_most}
    if limits.unit == "°" and (limits.at_least, limits.at_most) == (-360, 360):
        bounds = {}
    phrases = [f"in {limits.unit}"] if limits.unit not in ("", "m", "°") else []
    phrases += [
        f"{word} {format_number(bound)}" for word, bound in bounds.items() if bound is not None
    ]
    text = ", ".join(phrases)
    return f"{capitalised(text)}." if text else ""


if __name__ == "__main__":
    for name, page in (("operations.md", reference()), ("python.md", python_reference())):
        Path(sys.argv[1], name).write_text(page, encoding="utf-8", newline="\n")
