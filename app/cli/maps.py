"""`isogam map`: a printed page, with the flags that `geocore.print_map` declares."""

import argparse
import inspect

from app.cli import files
from app.cli.command import Command
from app.cli.console import Console
from app.cli.flags import given
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.render.printing import PARAMETERS, print_map


def _map(arguments: argparse.Namespace, _: Console) -> None:
    options = given(arguments, PARAMETERS)
    files.check_destination(arguments.OUT)
    grids = []
    for path in files.expand_wildcards(arguments.IN):
        if not isinstance(grid := files.read_input(path, arguments, (Grid,), PARAMETERS), Grid):
            raise FileError(path, "is not a grid. Grid it, or lay its points over one: --stations.")
        grids.append(grid)
    files.refuse_overwriting_input(arguments.OUT, files.expand_wildcards(arguments.IN))
    print_map(grids, arguments.OUT, **options)


MAP = Command(
    "map",
    "Map",
    "Print a map at true scale",
    inspect.getdoc(print_map) or "",
    _map,
    {"IN…": "One to four grids.", "OUT": "The page: .pdf, .png, .svg or .tif."},
    PARAMETERS,
)
