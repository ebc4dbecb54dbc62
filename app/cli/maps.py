"""`isogam map`: a printed page, with the flags that `geocore.print_map` declares."""

import argparse
import inspect
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from app.cli import files
from app.cli.command import Command
from app.cli.console import Console
from app.cli.flags import by_name, given
from geocore.core import progress
from geocore.core.errors import FileError, ParameterError
from geocore.core.grid import Grid
from geocore.core.parameter import Parameter
from geocore.core.parameter_info import ParameterInfo
from geocore.core.section import Section
from geocore.core.volume import Volume
from geocore.render.printing import PARAMETERS, print_map

_LAYOUT = by_name(
    Parameter.declared(
        "layout",
        Annotated[
            str | None,
            ParameterInfo("Print the page of the project IN that has this name or number."),
        ],
        None,
    )
)


def _map(arguments: argparse.Namespace, _: Console) -> None:
    options, paths = given(arguments, PARAMETERS), files.expand_wildcards(arguments.IN)
    files.check_destination(arguments.OUT)
    if arguments.layout is not None:
        _print_layout(paths, arguments.layout, arguments.OUT, options)
        return
    inputs = []
    for path in paths:
        data = files.read_input(path, arguments, (Grid, Volume), PARAMETERS)
        if not isinstance(data, Grid | Volume | Section):
            raise FileError(path, "is not a grid. Grid it, or lay its points over one: --stations.")
        inputs.append(data)
    files.refuse_overwriting_input(arguments.OUT, paths)
    print_map(inputs, arguments.OUT, **options)


def _print_layout(paths: list[str], name: str, out: str, options: dict[str, Any]) -> None:
    from geocore.render.pages.output import write_page
    from geocore.workflow.project_file import read_project
    from geocore.workflow.project_pages import find_layout, page_request

    if len(paths) > 1:
        raise ParameterError("layout", "is for one project, and several files are given.")
    for option in options.keys() - {"dpi"}:
        raise ParameterError(option, "cannot go with a layout. Change the layout in the composer.")
    project, view = read_project(Path(paths[0]))
    files.refuse_overwriting_input(out, paths)
    request = page_request(project, find_layout(project, name), view.drawing)
    progress.inform(f"The page is {write_page(replace(request, **options), out).summary}.")


MAP = Command(
    "map",
    "Map",
    "Print a map at true scale",
    inspect.getdoc(print_map) or "",
    _map,
    {
        "IN…": "One to four grids or volumes, a section, or a project.",
        "OUT": "The page: .pdf, .png, .svg or .tif.",
    },
    PARAMETERS | _LAYOUT,
)
