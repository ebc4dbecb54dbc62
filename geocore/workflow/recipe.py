"""Recipes: a chain of steps as TOML, to replay on another survey. Nothing in one is executed."""

import difflib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from geocore.core import progress
from geocore.core.atomic_write import replacing
from geocore.core.data import Data, noun_of
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.operation import Operation, apply, find_operation
from geocore.core.parameter import Parameter, plain
from geocore.core.step import Step
from geocore.formats.toml_files import as_name, check_version, read_toml, with_keys_as_names

VERSION = 1
_EXAMPLE = 'Begin each step with a line [[step]], then one such as operation = "upward".'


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
        tables = _step_tables(read_toml(path, "recipe", _EXAMPLE))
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


def _step_tables(document: Mapping[str, Any]) -> Sequence[Mapping[str, Any]]:
    document = with_keys_as_names(document)
    check_version(document.pop("version", VERSION), VERSION)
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
        parameters = with_keys_as_names(table)
        name = parameters.pop("operation", None)
        if not isinstance(name, str):
            raise ParameterError("operation", f"is needed. {_EXAMPLE}")
    except ParameterError as error:
        raise StepError(number, "", error) from error
    return Step(as_name(name), parameters)
