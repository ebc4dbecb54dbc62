"""The reference of the Python package, made from its docstrings."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from typing import Any

import geocore
from geocore.core.operation import OPERATIONS
from resources import anchor

NOT_PROMISED = frozenset({
    "arrays", "belongs_to", "bounds_of", "cell_under", "centre_of", "check_has_values", "enters",
    "extension", "fitted_quantity", "frame", "is_even", "is_under_observed", "labelled", "listing",
    "named_by", "offer", "open_ends", "outline", "resampled", "surveyed", "under",
    "with_axes_checked",
})  # fmt: skip
"""Members of public classes that serve only Isogam's own modules, and may change."""

_OPENING = """\
# Python reference

<!-- Made from the docstrings by: python -m app.cli.reference docs -->

You want to look up a function or a class of `geocore`. All that is on this page keeps working in
later releases. [The command and Python](command.md#python) shows how they fit together.

## Operations

Each takes its input, which it does not change, and then keywords. Its link leads to their meanings.
"""


def python_reference() -> str:
    """The page, in Markdown."""
    rows = ["| Function | Takes | Gives | Keywords |", "|---|---|---|---|"]
    for name, operation in OPERATIONS.items():
        takes, gives = (
            " or ".join(k.__name__ for k in ks) for ks in (operation.takes, operation.gives)
        )
        keywords = ", ".join(f"`{keyword}`" for keyword in operation.parameters)
        link = f"[`{name}`](operations.md#{anchor(operation.title)})"
        rows.append(f"| {link} | {takes} | {gives} | {keywords} |")
    blocks = [_OPENING.strip(), "\n".join(rows)]
    others = {name: getattr(geocore, name) for name in geocore.__all__ if name not in OPERATIONS}
    for heading, belongs in (("Other functions", inspect.isfunction), ("Classes", inspect.isclass)):
        blocks.append(f"## {heading}")
        for name in sorted(name for name, thing in others.items() if belongs(thing)):
            blocks += [f"### {name}", *_described(name, others[name])]
    return "\n\n".join(blocks) + "\n"


def _described(name: str, thing: Any) -> Iterator[str]:
    if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
        yield f"`geocore.{name}{_arguments(thing)}`"
    prose, *sections = re.split(r"\n\n(\w+)\n-{4,}\n", inspect.getdoc(thing) or "")
    yield prose
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        entries = re.findall(r"^(\S.*?)(?: : (.*))?\n((?: {4}.*\n?)+)", body, re.MULTILINE)
        rows = [f"| `{names}` | {_cell(kind)} | {_cell(text)} |" for names, kind, text in entries]
        yield "\n".join([f"| {title} | Type | Meaning |", "|---|---|---|", *rows])
    if inspect.isclass(thing) and (members := list(_members(thing))):
        yield "\n".join(["| Member | Meaning |", "|---|---|", *members])


def _arguments(function: Any) -> str:
    """Its arguments without their types or defaults, which the table under it gives."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty, default=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def _members(kind: type) -> Iterator[str]:
    own = {
        name: m
        for base in kind.__mro__[::-1]
        if base.__module__.startswith("geocore")
        for name, m in vars(base).items()
    }
    for name, member in sorted(own.items()):
        is_method = inspect.isfunction(member) or isinstance(member, classmethod)
        is_listed = is_method or hasattr(member, "fget") or hasattr(member, "attrname")
        if is_listed and name[0] != "_" and name not in NOT_PROMISED:
            shown = name + (_arguments(getattr(kind, name)) if is_method else "")
            yield f"| `{shown}` | {_cell((inspect.getdoc(member) or '').split(2 * chr(10))[0])} |"


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")
