"""The flags that say how to read IN and how to write OUT."""

import argparse
import glob
import os
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from app.cli.flags import by_name, flag, given
from geocore.core.atomic_write import replacing
from geocore.core.columns import ROLES
from geocore.core.data import Data
from geocore.core.errors import FileError, IsogamError, ParameterError
from geocore.core.parameter import Parameter
from geocore.core.parameter_info import Crs, Metres, ParameterInfo
from geocore.formats.files import read_for

READING = by_name(
    Parameter("spacing", "number", Metres("Between nodes, if the file does not say.", above=0)),
    Parameter("crs", "crs", Crs("The coordinate system, if the file does not say: EPSG:32652.")),
    Parameter("unit", "text", ParameterInfo("Of the values, if the file does not say: nT.")),
    Parameter(
        "band", "text", ParameterInfo("A band, a variable or a project's layer, by name or from 1.")
    ),
    Parameter(
        "encoding", "text", ParameterInfo("Of a text file that is ambiguous: cp949, cp1252.")
    ),
    Parameter(
        "decimal", "text", ParameterInfo("The decimal mark, . or , where that is ambiguous.")
    ),
    Parameter("date_order", "text", ParameterInfo("Of a table's ambiguous dates: dmy, mdy, ymd.")),
    Parameter("description", "source", ParameterInfo("A file of KIER header cards for this grid.")),
    Parameter(
        "input_format", "text", ParameterInfo("The format, if the content does not show it.")
    ),
)
COLUMN_HELP = f"The table's column for a role, one of {', '.join(ROLES)}. It can be repeated."

WRITING = by_name(
    Parameter(
        "format",
        "text",
        ParameterInfo("The format, such as surfer or kier-cards, in place of the extension's."),
    ),
    Parameter("compress", "switch", ParameterInfo("Pack the file, without loss."), default=False),
)


def reading_flags(taken: Collection[str]) -> dict[str, Parameter]:
    """The reading flags of a subcommand whose own parameters have `taken` these names."""
    return {name: parameter for name, parameter in READING.items() if name not in taken}


def reading_options(arguments: argparse.Namespace, taken: Collection[str]) -> dict[str, Any]:
    """The keywords of `geocore.read` that were typed."""
    options = given(arguments, reading_flags(taken))
    if "input_format" in options:
        options["format"] = options.pop("input_format")
    if pairs := getattr(arguments, "columns", None):
        options["columns"] = dict(map(_role_and_column, pairs))
    return options


def _role_and_column(pair: str) -> tuple[str, str]:
    role, _, column = pair.partition("=")
    if role.strip().lower() not in ROLES or not column:
        problem = f"must be ROLE=NAME, as x=Easting, not {pair!r}. The roles: {', '.join(ROLES)}."
        raise ParameterError("columns", problem)
    return role.strip().lower(), column


def read_input(
    path: str,
    arguments: argparse.Namespace,
    kinds: tuple[type, ...] = (),
    taken: Collection[str] = (),
) -> Data:
    """Read a file as the flags say, and as one of these kinds where it could be either."""
    try:
        return read_for(kinds, path, **reading_options(arguments, taken))
    except ParameterError as error:
        if error.parameter == "format":
            raise ParameterError("input_format", error.problem) from error
        if error.parameter in taken and error.parameter in READING:
            # Here that flag belongs to the operation.
            first = f"First use `isogam convert` with {flag(error.parameter)}."
            raise IsogamError(f"{error.problem} {first}") from error
        raise


def check_destination(path: str) -> None:
    """Refuse now a place that could not be written after the work."""
    if path.endswith(("/", os.sep)):
        raise FileError(path, "is a folder. Give the name of a file in it.")
    with replacing(path):
        pass


def refuse_overwriting_input(out: str, inputs: Iterable[str]) -> None:
    """Refuse to put a picture in the place of the survey that it shows."""
    if Path(out).exists() and any(Path(out).samefile(path) for path in inputs):
        raise FileError(out, "is also the input, and would be lost. Choose another name.")


def expand_wildcards(patterns: Iterable[str]) -> list[str]:
    """Paths with their wildcards matched, which the shells of Windows leave undone."""
    return [
        path
        for pattern in patterns
        for path in ([] if os.path.lexists(pattern) else sorted(glob.glob(pattern))) or [pattern]  # noqa: PTH207
    ]
