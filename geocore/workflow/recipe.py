"""Recipes: a chain of steps as TOML, to replay on another survey. Nothing in one is executed."""

import difflib
import os
import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from geocore.core import progress
from geocore.core.atomic_write import replacing
from geocore.core.data import Data, noun_of
from geocore.core.errors import FileError, IsogamError, ParameterError, as_user_error
from geocore.core.operation import Operation, apply, find_operation
from geocore.core.parameter import Parameter, plain
from geocore.core.step import Step
from geocore.formats.text import read_text

VERSION = 1
_LARGEST = 2**20
# The time and memory that TOML's parser takes grow as the square of a key's parts.
_MOST_DOTS = 16
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DOTTED_KEY = re.compile(rf"(?:\.{_KEY_PART}){{{_MOST_DOTS}}}")
_EXAMPLE = 'Begin each step with a line [[step]], then one such as operation = "upward".'
# What word processors and input methods put in place of TOML's own marks.
_TYPOGRAPHY = str.maketrans("“”„‘’−–\xa0\u3000＝", '"""\'\'--  =')
_SLIPS = {
    r"=\s*[-+]?\d+[, ]\d": "Write a number with a decimal point and no separators, as 1250.5.",
    r"=\s*[-+]?\.?\d": "Write a number plainly and without its unit, as 1250 or 0.5.",
    r'=.*".*\\': "Put a path that has backslashes in single quotes.",
    r"=\s*[^\W\d]": 'Put text in quotes, as "upward". A switch is true or false.',
    r"^\s*\[": _EXAMPLE,
    r"^[^=]*$": "A line is a name, = and a value. Begin a comment with #.",
}


class StepError(IsogamError):
    """One step of a recipe cannot be run."""

    def __init__(self, number: int, operation: str, cause: IsogamError) -> None:
        super().__init__(number, operation, cause)
        self.number = number
        self.operation = operation
        self.cause = cause

    def __str__(self) -> str:
        named = f" ({self.operation})" if self.operation else ""
        return f"step {self.number}{named}: {self.cause}"


def read_recipe(path: str | os.PathLike[str]) -> tuple[Step, ...]:
    """Read a recipe, and check every step.

    Parameters
    ----------
    path : str or path
        The TOML file. Relative paths in it start from its own folder.

    Returns
    -------
    tuple of Step
        The steps, for `run_recipe`.
    """
    path = Path(path)
    try:
        tables = _step_tables(_parsed(path))
        steps = checked_steps(_step(number, table) for number, table in enumerate(tables, 1))
    except (StepError, ParameterError) as error:
        raise FileError(path, str(error)) from error
    folder = path.absolute().parent
    return tuple(
        with_paths(step, lambda name: str(folder / Path(name).expanduser())) for step in steps
    )


