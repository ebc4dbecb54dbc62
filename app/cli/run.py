"""`isogam run`: a recipe over many files."""

import argparse
import os
from pathlib import Path

import resources
from app.cli import files
from app.cli.command import Command
from app.cli.console import Console
from app.cli.flags import by_name, flag, given
from geocore.core.errors import FileError, ParameterError
from geocore.core.parameter import Parameter
from geocore.core.parameter_info import Number, ParameterInfo
from geocore.render import printing
from geocore.workflow.batch import MAPS, Outcome, run_batch, summary
from geocore.workflow.batch_job import naming_file
from geocore.workflow.recipe import read_recipe

_PARAMETERS = by_name(
    Parameter(
        "out_dir", "source", ParameterInfo("The folder for the results. It is made."), required=True
    ),
    Parameter(
        "again", "switch", ParameterInfo("Redo the files that are already done."), default=False
    ),
    Parameter("jobs", "integer", Number("Files at once, instead of one a core.", at_least=1)),
    Parameter(
        "scheduler", "text", ParameterInfo("A Dask scheduler's address, to work on its cluster.")
    ),
    Parameter("map", "switch", ParameterInfo("Also print a map of each result."), default=False),
)
_MAP_FORMAT = Parameter(
    "map_format", "choice", ParameterInfo("Of the maps."), default="pdf", choices=MAPS
)
# Every file is titled by its own name.
_PRINTING = by_name(_MAP_FORMAT) | {n: p for n, p in printing.PARAMETERS.items() if n != "title"}


def _run(arguments: argparse.Namespace, console: Console) -> int:
    own, page_options = given(arguments, _PARAMETERS), given(arguments, _PRINTING)
    if page_options and not own.get("map"):
        raise ParameterError(next(iter(page_options)), f"is for maps. Add {flag('map')}.")
    kind = page_options.pop("map_format", _MAP_FORMAT.default)

    def tell(outcome: Outcome) -> None:
        if outcome.error:
            console.say(f"error: {naming_file(outcome.source, console.error_text(outcome.error))}")
        for file in outcome.written:
            console.result(str(Path(own["out_dir"], file.name)))

    outcomes = run_batch(
        read_recipe(_recipe(arguments.RECIPE)),
        files.expand_wildcards(arguments.IN),
        own["out_dir"],
        reading=files.reading_options(arguments, ()),
        writing=given(arguments, files.WRITING),
        maps=kind if own.get("map") else None,
        printing=page_options,
        again=own.get("again", False),
        jobs=own.get("jobs"),
        scheduler=own.get("scheduler"),
        on_file=tell,
    )
    console.end_progress()
    console.say(summary(outcomes))
    return int(any(outcome.error for outcome in outcomes))


def _recipe(name: str) -> Path:
    """The file of that name, or else the ready-made recipe."""
    if os.path.lexists(name):
        return Path(name)
    ready = {path.stem.partition("-")[2]: path for path in resources.ready_made().values()}
    if name not in ready:
        raise FileError(name, f"does not exist. Give a .toml file, or one of: {', '.join(ready)}.")
    return ready[name]


RUN = Command(
    "run",
    "Files",
    "A recipe over many files",
    "Apply a recipe to each file, on every core, and write <stem>.tif in a folder.\n\n"
    "A file that fails stops no other, and the exit status is then 1. Run the same\n"
    "command again to resume: only what is missing or has changed is done.",
    _run,
    {
        "RECIPE": "A .toml file, or a ready-made recipe such as pole-second-derivative.",
        "IN…": "The files, or folders of them.",
    },
    _PARAMETERS,
    {"maps": _PRINTING, "writing": files.WRITING},
)
