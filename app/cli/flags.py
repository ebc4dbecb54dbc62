"""Parameters as flags. Their values stay text until the parameter's own check reads them."""

import argparse
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from geocore.core.numerals import format_number
from geocore.core.parameter import Parameter

_SHAPES: dict[str, dict[str, Any]] = {
    "number": {"metavar": "NUMBER"},
    "integer": {"metavar": "N"},
    "text": {"metavar": "TEXT"},
    "column": {"metavar": "COLUMN"},
    "crs": {"metavar": "CRS"},
    "date": {"metavar": "YYYY-MM-DD"},
    "source": {"metavar": "PATH"},
    "sources": {"metavar": "PATH", "nargs": "+", "action": "extend"},
    "numbers": {"metavar": "NUMBER", "nargs": "+", "action": "extend"},
    "pairs": {"metavar": "NAME=NUMBER", "nargs": "+", "action": "extend"},
    "region": {"metavar": ("WEST", "EAST", "SOUTH", "NORTH"), "nargs": 4},
}
_UNIT_WORDS = {"m": "METRES", "°": "DEGREES"}


class Parser(argparse.ArgumentParser):
    """An argument parser that takes -1e32 and -7. for numbers, and ends a misuse with one line."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation would stop working as soon as a flag was added.
        super().__init__(allow_abbrev=False, formatter_class=_Formatter, **settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        print(f"isogam: error: {message}. See `{self.prog} --help`.", file=sys.stderr)
        raise SystemExit(2)


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=30)


def flag(name: str) -> str:
    """A parameter's name as it is typed."""
    return "--" + name.replace("_", "-")


def add_flags(group: Any, parameters: Iterable[Parameter]) -> None:
    """Add a flag for each parameter to a parser or to one of its groups."""
    for parameter in parameters:
        text = help_text(parameter).replace("%", "%%")
        group.add_argument(flag(parameter.name), default=None, help=text, **_shape(parameter))


def _shape(parameter: Parameter) -> dict[str, Any]:
    if parameter.kind == "switch":
        plain = parameter.default is False
        return {"action": "store_true" if plain else argparse.BooleanOptionalAction}
    if parameter.kind == "choice":
        few = len(parameter.choices) <= 4
        return {"metavar": "|".join(parameter.choices) if few else "NAME"}
    shape = _SHAPES[parameter.kind]
    return shape | {"metavar": _UNIT_WORDS.get(parameter.unit, shape["metavar"])}


def typed(parameter: Parameter) -> str:
    """The flag with what follows it, such as `--height METRES`."""
    shape = _shape(parameter)
    if parameter.kind == "switch":
        return flag(parameter.name if not parameter.default else f"no_{parameter.name}")
    words = " ".join(shape["metavar"]) if parameter.kind == "region" else shape["metavar"]
    return f"{flag(parameter.name)} {words}{'…' if shape.get('nargs') == '+' else ''}"


def help_text(parameter: Parameter) -> str:
    """Its sentence of help, with the unit, choices and default that the flag does not show."""
    sentences = [parameter.info.help]
    if parameter.unit and parameter.unit not in _UNIT_WORDS:
        sentences.append(f"In {parameter.unit}.")
    if len(parameter.choices) > 4:
        sentences.append(f"One of {', '.join(parameter.choices)}.")
    if default := shown_default(parameter):
        sentences.append(f"Default: {default}.")
    return " ".join(filter(None, sentences))


def shown_default(parameter: Parameter) -> str:
    """The default as one would type it, or nothing if there is none to tell."""
    default = parameter.default
    if isinstance(default, bool):
        return "on" if default else ""
    values = default if isinstance(default, tuple) else () if default is None else (default,)
    return " ".join(
        format_number(value).replace(",", "") if isinstance(value, int | float) else str(value)
        for value in values
    )


def given(arguments: argparse.Namespace, parameters: Mapping[str, Parameter]) -> dict[str, Any]:
    """The checked values of the flags that were typed. A required one must be among them."""
    values = {name: getattr(arguments, name) for name in parameters}
    return {
        name: parameters[name].checked(value)
        for name, value in values.items()
        if value is not None or parameters[name].required
    }


def by_name(*parameters: Parameter) -> dict[str, Parameter]:
    """Parameters as an operation holds them."""
    return {parameter.name: parameter for parameter in parameters}
