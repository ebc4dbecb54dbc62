"""`isogam samples`: the synthetic files that the manual's commands use."""

import argparse
from pathlib import Path

import geocore
from app.cli.command import Command
from app.cli.console import Console
from geocore.core import progress
from geocore.core.errors import FileError
from geocore.workflow.samples import PRACTICE_FILES


def _samples(arguments: argparse.Namespace, console: Console) -> None:
    folder = Path(arguments.FOLDER)
    if taken := [name for name in PRACTICE_FILES if (folder / name).exists()]:
        raise FileError(folder, f"already has {taken[0]}, which would be lost. Name a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in PRACTICE_FILES.items():
        with progress.silenced():
            geocore.write(make(), folder / name)
        console.result(str(folder / name))


SAMPLES = Command(
    "samples",
    "Files",
    "Write synthetic files to practise on",
    "Write the synthetic files that the manual's commands use.",
    _samples,
    {"FOLDER": "The folder to write them in. It is made if need be."},
)