def write_recipe(steps: Iterable[Step], path: str | os.PathLike[str]) -> None:
    """Save steps as a recipe.

    Parameters
    ----------
    steps : iterable of Step
        Such as a result's `steps`. Values that were chosen automatically are left out, so that each
        survey gets its own.
    path : str or path
        The TOML file to write. Files in its folder are named relative to it.
    """
    import tomli_w

    folder = Path(path).absolute().parent

    def portable(name: str) -> str:
        file = Path(name).absolute()
        if not file.exists():
            progress.warn(f"The recipe names {name}, which is not a file. Put its path there.")
            return name
        return (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()

    blocks = [f"version = {VERSION}\n"]
    for step in checked_steps(steps):
        values = {n: plain(v) for n, v in with_paths(step, portable).parameters.items()}
        blocks.append("[[step]]\n" + tomli_w.dumps({"operation": step.operation, **values}))
    with replacing(path) as draft:
        draft.write_text("\n".join(blocks), encoding="utf-8")


def run_recipe(data: Data, steps: Iterable[Step]) -> Any:
    """Run steps in order, each on the result of the one before.

    Parameters
    ----------
    data : Grid, Table or Volume
        The input of the first step.
    steps : iterable of Step
        From `read_recipe`, or another result's `steps`.

    Returns
    -------
    Grid, Table or Volume
        The result of the last step.
    """
    steps = checked_steps(steps)
    for index, step in enumerate(steps):
        with progress.part(index / len(steps), (index + 1) / len(steps)):
            progress.report(0, find_operation(step.operation).title)
            try:
                data = apply(step, data)
            except ParameterError as error:
                raise StepError(index + 1, step.operation, error) from error
    return data


def checked_steps(steps: Iterable[Step]) -> tuple[Step, ...]:
    """The steps with their values in the declared types, if each can follow the one before.

    What a history's steps chose automatically is left out, to be chosen afresh.
    """
    checked = []
    before: Operation | None = None
    for number, step in enumerate(steps, 1):
        try:
            operation = find_operation(step.operation)
            _check_place(operation, before)
            checked.append(
                Step(operation.name, _checked_parameters(operation, step.asked.parameters))
            )
        except IsogamError as error:
            raise StepError(number, step.operation, error) from error
        before = operation
    return tuple(checked)


def with_paths(step: Step, change: Callable[[str], str]) -> Step:
    """The step with `change` applied to the path of each file that it reads."""
    declared = find_operation(step.operation).parameters
    return Step(step.operation, repathed(step.parameters, declared, change))


def repathed(
    values: Mapping[str, Any], declared: Mapping[str, Parameter], change: Callable[[str], str]
) -> dict[str, Any]:
    """Parameters' values made plain, with `change` applied to those that are paths."""

    def changed(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [changed(item) for item in value]
        return change(os.fspath(value)) if isinstance(value, str | os.PathLike) else value

    return {
        name: changed(value) if declared[name].kind in ("source", "sources") else plain(value)
        for name, value in values.items()
    }


def _check_place(operation: Operation, before: Operation | None) -> None:
    if not all(issubclass(kind, Data) for kind in operation.gives):
        raise IsogamError("gives no single grid, table or volume to pass on. Run it by itself.")
    if before and not set(before.gives) & set(operation.takes):
        wanted, given = noun_of(operation.takes[0]), noun_of(before.gives[0])
        raise IsogamError(f"needs a {wanted}, and {before.name} gives a {given}. Reorder them.")


def _checked_parameters(operation: Operation, given: Mapping[str, Any]) -> dict[str, Any]:
    values = operation.checked(given)
    kept = {name: values[name] for name, value in given.items() if value is not None}
    for name in kept:
        if operation.parameters[name].info.transient:
            raise ParameterError(name, "is chosen when a recipe is run, not in it. Remove it.")
    return kept


def _parsed(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _LARGEST:
            raise FileError(path, "is too large to be a recipe. Give the .toml file.")
        text = read_text(path)
    except OSError as error:
        raise as_user_error(error) from error
    if any(map(_DOTTED_KEY.search, (text, text.translate(_TYPOGRAPHY)))):
        problem = (
            f"has a name of over {_MOST_DOTS} dotted parts, and a recipe's keys have one each."
        )
        raise FileError(path, f"{problem} {_EXAMPLE}")
    # Tried as it stands first, since a curly quote may be part of a name.
    for attempt in (text, text.translate(_TYPOGRAPHY)):
        try:
            return tomllib.loads(attempt)
        except (ValueError, RecursionError) as error:
            fault = str(error)
    raise FileError(path, _syntax_problem(text, fault))


def _syntax_problem(text: str, fault: str) -> str:
    lines = text.split("\n")
    place = re.search(r"at (line (\d+), column \d+)", fault)
    number, where = (int(place[2]), place[1]) if place else (len(lines), f"line {len(lines)}")
    line = lines[number - 1].strip()
    if "overwrite" in fault and "=" in line:
        remedy = f"It is given twice in one step. {_EXAMPLE}"
    else:
        remedies = (remedy for slip, remedy in _SLIPS.items() if re.search(slip, line))
        remedy = next(remedies, f"{fault.partition(' (at ')[0]}.")
    return f"{where}: {line[:60]!r} cannot be read as part of a recipe. {remedy}"


def _as_name(typed: str) -> str:
    """A name in any letter case or width, or with hyphens as the command has them."""
    return unicodedata.normalize("NFKC", typed).strip().lower().replace("-", "_")


def _keyed(table: Mapping[str, Any]) -> dict[str, Any]:
    keyed: dict[str, Any] = {}
    for key, value in table.items():
        name = _as_name(key)
        if name in keyed:
            raise ParameterError(key, "is given in two spellings. Keep to one.")
        keyed[name] = value
    return keyed


def _step_tables(document: Mapping[str, Any]) -> Sequence[Mapping[str, Any]]:
    document = _keyed(document)
    version = str(document.pop("version", VERSION)).removesuffix(".0")
    if version.isdecimal() and int(version) > VERSION:
        problem = f"{version} is newer than the {VERSION} that this Isogam reads. Update Isogam."
        raise ParameterError("version", problem)
    if version != str(VERSION):
        raise ParameterError("version", f"must be {VERSION}, not {version[:20]!r}.")
    for key in document.keys() - {"title", "step"}:
        close = difflib.get_close_matches(key, ("version", "title", "step"), n=1)
        hint = f"Did you mean {close[0]!r}?" if close else _EXAMPLE
        raise ParameterError(key, f"has no meaning outside a step. {hint}")
    tables = document.get("step", [])
    tables = tables if isinstance(tables, list) else [tables]
    if not tables or not all(isinstance(table, dict) for table in tables):
        raise ParameterError("step", f"the recipe has none. {_EXAMPLE}")
    return tables


def _step(number: int, table: Mapping[str, Any]) -> Step:
    try:
        parameters = _keyed(table)
        name = parameters.pop("operation", None)
        if not isinstance(name, str):
            raise ParameterError("operation", f"is needed. {_EXAMPLE}")
    except ParameterError as error:
        raise StepError(number, "", error) from error
    return Step(_as_name(name), parameters)
