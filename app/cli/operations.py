"""A subcommand for each declared operation."""

import argparse
import json
import math
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import geocore
from app.cli import files
from app.cli.command import Command
from app.cli.console import Console
from app.cli.flags import by_name, given
from geocore.core.data import Data
from geocore.core.grid import Grid
from geocore.core.operation import Operation, kinds_in_words
from geocore.core.parameter import Parameter, plain
from geocore.core.parameter_info import ParameterInfo
from geocore.formats.catalogue import writers_for

JSON = by_name(
    Parameter("json", "switch", ParameterInfo("Print JSON, for a program."), default=False)
)


def command_for(operation: Operation) -> Command:
    """`isogam NAME IN OUT`, or without OUT where the result is something to read."""
    operands = {"IN": f"The {kinds_in_words(operation.takes)} to work on."}
    if _gives_parts(operation):
        operands["OUT"] = "Names the results: OUT.tif gives OUT_PART.tif for each part."
    elif all(issubclass(kind, Data) for kind in operation.gives):
        gives = kinds_in_words(operation.gives)
        operands["OUT"] = f"The {gives} to write, in the format that its extension names."
    writes = "OUT" in operands
    return Command(
        operation.name.replace("_", "-"),
        operation.menu,
        operation.title,
        operation.description,
        partial(_write if writes else _print, operation),
        operands,
        operation.parameters,
        {"writing": files.WRITING} if writes else {"printing": JSON},
        operation.synonyms,
    )


def _gives_parts(operation: Operation) -> bool:
    return issubclass(operation.gives[0], Mapping)


def _values(operation: Operation, arguments: argparse.Namespace) -> dict[str, Any]:
    values = given(arguments, operation.parameters)
    return {
        name: files.expand_wildcards(value)
        if operation.parameters[name].kind == "sources"
        else value
        for name, value in values.items()
    }


def _write(operation: Operation, arguments: argparse.Namespace, console: Console) -> None:
    values, writing = _values(operation, arguments), given(arguments, files.WRITING)
    files.check_destination(arguments.OUT)
    kinds = (Grid,) if _gives_parts(operation) else operation.gives
    writers_for(kinds, Path(arguments.OUT), writing.get("format"))
    result = operation(
        files.read_input(arguments.IN, arguments, operation.takes, operation.parameters), **values
    )
    out = Path(arguments.OUT)
    if not isinstance(result, Mapping):
        geocore.write(result, out, **writing)
        return
    for name, part in result.items():
        path = out.with_stem(f"{out.stem}_{name}")
        geocore.write(part, path, **writing)
        console.result(str(path))


def _print(operation: Operation, arguments: argparse.Namespace, console: Console) -> None:
    values = _values(operation, arguments)
    result = operation(
        files.read_input(arguments.IN, arguments, operation.takes, operation.parameters), **values
    )
    console.result(strict_json(result.as_json()) if arguments.json else str(result))


def strict_json(value: Any) -> str:
    """JSON that any parser takes: what is not a finite number is null."""
    return json.dumps(_finite(value), indent=2, allow_nan=False)


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    value = plain(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
