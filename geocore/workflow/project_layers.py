"""A project as a file that `read` opens: its layers are its bands."""

from pathlib import Path

from geocore.core import progress
from geocore.core.data import Data
from geocore.core.errors import FileError
from geocore.formats import catalogue
from geocore.formats.format import Format, Hints
from geocore.workflow.project_file import EXTENSION, is_project, read_project


def _read(path: Path, hints: Hints) -> Data:
    layers = read_project(path)[0].layers
    if not layers:
        raise FileError(path, "is a project with no layers. Open it, and add a survey.")
    # A layer may be named "2", and a number must still mean the second layer.
    titles = [f"“{layer.title}”" if layer.title.isdecimal() else layer.title for layer in layers]
    layer = layers[hints.chosen(path, titles)]
    if layer.green_blue:
        progress.warn(
            f"“{layer.title}” is a ternary image, and only its red values are read. "
            "Export it from the window as a picture."
        )
    return layer.data.changed(name=layer.title)


PROJECT = Format(
    "project",
    "Isogam project",
    Data,
    (EXTENSION,),
    lambda path, _: is_project(path),
    _read,
    holds_record=True,
)
catalogue.register(PROJECT)
