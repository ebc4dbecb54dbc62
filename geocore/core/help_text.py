"""What `help()` shows: numpydoc docstrings made from declarations, and short signatures."""

import inspect
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from geocore.core.numerals import capitalised
from geocore.core.parameter import Parameter, ParameterType
from geocore.core.parameter_info import Number

_WIDTH = 96
_TYPES: dict[ParameterType, str] = {
    "number": "float",
    "integer": "int",
    "switch": "bool",
    "text": "str",
    "column": "str",
    "crs": "str",
    "date": "datetime.date or str",
    "region": "(west, east, south, north)",
    "numbers": "sequence of float",
    "pairs": "mapping of str to float",
    "source": "Grid, Table or path",
    "sources": "sequence of Grid, Table or path",
}
_UNIT_NAMES = {"m": "metres", "°": "degrees", "%": "per cent"}

Entry = tuple[str, str]
"""The heading of one item in a section, and the text under it."""


def parameter_entry(parameter: Parameter) -> Entry:
    """A parameter's name, type and default, over its help, unit and limits."""
    kind = _TYPES.get(parameter.kind) or "{" + ", ".join(map(repr, parameter.choices)) + "}"
    if not parameter.required:
        unset = parameter.default is None or parameter.default in ("", ())
        kind += ", optional" if unset else f", default {parameter.default!r}"
    text = parameter.info.help.replace("If empty,", "By default,")
    return f"{parameter.name} : {kind}", f"{text} {_unit_and_limits(parameter)}".strip()


def _unit_and_limits(parameter: Parameter) -> str:
    if not isinstance(info := parameter.info, Number):
        return ""
    limits = {"above": info.above, "at least": info.at_least, "at most": info.at_most}
    if info.at_least is not None and info.at_most is not None:
        limits = {"from": info.at_least, "to": info.at_most}
    words = " ".join(f"{word} {limit:,.15g}" for word, limit in limits.items() if limit is not None)
    unit = f"in {_UNIT_NAMES.get(info.unit, info.unit)}" if info.unit else ""
    text = ", ".join(filter(None, (unit, words)))
    return f"{capitalised(text)}." if text else ""


def numpydoc(description: str, sections: Mapping[str, Iterable[Entry]]) -> str:
    """A docstring with these sections after its description. Empty sections are left out."""
    blocks = [description]
    for title, entries in sections.items():
        if lines := [line for entry in entries for line in _lines(*entry)]:
            blocks.append("\n".join([title, "-" * len(title), *lines]))
    return "\n\n".join(blocks)


def _lines(heading: str, text: str) -> list[str]:
    indent = "    " if heading else ""
    # Wrapping is slow enough to delay the start, and few texts need it.
    body = textwrap.wrap(text, _WIDTH - 4) if len(text) > _WIDTH - 4 else [text]
    return [line for line in (heading, *(indent + line for line in body)) if line.strip()]


def shorten_signatures(public: Iterable[Any]) -> None:
    """Show functions and methods without annotations or private arguments.

    The docstrings give the types, and editors read the annotations from the source.
    """
    for thing in public:
        for member in vars(thing).values() if inspect.isclass(thing) else [thing]:
            function = getattr(member, "__func__", member)
            if inspect.isfunction(function):
                shown = [
                    parameter.replace(annotation=parameter.empty)
                    for name, parameter in inspect.signature(function).parameters.items()
                    if not (name.startswith("_") and parameter.kind is parameter.KEYWORD_ONLY)
                ]
                vars(function)["__signature__"] = inspect.Signature(shown)
